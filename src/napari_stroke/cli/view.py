"""The view command."""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from napari_stroke.errors import StrokeError


def view_command(
    path: Annotated[
        Path | None,
        typer.Argument(metavar="[IMAGE | DOCUMENT]", help="Without it, the sample is opened."),
    ] = None,
) -> None:
    """Open napari on a scan or a document."""
    if path is not None and not path.exists():
        raise StrokeError(f"There is no file {path}. Check the name and the folder.")
    if not any(map(find_spec, ("PyQt6", "PySide6", "PyQt5"))):
        raise StrokeError('The window needs Qt. Install it with: pip install "napari[pyqt6]"')
    # Qt would abort the process.
    displays = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    if sys.platform == "linux" and not any(map(os.environ.get, displays)):
        raise StrokeError("There is no display for a window. Run this on a desktop.")

    from napari_stroke.gui.plugin.launch import view

    view(path)
