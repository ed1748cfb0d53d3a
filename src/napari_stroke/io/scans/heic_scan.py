"""Reading HEIC, the photographs of phones."""

from pathlib import Path
from typing import Any

import numpy as np
import pi_heif

from napari_stroke.errors import StrokeError
from napari_stroke.scan.pixels import check_loadable, check_size
from napari_stroke.scan.scan import Scan, as_scan

_COPIES_WHILE_DECODING = 3


def read_heic(path: Path) -> Scan:
    """The primary image. In this format turning it upright is part of decoding."""
    try:
        picture = _opened(path)
        check_loadable(path.name, _COPIES_WHILE_DECODING * _nbytes(path, picture))
        pixels = np.asarray(picture)[:, : picture.size[0]].copy()  # the decoder frees its own
        return as_scan(pixels, rgb=picture.mode[:3] == "RGB")
    except StrokeError:
        raise
    except (ValueError, EOFError, SyntaxError, RuntimeError) as error:
        raise _undecodable(path) from error


def held_bytes(path: Path) -> int:
    return _nbytes(path, _opened(path))


def _opened(path: Path) -> Any:
    try:
        return pi_heif.open_heif(path, convert_hdr_to_8bit=False)
    except (ValueError, EOFError, SyntaxError, RuntimeError) as error:
        raise _undecodable(path) from error


def _nbytes(path: Path, picture: Any) -> int:
    width, height = picture.size
    check_size(path.name, (1, height, width))
    channels, _, depth = picture.mode.partition(";")
    return height * width * len(channels) * (2 if depth else 1)


def _undecodable(path: Path) -> StrokeError:
    return StrokeError(
        f"{path.name} is a HEIC photograph that is cut short, damaged or too large to decode. "
        "Copy it again, or export it as TIFF or JPEG."
    )
