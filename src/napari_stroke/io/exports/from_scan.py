"""What an export needs from the scan, where the document does not hold it."""

import logging
from typing import Any

from napari_stroke.errors import StrokeError
from napari_stroke.fit.edge import with_edges
from napari_stroke.ink.object.finder import with_object
from napari_stroke.io.document.scan_reference import ScanMovedError, has_changed, open_scan
from napari_stroke.model import Document
from napari_stroke.render.photograph import Photograph
from napari_stroke.scan.scan import Scan, as_scan, check_same_grid

_log = logging.getLogger("napari_stroke")


def photograph_of(document: Document, image: Any, band: int | None) -> Photograph:
    return Photograph(_scan_of(document, image, "This export shows the photograph"), document, band)


def knowing_its_object(document: Document, image: Any) -> Document:
    if document.object.searched or document.object.dropped:
        return document
    return with_object(_scan_of(document, image, "The object has yet to be found"), document)


def knowing_its_edges(document: Document, image: Any) -> Document:
    if not document.without_edge:
        return document
    return with_edges(_scan_of(document, image, "The ink's edge has yet to be measured"), document)


def _scan_of(document: Document, image: Any, need: str) -> Scan:
    info = document.scan
    try:
        scan = open_scan(document) if image is None else as_scan(image)
    except ScanMovedError as error:
        where = f"is no longer at {info.paths[0]}" if info.paths else "has no file"
        raise StrokeError(
            f"{need}, but the scan {info.name!r} {where}. Give it with --scan, or scan= in Python."
        ) from error
    check_same_grid(scan, info)
    if image is None and has_changed(document, scan):
        _log.warning("%s: The scan has changed since the strokes were restored.", info.name)
    return scan
