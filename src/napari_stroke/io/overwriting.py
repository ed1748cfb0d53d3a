"""Which files an export must not replace."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import tifffile

from napari_stroke.errors import StrokeError
from napari_stroke.io.nodes_csv import read_nodes
from napari_stroke.model import ScanInfo

SOFTWARE = "napari-stroke export"  # in every PNG and TIFF that an export writes

_PNG, _TIFF = b"\x89PNG", (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_IMAGES = (_PNG, *_TIFF, b"\xff\xd8\xff", b"BM", b"\0\0\0\x0cjP")  # JPEG, BMP, JPEG 2000


def is_export(path: Path) -> bool:
    """Whether `path` is a PNG or TIFF that an export wrote."""
    head = _head(path)
    if head.startswith(_TIFF):
        with suppress(Exception), tifffile.TiffFile(path) as tiff:  # a damaged one is not ours
            return tiff.pages.first.software == SOFTWARE
    return head.startswith(_PNG) and b"tEXtSoftware\0" + SOFTWARE.encode() in head


def protect_scans(path: Path, scans: Iterable[ScanInfo]) -> None:
    """Raise a `StrokeError` if `path` is one of these scans, or any image that is not an export.

    The second rule covers a scan that has been renamed, and the scans of other documents.
    """
    for source in (source for scan in scans for source in scan.paths):
        with suppress(OSError):
            if path.samefile(source):
                raise StrokeError(
                    f"{path} is the scan, and an export never replaces it. Choose another name."
                )
    if _head(path).startswith(_IMAGES) and not is_export(path):
        raise StrokeError(
            f"{path} is an image that napari-stroke did not export, so it may be a scan. "
            "Choose another name, or delete that file first."
        )


def protect_nodes(path: Path) -> None:
    """Raise a `StrokeError` if `path` holds nodes, as NAME.csv beside a scan usually does."""
    try:
        read_nodes(path, encoding="latin-1")  # any code page will do to recognise one
    except StrokeError:
        # One bad row does not make the other clicks worthless. UTF-16 has zeros between signs.
        if b"axis-0" not in _head(path).replace(b"\0", b""):
            return
    raise StrokeError(f"{path} holds nodes, which would be lost. Choose another name.")


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(1024)
    except OSError:  # there is no such file, or the write will say what is wrong
        return b""
