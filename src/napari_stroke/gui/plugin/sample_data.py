"""File > Open Sample: a scan, and its nodes in a Points layer ready for Restore."""

from collections.abc import Callable
from typing import Any

from napari_stroke.gui.canvas.scan_layers import scan_layer_data
from napari_stroke.gui.plugin.node_reader import node_layer
from napari_stroke.samples import Sample, load_text, make_ostracon

# By the name of their scan, through which a document on a sample finds it again.
SAMPLES: dict[str, Callable[[], Sample]] = {"synthetic ostracon": make_ostracon, "text": load_text}


def ostracon() -> list[Any]:
    return _layer_data(make_ostracon())


def text() -> list[Any]:
    return _layer_data(load_text())


def _layer_data(sample: Sample) -> list[Any]:
    nodes = node_layer(sample.characters, f"{sample.info.name} nodes")
    return [*scan_layer_data(sample.scan), nodes]
