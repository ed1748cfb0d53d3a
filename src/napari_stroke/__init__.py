"""Restore worn ink strokes on ostraca, papyri and multispectral scans.

The names in `__all__` are the public API. Every submodule is internal.
"""

from napari_stroke.errors import StrokeError
from napari_stroke.fit import fit_history
from napari_stroke.io.document.document_file import read_document, write_document
from napari_stroke.io.exports.export import export
from napari_stroke.io.nodes.nodes_csv import read_nodes
from napari_stroke.io.scans.scan_file import read_scan
from napari_stroke.model import Character, Document, Node, PaperSettings, Stroke
from napari_stroke.render.distance import character_distance
from napari_stroke.restoration import restore
from napari_stroke.suggestions.characters import suggest

__all__ = [
    "Character",
    "Document",
    "Node",
    "PaperSettings",
    "Stroke",
    "StrokeError",
    "character_distance",
    "export",
    "fit_history",
    "read_document",
    "read_nodes",
    "read_scan",
    "restore",
    "suggest",
    "write_document",
]
