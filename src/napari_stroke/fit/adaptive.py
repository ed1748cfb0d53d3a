"""The adaptive method: draft each stroke alone, then finish it among its neighbours."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from napari_stroke.fit.evidence import judge
from napari_stroke.fit.frames import frames
from napari_stroke.fit.guide import Guide, held_values, hold_exactly, make_guide
from napari_stroke.fit.history import FitHistory
from napari_stroke.fit.levels import measure_levels
from napari_stroke.fit.refine import (
    LAST_REACH,
    TERMS,
    THICKEST,
    THINNEST,
    Problem,
    linearise,
    refine,
)
from napari_stroke.ink.ink_map import InkMap, read_ink_map
from napari_stroke.ink.pen import Pen
from napari_stroke.ink.scan import Scan
from napari_stroke.model import Fit, Floats, Settings, Spline, Stroke, Window

MARGIN = 5.0  # pen radii round the nodes that a fit may look at
_CELLS_PER_RADIUS = 4  # so that the cost goes by length in pen widths, not by resolution
_DRAFT_REACH, _DRAFT_ITERATIONS, _DRAFT_SLACK = 1.5, 6, 1.6
_FINISH_REACH, _FINISH_ITERATIONS, _FINISH_SLACK = 1.0, 5, 0.4
_GIVEN_SLACK = 0.1  # where the user has said how wide the pen is
_EVEN_SUPPORT = 3.0  # at which a stroke's own width counts as much as its neighbours'
_LOUDEST = 20.0


@dataclass(frozen=True)
class Trail:
    """What a stroke shows its neighbours: its discs, its radius and how much ink vouches for it."""

    discs: Floats
    radius: float
    support: float

    @classmethod
    def of(cls, fit: Fit) -> "Trail":
        discs = frames(np.array(fit.spline.control), 4)[:, :3]
        radius = max(float(discs[:, 2].mean()), 0.1)
        return cls(discs, radius, fit.share_seen * (fit.spline.length / radius + 2) / 2)


@dataclass(frozen=True)
class Draft:
    """A stroke fitted as if it were alone. `steps` holds each iteration's control points."""

    stroke: Stroke
    ink: InkMap
    guide: Guide
    steps: Floats
    trail: Trail
    given_radius: float | None


def ink_round(scan: Scan, stroke: Stroke, pen: Pen, settings: Settings, margin: float) -> InkMap:
    """The ink map on which a stroke is fitted and judged."""
    cell = max(1, round(pen.radius / _CELLS_PER_RADIUS))
    window = Window.around(stroke.points, margin + 2)
    return read_ink_map(scan, window, settings.bands, pen.weights, cell)


def draft(
    scan: Scan, stroke: Stroke, pen: Pen, given_radius: float | None, settings: Settings
) -> Draft:
    widest = max(pen.radius, *(node.radius or 0 for node in stroke.nodes))
    ink = ink_round(scan, stroke, pen, settings, (MARGIN - 1) * pen.radius + widest)
    radius = pen.radius / ink.cell
    guide = make_guide(stroke, ink, radius)
    slack = _GIVEN_SLACK if given_radius else _DRAFT_SLACK
    problem = Problem(ink.values, np.zeros((0, 3)), guide, radius, slack, _stiffness(settings))
    steps, radius, support = refine(problem, guide.polyline, _DRAFT_REACH, _DRAFT_ITERATIONS)
    trail = Trail(ink.to_pixels(frames(steps[-1], 2)[:, :3]), radius * ink.cell, support)
    return Draft(stroke, ink, guide, steps, trail, given_radius)


def finish(
    own: Draft, nearest: Sequence[Trail], touching: Sequence[Trail], settings: Settings
) -> Fit:
    """Fit again with the width of the `nearest` strokes in mind, and under those `touching`."""
    problem, steps = _finished(own, nearest, touching, settings)
    pen = problem.pen * own.ink.cell
    held = [node.radius for node in own.stroke.nodes if node.radius]
    limits = (0.0, math.inf) if held else (THINNEST * pen, THICKEST * pen)
    return judge(_spline(own, steps[-1]), own.ink, pen, limits, settings)


def history(
    own: Draft, nearest: Sequence[Trail], touching: Sequence[Trail], settings: Settings
) -> FitHistory:
    """Every iteration of `draft` and `finish`, each measured by the last one's energy."""
    problem, steps = _finished(own, nearest, touching, settings)
    controls = [own.guide.polyline, *own.steps, *steps]
    levels = measure_levels(problem.ink, frames(steps[-1], 2), problem.pen)
    energies = [linearise(problem, control, levels, LAST_REACH)[1] for control in controls]
    return FitHistory(
        tuple(_spline(own, control) for control in controls),
        dict(zip(TERMS, np.transpose(energies), strict=True)),
    )


def _finished(
    own: Draft, nearest: Sequence[Trail], touching: Sequence[Trail], settings: Settings
) -> tuple[Problem, Floats]:
    pen = (own.given_radius or _expected_radius(own.trail, nearest)) / own.ink.cell
    discs = own.ink.to_cells(np.concatenate([np.zeros((0, 3)), *(t.discs for t in touching)]))
    slack = _GIVEN_SLACK if own.given_radius else _FINISH_SLACK
    problem = Problem(own.ink.values, discs, own.guide, pen, slack, _stiffness(settings))
    return problem, refine(problem, own.steps[-1], _FINISH_REACH, _FINISH_ITERATIONS)[0]


def _expected_radius(own: Trail, nearest: Sequence[Trail]) -> float:
    # Strokes of quite another width come from another pen.
    alike = [own, *(trail for trail in nearest if 0.4 < trail.radius / own.radius < 2.5)]
    votes = [min(trail.support, _LOUDEST) + 1e-6 for trail in alike]
    usual = sum(v * math.log(trail.radius) for v, trail in zip(votes, alike, strict=True))
    trust = own.support / (own.support + _EVEN_SUPPORT)
    return max(own.radius**trust * math.exp((1 - trust) * usual / sum(votes)), 0.5)


def _stiffness(settings: Settings) -> float:
    return float(settings.smoothness) ** 2


def _spline(own: Draft, control: Floats) -> Spline:
    top, left, bottom, right = own.stroke.bounds
    if (top, left) == (bottom, right):
        disc = own.ink.to_pixels(control[1:-1].mean(axis=0))
        for held in held_values(own.stroke):
            disc = np.where(np.isnan(held), disc, held)
        return Spline([disc] * 4)
    return Spline(own.ink.to_pixels(hold_exactly(control, own.guide)))
