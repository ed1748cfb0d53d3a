"""Registering an image to the scan: features propose a mapping, and patches refine and test it."""

import math
from collections.abc import Generator, Iterator
from dataclasses import replace

import numpy as np

from napari_stroke.alignment.features import LEAST_MATCHES, Features, find_features, matching_points
from napari_stroke.alignment.grey import Grey, read_grey
from napari_stroke.alignment.refining import refined
from napari_stroke.alignment.through_points import warp_through
from napari_stroke.errors import StrokeError
from napari_stroke.ink.object.finder import find_object, with_object
from napari_stroke.model import Document, Floats, Window
from napari_stroke.model.photographs import Registration
from napari_stroke.model.photographs.warp import Warp
from napari_stroke.progress import stage
from napari_stroke.render.upright import is_mirrored, rotation_matrix
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import Scan

_CELLS, _CELLS_FOR_DETAIL = 250_000, 800_000  # of the object, when features are looked for
_SQUEEZE = 0.6  # as from 53° to the side
_FROM_THE_SIDE = [np.diag([_SQUEEZE, 1]) @ rotation_matrix(turn) for turn in (0, 45, 90, 135)]
_ROUGH = 0.15  # of the object's side: the length over which the features' errors are evened out
_MOST_MATCHES = 600


class UnrecognisedError(StrokeError):
    """Nothing shows that two images are of the same object."""


def register(
    scan: Scan, document: Document, image: Scan, start: Warp | None = None
) -> Generator[float, None, Registration]:
    """How `image` lies on the document's scan. Yields progress, 0 to 1.

    Only the object counts, so a ruler or backdrop may have moved. A rough mapping to `start` from
    is tried first. Raises `UnrecognisedError` if the two are not alike.
    """
    document = with_object(scan, document)
    writing = np.vstack([np.empty((0, 2)), *(character.points for character in document.kept)])
    our_bands, their_bands = Bands(scan, rim=document.rim), Bands(image)
    ours = yield from stage(read_grey(our_bands), 0.05, 0.15)
    theirs = yield from stage(read_grey(their_bands), 0.15, 0.25)
    mirror = np.diag([1.0, 1.0 if is_mirrored(scan.info) == is_mirrored(image.info) else -1.0])
    done = 0.25
    for proposal in _proposals(ours, theirs, image, start, mirror):
        yield (done := done + (1 - done) / 12)
        if proposal and (shared := _shared(ours, theirs, proposal[0])):
            first = yield from stage(_closer(ours, our_bands, shared[0]), done, done)
            second = yield from stage(_closer(theirs, their_bands, shared[1]), done, done)
            steps = refined(first, second, proposal[0], writing, negative=proposal[1])
            if found := (yield from stage(steps, done, done := done + 0.8 * (1 - done))):
                return found
    raise UnrecognisedError(
        f"'{image.info.name}' was not recognised as the object on '{document.scan.name}'. If it "
        "does show that, as an old drawing may, place it by points in the window's Bands tab."
    )


def _proposals(
    ours: Grey, theirs: Grey, image: Scan, start: Warp | None, mirror: Floats
) -> Iterator[tuple[Warp, bool] | None]:
    """Rough mappings, each with whether the image is a negative. None is a chance to cancel."""
    if not (ours.area and theirs.area):
        return
    if start:
        yield from ((start, negative) for negative in (False, True))
    size = math.sqrt(ours.area)
    for pair in _feature_pairs(ours, theirs, image, mirror):
        yield None
        if pair:
            tries = [matching_points(pair[0], each, size) for each in (pair[1], pair[1].negative())]
            negative = len(tries[1][0]) > len(tries[0][0])
            source, target = (points[:_MOST_MATCHES] for points in tries[negative])
            if len(source) >= LEAST_MATCHES:
                warp = warp_through(source, target, ours.grid.window, _ROUGH * size, tilts=False)
                yield warp, negative


def _feature_pairs(
    ours: Grey, theirs: Grey, image: Scan, mirror: Floats
) -> Iterator[tuple[Features, Features] | None]:
    """The features of both images, found in ever more costly ways."""
    own = find_features(ours, _CELLS)
    yield None
    on_object = theirs
    if rim := find_object(image):
        is_on = rim.mask(theirs.grid.window, int(theirs.grid.cell))
        on_object = replace(theirs, values=np.where(is_on, theirs.values, np.nan))
    yield None
    views = [find_features(on_object, _CELLS, mirror)]
    yield own, views[0]
    for view in _FROM_THE_SIDE:
        views.append(find_features(on_object, _CELLS, view @ mirror))
        yield None
    yield own, Features.joined(views)
    # One may show only a detail of the other, or the object may have been mistaken.
    yield own, find_features(theirs, _CELLS_FOR_DETAIL, mirror)
    yield find_features(ours, _CELLS_FOR_DETAIL), views[0]


def _shared(ours: Grey, theirs: Grey, warp: Warp) -> tuple[Window, Window] | None:
    """The windows of the two that hold what both show, if there is any."""
    small = ours.at(math.sqrt(ours.area) / 100)
    points = small.grid.centres()[small.known]
    points = points[theirs.grid.window.covers(warp(points))]
    if not len(points):
        return None
    margin = 0.05 * math.sqrt(ours.area)
    other = Window.around(warp(points), margin * float(warp.scale(points.mean(axis=0))))
    return Window.around(points, margin).overlap(ours.grid.window), other.overlap(
        theirs.grid.window
    )


def _closer(grey: Grey, bands: Bands, window: Window) -> Generator[float, None, Grey]:
    """The grey copy of a window, which is finer where that is a small part of a large image."""
    if math.prod(window.shape) > 0.7 * math.prod(grey.grid.window.shape):
        return grey
    return (yield from read_grey(bands, window))
