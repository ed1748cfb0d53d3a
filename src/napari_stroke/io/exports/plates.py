"""What a plate is drawn from, and what to know of it before printing."""

from contextlib import suppress
from typing import Any

from napari_stroke.errors import StrokeError
from napari_stroke.ink.object.finder import with_object
from napari_stroke.ink.red import with_red_ink
from napari_stroke.io.document.scan_reference import open_scan
from napari_stroke.model import Document
from napari_stroke.scan.layered import in_register
from napari_stroke.scan.scan import as_scan, check_same_grid

PLATE_DPI = 600  # of a PNG


def measured_for_plate(document: Document, image: Any) -> Document:
    """With its red ink and its object. If the scan is gone, what the document holds will do."""
    scan = None if image is None else as_scan(image)
    if scan is None:
        with suppress(StrokeError):
            scan = open_scan(document)
    if scan is None:
        return document
    check_same_grid(scan, document.scan)
    scan = in_register(scan, document)
    if not (document.object.searched or document.object.dropped):
        document = with_object(scan, document)
    return with_red_ink(scan, document)


def plate_caveats(document: Document) -> list[str]:
    if document.scan.pixel_size:
        return []
    return ["The pixel size is unknown, so the plate has no scale bar and says 'Not to scale'."]
