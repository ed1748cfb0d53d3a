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
_LEAST_DARK_RADIUS = 30  # in cells, for a thing as dark as ink would be
_MOST_SLENDER = 30  # area over the radius squared: 4 for a square, and far more for a letter
_LEAST_SOLID = 0.7  # area over that of the convex hull
_SURROUNDS = 0.95  # share of the picture's border
_LARGE = 0.12  # share of the picture
# Differences in `Patches.look`.
_OTHER_LIGHT, _OTHER_TINT = 0.45, 0.15
_ALIKE = np.array([0.15, 0.05, 0.05])
_SAME_GRAIN = 0.15
_MARK_STEP = 0.3
_MARK_SHARPNESS = 0.02


def doubt_about(
    kept: Mask, made: Mask, main: Piece, patches: Patches, backdrop: Backdrop
) -> str | None:
    """Why the `kept` patches are no object, if they are not. `made` are rulers and the like."""
    outside, total = ~(kept | made), patches.area.sum()
    if not outside.any() or not kept.any():
        return "no backdrop shows"
    if main.radius < _LEAST_RADIUS * total**0.5:
        return "it is too small"
    lighter, *tint = main.look - backdrop.look
    is_tinted = np.linalg.norm(tint) > _OTHER_TINT
    is_other = is_tinted or abs(lighter) > _OTHER_LIGHT
    is_large = patches.area[kept].sum() > _LARGE * total
    surrounds = patches.border[~kept].sum() > _SURROUNDS * patches.border.sum()
    is_slender = main.radius < _LEAST_DARK_RADIUS or main.area > _MOST_SLENDER * main.radius**2
    if lighter < 0 and (
        is_slender or (main.area < _LEAST_SOLID * main.hull.area and not is_tinted)
    ):
        return "it has the shape of a letter"
    is_as_rough = np.median(patches.grain[kept]) > backdrop.grain - 0.2
    if not surrounds and not (is_other and is_as_rough):
        return "the backdrop may be a bare part of the surface"
    if _share_like_backdrop(kept, patches, backdrop) > (0.4 if surrounds else 0.15):
        return "it is of the same stuff as the backdrop"
    on_edge, on_ink = _rim_shares(kept, patches, backdrop)
    if on_edge < 0.5:
        return "it has no edge"
    if on_ink > (0.5 if is_other else 0.3) and not is_tinted:
        return "its rim runs round letters"
    is_black = lighter > 1.2  # no dark ink could show on it
    most_marked = (0.25 if is_other else 0.08) if surrounds and is_large else 0.02
    if is_other:  # then the rim is a strong edge, whose blur marks the patches beside it
        outside &= patches.blurred(kept.astype(float)) == 0
    if not is_black and _share_marked(outside, patches, backdrop) > most_marked:
        return "there is writing on the backdrop"
    # A dark patch with the grain of the ground round it is ink on that ground.
    is_inky = lighter < -_OTHER_LIGHT and not is_tinted
    has_same_grain = abs(np.median(patches.grain[kept]) - backdrop.grain) < _SAME_GRAIN
    if (is_inky and has_same_grain) or not _bears_marks(main, patches):
        return "it may be a blot or a hole"
    return None


def _share_like_backdrop(kept: Mask, patches: Patches, backdrop: Backdrop) -> float:
    alike = (np.abs(patches.look - backdrop.look) < _ALIKE[: len(backdrop.look)]).all(axis=1)
    alike &= patches.grain < backdrop.grain + 0.2
    return float(np.average(alike[kept], weights=patches.area[kept]))


def _rim_shares(kept: Mask, patches: Patches, backdrop: Backdrop) -> tuple[float, float]:
    """The shares of the rim on an edge, and on a dark mark with one ground on both sides."""
    across = kept[patches.pairs].sum(axis=0) == 1
    pairs, light = patches.pairs[:, across], patches.look[:, 0]
    inner, outer = np.where(kept[pairs[0]], pairs, pairs[::-1])
    on_ink = light[inner] < light[outer] - _MARK_STEP
    on_ink &= np.abs(light[outer] - np.percentile(light[kept], 75)) < _ALIKE[0]
    on_edge = patches.sharpness[across] > 2 * backdrop.sharpness
    shares = np.average([on_edge, on_ink], axis=1, weights=patches.length[across])
    return float(shares[0]), float(shares[1])


def _share_marked(outside: Mask, patches: Patches, backdrop: Backdrop) -> float:
    """How many of the boundaries among the `outside` patches could be the edges of strokes."""
    beyond = outside[patches.pairs].all(axis=0)
    marked = patches.sharpness > max(_MARK_SHARPNESS, 3 * backdrop.sharpness)
    marked |= np.ptp(patches.look[patches.pairs, 0], axis=0) > _MARK_STEP
    return float(patches.length[beyond & marked].sum() / max(patches.length[beyond].sum(), 1))


def _bears_marks(piece: Piece, patches: Patches) -> bool:
    """Whether there is anything like ink on it, well inside its rim."""
    inner = ndimage.minimum_filter(piece.mask, 2 * int(piece.radius / 6) + 7, mode="constant")
    if not inner.any():
        return False
    light = ndimage.uniform_filter(patches.looks[0][piece.place], 3)[inner]
    darkest, usual = np.percentile(light, [0.2, 50])
    return bool(usual - darkest > 0.15 and np.exp(usual) > 0.2)
