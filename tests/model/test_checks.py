"""A stroke past the limits of size is refused when it is made, and never blocks saving."""

import numpy as np
import pytest

import napari_stroke as ns
from napari_stroke.model import Character, Document, Fit, Node, ScanInfo, Spline, Stroke, edits
from napari_stroke.model.checks import checked_fit

SHAPE = (20_000, 20_000)
TOO_MUCH = {
    "too large": [(10, 10), (12_000, 12_000)],
    "too long": [(10, 10), (10, 19_000)] * 6,
    "2,001 nodes": [(10, column) for column in range(2001)],
}


@pytest.mark.parametrize("words", TOO_MUCH)
def test_the_library_and_the_edits_refuse_such_nodes(words):
    with pytest.raises(ns.StrokeError, match=words):
        ns.restore(np.broadcast_to(np.uint8(0), SHAPE), [TOO_MUCH[words]])
    nodes = [Node(*point) for point in TOO_MUCH[words]]
    document = edits.add_stroke(Document(ScanInfo(shape=SHAPE)), nodes[:1])
    with pytest.raises(ns.StrokeError, match=words):
        edits.set_nodes(document, 1, nodes)
    with pytest.raises(ns.StrokeError, match=words):
        edits.add_stroke(document, nodes)


def test_a_stroke_that_came_too_large_is_saved_as_nodes_and_can_be_cut_down(tmp_path, caplog):
    def stroke(number, *points):
        spline = Spline(np.insert(np.repeat(np.array(points, float), 3, axis=0), 2, 4, axis=1))
        return Stroke(number, tuple(Node(*point) for point in points), Fit(spline))

    small, large = stroke(1, (5, 5), (9, 9)), stroke(2, (9, 9), (99, 99), (15e3, 15e3))
    assert checked_fit(small, SHAPE) is small
    with pytest.raises(ns.StrokeError, match="Stroke 2 is too large"):
        checked_fit(large, SHAPE)
    document = Document(ScanInfo(shape=SHAPE), (Character(1, (small, large)),))
    ns.write_document(document, tmp_path / "a.strokes.json")
    saved = ns.read_document(tmp_path / "a.strokes.json")
    assert list(saved.strokes) == [small, Stroke(2, large.nodes)]
    assert "Stroke 2" in caplog.text
    assert len(edits.delete_nodes(saved, 2, [0]).stroke(2).nodes) == 2
