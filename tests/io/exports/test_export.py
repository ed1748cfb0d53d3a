import csv
import errno
import os
from dataclasses import replace

import imagecodecs
import numpy as np
import pyogrio
import pytest
import shapely
import tifffile
from PIL import Image

from napari_stroke import StrokeError, read_nodes, read_scan
from napari_stroke.io.exports.export import export
from napari_stroke.io.exports.kinds import OPTIONS, SUFFIXES
from napari_stroke.io.exports.outputs import write_outputs
from napari_stroke.model import Fit
from tests.drawn import AWKWARD_LETTERS, awkward_inscription, bar, document_of, inscription
from tests.synthetic import iou

SCAN = np.random.default_rng(0).integers(0, 256, (120, 200), dtype=np.uint8)


def read_with_gdal(path):
    """The columns of a table or of GeoJSON, and its shapes."""
    meta, _, geometry, columns = pyogrio.raw.read(path)
    return dict(zip(meta["fields"], columns, strict=True)), shapely.from_wkb(geometry)


def contents(path):
    files = sorted(path.rglob("*.*")) if path.is_dir() else [path]
    return [file.read_bytes() for file in files]


def test_gdal_reads_valid_geojson_that_lies_on_the_pixels(tmp_path):
    document = inscription()
    export(document, tmp_path / "a.geojson")
    fields, shapes = read_with_gdal(tmp_path / "a.geojson")
    assert shapely.is_valid(shapes).all()
    outlines = fields["part"] == "outline"
    assert "".join(fields["letter"][outlines]) == "תתο·"
    assert fields["share_seen"][outlines].tolist() == [0.7, 1, 1, 1]
    assert all(shape.exterior.is_ccw for shape in shapes[outlines])
    rows, columns = np.indices(document.scan.shape) + 0.5
    inside = shapely.intersects_xy(shapely.union_all(shapes[outlines]), columns, rows)
    assert iou(inside, document.labels()) > 0.98
    skeletons = shapes[fields["part"] == "skeleton"]
    assert skeletons[0].wkt == "LINESTRING (10.5 30.5, 110.5 30.5)"
    assert skeletons[-1].wkt == "POINT (100.5 80.5)"
    assert shapes[fields["part"] == "inferred"][0].bounds == (70.5, 24.5, 100.5, 36.5)


def test_geojson_for_qgis_has_y_upwards(tmp_path):
    export(inscription(), tmp_path / "a.geojson", y_up=True)
    assert read_with_gdal(tmp_path / "a.geojson")[1][-1].wkt == "POINT (100.5 -80.5)"


def test_gdal_reads_the_measurements(tmp_path):
    export(inscription(pixel_size=0.05), tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_bytes().startswith(b"\xef\xbb\xbf")
    fields, _ = read_with_gdal(tmp_path / "a.csv")
    assert fields["stroke"].tolist() == ["", "1", "2", "", "3", "", "4"]
    assert "".join(fields["letter"]) == "תתתοο··"
    names = "length_px", "length_mm", "width_mm", "slant_deg", "curvature_per_mm", "share_seen"
    assert [fields[name][1] for name in names] == ["100", "5", "0.6", "90", "0", "0.7"]
    assert float(fields["curvature_per_mm"][3]) == pytest.approx(1 / (25 * 0.05), rel=0.01)


def test_slant_is_measured_upright_and_millimetres_are_not_guessed(tmp_path):
    export(inscription(orientation=6), tmp_path / "a.csv")
    fields, _ = read_with_gdal(tmp_path / "a.csv")
    assert (fields["slant_deg"][1], fields["length_mm"][1]) == ("0", "")


def test_any_letter_stays_text(tmp_path):
    export(awkward_inscription(), tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as stream:
        letters = [row["letter"] for row in csv.DictReader(stream)][::2]
    assert not any(letter.startswith(("=", "+", "-", "@")) for letter in letters)
    assert tuple(letter.removeprefix("'") for letter in letters) == AWKWARD_LETTERS
    export(awkward_inscription(), tmp_path / "a.geojson")
    found = read_with_gdal(tmp_path / "a.geojson")[0]["letter"][::2].tolist()
    assert found == [letter.partition("\0")[0] for letter in AWKWARD_LETTERS]  # C strings


def test_nodes_are_read_back_unchanged(tmp_path):
    export(inscription(), tmp_path / "a.csv", "nodes")
    assert read_nodes(tmp_path / "a.csv") == [
        replace(c, strokes=tuple(replace(stroke, fit=None) for stroke in c.strokes))
        for c in inscription().kept
    ]
    assert len(read_with_gdal(tmp_path / "a.csv")[0]["axis-0"]) == 8


@pytest.mark.parametrize(("orientation", "turns"), [(1, 0), (6, -1)])
def test_crops_show_one_character_each_upright(tmp_path, orientation, turns):
    strokes = [bar((20, 5), (30, 90))], [bar((5, 50), (60, 50))], [bar((90, 20), (90, 60))]
    document = document_of(*strokes, letters="אבא", orientation=orientation, name="arad")
    export(document, tmp_path, "crops", scan=SCAN)
    index, _ = read_with_gdal(tmp_path / "index.csv")
    assert index["binary"].tolist() == [
        f"{letter}/arad-{number}.binary.png" for number, letter in enumerate("אבא", start=1)
    ]
    for row, character in enumerate(document.characters):
        top, left, bottom, right = (int(index[n][row]) for n in ("top", "left", "bottom", "right"))
        binary, photograph = (
            np.rot90(imagecodecs.png_decode((tmp_path / index[name][row]).read_bytes()), -turns)
            for name in ("binary", "photograph")
        )
        alone = replace(document, characters=(character,)).labels() > 0
        np.testing.assert_array_equal(binary, 255 * ~alone[top:bottom, left:right])
        assert (binary == 0).sum() == alone.sum()
        np.testing.assert_array_equal(photograph, SCAN[top:bottom, left:right])


def test_each_letter_gets_a_folder_that_any_system_takes(tmp_path):
    export(awkward_inscription(), tmp_path / "crops", "crops", scan=SCAN)
    assert [path.name for path in tmp_path.iterdir()] == ["crops"]
    folders = [path for path in (tmp_path / "crops").iterdir() if path.is_dir()]
    names = {folder.name.casefold() for folder in folders}
    assert len(names) == len(AWKWARD_LETTERS)
    assert {"אב", "a%2fb", "%43on"} <= names
    for folder in folders:
        files = list(folder.iterdir())
        assert len(files) == 2
        for name in folder.name, files[0].name:
            assert name.isprintable()
            assert not set(name) & set('<>:"/\\|?*')
            assert name == name.strip(". ")


def test_crops_leave_a_used_folder_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(StrokeError, match="new or empty folder"):
        export(inscription(), tmp_path, "crops", scan=SCAN)
    assert contents(tmp_path) == [b"mine"]


@pytest.mark.parametrize("kind", SUFFIXES)
def test_a_rejected_character_changes_no_export(tmp_path, kind):
    whole, suffix = inscription(), "".join(SUFFIXES[kind][:1])
    scan = SCAN if "band" in OPTIONS.get(kind, ()) or kind == "object" else None
    export(whole, tmp_path / f"a{suffix}", kind, scan=scan)
    export(replace(whole, characters=whole.kept), tmp_path / f"b{suffix}", kind, scan=scan)
    assert contents(tmp_path / f"a{suffix}") == contents(tmp_path / f"b{suffix}") != []


@pytest.mark.parametrize("kind", SUFFIXES)
def test_a_full_disk_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, kind):
    def no_space(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / "".join(["a", *SUFFIXES[kind][:1]])
    old = [] if kind == "crops" else [path]
    for file in old:
        file.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", no_space)
    with pytest.raises(StrokeError, match="No space left"):
        export(inscription(), path, kind, scan=SCAN)
    assert list(tmp_path.iterdir()) == old
    assert contents(tmp_path) == [b"old"] * len(old)


@pytest.mark.parametrize("name", ["a.png", "a.labels.tif"])
def test_no_scan_is_overwritten_whether_or_not_the_document_knows_it(tmp_path, name):
    path = tmp_path / name
    Image.fromarray(SCAN).save(path)
    before = path.read_bytes()
    with pytest.raises(StrokeError, match="is the scan"):
        export(inscription(paths=(str(path),)), tmp_path / ".." / tmp_path.name / name)
    with pytest.raises(StrokeError, match="may be a scan"):
        export(inscription(), path)
    assert path.read_bytes() == before


def test_outputs_do_not_overwrite_a_scan(tmp_path):
    tifffile.imwrite(tmp_path / "a.evidence.tif", SCAN)
    with pytest.raises(StrokeError, match="may be a scan"):
        write_outputs(inscription(name="a"), tmp_path)


def test_measurements_replace_measurements_but_not_nodes(tmp_path):
    for kind in "measurements", "measurements", "nodes":
        export(inscription(), tmp_path / "a.csv", kind)
    with pytest.raises(StrokeError, match="holds nodes"):
        export(inscription(), tmp_path / "a.csv")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1255"])
@pytest.mark.parametrize("text", ["axis-0,axis-1\n1,2", "X;Y;letter\n1;2;א\n3;oops;א"])
def test_no_table_replaces_the_nodes_of_other_work(tmp_path, text, encoding):
    nodes = tmp_path / "a.ids.csv"
    nodes.write_text(text, encoding)
    for path, kind in (nodes, "measurements"), (nodes, "nodes"), (tmp_path / "a.tif", "labels"):
        with pytest.raises(StrokeError, match="holds nodes"):
            export(inscription(), path, kind)
    assert nodes.read_text(encoding) == text


def test_nodes_replace_an_earlier_state_of_the_same_work(tmp_path):
    export(inscription(), tmp_path / "a.csv", "nodes")
    later = replace(inscription(), characters=inscription().characters[:1])
    export(later, tmp_path / "a.csv", "nodes")
    assert len(read_nodes(tmp_path / "a.csv")) == 1


@pytest.mark.parametrize("kind", SUFFIXES)
def test_dots_unrestored_strokes_and_strokes_off_the_scan_are_no_obstacle(tmp_path, kind):
    lost_dot = Fit(bar((9, 9), (9, 9)), ((0, 10),))
    speck, away = bar((50, 50), (50, 50.0001), 0.01), bar((500, 500), (600, 600))
    document = document_of([lost_dot, None], [None], [speck], [away], name="")
    for suffix in SUFFIXES[kind] or [""]:
        export(document, tmp_path / f"a{suffix}", kind, scan=SCAN)
        assert all(contents(tmp_path / f"a{suffix}"))


def test_the_scan_is_read_from_its_file_and_a_change_is_reported(tmp_path, caplog):
    Image.fromarray(SCAN).save(tmp_path / "scan.png")
    document = replace(inscription(), scan=read_scan(tmp_path / "scan.png").info)
    export(document, tmp_path / "a.png", "overlay")
    assert not caplog.messages
    Image.fromarray(SCAN // 2).save(tmp_path / "scan.png")
    export(document, tmp_path / "a.png", "overlay")
    assert "has changed" in caplog.text
    (tmp_path / "scan.png").unlink()
    export(document, tmp_path / "a.png")
    with pytest.raises(StrokeError, match="is no longer at"):
        export(document, tmp_path / "a.png", "overlay")


def test_the_user_is_told_of_unfinished_work(tmp_path, caplog):
    stroke = bar((20, 20), (60, 60))
    document = document_of(
        *([stroke], [stroke, None], [Fit(stroke, doubts=("little ink",))], [None]),
        statuses=("unreviewed", "clicked", "clicked", "rejected"),
    )
    export(document, tmp_path / "a.svg")
    assert caplog.messages == [
        "scan: Unreviewed suggestions are included (1). Characters flagged for review are "
        "included (1). Strokes that are not restored are left out (1)."
    ]


@pytest.mark.parametrize(
    ("document", "name", "options", "message"),
    [
        (inscription(), "a.strokes.json", {}, "does not say what to export"),
        (inscription(), "a.png", {"kind": "poster"}, "no export 'poster'"),
        (inscription(), "a.svg", {"kind": "labels"}, r"End the name in \.tif"),
        (inscription(), "a.png", {"by": "stroke"}, "export as labels"),
        (inscription(), "a.tif", {"by": "word"}, "cannot go by 'word'"),
        (inscription(), "a.png", {"scale": float("nan")}, "The scale must be"),
        (inscription(pixel_size=1e-9), "a.png", {}, "The pixel size is"),
        (inscription(), "a.png", {"kind": "overlay"}, "has no file"),
        (inscription(), "a.png", {"kind": "overlay", "scan": SCAN.T}, "has 200 by 120"),
        (inscription(), "a.png", {"kind": "overlay", "scan": SCAN, "band": 1}, "no such band"),
        ([inscription()] * 2, "a.png", {}, "takes one document"),
        ("a.strokes.json", "a.png", {}, "Give a document"),
        (document_of([None]), "a.png", {}, "nothing to export"),
    ],
)
def test_mistakes_get_one_line_and_write_nothing(tmp_path, document, name, options, message):
    with pytest.raises(StrokeError, match=message) as caught:
        export(document, tmp_path / name, **options)
    assert "\n" not in str(caught.value)
    assert not list(tmp_path.iterdir())
