"""Making a rough mapping exact, by patches of ever finer detail, and testing it by them."""

import math
from collections.abc import Generator

import numpy as np
from scipy.spatial import KDTree

from napari_stroke.alignment.grey import Grey
from napari_stroke.alignment.patches import Patches, compare_patches
from napari_stroke.alignment.through_points import warp_through
from napari_stroke.model import Floats
from napari_stroke.model.photographs import Registration
from napari_stroke.model.photographs.warp import Warp

# The object in so many cells; the side of a patch and how far it is looked for; the most passes.
_LEVELS = ((40_000, 20, 8, 6), (160_000, 24, 6, 3), (640_000, 32, 5, 2), (2_560_000, 48, 4, 1))
_MOST_PATCHES = 1000
_SMOOTHING = 0.5  # sides of a patch
_LEAST_FOUND = 6
# Shares of the patches that are found:
_FEW, _SOME, _MUCH, _MOST = 0.1, 0.25, 0.4, 0.6
_ROUGHEST = 0.0025  # of the object's side


def refined(
    scan: Grey, image: Grey, warp: Warp, writing: Floats, *, negative: bool = False
) -> Generator[float, None, Registration | None]:
    """The exact mapping near `warp`, or None if the two show different things there.

    `writing` holds points of the scan at which they must be alike. Yields progress.
    """
    window, size = scan.grid.window, math.sqrt(scan.area)
    finest = max(scan.grid.cell, image.grid.cell / float(warp.scale(window.centre)))
    source = target = np.empty((0, 2))
    result, matched = None, 0.0
    for level, (cells, side, reach, passes) in enumerate(_LEVELS):
        ours = scan.at(max(size / math.sqrt(cells), finest))
        cell = ours.grid.cell
        for _ in range(passes):
            theirs = image.warped(warp, ours.grid)
            patches = compare_patches(
                ours, theirs, side=side, reach=reach, most=_MOST_PATCHES, negative=negative
            )
            found = patches.centres[patches.is_found]
            if len(found) < _LEAST_FOUND or max(patches.matched, patches.is_found.mean()) < _FEW:
                return result
            # Where this level finds nothing, what a coarser one found still holds.
            is_apart = (KDTree(found).query(source)[0] > side * cell) & (level > 0)
            target = np.vstack([target[is_apart], warp(found + patches.shifts[patches.is_found])])
            source = np.vstack([source[is_apart], found])
            warp = warp_through(source, target, window, _SMOOTHING * side * cell)
            yield (level + 1) / len(_LEVELS)
            if np.quantile(patches.distances, 0.97) < cell:
                break
        if level or cell == finest:  # coarse shading is alike on many things, and proves nothing
            is_forced = patches.is_found.mean() < _MOST and _is_rough(warp, found, size)
            if not is_forced and _are_alike(patches, writing, side * cell):
                matched = max(matched, patches.matched)
                result = Registration(warp, float(np.median(patches.distances)), matched)
            elif result or level > 1:
                break
        if cell == finest:
            break
    return result


def _are_alike(patches: Patches, writing: Floats, side: float) -> bool:
    """Bands may share the ink and not the clay, or the clay and not the ink."""
    is_alike = bool(patches.matched >= _MOST or patches.is_found.mean() >= _MUCH)
    at_writing = patches.is_found[KDTree(writing).query(patches.centres)[0] < side / 2]
    if len(at_writing) < 2 * _LEAST_FOUND:
        return is_alike
    return bool(at_writing.mean() >= (_SOME if is_alike else _MOST))


def _is_rough(warp: Warp, points: Floats, size: float) -> bool:
    """Whether it bends the image as no view of one surface does: so, to fit another's letters.

    The bumps of a real surface shift its points along one direction only, that of the parallax.
    """
    row, column = ((points - points.mean(axis=0)) / size).T
    cubic = np.column_stack([row**i * column**j for i in range(4) for j in range(4 - i)])
    places = warp(points)
    bumps = places - cubic @ np.linalg.lstsq(cubic, places)[0]
    across = bumps @ np.linalg.svd(bumps, full_matrices=False)[2][1]
    return bool(np.median(np.abs(across)) > _ROUGHEST * size * warp.scale(points.mean(axis=0)))
