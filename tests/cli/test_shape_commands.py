"""The shape and the user's last word, through the commands, the document file and the exports."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
import tifffile
from PIL import Image
from scipy import ndimage

import napari_stroke as ns
from napari_stroke.cli import main
from napari_stroke.model.shapes import edits
from tests.drawn import rendered
from tests.synthetic import iou

NODES = [(60, 38), (60, 161)]


@pytest.fixture
def document(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    image = np.full((120, 200), 200, np.uint8)
    image[53:68, 30:170] = 50
    Path("in").mkdir()
    tifffile.imwrite("in/a.tif", ndimage.gaussian_filter(image, 0.8))
    Path("in/a.csv").write_text("stroke,row,column\n1,60,38\n1,60,161\n")
    return ns.restore(ns.read_scan("in/a.tif"), [NODES], shape="ink")


@pytest.fixture
def mended(document):
    document = edits.brush(document, 1, edits.swept([(60, 150), (10, 150)], 5.4))
    document = edits.erase(document, 1, edits.swept([(50, 120), (70, 120)], 3.4))
    Path("in/a.tif").unlink()
    return edits.declare(document, 1, [(60, 60), (60, 100)], "faint")


def run(line):
    assert main(line.split()) == 0


def test_the_commands_and_python_agree(document):
    run("restore in/a.tif in/a.csv --out pen")
    run("export pen/a.strokes.json later.tif --shape ink")
    run("restore in/a.tif in/a.csv --out ink --shape ink")
    run("batch in --out batch --shape ink")
    run("suggest in/a.tif --out found --shape ink")
    Path("in/a.tif").unlink()
    run("export ink/a.strokes.json stored.tif --shape ink")
    for name in "later.tif", "ink/a.labels.tif", "batch/a.labels.tif", "stored.tif":
        np.testing.assert_array_equal(tifffile.imread(name), document.labels(shape="ink"))
    np.testing.assert_array_equal(tifffile.imread("pen/a.labels.tif"), document.labels())
    found = ns.read_document("found/a.strokes.json").evidence(shape="ink")
    np.testing.assert_array_equal(tifffile.imread("found/a.evidence.tif"), found)
    with pytest.raises(ns.StrokeError, match=r"edge has yet to be measured.*--scan"):
        ns.export(ns.read_document("pen/a.strokes.json"), "no.tif", shape="ink")


def test_the_file_keeps_it_all_and_refuses_a_tangle(mended):
    path = Path("a.strokes.json")
    ns.write_document(mended, path)
    assert ns.read_document(path).characters == mended.characters
    tree = json.loads(path.read_text())
    tree["characters"][0]["strokes"][0]["brushed"] = [[[[0, 0], [9, 9], [0, 9], [9, 0]]]]
    path.write_text(json.dumps(tree))
    with pytest.raises(ns.StrokeError, match="stroke 1 crosses itself"):
        ns.read_document(path)


@pytest.mark.parametrize(("orientation", "turns"), [(1, 0), (6, 1)])
def test_the_facsimile_is_the_shape_with_faint_ink_stippled(mended, orientation, turns):
    mended = replace(mended, scan=replace(mended.scan, orientation=orientation))
    ns.export(mended, "solid.svg", shape="ink", solid=True)
    black = np.rot90(rendered(Path("solid.svg")), turns) < 128
    assert iou(black, mended.labels(shape="ink")) > 0.97
    ns.export(mended, "plain.png", shape="ink", scale=3)
    faint = np.rot90(rendered(Path("plain.png")), turns)[162:200, 190:290] < 128
    assert 0.25 < faint.mean() < 0.5
    assert ndimage.label(faint)[1] > 15


def test_tables_and_geojson_tell_the_users_word_from_the_measured(mended):
    ns.export(mended, "a.csv", shape="ink")
    row = next(csv.DictReader(Path("a.csv").read_text("utf-8-sig").splitlines()))
    assert (row["shape"], row["touched_up"], row["share_seen_measured"]) == ("ink", "yes", "1")
    assert float(row["share_declared_faint"]) == pytest.approx(40 / 124, abs=0.02)
    assert float(row["share_seen"]) == pytest.approx(84 / 124, abs=0.02)
    assert float(row["area_px2"]) == pytest.approx(mended.labels(shape="ink").sum(), rel=0.04)
    assert float(row["box_height_px"]) == pytest.approx(63, abs=1)
    ns.export(mended, "a.geojson", shape="ink")
    features = json.loads(Path("a.geojson").read_text())["features"]
    parts = {f["properties"]["part"]: shapely.geometry.shape(f["geometry"]) for f in features}
    assert set(parts) == {"outline", "skeleton", "faint", "declared faint", "brushed", "erased"}
    assert parts["declared faint"].area == pytest.approx(40 * 15, rel=0.06)
    assert parts["outline"].area == pytest.approx(float(row["area_px2"]), rel=1e-3)


def test_crops_and_charts_hold_the_touch_ups_and_the_pen_warns_of_them(mended, caplog):
    ns.export(mended, "crops", "crops", shape="ink", scan=np.zeros((120, 200)))
    with Image.open(next(Path("crops").rglob("*.binary.png"))) as crop:
        assert (np.asarray(crop) == 0).sum() == mended.labels(shape="ink").sum()
    ns.export(mended, "ink.png", "chart", shape="ink")
    assert "Touch-ups" not in caplog.text
    ns.export(mended, "pen.png", "chart")
    assert "Touch-ups" in caplog.text
    assert Path("ink.png").read_bytes() != Path("pen.png").read_bytes()
