"""Recognising a camera's raw files, which have to be developed first.

Programs crop and turn them differently, so nodes are safe only on the developed picture.
"""

from pathlib import Path
from typing import NoReturn

from napari_stroke.errors import StrokeError
from napari_stroke.io.scans import signatures
from napari_stroke.model import Window
from napari_stroke.scan.photographs import is_mosaic
from napari_stroke.scan.scan import Scan

RAW_SUFFIXES = (
    *(".dng", ".cr2", ".cr3", ".crw", ".nef", ".nrw", ".arw", ".sr2", ".srf", ".orf", ".rw2"),
    *(".rwl", ".raf", ".pef", ".srw", ".x3f", ".mrw", ".3fr", ".fff", ".iiq", ".mos", ".mef"),
    *(".erf", ".dcr", ".kdc"),
)


def is_camera_raw(path: Path, head: bytes) -> bool:
    """A DNG may be grey or developed, so it is left to the TIFF reader to look for a mosaic."""
    if head.startswith(signatures.TIFF):
        return head[8:12] in (b"CR\2\0", b"IIII") or path.suffix.lower() in RAW_SUFFIXES[1:]
    is_canon = head[4:12] == b"ftypcrx " or head[6:14] == b"HEAPCCDR"
    return is_canon or head.startswith(signatures.CAMERA_RAW)


def refuse_camera_raw(path: Path) -> NoReturn:
    raise StrokeError(
        f"{path.name} is a camera's raw file, which is not yet a picture. Develop it to a 16-bit "
        "TIFF, for example in Lightroom, darktable or RawTherapee, and open that."
    )


def mosaic_notes(path: Path, scan: Scan) -> list[str]:
    """A warning for a mosaic that was saved as an ordinary grey image."""
    if scan.band_count > 1:
        return []
    middle = Window.around([[size / 2 for size in scan.shape]], 32)
    if not is_mosaic(scan.read_unmended(middle.overlap(Window.whole(scan.shape)), [0])[0]):
        return []
    return [
        f"{path.name} has the chequered pattern of a camera's raw mosaic, which blurs the fit. "
        "Develop (demosaic) it first."
    ]
