"""Straightening writing that slants or curves, before its lines are known.

Each two neighbouring signs vote for the directions in which one lies behind the other. The votes
give the writing's slope at every place, and each sign is slid along that slope to the middle of
the text. Signs of one line arrive there at the same height.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree

from napari_stroke.model import Floats

_SLANTS = np.radians(np.arange(-50, 51, 2.5))
_BENDS = np.radians(np.arange(-35, 36, 2.5))  # from the slant of the whole text
# Lengths are in usual heights of a sign.
_IN_LINE = 0.3  # how far the middles of two signs in a line differ
_REACH = 5.0
_SMOOTHING = (3.5, 2.2)  # of the slope, across the lines and along them
_MOST_CELLS = 48  # along a side of the grid of slopes
_MOST_NEIGHBOURS = 40


@dataclass(frozen=True)
class Layout:
    """Signs as (across, along) the writing, in units of a sign's usual height.

    Attributes
    ----------
    middles, sizes : (n, 2) ndarray
        Of each sign's box, with the slant of the whole text taken out.
    levels : (n,) ndarray
        The middles' place across the writing, with its curves taken out too.
    weights : (n,) ndarray
        Near 1 for a sign of the usual size. Dots and tall signs say little of where a line runs.
    step : float
        The usual distance between neighbours, and at least 1.
    back : (2, 2) ndarray
        ``points @ back`` gives the coordinates in which the signs came.
    """

    middles: Floats
    sizes: Floats
    levels: Floats
    weights: Floats
    step: float
    back: Floats


def flattened(signs: Sequence[Floats]) -> Layout:
    """The layout of signs, each given as (k, 2) points, whose lines run roughly along axis 1."""
    points = np.concatenate(signs)
    starts = np.cumsum([0, *map(len, signs[:-1])])
    middles, sizes, _ = _boxes(points, starts)
    _, votes = _votes(middles, _weights(sizes), _step(middles), _SLANTS)
    # Of two directions that do equally well, as in a grid of letters, the more level one wins.
    slant = _SLANTS[np.argmax((votes.sum(axis=0) + 0.3) * np.cos(_SLANTS))]
    turn = np.array([[np.cos(slant), np.sin(slant)], [-np.sin(slant), np.cos(slant)]])
    middles, sizes, unit = _boxes(points @ turn, starts)
    weights, step = _weights(sizes), _step(middles)
    return Layout(middles, sizes, _levels(middles, weights, step), weights, step, unit * turn.T)


def _boxes(points: Floats, starts: NDArray[np.intp]) -> tuple[Floats, Floats, float]:
    """The signs' middles and sizes in units of their usual height, and that height."""
    low, high = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    middles, sizes = (low + high) / 2, high - low
    extents = sizes.max(axis=1)
    counts = np.minimum(extents, np.quantile(extents, 0.8)) + 1e-9
    height = np.quantile(sizes[:, 0], 0.55, weights=counts, method="inverted_cdf")
    # Dashes and dots have no height to go by.
    unit = float(max(height, 0.3 * np.median(extents), 0.3 * _spacing(middles), 1.0))
    return middles / unit, sizes / unit, unit


def _spacing(middles: Floats) -> float:
    if len(middles) < 2:
        return 0.0
    return float(np.median(KDTree(middles).query(middles, [2])[0]))


def _step(middles: Floats) -> float:
    return max(_spacing(middles), 1.0)


def _weights(sizes: Floats) -> Floats:
    small = np.clip(sizes.max(axis=1) / 0.7, 0.2, 1)
    tall = np.maximum(sizes[:, 0] / 1.3, 1)
    return small**2 / tall**3


def _votes(middles: Floats, weights: Floats, step: float, angles: Floats) -> tuple[Floats, Floats]:
    """For each pair of neighbours, the place between them and their vote for each angle."""
    ranks = range(2, _MOST_NEIGHBOURS + 2)
    distances, others = KDTree(middles).query(middles, ranks, distance_upper_bound=_REACH * step)
    first, rank = np.nonzero(np.isfinite(distances))
    once = first < others[first, rank]
    first, second = first[once], others[first, rank][once]
    joins = (middles[second] - middles[first]).astype(np.float32)
    misses = joins @ np.array([np.cos(angles), -np.sin(angles)], np.float32)
    lengths = np.hypot(*joins.T)
    # Signs on top of each other say nothing, and far ones line up by chance.
    say = np.minimum(lengths, 1) ** 2 * np.exp(-((lengths / (_REACH * step)) ** 2))
    say *= weights[first] * weights[second]
    votes = say[:, None] * np.exp(-0.5 * np.minimum((misses / _IN_LINE) ** 2, 50))
    return (middles[first] + middles[second]) / 2, votes


def _levels(middles: Floats, weights: Floats, step: float) -> Floats:
    places, votes = _votes(middles, weights, step, _BENDS)
    corner, extent = middles.min(axis=0), np.ptp(middles, axis=0)
    cell = np.maximum(step, extent / _MOST_CELLS)
    grid = np.zeros((*(np.round(extent / cell).astype(int) + 1), len(_BENDS)))
    np.add.at(grid, tuple(np.round((places - corner) / cell).astype(int).T), votes.astype(float))
    sigma = np.array([*(np.multiply(_SMOOTHING, step) / cell), 0.5])
    near, far = (
        ndimage.gaussian_filter(grid, sigma * (wider, wider, 1), mode="constant")
        for wider in (1, 2.5)
    )
    score = (near + 0.2 * far + 1e-9) * np.cos(_BENDS) ** 2
    slopes = np.tan(_BENDS[np.argmax(score, axis=-1)])
    slopes = ndimage.gaussian_filter(ndimage.median_filter(slopes, 3), 0.7, mode="nearest")
    at, goal = middles.copy(), np.median(middles[:, 1])
    for _ in range(grid.shape[1]):
        move = np.clip(goal - at[:, 1], -cell[1], cell[1])
        halfway = (at - corner + np.outer(move, (0, 0.5))) / cell
        at[:, 0] += move * ndimage.map_coordinates(slopes, halfway.T, order=1, mode="nearest")
        at[:, 1] += move
    return at[:, 0]
