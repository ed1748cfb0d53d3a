import csv
from dataclasses import replace

import numpy as np
import pytest
import tifffile

from napari_stroke import read_scan
from napari_stroke.cli import main
from napari_stroke.io.document.document_file import write_document
from napari_stroke.io.exports.export import export
from napari_stroke.render.distance import character_distance
from tests.drawn import inscription


@pytest.fixture
def document(tmp_path, monkeypatch):
    """A document saved as a.strokes.json in the working folder, beside its scan of two bands."""
    monkeypatch.chdir(tmp_path)
    bands = np.random.default_rng(0).integers(0, 4096, (2, 120, 200), dtype=np.uint16)
    tifffile.imwrite("a.tif", bands)
    document = replace(inscription(), scan=read_scan("a.tif").info)
    write_document(document, "a.strokes.json")
    return document


@pytest.mark.parametrize(
    ("name", "flags", "options"),
    [
        ("x.tif", "--by stroke", {"by": "stroke"}),
        ("x.png", "--solid --scale 2", {"solid": True, "scale": 2}),
        ("x.svg", "--as overlay --band 2", {"kind": "overlay", "band": 1}),
        ("x.pdf", "--as chart", {"kind": "chart"}),
        ("x.geojson", "--y-up", {"y_up": True}),
        ("x.csv", "", {}),
    ],
)
def test_the_command_writes_what_python_does(tmp_path, document, name, flags, options):
    assert main(["export", "a.strokes.json", name, *flags.split()]) == 0
    export(document, tmp_path / "python" / name, **options)
    assert (tmp_path / name).read_bytes() == (tmp_path / "python" / name).read_bytes()


def test_a_moved_scan_and_a_pixel_size_can_be_given(tmp_path, document, capsys):
    (tmp_path / "a.tif").rename(tmp_path / "moved.tif")
    command = ["export", "a.strokes.json", "x.svg", "--as", "overlay"]
    assert main(command) == 1
    assert "--scan" in capsys.readouterr().err
    assert main([*command, "--scan", "moved.tif", "--pixel-size", "0.1"]) == 0
    assert 'id="scale-bar"' in (tmp_path / "x.svg").read_text("utf-8")


def test_crops_of_scans_with_one_name_do_not_replace_each_other(tmp_path, document):
    assert main(["export", "a.strokes.json", "a.strokes.json", "crops", "--as", "crops"]) == 0
    assert len(list(tmp_path.glob("crops/ת/*.png"))) == 4


@pytest.mark.parametrize(
    "command",
    [
        "export a.strokes.json a.tif",
        "export a.strokes.json a.strokes.json",
        "export a.strokes.json x.png --as poster",
        "export a.strokes.json x.png --band 1",
        "export a.strokes.json x.png --as overlay --band 1-2",
        "export a.strokes.json x.png --pixel-size 0",
        "export a.tif x.png",
        "export a.strokes.json",
        "compare a.strokes.json --out a.tif",
    ],
)
def test_a_mistake_is_one_line_and_changes_nothing(tmp_path, document, capsys, command):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(command.split()) == 1
    assert len(capsys.readouterr().err.splitlines()) == 1
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_compare_writes_the_matrix_of_several_documents(tmp_path, document):
    write_document(document, tmp_path / "other" / "a.strokes.json")
    assert main(["compare", "a.strokes.json", "other/a.strokes.json"]) == 0
    with (tmp_path / "distances.csv").open(encoding="utf-8-sig", newline="") as stream:
        header, *rows = csv.reader(stream)
    assert header[3:] == [f"{name} #{n}" for name in ("a", "other/a") for n in (1, 2, 3)]
    assert rows[3][:3] == ["other/a", "1", "ת"]
    expected = [[character_distance(a, b) for b in document.kept] for a in document.kept]
    matrix = np.array([row[3:] for row in rows], float)
    np.testing.assert_allclose(matrix, np.tile(expected, (2, 2)), atol=1e-4)


def test_wildcards_work_where_the_shell_leaves_them(tmp_path, document):
    for name in "b 10", "b 2":
        write_document(document, tmp_path / "[old]" / f"{name}.strokes.json")
    pattern = str(tmp_path / "[old]" / "*.strokes.json")
    assert main(["compare", pattern]) == main(["export", pattern, "crops", "--as", "crops"]) == 0
    header = (tmp_path / "distances.csv").read_text("utf-8-sig").splitlines()[0]
    assert header.split(",")[3::3] == ["b 2 #1", "b 10 #1"]
    assert len(list(tmp_path.glob("crops/ת/*.binary.png"))) == 2
