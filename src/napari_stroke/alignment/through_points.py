"""The smooth mapping that takes some points to others."""

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import RBFInterpolator
from scipy.spatial import KDTree
from skimage import transform

from napari_stroke.model import Floats, Window
from napari_stroke.model.photographs.warp import Warp, lattice

_LATTICE = 64  # steps along the longer side
_NEIGHBOURS = 10
_FLATTEST = 0.02  # points whose spread across is less of that along are as good as a line
_STEEPEST = 0.4  # by so much the depth may vary over the object


def warp_through(
    source: Floats, target: Floats, window: Window, smoothing: float, *, tilts: bool = True
) -> Warp:
    """A thin-plate spline over a homography, or without `tilts` over an affine map.

    It holds in `window`. `smoothing` is about the length, in pixels of the source, over which the
    points' own errors are evened out; with 0 it passes through them all.
    """
    matrix = _matrix(source, target, window, tilts)
    if len(source) < 4 or is_flat(source):
        return Warp(matrix, window=window)
    side = max(window.shape)
    rest = target - Warp(matrix)(source)
    stiffness = (smoothing / side) ** 2 + 1e-9
    spline = RBFInterpolator((source - window.centre) / side, rest, smoothing=stiffness)
    rows, columns = (max(round(_LATTICE * size / side), 1) + 1 for size in window.shape)
    points = lattice(window, (rows, columns)).reshape(-1, 2)
    shifts = spline((points - window.centre) / side).reshape(rows, columns, 2)
    return Warp(matrix, shifts.round(2), window)


def agreeing(points: Floats, shifts: Floats, noise: float) -> NDArray[np.bool_]:
    """Which shifts are like those round them: the normalised median test of flow measurements."""
    if len(points) <= _NEIGHBOURS // 2:
        return np.zeros(len(points), bool)
    _, near = KDTree(points).query(points, min(_NEIGHBOURS + 1, len(points)))
    others = shifts[near[:, 1:]]
    usual = np.median(others, axis=1)
    spread = np.median(np.linalg.norm(others - usual[:, None], axis=2), axis=1)
    return np.asarray(
        np.linalg.norm(shifts - usual, axis=1) < 2 * np.minimum(spread, 2 * noise) + noise
    )


def is_flat(points: Floats) -> bool:
    along, across = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(across <= _FLATTEST * along)


def _matrix(source: Floats, target: Floats, window: Window, tilts: bool) -> Floats:
    if is_flat(source):
        return np.asarray(transform.SimilarityTransform.from_estimate(source, target).params)
    if tilts and (found := transform.ProjectiveTransform.from_estimate(source, target)):
        corners = lattice(window, (2, 2)).reshape(-1, 2)
        depths = corners @ found.params[2, :2] + found.params[2, 2]
        if np.abs(depths - depths.mean()).max() < _STEEPEST * abs(depths.mean()):
            return np.asarray(found.params / depths.mean())
    lifted = np.column_stack([source, np.ones(len(source))])
    return np.vstack([np.linalg.lstsq(lifted, target)[0].T, [0, 0, 1]])
