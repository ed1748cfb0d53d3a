"""Placing an image by pairs of points that the user clicked on it and on the scan."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.interpolate import RBFInterpolator
from scipy.spatial.distance import pdist

from napari_stroke.alignment.through_points import warp_through
from napari_stroke.errors import StrokeError
from napari_stroke.limits import MAX_PAIRS
from napari_stroke.model import Floats, Window
from napari_stroke.model.photographs import Pair, Registration
from napari_stroke.model.photographs.warp import Warp, lattice

LEAST_PAIRS = 2
_TILTS_FROM = 8  # pairs; a homography through fewer swings wildly beyond them
_ERROR_FROM, _MOST_TRIED = 4, 20
_NEAREST = 2.0  # pixels between two points
_FLATTEST = 20  # by so much one direction may be squeezed
_MENDING = 0.15  # of the object's length: how far a pair bends a measured mapping


def through_pairs(pairs: Sequence[Pair], surface: Window) -> Registration:
    """The mapping that passes through every pair, and bends least over the scan's `surface`.

    Two pairs only shift, turn and scale the image. The error is that with which the other pairs
    foretell each one.
    """
    if len(pairs) < LEAST_PAIRS:
        raise StrokeError("An image is placed by two pairs or more. Add another first.")
    source, target = _points(pairs)
    window = Window.holding([surface, Window.around(source, 0)])

    def through(ours: Floats, theirs: Floats) -> Warp:
        return warp_through(ours, theirs, window, 0, tilts=len(ours) >= _TILTS_FROM)

    warp = _unfolded(through(source, target), Window.around(source, 0))
    if len(pairs) < _ERROR_FROM:
        return Registration(warp)
    misses = [
        math.dist(through(np.delete(source, k, 0), np.delete(target, k, 0))(source[k]), target[k])
        for k in range(0, len(pairs), len(pairs) // _MOST_TRIED + 1)
    ]
    return Registration(warp, float(np.median(misses) / warp.scale(source.mean(axis=0))))


def mended(registration: Registration, pairs: Sequence[Pair]) -> Registration:
    """A measured mapping, bent round the last pair so as to meet it. The earlier pairs stay put."""
    warp, (source, target) = registration.warp, _points(pairs)
    misses = np.zeros_like(source)
    misses[-1] = target[-1] - warp(source[-1])
    reach = _MENDING * max(warp.window.shape)
    bend = RBFInterpolator(
        source, misses, smoothing=1e-4, kernel="gaussian", epsilon=1 / reach, degree=-1
    )
    rows, columns, _ = warp.shifts.shape
    change = bend(lattice(warp.window, (rows, columns)).reshape(-1, 2)).reshape(rows, columns, 2)
    return replace(
        registration,
        warp=_unfolded(replace(warp, shifts=(warp.shifts + change).round(2)), warp.window),
    )


def _points(pairs: Sequence[Pair]) -> tuple[Floats, Floats]:
    if len(pairs) > MAX_PAIRS:
        raise StrokeError(f"An image takes up to {MAX_PAIRS} pairs of points. Remove some first.")
    source, target = np.hsplit(np.array(pairs, float), 2)
    if (np.minimum(pdist(source), pdist(target)) < _NEAREST).any():
        raise StrokeError("That point has been paired already. Click another place.")
    return source, target


def _unfolded(warp: Warp, window: Window) -> Warp:
    areas = np.linalg.det(warp.jacobian(lattice(window, (24, 24))))
    if areas.min() * areas.max() <= 0 or np.linalg.cond(warp.jacobian(window.centre)) > _FLATTEST:
        raise StrokeError(
            "That pair would fold the image over, so it or an earlier one is mistaken. Click it "
            "again, or take back the last with Undo."
        )
    return warp
