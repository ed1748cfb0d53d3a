"""A reader for the kinds of scan that napari cannot open by itself."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from napari_stroke.errors import StrokeError
from napari_stroke.gui.canvas.scan_layers import scan_layer_data
from napari_stroke.io.scans.readers import reader_for
from napari_stroke.io.scans.scan_file import read_scan


def get_reader(path: str | list[str]) -> Callable[[str | list[str]], list[Any]] | None:
    """Take ENVI cubes and HEIC photographs. Other formats have .hdr files too."""
    try:
        kinds = {
            reader_for(Path(file)).name for file in ([path] if isinstance(path, str) else path)
        }
    except (StrokeError, OSError):
        return None
    return _read if kinds <= {"ENVI", "HEIC"} else None


def _read(path: str | list[str]) -> list[Any]:
    return scan_layer_data(read_scan(path))
