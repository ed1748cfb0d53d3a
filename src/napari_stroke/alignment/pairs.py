"""Placing an image by pairs of points that the user clicked on it and on the scan."""

import math
from collections.abc import Sequence

import numpy as np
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


def through_pairs(pairs: Sequence[Pair], surface: Window) -> Registration:
    """The mapping that passes through every pair, and bends least over the scan's `surface`.

    Two pairs only shift, turn and scale the image. The error is that with which the other pairs
    foretell each one.
    """
    if not LEAST_PAIRS <= len(pairs) <= MAX_PAIRS:
        raise StrokeError(f"An image is placed by {LEAST_PAIRS} to {MAX_PAIRS} pairs of points.")
    source, target = np.hsplit(np.array(pairs, float), 2)
    if min(pdist(source).min(), pdist(target).min()) < _NEAREST:
        raise StrokeError("That point has been paired already. Click another place.")
    window = Window.holding([surface, Window.around(source, 0)])

    def through(ours: Floats, theirs: Floats) -> Warp:
        return warp_through(ours, theirs, window, 0, tilts=len(ours) >= _TILTS_FROM)

    warp = through(source, target)
    among = lattice(Window.around(source, 0), (12, 12))
    areas = np.linalg.det(warp.jacobian(among))
    if areas.min() * areas.max() <= 0 or np.linalg.cond(warp.jacobian(window.centre)) > 20:
        raise StrokeError(
            "That pair would fold the image over, so it or an earlier one is mistaken. Click it "
            "again, or take back the last with Undo."
        )
    if len(pairs) < _ERROR_FROM:
        return Registration(warp)
    misses = [
        math.dist(through(np.delete(source, k, 0), np.delete(target, k, 0))(source[k]), target[k])
        for k in range(0, len(pairs), len(pairs) // _MOST_TRIED + 1)
    ]
    return Registration(warp, float(np.median(misses) / warp.scale(source.mean(axis=0))))
