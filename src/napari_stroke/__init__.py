"""Restore worn ink strokes on ostraca, papyri and multispectral scans.

The names in `__all__` are the public API. Every submodule is internal.
"""

from napari_stroke.errors import StrokeError
from napari_stroke.io.document_file import read_document, write_document
from napari_stroke.io.nodes_csv import read_nodes
from napari_stroke.io.scan_file import read_scan
from napari_stroke.model import Character, Document, Node, PaperSettings, Stroke
from napari_stroke.restoration import restore

__all__ = [
    "Character",
    "Document",
    "Node",
    "PaperSettings",
    "Stroke",
    "StrokeError",
    "read_document",
    "read_nodes",
    "read_scan",
    "restore",
    "write_document",
]
