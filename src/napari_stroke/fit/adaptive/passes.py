"""The adaptive method: draft each stroke alone, then finish it among its neighbours."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from napari_stroke.fit.adaptive.guide import Guide, held_values, hold_exactly, make_guide
from napari_stroke.fit.adaptive.nib import Nib, learn_nib, width_moments
from napari_stroke.fit.adaptive.refine import (
    LAST_REACH,
    TERMS,
    THICKEST,
    THINNEST,
    Problem,
    linearise,
    refine,
)
from napari_stroke.fit.evidence import judge
from napari_stroke.fit.frames import RADIUS, SPEED, frames
from napari_stroke.fit.iterations import FitHistory
from napari_stroke.fit.levels import measure_levels
from napari_stroke.ink.ink_map import InkMap, read_ink_map
from napari_stroke.ink.pen import Pen
from napari_stroke.ink.surface import Surface
from napari_stroke.model import Fit, Floats, Settings, Spline, Stroke, Window
from napari_stroke.scan.planes import Bands

MARGIN = 5.0  # pen radii round the nodes that a fit may look at
_CELLS_PER_RADIUS = 4  # so that the cost goes by length in pen widths, not by resolution
# How far the radius is expected to lie from the pen's, in pen radii.
_DRAFT_SLACK, _FINISH_SLACK = 1.6, 0.4
_GIVEN_SLACK = 0.1  # where the user has said how wide the pen is


class Trail(NamedTuple):
    """What a stroke shows its neighbours: its discs in pixels, and its `width_moments`."""

    discs: Floats
    moments: Floats


@lru_cache(256)  # a drag asks for the same neighbours again and again
def trail_of(fit: Fit) -> Trail:
    per_span = 2 if fit.settings.method == "adaptive" else 8  # the paper's knots lie far apart
    table = frames(np.array(fit.spline.control), per_span)
    seen = ~fit.is_inferred(np.arange(len(table)) / per_span)
    amounts = seen * table[:, SPEED] / np.maximum(per_span * table[:, RADIUS], 0.1)
    return Trail(table[:, :3], width_moments(table, amounts, 1.0))


class Draft(NamedTuple):
    """A stroke fitted as if it were alone. `steps` holds each iteration's control points."""

    stroke: Stroke
    pen: Pen
    ink: InkMap
    guide: Guide
    steps: Floats
    trail: Trail
    given_radius: float | None


def ink_round(bands: Bands, stroke: Stroke, pen: Pen, margin: float) -> InkMap:
    """The ink map on which a stroke is fitted and judged."""
    cell = max(1, round(pen.radius / _CELLS_PER_RADIUS))
    window = Window.around(stroke.points, margin + 2)
    return read_ink_map(bands, window, pen.weights, cell)


def ink_under(bands: Bands, stroke: Stroke, spline: Spline, pen: Pen) -> InkMap:
    """The ink map on which to judge a `spline` that was fitted on another."""
    return ink_round(bands, stroke, pen, MARGIN * pen.radius + spline.control[:, 2].max())


def draft(
    bands: Bands, stroke: Stroke, pen: Pen, given_radius: float | None, settings: Settings
) -> Draft:
    widest = max(pen.radius, *(node.radius or 0 for node in stroke.nodes))
    ink = ink_round(bands, stroke, pen, (MARGIN - 1) * pen.radius + widest)
    radius = pen.radius / ink.grid.cell
    guide = make_guide(stroke, ink.grid, radius)
    slack = _GIVEN_SLACK if given_radius else _DRAFT_SLACK
    alone = np.zeros((0, 3))
    problem = Problem(ink.values, ink.known, alone, guide, Nib(radius), slack, _stiffness(settings))
    steps, amounts = refine(problem, guide.polyline)
    table = frames(steps[-1], 2)
    trail = Trail(
        ink.grid.to_pixels(table[:, :3]), width_moments(table, amounts, float(ink.grid.cell))
    )
    return Draft(stroke, pen, ink, guide, steps, trail, given_radius)


def finish(
    own: Draft,
    nearest: Sequence[Trail],
    touching: Sequence[Trail],
    surface: Surface,
    settings: Settings,
) -> Fit:
    """Fit again with the width of the `nearest` strokes in mind, and under those `touching`."""
    problem, steps = _finished(own, nearest, touching, settings)
    pen = problem.nib.radius * own.ink.grid.cell
    held = [node.radius for node in own.stroke.nodes if node.radius]
    limits = (0.0, math.inf) if held else (THINNEST * pen, THICKEST * pen)
    return judge(_spline(own, steps[-1]), own.ink, own.pen, surface, limits, settings)


def history(
    own: Draft, nearest: Sequence[Trail], touching: Sequence[Trail], settings: Settings
) -> FitHistory:
    """Every iteration of `draft` and `finish`, each measured by the last one's energy."""
    problem, steps = _finished(own, nearest, touching, settings)
    controls = [own.guide.polyline, *own.steps, *steps]
    levels = measure_levels(problem.ink, frames(steps[-1], 2), problem.nib.radius)
    energies = [linearise(problem, control, levels, LAST_REACH)[1] for control in controls]
    return FitHistory(
        tuple(_spline(own, control) for control in controls),
        dict(zip(TERMS, np.transpose(energies), strict=True)),
    )


def _finished(
    own: Draft, nearest: Sequence[Trail], touching: Sequence[Trail], settings: Settings
) -> tuple[Problem, Floats]:
    if own.given_radius:
        nib, slack = Nib(own.given_radius), _GIVEN_SLACK
    else:
        nib = learn_nib(np.array([trail.moments for trail in (own.trail, *nearest)]))
        slack = _FINISH_SLACK * nib.freedom**3
    nib = nib._replace(radius=nib.radius / own.ink.grid.cell)
    discs = own.ink.grid.to_cells(np.concatenate([np.zeros((0, 3)), *(t.discs for t in touching)]))
    problem = Problem(
        own.ink.values, own.ink.known, discs, own.guide, nib, slack, _stiffness(settings)
    )
    return problem, refine(problem, own.steps[-1])[0]


def _stiffness(settings: Settings) -> float:
    return float(settings.smoothness) ** 2


def _spline(own: Draft, control: Floats) -> Spline:
    top, left, bottom, right = own.stroke.bounds
    if (top, left) == (bottom, right):
        disc = own.ink.grid.to_pixels(control[1:-1].mean(axis=0))
        for held in held_values(own.stroke):
            disc = np.where(np.isnan(held), disc, held)
        return Spline([disc] * 4)
    return Spline(own.ink.grid.to_pixels(hold_exactly(control, own.guide)))
