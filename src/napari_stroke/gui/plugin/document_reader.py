"""Opening a document that is dropped on napari."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import napari

from napari_stroke.errors import StrokeError
from napari_stroke.gui.plugin.launch import show_widget
from napari_stroke.gui.state.opening import open_document
from napari_stroke.io.document.document_file import DOCUMENT_SUFFIX


def get_reader(path: str | list[str]) -> Callable[[str], list[Any]] | None:
    """Take documents, and leave every image to napari's own readers."""
    return _read if isinstance(path, str) and path.lower().endswith(DOCUMENT_SUFFIX) else None


def _read(path: str) -> list[Any]:
    viewer = napari.current_viewer()
    if viewer is None:
        raise StrokeError("A document needs a napari window. Use napari_stroke.read_document.")
    workspace = show_widget(viewer)
    with workspace.reporting():
        open_document(workspace, Path(path))
    return [(None,)]  # napari's sign that the reader has added what there was to add
