"""Telling what lies on the backdrop from the backdrop and its shadows.

A backdrop is plain and reaches the picture's border. A shadow on it has no sharp outer edge, so a
cut that is cheap only along sharp edges leaves it out. The looks of both sides are then learned
from that cut, and it is made again, as in GrabCut (Rother, Kolmogorov and Blake, 2004).
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from napari_stroke.ink.object.patches import FLARE, Patches
from napari_stroke.model import Floats
from napari_stroke.scan.planes import Mask

# Gains are for each cell of area, where a cell of boundary across plain backdrop costs 1.
_ENCLOSED_GAIN = 0.002
_FIRST_GAIN = 0.03
_LEARNED_GAIN = 0.015
_LEAST_COST = 0.03  # of a boundary along the sharpest edge
_ROUGHER = np.log(1.7)  # grain that is so far above the backdrop's is another surface's
_TEXTURED = 0.2  # a difference in `Patches.texture`
_TINTED, _LIGHTER, _SHADE = 0.1, 0.3, 0.5  # differences in `Patches.look`
_LEAST_SHARPNESS = 2.5e-3
_PAINTED_BLACK = np.log(FLARE + 0.01)
_DUST_COST = 0.15
_ROUNDS = 2


@dataclass(frozen=True, eq=False)
class Backdrop:
    """The backdrop as it shows on the picture's border.

    Attributes
    ----------
    seeds : (patch,) ndarray of bool
        Where that is.
    look, grain, sharpness
        Its usual values, as in `Patches`.
    """

    seeds: Mask
    look: Floats
    grain: float
    sharpness: float


def possible_backdrops(patches: Patches) -> Iterator[Backdrop]:
    """Stretches that reach the border: the plainest, and then the darkest and the lightest."""
    on_border = patches.border > 0
    tried: list[Mask] = []
    for order, share in (patches.grain, 15), (patches.look[:, 0], 5), (-patches.look[:, 0], 5):
        first = on_border & (order <= np.percentile(order[on_border], share) + 0.1)
        backdrop = _spread_from(first, patches)
        seeds = backdrop.seeds
        if all((seeds & other).sum() < 0.8 * (seeds | other).sum() for other in tried):
            tried.append(seeds)
            yield backdrop


def _spread_from(first: Mask, patches: Patches) -> Backdrop:
    on_border = patches.border > 0
    usual = max(np.median(patches.sharpness[first[patches.pairs].any(axis=0)]), _LEAST_SHARPNESS)
    groups = patches.joined(patches.sharpness < 2 * usual)
    widest = on_border & (groups == np.bincount(groups, patches.border * first).argmax())
    look, grain = np.median(patches.look[widest], axis=0), np.median(patches.grain[widest])
    # An object that reaches across the picture parts the backdrop.
    alike = on_border & (look_distance(patches, look) < 1)
    seeds = (widest | alike) & (patches.grain < grain + _ROUGHER)
    sharpness = np.median(patches.sharpness[seeds[patches.pairs].any(axis=0)])
    return Backdrop(seeds, look, float(grain), float(max(sharpness, _LEAST_SHARPNESS)))


def things_on(backdrop: Backdrop, patches: Patches) -> Mask:
    """Which patches belong to something that lies on the backdrop."""
    costs = boundary_costs(patches, backdrop.sharpness)
    signs = _signs_of_a_thing(backdrop, patches)
    near = np.abs(patches.look[:, 0] - backdrop.look[0]) < _SHADE
    held = patches.border * np.where(backdrop.seeds, 2, 0.5 * (near & (signs == 0)))
    held += _DUST_COST * patches.area * _dust(backdrop, patches)
    things = patches.cut((_ENCLOSED_GAIN + _FIRST_GAIN * signs) * patches.area - held, costs)

    # Backdrop that the first cut has shut in, as between a sherd and a ruler, must not teach.
    groups = patches.joined(patches.sharpness < 1.5 * backdrop.sharpness)
    bare = np.isin(groups, groups[backdrop.seeds]) & (signs == 0)
    features = np.column_stack([2 * patches.look / _tolerance(patches), patches.texture / 0.25])
    for _ in range(_ROUNDS):
        if things.all() or not (things & ~bare).any():
            break
        odds = _log_odds(features, patches.area, things & ~bare, ~things)
        things = patches.cut((_ENCLOSED_GAIN + _LEARNED_GAIN * odds) * patches.area - held, costs)
    return things


def _signs_of_a_thing(backdrop: Backdrop, patches: Patches) -> Floats:
    """From 0 to 3, for being rougher, of another tint and lighter: all that no shadow is."""
    # Blurring steadies it, but must not spread the object's texture into the shadow.
    texture = np.minimum(patches.blurred(patches.texture), patches.texture + 0.1)
    rougher = (texture - np.percentile(texture[backdrop.seeds], 90)) / _TEXTURED
    tinted = np.linalg.norm(patches.look[:, 1:] - backdrop.look[1:], axis=1) / _TINTED
    lighter = (patches.look[:, 0] - patches.look[backdrop.seeds, 0].max()) / _LIGHTER
    return np.clip(np.array([rougher, tinted, lighter]) - 1, 0, 1).sum(axis=0)


def boundary_costs(patches: Patches, usual_sharpness: float) -> Floats:
    """What it costs to cut along each boundary."""
    ratio = patches.sharpness / (2.5 * usual_sharpness)
    return patches.length * (_LEAST_COST + 1 / (1 + ratio**2))


def look_distance(patches: Patches, look: Floats) -> Floats:
    """How far each patch is from `look`. Below 1, it passes for the same."""
    return (np.abs(patches.look - look) / _tolerance(patches)).max(axis=1)


def _dust(backdrop: Backdrop, patches: Patches) -> Mask:
    """Where specks are left on a backdrop that was painted out. No ink is as black as that."""
    if backdrop.look[0] > _PAINTED_BLACK:
        return np.zeros(len(patches.area), bool)
    return (
        patches.share_of(ndimage.minimum_filter(patches.looks[0], 3) < _PAINTED_BLACK + 0.3) > 0.4
    )


def _tolerance(patches: Patches) -> Floats:
    return np.array([0.2, 0.05, 0.05])[: patches.look.shape[1]]


def _log_odds(features: Floats, area: Floats, things: Mask, ground: Mask) -> Floats:
    """How much more usual each patch's features are among `things` than on the `ground`."""
    low, high = np.percentile(features, [0.5, 99.5], axis=0)
    width = np.maximum((high - low) / 20, 1)
    bins = ((np.clip(features, low, high) - low) / width).astype(int)
    shape = tuple(bins.max(axis=0) + 1)
    flat = np.ravel_multi_index(tuple(bins.T), shape)

    def density(side: Mask) -> Floats:
        counts = np.bincount(flat[side], area[side], np.prod(shape)).reshape(shape)
        smooth = ndimage.gaussian_filter(counts / counts.sum(), 0.7, mode="constant", radius=2)
        return smooth.ravel()[flat] + 1e-5

    return np.clip(np.log(density(things) / density(ground)), -3, 3)
