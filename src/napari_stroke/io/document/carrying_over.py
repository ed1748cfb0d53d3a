"""Carrying a document over to another photograph of its object."""

import logging
from collections.abc import Generator
from typing import Any

from napari_stroke.alignment.bands import out_of_register
from napari_stroke.alignment.carrying import carried
from napari_stroke.alignment.registration import register
from napari_stroke.errors import StrokeError
from napari_stroke.io.document.photographs import stored_scan
from napari_stroke.model import Document, Window
from napari_stroke.model.photographs import Registration
from napari_stroke.model.photographs.edits import index_of
from napari_stroke.progress import finish, stage
from napari_stroke.scan.layered import in_register
from napari_stroke.scan.scan import Scan, as_scan

_log = logging.getLogger("napari_stroke")


def align(document: Document, image: Any, *, scan: Any = None) -> Document:
    """Carry a document over to the grid of another photograph of the same object.

    The two are registered by the object's own marks, at any size and rotation, and locally where
    its surface is curved. Strokes are moved and not refitted, so they keep their evidence. Ids,
    letters, edits, the text and the plate are kept.

    Parameters
    ----------
    document : Document
    image : array_like or Scan
        The other photograph, or a cube. If it has been added to the document in the window, it
        lies as it was placed there.
    scan : array_like or Scan, optional
        The document's own scan. By default it is read from the document's files.

    Returns
    -------
    Document
        One whose scan is `image`. A warning is logged if characters lie off that.

    Raises
    ------
    StrokeError
        If `image` is not recognised as the same object, or the scan is not found.

    Examples
    --------
    >>> import napari_stroke as ns
    >>> import numpy as np
    >>> from skimage import data
    >>> document = ns.restore(data.text(), [[(128, 22), (112, 45)]])
    >>> turned = ns.align(document, np.rot90(data.text()), scan=data.text())
    >>> turned.stroke(1).points.round().tolist()
    [[425.0, 128.0], [402.0, 112.0]]
    """
    if not isinstance(document, Document):
        raise StrokeError("Give a document to align, as `restore` or `read_document` returns it.")
    return finish(carry_over(document, as_scan(image), scan))[0]


def carry_over(
    document: Document, image: Scan, scan: Any
) -> Generator[float, None, tuple[Document, Registration]]:
    """As `align`, and how well the two fit. Yields progress, 0 to 1."""
    if (index := index_of(document, image.info)) is not None:
        registration = document.photographs[index].registration
    else:
        stored = stored_scan(document, scan, "The image is compared with the scan")
        steps = register(in_register(stored, document), document, image)
        registration = yield from stage(steps, 0, 0.9)
    if notice := (yield from stage(out_of_register(image, Document(image.info)), 0.9, 1)):
        _log.warning("%s: %s The strokes cannot lie on all of them.", image.info.name, notice)
    moved = carried(document, registration.warp, image.info)
    whole = Window.whole(image.shape)
    if off := sum(not whole.covers(character.points).all() for character in moved.kept):
        _log.warning(
            "%s: Characters that lie off this image, in whole or in part: %d. They stay in the "
            "document.",
            image.info.name,
            off,
        )
    return moved, registration
