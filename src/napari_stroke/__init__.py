"""Restore worn ink strokes on ostraca, papyri and multispectral scans.

The names in `__all__` are the public API. Every submodule is internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = [
    "Character",
    "Document",
    "Node",
    "PaperSettings",
    "Stroke",
    "StrokeError",
    "align",
    "character_distance",
    "export",
    "fit_history",
    "read_document",
    "read_nodes",
    "read_scan",
    "restore",
    "scan_of",
    "suggest",
    "write_document",
]

# Each name is imported on first use, so that `--help` and napari's menus need not wait for SciPy.
_MODULES = {
    "Character": "model",
    "Document": "model",
    "Node": "model",
    "PaperSettings": "model",
    "Stroke": "model",
    "StrokeError": "errors",
    "align": "io.document.carrying_over",
    "character_distance": "render.distance",
    "export": "io.exports.export",
    "fit_history": "fit",
    "read_document": "io.document.document_file",
    "read_nodes": "io.nodes.nodes_csv",
    "read_scan": "io.scans.scan_file",
    "restore": "restoration",
    "scan_of": "io.document.photographs",
    "suggest": "suggestions.characters",
    "write_document": "io.document.document_file",
}

if TYPE_CHECKING:
    from napari_stroke.errors import StrokeError
    from napari_stroke.fit import fit_history
    from napari_stroke.io.document.carrying_over import align
    from napari_stroke.io.document.document_file import read_document, write_document
    from napari_stroke.io.document.photographs import scan_of
    from napari_stroke.io.exports.export import export
    from napari_stroke.io.nodes.nodes_csv import read_nodes
    from napari_stroke.io.scans.scan_file import read_scan
    from napari_stroke.model import Character, Document, Node, PaperSettings, Stroke
    from napari_stroke.render.distance import character_distance
    from napari_stroke.restoration import restore
    from napari_stroke.suggestions.characters import suggest
else:

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
