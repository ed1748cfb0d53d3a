"""Edits of the object. Each returns a new document, and none changes a stroke."""

from dataclasses import replace

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.model.document import Document
from napari_stroke.model.rim import Correction, Rim
from napari_stroke.model.window import Window


def set_found_object(document: Document, found: Rim | None) -> Document:
    """Store the result of a search, and keep the user's corrections.

    A rim that leaves out most of the user's nodes is wrong, and counts as none.
    """
    nodes = [
        stroke.points
        for character in document.kept
        if character.status != "unreviewed"
        for stroke in character.strokes
        if stroke.nodes
    ]
    info = replace(document.object, searched=True, found=found)
    rim = info.rim_on(document.scan.shape)
    if rim and nodes and rim.covers(np.vstack(nodes)).mean() < 0.5:
        info = replace(info, found=None)
    return document if info == document.object else replace(document, object=info)


def add_to_object(document: Document, area: Rim) -> Document:
    """Make `area` part of the object. Where there is no rim, it becomes the object."""
    return _corrected(document, area, adds=True)


def take_from_object(document: Document, area: Rim) -> Document:
    """Make `area` part of the backdrop."""
    if not ((document.rim or _whole(document)) - area).area:
        raise StrokeError(
            "That would take away the whole object. To work without a rim, drop the object."
        )
    return _corrected(document, area, adds=False)


def drop_object(document: Document) -> Document:
    """Treat the whole scan as writing surface, whatever is found."""
    return replace(document, object=replace(document.object, dropped=True, corrections=()))


def reset_object(document: Document) -> Document:
    """Go back to the object as it was found."""
    return replace(document, object=replace(document.object, dropped=False, corrections=()))


def _corrected(document: Document, area: Rim, *, adds: bool) -> Document:
    area &= _whole(document)
    if not area.area:
        return document
    corrections = (*document.object.corrections, Correction(area, adds))
    return replace(document, object=replace(document.object, corrections=corrections))


def _whole(document: Document) -> Rim:
    return Rim.of_window(Window.whole(document.scan.shape))
