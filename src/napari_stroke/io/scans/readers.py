"""The kinds of file that hold a scan. A new kind needs a module, and a row in `READERS`."""

import pkgutil
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from napari_stroke.errors import StrokeError
from napari_stroke.io.export_mark import file_head
from napari_stroke.io.reading import check_is_file
from napari_stroke.io.scans import signatures
from napari_stroke.io.scans.camera_raw import RAW_SUFFIXES, is_camera_raw
from napari_stroke.io.scans.envi_scan import is_envi
from napari_stroke.io.scans.zarr_scan import is_zarr
from napari_stroke.scan.scan import Scan


@dataclass(frozen=True)
class Reader:
    """One kind of file. Its functions are given by name, so that codecs load only when needed."""

    name: str
    suffixes: tuple[str, ...]  # by which it is found in a folder, by `batch` and in Open
    recognises: Callable[[Path, bytes], bool]  # from the path and the file's first bytes
    read_with: str  # "module:function" in this package, from a path to a `Scan`
    weigh_with: str = ""  # the same, to the bytes that the scan will hold if it is loaded whole

    def read(self, path: Path) -> Scan:
        return pkgutil.resolve_name(f"{__package__}.{self.read_with}")(path)

    def held_bytes(self, path: Path) -> int:
        name = self.weigh_with
        return pkgutil.resolve_name(f"{__package__}.{name}")(path) if name else 0


def starts_with(beginnings: tuple[bytes, ...]) -> Callable[[Path, bytes], bool]:
    return lambda path, head: head.startswith(beginnings)


# The first that recognises a file reads it.
READERS = [
    Reader("zarr", (), lambda path, head: is_zarr(path), "zarr_scan:read_zarr"),
    Reader("", RAW_SUFFIXES, is_camera_raw, "camera_raw:refuse_camera_raw"),
    Reader(
        "TIFF",
        (".tif", ".tiff", ".btf", ".tf8"),
        starts_with(signatures.TIFF),
        "tiff.pages:read_tiff",
        "tiff.pages:held_bytes",
    ),
    Reader("ENVI", (".hdr",), is_envi, "envi_scan:read_envi"),
    Reader(
        "PNG, JPEG, JPEG 2000, BMP, WebP",
        (
            *(".png", ".jpg", ".jpeg", ".jpe", ".jfif"),
            *(".jp2", ".j2k", ".jpf", ".jpx", ".bmp", ".webp"),
        ),
        starts_with(signatures.PICTURES),
        "picture_scan:read_picture",
        "picture_scan:held_bytes",
    ),
    Reader(
        "HEIC",
        (".heic", ".heif", ".hif"),
        lambda path, head: signatures.is_heic(head),
        "heic_scan:read_heic",
        "heic_scan:held_bytes",
    ),
    Reader(".npy", (".npy",), starts_with(signatures.NPY), "npy_scan:read_npy"),
]

SCAN_SUFFIXES = tuple(suffix for reader in READERS for suffix in reader.suffixes)


def reader_for(path: Path) -> Reader:
    head = b""
    if not is_zarr(path):
        check_is_file(path)
        path.open("rb").close()  # for the reason, if it cannot be read
        head = file_head(path)
    for reader in READERS:
        if reader.recognises(path, head):
            return reader
    if not head:
        raise StrokeError(f"{path.name} is empty. Copy it again.")
    *most, last = (reader.name for reader in READERS if reader.name)
    raise StrokeError(
        f"{path.name} is not an image of a known kind. Give a {', '.join(most)} or {last} file."
    )
