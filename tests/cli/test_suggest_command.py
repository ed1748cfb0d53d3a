import numpy as np
import tifffile

from napari_stroke.cli import main
from napari_stroke.io.document.document_file import read_document
from napari_stroke.suggestions.characters import suggest
from tests import synthetic

CROSS = [[(15, 15), (75, 65)], [(15, 65), (75, 15)]]


def test_it_writes_unreviewed_suggestions_with_the_pixels_of_the_library(tmp_path, capsys):
    image = synthetic.draw((90, 80), CROSS, 3, noise=5).astype(np.uint8)
    tifffile.imwrite(tmp_path / "sherd.tif", image)
    assert main(["suggest", str(tmp_path / "sherd.tif"), "--out", str(tmp_path / "out")]) == 0
    assert "2 strokes in 1 character" in capsys.readouterr().out
    (character,) = read_document(tmp_path / "out" / "sherd.strokes.json").characters
    assert character.status == "unreviewed"
    assert all(node.proposed for stroke in character.strokes for node in stroke.nodes)
    labels = tifffile.imread(tmp_path / "out" / "sherd.labels.tif")
    assert np.array_equal(labels, suggest(image).labels())


def test_a_blank_scan_gives_empty_results_and_advice(tmp_path, capsys):
    tifffile.imwrite(tmp_path / "blank.tif", np.full((60, 60), 99, np.uint8))
    assert main(["suggest", str(tmp_path / "blank.tif"), "--out", str(tmp_path)]) == 0
    assert "Found no writing" in capsys.readouterr().out
    assert not tifffile.imread(tmp_path / "blank.labels.tif").any()
