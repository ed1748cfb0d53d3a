"""The mark by which our own images are told from scans."""

from contextlib import suppress
from pathlib import Path

import tifffile

from napari_stroke.io.scans import signatures

SOFTWARE = "napari-stroke export"  # in every PNG and TIFF that an export writes


def is_export(path: Path) -> bool:
    """Whether `path` is a PNG or TIFF that an export wrote."""
    head = file_head(path)
    if head.startswith(signatures.TIFF):
        with suppress(Exception), tifffile.TiffFile(path) as tiff:  # a damaged one is not ours
            return tiff.pages.first.software == SOFTWARE
    return head.startswith(signatures.PNG) and b"tEXtSoftware\0" + SOFTWARE.encode() in head


def file_head(path: Path) -> bytes:
    """The first bytes of a file, if there is one."""
    try:
        with path.open("rb") as stream:
            return stream.read(1024)
    except OSError:  # there is no such file, or the write will say what is wrong
        return b""
