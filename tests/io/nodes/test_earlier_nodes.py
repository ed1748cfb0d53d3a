import numpy as np

import napari_stroke as ns
from napari_stroke.model import ScanInfo


def document(*strokes):
    characters = (
        ns.Character(number, (ns.Stroke(number, tuple(ns.Node(*node) for node in nodes)),))
        for number, nodes in enumerate(strokes, start=1)
    )
    return ns.Document(ScanInfo(shape=(99, 99)), tuple(characters))


def test_the_nodes_export_keeps_a_file_that_holds_other_clicks(tmp_path):
    first, second = np.array([[[20, 10], [20, 90]], [[60, 10], [60, 90]]])
    path = tmp_path / "a.csv"
    ns.export(document(first, second), path, "nodes")
    ns.export(document([*first, (30, 95)], second), path, "nodes")
    assert list(tmp_path.iterdir()) == [path]  # nothing was lost
    for number, smaller in enumerate([document(first, second), document(first)], start=1):
        before = path.read_bytes()
        ns.export(smaller, path, "nodes")
        assert (tmp_path / f"a (earlier {number}).csv").read_bytes() == before
    assert len(ns.read_nodes(path)) == 1
