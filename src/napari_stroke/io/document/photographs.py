"""How a document finds its other photographs, and lays them on its scan."""

import logging
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.io.document.scan_reference import (
    ScanMovedError,
    has_changed,
    open_files_of,
    open_scan,
)
from napari_stroke.io.file_names import name_key
from napari_stroke.model import Document, ScanInfo
from napari_stroke.scan.layered import with_photographs
from napari_stroke.scan.scan import Scan, as_scan, check_same_grid, few
from napari_stroke.scan.warped import warped_scan

_log = logging.getLogger("napari_stroke")


class PhotographMovedError(StrokeError):
    """One of the document's photographs is not where it was."""


def scan_of(document: Document, image: Any = None) -> Scan:
    """Open a document's scan as the window has it, for `suggest` and `fit_history`.

    Its bands are put in register, and those of the other photographs follow its own.

    Parameters
    ----------
    document : Document
    image : array_like or Scan, optional
        The scan as it is stored. By default it is read from the document's files.

    Returns
    -------
    Scan

    Raises
    ------
    StrokeError
        If the scan is not found, or has another size.

    Examples
    --------
    >>> import napari_stroke as ns
    >>> scan = ns.read_scan("sample_images/text.png")
    >>> ns.scan_of(ns.restore(scan, [[(128, 22), (112, 45)]])).shape
    (172, 448)
    """
    return layered(stored_scan(document, image, "The scan is needed"), document)


def stored_scan(document: Document, image: Any, need: str) -> Scan:
    """The `image`, or else the scan in the document's files. `need` begins the error."""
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


def layered(scan: Scan, document: Document) -> Scan:
    """All of the document's `band_names`. No file is opened until a band of it is read."""
    return with_photographs(scan, document, cache(open_photograph))


def open_photograph(info: ScanInfo) -> Scan:
    """The photograph on its own grid."""
    cure = "Put it beside the document, or choose its file in the window's Bands tab."
    try:
        scan = open_files_of(info)
    except ScanMovedError as error:
        raise PhotographMovedError(f"The photograph '{info.name}' was not found. {cure}") from error
    if (scan.shape, scan.band_count) != (info.shape, len(info.band_names)):
        raise PhotographMovedError(
            f"The photograph '{info.name}' has been replaced by one of another size. {cure}"
        )
    scan = scan.with_info(name=info.name)
    if has_changed(Document(info), scan):
        _log.warning(
            "The photograph '%s' has changed since it was added. Check its fit.", info.name
        )
    return scan


def photograph_on_scan(document: Document, index: int) -> Scan:
    """One of the photographs as it lies on the scan."""
    photograph = document.photographs[index]
    image, warp = open_photograph(photograph.info), photograph.registration.warp
    info = replace(document.scan, name=photograph.info.name, band_names=image.info.band_names)
    dtype = np.uint8 if image.pixels.dtype == np.uint8 else np.float32
    bands = range(image.band_count)
    scan = warped_scan(lambda: image, bands, warp, info, dtype=dtype)
    return scan.with_notes(
        declared={b: "is left out" for b in bands if b not in image.default_bands}
    )


def photograph_index(document: Document, which: int | str) -> int:
    """The index of the photograph that has this name, or this index."""
    names = [photograph.info.name for photograph in document.photographs]
    for index, name in enumerate(names):
        if which == index or name_key(str(which)) == name_key(name):
            return index
    has = f"has {few([repr(name) for name in names])}" if names else "has only its scan"
    raise StrokeError(
        f"There is no photograph {which!r}: the document {has}. Add one in the window's Bands tab."
    )
