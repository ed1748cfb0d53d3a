"""Laying the lines of a letter over ink: first as a whole, then bending them a little."""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from napari_stroke.ink.filters import smoothed
from napari_stroke.model import Floats
from napari_stroke.scan.planes import Plane

_SIZES = 1.13 ** np.arange(-3, 4)
_SLANTS = np.linspace(-0.36, 0.36, 5)
_TURNS = (-0.14, 0.0, 0.14)
_CANDIDATES = 8
_MOST_POINTS = 400
_REACHES = (3.0, 3.0, 2.5, 2.0, 1.5, 1.5, 1.0)  # pen radii that each round of bending looks aside
_FLANK = 2.0  # pen radii from the middle of a stroke to bare ground
_FLANK_COST, _BENDING_COST, _ODDNESS_COST = 0.25, 0.01, 0.25
_EXTENT_POWER = 0.3
# How far points move, and over what distance they move alike, as shares of the letter's size.
_TOGETHER, _ALONE = (0.05, 0.4), (0.03, 0.25)


def align(
    lines: Sequence[Floats], ink: Plane, click: Floats, pen_radius: float
) -> tuple[list[Floats], float]:
    """Move, scale, slant and bend `lines` onto the `ink` at `click`.

    Parameters
    ----------
    lines : list of (n, 2) ndarray
        Points about one pen radius apart. Where they lie does not matter.
    ink : (row, column) ndarray
        From 0 for ground to 1 for ink.
    click : (2,) ndarray
        Anywhere on or inside the letter.
    pen_radius : float

    Returns
    -------
    lines : list of (n, 2) ndarray
    match : float
        How well they lie on strokes of ink, from 0 to about 1.
    """
    stride = -(-sum(map(len, lines)) // _MOST_POINTS)
    lines = [line[np.unique(np.r_[: len(line) : stride, len(line) - 1])] for line in lines]
    shape = np.vstack(lines)
    shape = shape - (shape.min(axis=0) + shape.max(axis=0)) / 2
    owner = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    sharp = smoothed(ink, 0.4 * pen_radius)
    stiffness = _covariance(shape, owner, pen_radius)

    best, best_score, best_match = shape + click, -np.inf, 0.0
    for start, oddness in _placements(shape, ink, click, pen_radius):
        points = _bend(start, owner, stiffness, sharp, pen_radius)
        match = float(_on_stroke(sharp, points, _normals(points, owner), pen_radius).mean())
        bending = np.mean(np.sum((points - start) ** 2, axis=1)) / pen_radius**2
        # A shrunken letter fits on a part of the real one, so covering more ink counts too.
        extent = np.sqrt(points.var(axis=0).sum() / max(shape.var(axis=0).sum(), 1e-9))
        score = match * max(extent, 0.5) ** _EXTENT_POWER - _BENDING_COST * bending - oddness
        if score > best_score:
            best, best_score, best_match = points, score, match
    return [best[owner == number] for number in range(len(lines))], best_match


def _placements(
    shape: Floats, ink: Plane, click: Floats, pen_radius: float
) -> list[tuple[Floats, float]]:
    """The most promising shifted, scaled and slanted copies, each with a penalty for being odd."""
    blurred = smoothed(ink, pen_radius) - 0.5 * smoothed(ink, 3 * pen_radius)
    few = shape[:: -(-len(shape) // 60)]
    found = []
    for size, slant, turn in product(_SIZES, _SLANTS, _TURNS):
        matrix = size * np.array([[1, slant], [turn, 1]])
        # The click must fall within the letter's box.
        reach = np.abs(few @ matrix).max(axis=0) + pen_radius
        spacing = max(0.8 * pen_radius, reach.max() / 16)
        axes = [spacing * np.arange(-count, count + 1) for count in np.ceil(reach / spacing)]
        shifts = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
        scores = _values(blurred, click + shifts[:, None] + few @ matrix, order=0).mean(axis=1)
        oddness = _ODDNESS_COST * (np.log(size) ** 2 + (slant + turn) ** 2 + 0.5 * turn**2)
        best = scores.argmax()
        found.append((scores[best] - 0.5 * oddness, shape @ matrix + click + shifts[best], oddness))
    chosen: list[tuple[Floats, float]] = []
    for _, points, oddness in sorted(found, key=lambda placement: -placement[0]):
        if all(np.hypot(*(points - other).T).mean() > 0.8 * pen_radius for other, _ in chosen):
            chosen.append((points, oddness))
            if len(chosen) == _CANDIDATES:
                break
    return chosen


def _covariance(shape: Floats, owner: NDArray[np.integer], pen_radius: float) -> Floats:
    """How alike the points move: the letter bends as a whole, and each stroke a little alone."""
    size = max(np.ptp(shape, axis=0).max(), 4 * pen_radius)
    distances = np.sum((shape[:, None] - shape) ** 2, axis=-1) / size**2
    together, alone = (
        (move * size) ** 2 * np.exp(-distances / (2 * reach**2))
        for move, reach in (_TOGETHER, _ALONE)
    )
    return together + alone * (owner[:, None] == owner)


def _bend(
    start: Floats, owner: NDArray[np.integer], covariance: Floats, ink: Plane, pen_radius: float
) -> Floats:
    """Pull each point sideways to the nearest stroke of ink, by Gaussian process regression."""
    points = start
    for reach in _REACHES:
        normals = _normals(points, owner)
        offsets = np.linspace(-reach, reach, 17)[:, None] * pen_radius
        fits = _on_stroke(ink, points + offsets[..., None] * normals, normals, pen_radius)
        weights = np.maximum(fits, 0) ** 4 * np.exp(-((offsets / (reach * pen_radius)) ** 2)) + 1e-9
        pull = np.average(np.broadcast_to(offsets, fits.shape), axis=0, weights=weights)
        spread = np.average((offsets - pull) ** 2, axis=0, weights=weights)
        doubt = (spread + 0.2 * pen_radius**2) / weights.max(axis=0)
        wanted = np.sum((points - start) * normals, axis=1) + pull
        forces = np.linalg.solve(covariance * (normals @ normals.T) + np.diag(doubt), wanted)
        points = start + covariance @ (forces[:, None] * normals)
    return points


def _on_stroke(ink: Plane, points: Floats, normals: Floats, pen_radius: float) -> Floats:
    """The ink at each point, less some of that beside it, which a stain has too."""
    aside = _FLANK * pen_radius * normals
    flanks = _values(ink, points + aside) + _values(ink, points - aside)
    return _values(ink, points) - _FLANK_COST * flanks


def _normals(points: Floats, owner: NDArray[np.integer]) -> Floats:
    normals = np.tile([0.0, 1.0], (len(points), 1))
    for number in np.unique(owner):
        if len(line := points[owner == number]) > 1:
            along = np.gradient(line, axis=0)
            along /= np.maximum(np.hypot(*along.T), 1e-9)[:, None]
            normals[owner == number] = along[:, ::-1] * [-1, 1]
    return normals


def _values(plane: Plane, points: Floats, order: int = 1) -> Floats:
    return ndimage.map_coordinates(plane, np.moveaxis(points, -1, 0), order=order, output=float)
