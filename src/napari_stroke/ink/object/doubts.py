"""Reasons to believe that a scan is all writing surface, whatever the cut has found.

A wrong rim hides writing, and a missing one only lets the backdrop in. So any doubt decides.
"""

import numpy as np
from scipy import ndimage

from napari_stroke.ink.object.backdrop import Backdrop
from napari_stroke.ink.object.patches import Patches
from napari_stroke.ink.object.pieces import Piece
from napari_stroke.scan.planes import Mask

_LEAST_RADIUS = 0.025  # of the overview's side
_MOST_SLENDER = 30  # area over the radius squared: 4 for a square, and far more for a letter
_SURROUNDS = 0.7  # share of the picture's border
_CLEARLY_OTHER = np.array([0.45, 0.15, 0.15])  # as in `Patches.look`
_ALIKE = np.array([0.15, 0.05, 0.05])
_MARK_SHARPNESS = 0.02
_MOST_MARKED = 0.03  # share of the backdrop's boundaries


def doubt_about(
    kept: Mask, made: Mask, main: Piece, patches: Patches, backdrop: Backdrop
) -> str | None:
    """Why the `kept` patches are no object, if they are not. `made` are rulers and the like."""
    outside, features = ~(kept | made), len(main.look)
    if not outside.any() or not kept.any():
        return "no backdrop shows"
    if main.radius < _LEAST_RADIUS * patches.area.sum() ** 0.5:
        return "it is too small"
    surrounds = patches.border[~kept].sum() > _SURROUNDS * patches.border.sum()
    is_other = (np.abs(main.look - backdrop.look) > _CLEARLY_OTHER[:features]).any()
    rougher = np.median(patches.grain[kept]) - backdrop.grain
    if main.area > _MOST_SLENDER * main.radius**2 and main.look[0] < backdrop.look[0]:
        return "it has the shape of a letter"
    if not surrounds and not (is_other and rougher > 0):
        return "the backdrop may be a bare part of the surface"
    alike = (np.abs(patches.look - backdrop.look) < _ALIKE[:features]).all(axis=1)
    alike &= patches.grain < backdrop.grain + 0.2
    if np.average(alike[kept], weights=patches.area[kept]) > (0.4 if surrounds else 0.15):
        return "it is of the same stuff as the backdrop"

    across = kept[patches.pairs].sum(axis=0) == 1
    on_edge = patches.sharpness[across] > 2 * backdrop.sharpness
    if np.average(on_edge, weights=patches.length[across]) < 0.5:
        return "it has no edge"
    beyond = outside[patches.pairs].all(axis=0)
    marked = patches.length * (patches.sharpness > max(_MARK_SHARPNESS, 3 * backdrop.sharpness))
    is_black = backdrop.look[0] < main.look[0] - 1.2  # no dark ink could show on it
    if not is_black and marked[beyond].sum() > _MOST_MARKED * patches.length[beyond].sum():
        return "there is writing on the backdrop"
    if not _bears_marks(main, patches):
        return "it may be a blot or a hole"
    return None


def _bears_marks(piece: Piece, patches: Patches) -> bool:
    """Whether there is anything like ink on it, well inside its rim."""
    inner = ndimage.minimum_filter(piece.mask, 2 * int(piece.radius / 6) + 7, mode="constant")
    if not inner.any():
        return False
    light = ndimage.uniform_filter(patches.looks[0][piece.place], 3)[inner]
    darkest, usual = np.percentile(light, [0.2, 50])
    return bool(usual - darkest > 0.15 and np.exp(usual) > 0.2)
