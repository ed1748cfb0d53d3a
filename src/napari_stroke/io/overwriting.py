"""Which files an export must not replace."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import tifffile

from napari_stroke.errors import StrokeError
from napari_stroke.io.nodes.nodes_csv import is_node_file, read_nodes
from napari_stroke.io.scans import signatures
from napari_stroke.model import Document, ScanInfo

SOFTWARE = "napari-stroke export"  # in every PNG and TIFF that an export writes


def is_export(path: Path) -> bool:
    """Whether `path` is a PNG or TIFF that an export wrote."""
    head = _head(path)
    if head.startswith(signatures.TIFF):
        with suppress(Exception), tifffile.TiffFile(path) as tiff:  # a damaged one is not ours
            return tiff.pages.first.software == SOFTWARE
    return head.startswith(signatures.PNG) and b"tEXtSoftware\0" + SOFTWARE.encode() in head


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
    if _head(path).startswith(signatures.IMAGES) and not is_export(path):
        raise StrokeError(
            f"{path} is an image that napari-stroke did not export, so it may be a scan. "
            "Choose another name, or delete that file first."
        )


def protect_nodes(path: Path, replacement: Document | None = None) -> None:
    """Raise a `StrokeError` if `path` holds nodes, as NAME.csv beside a scan usually does.

    They may give way to the nodes of a `replacement` that is a later state of the same work.
    """
    if is_node_file(path) and not (replacement and _shares_a_node(path, replacement)):
        raise StrokeError(
            f"{path} holds nodes, which would be lost. Choose another name, or delete that file."
        )


def _shares_a_node(path: Path, document: Document) -> bool:
    try:
        characters = read_nodes(path, encoding="latin-1")  # any code page will do for positions
    except StrokeError:
        return False
    own = {(node.row, node.column) for stroke in document.strokes for node in stroke.nodes}
    return any((n.row, n.column) in own for c in characters for s in c.strokes for n in s.nodes)


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as stream:
            return stream.read(1024)
    except OSError:  # there is no such file, or the write will say what is wrong
        return b""
