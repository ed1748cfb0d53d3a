"""A reader for label images as PNG, which napari alone would take for a 16-bit photograph."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import imagecodecs

LayerData = tuple[Any, dict[str, Any], str]


def get_reader(path: str | list[str]) -> Callable[[str | list[str]], list[LayerData]]:
    """The manifest offers only files named NAME.labels.png."""
    return _read


def _read(path: str | list[str]) -> list[LayerData]:
    files = map(Path, path if isinstance(path, list) else [path])
    return [
        (imagecodecs.png_decode(file.read_bytes()), {"name": file.stem}, "labels") for file in files
    ]
