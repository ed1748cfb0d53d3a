"""File > Open Sample: a scan, and its nodes in a Points layer ready for Restore."""

from collections.abc import Callable
from typing import Any

import numpy as np

from napari_stroke.gui.canvas.scan_layers import scan_layer_data
from napari_stroke.samples import Sample, load_text, make_ostracon

# By the name of their scan, through which a document on a sample finds it again.
SAMPLES: dict[str, Callable[[], Sample]] = {"synthetic ostracon": make_ostracon, "text": load_text}


def ostracon() -> list[Any]:
    return _layer_data(make_ostracon())


def text() -> list[Any]:
    return _layer_data(load_text())


def _layer_data(sample: Sample) -> list[Any]:
    rows = [(c, s, node) for c in sample.characters for s in c.strokes for node in s.nodes]
    nodes = {
        "name": f"{sample.info.name} nodes",
        "size": max(sample.info.shape) / 250,
        "face_color": "white",
        "border_color": "black",
        "features": {
            "stroke": [stroke.id for _, stroke, _ in rows],
            "character": [character.id for character, _, _ in rows],
            "letter": [character.letter for character, _, _ in rows],
        },
    }
    points = np.array([(node.row, node.column) for _, _, node in rows])
    return [*scan_layer_data(sample.scan), (points, nodes, "points")]
