import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import napari_stroke as ns
from napari_stroke.cli import main
from napari_stroke.io.nodes.nodes_csv import write_nodes
from napari_stroke.model.photographs import Photograph, Registration, edits
from napari_stroke.model.photographs.warp import Warp
from tests.shots import ostracon
from tests.synthetic import iou


@pytest.fixture
def document(tmp_path, monkeypatch):
    """Saved as a.strokes.json, beside a.tif and the infrared b.tif, which is turned a quarter."""
    monkeypatch.chdir(tmp_path)
    tifffile.imwrite("a.tif", ostracon().rgb)
    tifffile.imwrite("b.tif", np.rot90(ostracon().bands[4]))
    document = replace(ostracon().truth, scan=ns.read_scan("a.tif").info)
    ns.write_document(document, "a.strokes.json")
    return document


@pytest.fixture
def layered(document):
    warp = Warp([[0, -1, document.scan.shape[1] - 1], [1, 0, 0], [0, 0, 1]])
    added = edits.add_photograph(
        document, Photograph(ns.read_scan("b.tif").info, Registration(warp))
    )
    ns.write_document(added, "a.strokes.json")
    return added


def test_align_writes_the_usual_outputs_under_the_images_name(document, capsys):
    assert main(["align", "a.strokes.json", "b.tif", "--out", "out"]) == 0
    assert "It fits to about 0.1 pixels" in capsys.readouterr().out
    moved, labels = ns.read_document("out/b.strokes.json"), tifffile.imread("out/b.labels.tif")
    assert iou(labels > 0, np.rot90(document.labels()) > 0) > 0.97
    assert [(c.id, c.letter) for c in moved.characters] == [
        (c.id, c.letter) for c in document.characters
    ]
    assert moved.scan.paths == (str(Path("b.tif").absolute()),)
    assert moved == ns.align(document, ns.read_scan("b.tif"))
    np.testing.assert_array_equal(tifffile.imread("out/b.evidence.tif"), moved.evidence())


def test_another_object_leaves_nothing_behind(document, capsys):
    tifffile.imwrite("other.tif", ostracon(1).rgb)
    assert main(["align", "a.strokes.json", "other.tif", "--out", "out"]) == 1
    assert "'other' was not recognised" in capsys.readouterr().err
    assert not Path("out").exists()


def test_a_photograph_of_the_document_lies_as_it_was_placed_even_without_the_scan(layered):
    Path("a.tif").unlink()
    moved = ns.align(layered, ns.read_scan("b.tif"))
    assert iou(moved.labels() > 0, np.rot90(layered.labels()) > 0) > 0.999


def test_the_document_that_is_carried_over_is_never_replaced(layered, capsys):
    shutil.copy("a.strokes.json", "b.strokes.json")
    assert main(["align", "b.strokes.json", "b.tif", "--out", "."]) == 1
    assert "is an input" in capsys.readouterr().err


def test_characters_off_a_detail_are_kept_and_told_of(document, caplog):
    moved = ns.align(document, ostracon().bands[4][:, : document.scan.shape[1] * 6 // 10])
    assert len(moved.characters) == len(document.characters)
    assert "lie off this image" in caplog.text


def test_an_export_shows_the_photograph_on_the_scans_grid_after_both_have_moved(layered):
    Path("moved").mkdir()
    for name in "b.tif", "a.strokes.json":
        shutil.move(name, "moved")
    line = "export moved/a.strokes.json both.png --as side-by-side --photograph B"
    assert main(line.split()) == 0
    height, width = layered.scan.shape
    left = np.asarray(Image.open("both.png").convert("L"))[:height, :width]
    assert np.abs(left - ostracon().bands[4].astype(int)).mean() < 0.5


def test_a_photograph_that_is_unknown_gone_or_in_the_way_is_named(layered):
    with pytest.raises(ns.StrokeError, match="no photograph 'c': the document has 'b'"):
        ns.export(layered, "o.png", "overlay", photograph="c")
    with pytest.raises(ns.StrokeError, match="is a photograph: this would replace it"):
        ns.export(layered, "b.tif")
    Path("b.tif").unlink()
    with pytest.raises(ns.StrokeError, match="photograph 'b' was not found"):
        ns.export(layered, "o.png", "overlay", photograph=0)


def test_restore_tells_of_bands_that_are_out_of_register(document, capsys):
    Path("bands").mkdir()
    tifffile.imwrite("bands/1.tif", ostracon().bands[3])
    tifffile.imwrite("bands/2.tif", np.roll(ostracon().bands[4], 9, axis=1))
    write_nodes(document, Path("nodes.csv"))
    assert main(["restore", "bands", "nodes.csv", "--out", "out"]) == 0
    assert "out of register: '2' lies up to 9 pixels from '1'" in capsys.readouterr().err
