"""Where the ink's edge lies: the scan pulls the outline to it, and the pen holds it back.

Lengths are in pen radii, and darkness is 0 on the ground and 1 on the ink.
"""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from napari_stroke.fit.edge.surroundings import Surroundings
from napari_stroke.scan.planes import Mask, Plane

MARGIN = 3.0  # round the pen's outline
# Wear is the root mean square of the darkness that a stroke's core lacks. The pairs below are
# for clean ink and for worn ink.
_WEAR = (0.2, 0.32)
_HOLD = (0.28, 0.9)  # the darkness that it takes to move the outline by a radius
_BLUR = (0.08, 0.3)
_HOLD_INSIDE = 3.0  # times as much, because wear only takes ink away
_CORE = 0.35
# Clean ink is sharpened by the difference of two blurs, which opens loops that the lens has closed.
_SHARPENING, _SHARPENED_WEAR, _DARKEST = (0.15, 0.6), (0.15, 0.25), 1.5
# The darkness at the edge. It is less for a fine pen, much of which is blurred into the ground,
# and for patchy ink.
_EDGE = 0.69
_FINE_PEN, _FINEST = 0.65, 3.0  # px
_PATCHY, _PATCHIEST = 0.3, 0.25
_RIND = 0.4  # ink this near a pen's outline is that pen's
_LONGEST_SPUR = 2.8
_FADE = 0.3  # over which the scan's pull dies away
_LEAST_HOLE = 0.35  # square radii; a smaller one is a grain or a flake, and no loop


def edge_field(around: Surroundings) -> Plane:
    """For each cell, a value that is positive within the ink's edge."""
    radius, depth = around.radius, around.depth
    core = (depth > _CORE * min(depth.max(), 1)) & around.seen & around.known
    if not core.any():
        return depth
    ink = around.ink.clip(0, 1)
    wear = float(np.sqrt(np.mean((1 - ink[core]) ** 2)))
    level = _EDGE - _FINE_PEN / max(radius * around.grid.cell, _FINEST)
    level -= _PATCHY * min(wear, _PATCHIEST)
    pull = ndimage.gaussian_filter(ink, np.interp(wear, _WEAR, _BLUR) * radius) - level
    unclipped = around.ink.clip(0, _DARKEST)
    fine, coarse = (ndimage.gaussian_filter(unclipped, s * radius) for s in _SHARPENING)
    pull += np.interp(wear, _SHARPENED_WEAR, (1, 0)) * (fine - coarse)

    foreign = _foreign(around, pull > 0)
    pull = np.where(pull > 0, pull * (1 - _faded(foreign, 0.7 * _FADE * radius)), pull)
    trust = np.clip(2 * _faded(around.seen & around.known, _FADE * radius) - 1, 0, 1)
    hold = np.interp(wear, _WEAR, _HOLD) * (1 + (_HOLD_INSIDE - 1) * trust * (depth > 0))
    return _tidied((trust * pull + hold * depth).astype("f4"), around)


def _foreign(around: Surroundings, dark: Mask) -> Mask:
    """Where darkness is not this stroke's: a neighbour, or what runs on like a stain or crack."""
    others = np.maximum(around.siblings, around.strangers)
    pens = np.maximum(around.depth, others)
    labels = ndimage.label(dark & (pens < -_RIND))[0]
    endless = _holding(labels, (pens < -_LONGEST_SPUR) | ~around.known)
    return np.asarray(
        ndimage.maximum_filter(endless, 2 * int(_RIND * around.radius + 1) + 1)
        | (others > np.minimum(around.depth + _RIND, 0))
        | (around.strangers > around.depth)
    )


def _tidied(field: Plane, around: Surroundings) -> Plane:
    """Without specks beside the stroke and pinholes in it."""
    inside, size = field > 0, around.radius**2
    labels = ndimage.label(inside)[0]
    is_large = np.bincount(labels.ravel()) >= min(_LEAST_HOLE * size, (around.depth > 0).sum() / 4)
    specks = inside & ~(_holding(labels, around.depth > 0) & is_large[labels])
    labels = ndimage.label(~inside, np.ones((3, 3)))[0]
    pinholes = ~inside & (np.bincount(labels.ravel()) < _LEAST_HOLE * size)[labels]
    return np.where(specks | pinholes, -field, field)


def _holding(labels: NDArray[np.integer], cells: Mask) -> Mask:
    """The labelled pieces that hold any of these `cells`."""
    chosen = np.zeros(labels.max() + 1, bool)
    chosen[labels[cells]] = True
    chosen[0] = False
    return chosen[labels]


def _faded(cells: Mask, sigma: float) -> Plane:
    values = cells.astype("f4")
    return ndimage.gaussian_filter(values, sigma) if values.min() < values.max() else values
