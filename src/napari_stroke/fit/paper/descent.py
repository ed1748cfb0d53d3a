"""Sober and Levin's descent, which keeps the stroke on its nodes at every step."""

from dataclasses import replace

import numpy as np
from scipy.linalg import solve_banded

from napari_stroke.fit.iterations import FitHistory
from napari_stroke.fit.paper.energy import PUBLISHED_SIZE, TERMS, PaperEnergy
from napari_stroke.ink.ink_map import read_ink_map
from napari_stroke.ink.pen import Pen
from napari_stroke.model import Floats, PaperSettings, Settings, Spline, Stroke, Window
from napari_stroke.scan.planes import Bands

# What the paper leaves open. Lengths are for a character of the published size.
STRETCH_PERCENTILES = (2.0, 98.0)
FIRST_STEP = 0.05  # px for each unit of the derivative
LONGEST_MOVE = 2.0  # px in one iteration
SHRINK = 0.5
USUAL_PEN_RADIUS = 12.0


def scale_of(settings: PaperSettings, pen: Pen) -> float:
    """The character's size over the published one; if not given, the pen's width tells it."""
    if settings.character_size is None:
        return pen.radius / USUAL_PEN_RADIUS
    return settings.character_size / PUBLISHED_SIZE


def radius_limits(settings: PaperSettings, scale: float) -> tuple[float, float]:
    return settings.min_radius * scale, settings.max_radius * scale


def fit_paper(
    bands: Bands, stroke: Stroke, character: Window, pen: Pen, settings: Settings
) -> FitHistory:
    """Stretch the histogram round the `character`, and fit one of its strokes."""
    scale = scale_of(settings.paper, pen)
    held = np.array([np.nan if node.radius is None else node.radius for node in stroke.nodes])
    margin = 1.2 * np.nanmax([settings.paper.max_radius * scale, *held]) + 2
    # A character may be a whole line of joined writing; only the near part of it counts.
    near = character.overlap(Window.around(stroke.points, PUBLISHED_SIZE * scale))
    window = Window.around([near[:2], (near.bottom - 1, near.right - 1)], margin)
    ink = read_ink_map(bands, window, pen.weights)
    energy = PaperEnergy(stretch(-ink.values.astype(float)), settings.paper, scale)
    history = descend(
        energy, ink.grid.to_cells(stroke.points), held, pen.radius, settings.paper, scale
    )
    splines = tuple(Spline(ink.grid.to_pixels(spline.control)) for spline in history.splines)
    return replace(history, splines=splines)


def stretch(values: Floats) -> Floats:
    """Spread the values between two percentiles over 0 to 255."""
    low, high = np.percentile(values, STRETCH_PERCENTILES)
    if high <= low:  # a small mark on a flat ground
        low, high = values.min(), values.max()
    if high <= low:
        return np.full(values.shape, 255.0)
    return np.clip((values - low) * (255 / (high - low)), 0, 255)


def descend(
    energy: PaperEnergy,
    points: Floats,
    held_radii: Floats,
    first_radius: float,
    settings: PaperSettings,
    scale: float = 1.0,
) -> FitHistory:
    """Minimise `energy` over the splines through `points`. A held radius of NaN is free."""
    if len(points) == 1:
        points, held_radii = np.repeat(points, 2, axis=0), np.repeat(held_radii, 2)
    limits = radius_limits(settings, scale)
    held = np.column_stack([points, held_radii])
    family = _Interpolating(held, limits, is_dot=not np.ptp(points, axis=0).any())
    free = family.first_guess(float(np.clip(first_radius, *limits)))
    steps = np.full(free.shape, FIRST_STEP * scale**2)
    before = np.zeros(free.shape)
    splines, energies = [], []
    for _ in range(settings.iterations + 1):
        splines.append(family.spline(free))
        terms, gradient = energy(splines[-1])
        energies.append(terms)
        slope = family.slopes(gradient)
        steps[slope * before < 0] *= SHRINK
        longest = LONGEST_MOVE * scale * steps / (FIRST_STEP * scale**2)
        free = family.limited(free - np.clip(steps * slope, -longest, longest))
        before = slope
    return FitHistory(tuple(splines), dict(zip(TERMS, np.transpose(energies), strict=True)))


class _Interpolating:
    """The natural splines that take the `held` (row, column, radius) at their even knots.

    Such a spline has one control point for each knot. Those of held values follow from their
    neighbours, so moving a free one between two nodes is the direction (-1/4, 1, -1/4).
    """

    def __init__(self, held: Floats, limits: tuple[float, float], *, is_dot: bool) -> None:
        self._targets = np.full((2 * len(held) - 1, 3), np.nan)
        self._targets[::2] = held
        self._is_held = ~np.isnan(self._targets)
        self._limits = limits
        self._is_dot = is_dot

    def first_guess(self, radius: float) -> Floats:
        """The spline through the nodes and the midpoints between them."""
        values = np.where(self._is_held, self._targets, radius)
        values[1::2] = (values[:-1:2] + values[2::2]) / 2
        diagonals = np.repeat([[1 / 6], [4 / 6], [1 / 6]], len(values), axis=1)
        diagonals[1, [0, -1]] = 1
        diagonals[0, 1] = diagonals[2, -2] = 0
        return self.limited(solve_banded((1, 1), diagonals, values))

    def spline(self, free: Floats) -> Spline:
        following = self._targets.copy()
        following[1:-1] = (6 * following[1:-1] - free[:-2] - free[2:]) / 4
        control = np.where(self._is_held, following, free)
        return Spline([2 * control[0] - control[1], *control, 2 * control[-1] - control[-2]])

    def slopes(self, gradient: Floats) -> Floats:
        """The derivative along each free direction, from the gradient by control points."""
        slopes = gradient[1:-1].copy()
        slopes[[0, -1]] += 2 * gradient[[0, -1]]
        slopes[1] -= gradient[0]
        slopes[-2] -= gradient[-1]
        passed_on = np.where(self._is_held, slopes, 0)[1:-1] / 4
        slopes[:-2] -= passed_on
        slopes[2:] -= passed_on
        slopes[self._is_held] = 0
        if self._is_dot:  # one disc: it stays put and has one radius
            slopes[:, :2] = 0
            slopes[:, 2] = 0 if self._is_held[:, 2].any() else slopes[:, 2].mean()
        return slopes

    def limited(self, free: Floats) -> Floats:
        """Keep control radii within the limits, those that follow from a held radius included."""
        held = self._targets[:, 2]
        # The user's word outranks the limits.
        least, most = np.nanmin([self._limits[0], *held]), np.nanmax([self._limits[1], *held])
        low, high = np.full(len(free), least), np.full(len(free), most)
        for side in slice(None, -2), slice(2, None):
            low[side] = np.fmax(low[side], 3 * held[1:-1] - 2 * most)
            high[side] = np.fmin(high[side], 3 * held[1:-1] - 2 * least)
        return np.column_stack([free[:, :2], np.minimum(np.maximum(free[:, 2], low), high)])
