"""What an export needs from the scan, where the document does not hold it."""

from dataclasses import replace
from typing import Any

from napari_stroke.fit.edge import with_edges
from napari_stroke.ink.object.finder import with_object
from napari_stroke.io.document.photographs import (
    layered,
    photograph_index,
    photograph_on_scan,
    stored_scan,
)
from napari_stroke.model import Document, Settings
from napari_stroke.render.scan_picture import ScanPicture
from napari_stroke.scan.layered import in_register


def picture_of(
    document: Document, image: Any, band: int | None, photograph: int | str | None
) -> ScanPicture:
    if photograph is not None:
        other = photograph_on_scan(document, photograph_index(document, photograph))
        return ScanPicture(other, replace(document, settings=Settings()), band)
    scan = stored_scan(document, image, "This export shows the photograph")
    return ScanPicture(in_register(scan, document), document, band)


def knowing_its_object(document: Document, image: Any) -> Document:
    if document.object.searched or document.object.dropped:
        return document
    scan = stored_scan(document, image, "The object has yet to be found")
    return with_object(in_register(scan, document), document)


def knowing_its_edges(document: Document, image: Any) -> Document:
    if not document.without_edge:
        return document
    scan = stored_scan(document, image, "The ink's edge has yet to be measured")
    return with_edges(layered(scan, document), document)
