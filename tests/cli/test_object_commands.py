"""Every way to NAME.object.tif gives the same pixels."""

from dataclasses import replace

import numpy as np
import pytest
import tifffile

import napari_stroke as ns
from napari_stroke.cli import main
from napari_stroke.ink.object import finder
from napari_stroke.io.nodes.nodes_csv import write_nodes
from napari_stroke.model import ObjectInfo
from napari_stroke.samples import make_ostracon
from tests.synthetic import iou


@pytest.fixture
def made(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    made = make_ostracon(text="אב", pen_radius=3)
    (tmp_path / "in").mkdir()
    tifffile.imwrite("in/a.tif", made.rgb)
    write_nodes(ns.Document(made.info, made.characters), tmp_path / "in/a.csv")
    return made


def run(line):
    assert main(line.split()) == 0


def test_the_commands_and_python_agree(made, tmp_path):
    expected = ns.restore(made.rgb, made.characters).object_mask()
    assert iou(expected, made.sherd) > 0.98
    run("restore in/a.tif in/a.csv --out plain")
    assert not (tmp_path / "plain/a.object.tif").exists()
    run("export plain/a.strokes.json plain/a.object.tif --as object")
    run("restore in/a.tif in/a.csv --out restored --object")
    run("batch in --out batched --object")
    run("suggest in/a.tif --out suggested")
    for folder in "plain", "restored", "batched", "suggested":
        np.testing.assert_array_equal(tifffile.imread(f"{folder}/a.object.tif"), 255 * expected)
        stored = ns.read_document(f"{folder}/a.strokes.json")
        np.testing.assert_array_equal(stored.object_mask(), expected)


def test_on_a_large_scan_restore_looks_only_when_asked(made, monkeypatch):
    monkeypatch.setattr(finder, "QUICK_PIXELS", 100)
    run("restore in/a.tif in/a.csv --out out")
    assert not ns.read_document("out/a.strokes.json").object.searched
    run("restore in/a.tif in/a.csv --out out --object")
    assert ns.read_document("out/a.strokes.json").rim


def test_a_document_with_no_object_yet_needs_its_scan(made, tmp_path):
    document = ns.restore(ns.read_scan("in/a.tif"), made.characters)
    older = replace(document, object=ObjectInfo())
    ns.export(older, "older.tif", "object")
    np.testing.assert_array_equal(tifffile.imread("older.tif") > 0, document.object_mask())
    (tmp_path / "in/a.tif").unlink()
    ns.export(document, "stored.tif", "object")
    with pytest.raises(ns.StrokeError, match=r"yet to be found.*--scan"):
        ns.export(older, "again.tif", "object")
