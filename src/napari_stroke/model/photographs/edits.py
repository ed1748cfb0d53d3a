"""Edits of the photographs. Each returns a new document, and none moves a stroke."""

from dataclasses import replace
from typing import Any

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.limits import MAX_BANDS, MAX_PHOTOGRAPHS
from napari_stroke.model.document import Document
from napari_stroke.model.photographs import Photograph
from napari_stroke.model.photographs.warp import lattice
from napari_stroke.model.scan_info import ScanInfo
from napari_stroke.model.settings import Settings
from napari_stroke.model.window import Window


def check_addable(document: Document, info: ScanInfo) -> None:
    """Raise a `StrokeError` unless the document can take this image as another photograph."""
    if info.fingerprint and info.fingerprint == document.scan.fingerprint:
        raise StrokeError(f"'{info.name}' is the scan itself. Choose another photograph.")
    if (index := index_of(document, info)) is not None:
        name = document.photographs[index].info.name
        raise StrokeError(f"That photograph has been added already, as '{name}'.")
    bands = len(document.band_names) + len(info.band_names)
    if len(document.photographs) >= MAX_PHOTOGRAPHS or bands > MAX_BANDS:
        raise StrokeError(
            f"A document holds up to {MAX_PHOTOGRAPHS} photographs, and {MAX_BANDS} bands with "
            "the scan's. Remove a photograph first."
        )


def index_of(document: Document, info: ScanInfo) -> int | None:
    """Which of the document's photographs is this image, if any."""
    prints = [photograph.info.fingerprint for photograph in document.photographs]
    return (
        prints.index(info.fingerprint) if info.fingerprint and info.fingerprint in prints else None
    )


def add_photograph(document: Document, photograph: Photograph) -> Document:
    """Add it, under a name that no other has."""
    check_addable(document, photograph.info)
    taken = {document.scan.name, *(each.info.name for each in document.photographs)}
    name, count = photograph.info.name, 1
    while name in taken:
        count += 1
        name = f"{photograph.info.name} ({count})"
    named = replace(photograph, info=replace(photograph.info, name=name))
    return replace(document, photographs=(*document.photographs, named))


def change_photograph(document: Document, old: Photograph, **changes: Any) -> Document:
    """Nothing changes if `old` has been removed or changed meanwhile."""
    photographs = (
        replace(old, **changes) if each == old else each for each in document.photographs
    )
    return replace(document, photographs=tuple(photographs))


def remove_photograph(document: Document, index: int) -> Document:
    """Remove it, and its bands from every choice of bands. Later bands move up."""
    gone = document.bands_of(index)

    def renumbered(settings: Settings) -> Settings:
        bands = (
            b if b < gone.start else b - len(gone) for b in settings.bands or () if b not in gone
        )
        return replace(settings, bands=tuple(bands) or None)

    document = document.with_strokes(
        replace(stroke, fit=replace(fit, settings=renumbered(fit.settings)))
        for stroke in document.strokes
        if (fit := stroke.fit) and max(fit.settings.bands or [0]) >= gone.start
    )
    photographs = document.photographs[:index] + document.photographs[index + 1 :]
    return replace(document, photographs=photographs, settings=renumbered(document.settings))


def share_covered(document: Document) -> float:
    """The share of the object on which the chosen bands have any pixels."""
    chosen = set(document.settings.bands or [0])
    if min(chosen) < len(document.scan.band_names):
        return 1.0
    points = lattice(
        document.rim.window if document.rim else Window.whole(document.scan.shape), (42, 42)
    )[1:-1, 1:-1]
    points = points[document.rim.covers(points)] if document.rim else points
    covered = [
        Window.whole(each.info.shape).covers(each.registration.warp(points))
        for index, each in enumerate(document.photographs)
        if chosen & set(document.bands_of(index))
    ]
    return float(np.any(covered, axis=0).mean()) if points.size else 1.0
