"""Restore worn ink strokes on ostraca, papyri and multispectral scans.

The names in `__all__` are the public API. Every submodule is internal.
"""

from napari_stroke.errors import StrokeError
from napari_stroke.model import Document, PaperSettings
from napari_stroke.restoration import restore

__all__ = ["Document", "PaperSettings", "StrokeError", "restore"]
