"""The adaptive method's energy, and the reweighted least squares that lower it.

Every length is counted in pen radii, so one set of constants serves every size of letter. The
constants were chosen together on the benchmark; docs/method.md explains each term.
"""

import math
from typing import NamedTuple

import numpy as np

from napari_stroke.compiled import compiled, inlined, interpreted_until_compiled
from napari_stroke.fit.adaptive.edges import (
    FRAME,
    MISS,
    OUT_DOWN,
    OUT_RIGHT,
    WEIGHT,
    find_edges,
    paint_depth,
)
from napari_stroke.fit.adaptive.guide import Guide, overrides
from napari_stroke.fit.adaptive.least_squares import empty_system, observe, solve
from napari_stroke.fit.adaptive.nib import Nib, nib_radius
from napari_stroke.fit.frames import DOWN, RADIUS, RIGHT, Weights, basis, frames
from napari_stroke.fit.levels import Levels, measure_levels
from napari_stroke.ink.numerics import bilinear
from napari_stroke.model import Floats
from napari_stroke.scan.planes import Mask, Plane

TERMS = ("ink edges", "nodes", "bending", "width")
_EDGES, _NODES, _BENDING, _WIDTH = range(4)

_ITERATIONS = 3
_FIRST_REACH, LAST_REACH = 1.25, 0.8  # how far from the outline edges are looked for
THINNEST, THICKEST = 0.25, 2.5
_FARTHEST = 4.0  # from the line through the nodes, which keeps the stroke on its ink map
_MOST_VOUCHED = 0.6  # by one edge: the length of a half span
_LEAST_RADIUS = 0.4  # cells; a thinner line would fall between the pixel centres

# Expected errors
_EDGE_ERROR = 0.075  # on a smooth surface; the roughness adds to it
_CLICK_ACROSS, _CLICK_ALONG = 0.3, 0.75
# Weights of squared differences
_STRAYING = 0.15  # from the straight lines between the nodes
_BEND, _BUNCHING = 8.0, 2.0
_TAPER = 3.5
_IN_A_GAP = 5.0  # there no edge can tell better than the click
_NATURAL_END = 100.0
_HOLD = 1e6
_CORNER = 0.4  # at a node, a bend past this costs hardly more

_POINT, _SLOPE, _CURVE = (1.0, 0.0, 0.0, 0.0), (-1.0, 1.0, 0.0, 0.0), (1.0, -2.0, 1.0, 0.0)
_ROWS, _COLUMNS, _RADII = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


class Problem(NamedTuple):
    """One stroke to fit, with every length in cells of the ink map.

    Attributes
    ----------
    ink : (rows, columns) ndarray
    known : (rows, columns) ndarray of bool
        Where the ink map has data.
    neighbours : (n, 3) ndarray
        The discs of the other strokes.
    guide : Guide
    nib : Nib
        The radius that the stroke is expected to have.
    width_slack : float
        How far, in pen radii, it is expected to differ from that.
    stiffness : float
        A factor on the costs of bending and tapering.
    """

    ink: Plane
    known: Mask
    neighbours: Floats
    guide: Guide
    nib: Nib
    width_slack: float
    stiffness: float


# The normal equations, the energies, the present control points and the pen's radius.
_State = tuple[Floats, Floats, Floats, float]


@interpreted_until_compiled
def refine(problem: Problem, start: Floats) -> tuple[Floats, Floats]:
    """Move the outline to the ink's edges, looking for them ever nearer.

    Returns the control points after each iteration and, for each half span, the length in pen
    radii that the edges vouch for.
    """
    pen = problem.nib.radius
    least, most = max(THINNEST * pen, _LEAST_RADIUS), THICKEST * pen
    for held in problem.guide.held[:, RADIUS]:
        if not math.isnan(held):
            least, most = min(least, held / 2), max(most, 1.2 * held)
    steps = np.zeros((_ITERATIONS, len(start), 3))
    control, amounts = start, np.zeros(0)
    for iteration in range(_ITERATIONS):
        if iteration % 2 == 0:
            levels = measure_levels(problem.ink, frames(control, 2), pen)
        reach = _FIRST_REACH + (LAST_REACH - _FIRST_REACH) * iteration / (_ITERATIONS - 1)
        system, _, amounts = linearise(problem, control, levels, reach)
        control = steps[iteration]
        solve(system, control)
        for index in range(len(control)):
            control[index, RADIUS] = min(max(control[index, RADIUS], least), most)
            for axis in range(2):
                home = problem.guide.polyline[index, axis]
                moved = min(max(control[index, axis] - home, -_FARTHEST * pen), _FARTHEST * pen)
                control[index, axis] = home + moved
    return steps, amounts


@interpreted_until_compiled
def linearise(
    problem: Problem, control: Floats, levels: Levels, reach: float
) -> tuple[Floats, Floats, Floats]:
    """The normal equations near `control`, the energy of each of `TERMS`, and as in `refine`."""
    pen, spans = problem.nib.radius, len(control) - 3
    table = frames(control, 2)
    # Off the object there is no edge to find, just as inside another stroke.
    depth = np.where(problem.known, np.float32(-pen), np.float32(pen))
    paint_depth(depth, problem.neighbours)
    paint_depth(depth, table)
    edges = find_edges(problem.ink, depth, table, levels, pen, reach * pen)

    state = empty_system(len(control)), np.zeros(4), control, pen
    inked = _ask_for_nodes(state, problem, table, levels)
    overruled, widening = overrides(problem.guide, inked, pen)
    _ask_for_smoothness(state, problem, table, widening)
    precision = 1 / (_EDGE_ERROR**2 + levels.roughness**2 / problem.nib.freedom)
    amounts = np.zeros(len(table))
    for edge in edges:
        index, weight = int(edge[FRAME]), edge[WEIGHT] * (1 - overruled[int(edge[FRAME])])
        # An end clicked in a gap must not shrink back to where the ink stops.
        if index == 0 or index == len(table) - 1:
            weight *= inked[-1] if index else inked[0]
        first, weights, _ = basis(index / 2, spans)
        # In any direction a disc reaches its centre's distance plus its radius, which is linear.
        out, frame = (edge[OUT_DOWN], edge[OUT_RIGHT], 1.0), table[index]
        target = out[0] * frame[0] + out[1] * frame[1] + frame[RADIUS] + edge[MISS]
        _ask(state, _EDGES, first, weights, out, target, weight * precision)
        amounts[index] += min(weight, _MOST_VOUCHED)
    return state[0], state[1], amounts


@compiled
def _ask_for_nodes(state: _State, problem: Problem, table: Floats, levels: Levels) -> Floats:
    """Tie the stroke to its nodes, and return how surely each of them lies on ink."""
    guide, spans = problem.guide, len(problem.guide.polyline) - 3
    inked = np.zeros(len(guide.t))
    for node in range(len(guide.t)):
        index = int(2 * guide.t[node] + 0.5)
        row, column = guide.points[node, 0], guide.points[node, 1]
        down, right = table[index, DOWN], table[index, RIGHT]
        excess = -levels.ground[index]
        for lane in range(-1, 2):
            offset = 0.35 * lane * problem.nib.radius
            excess += bilinear(problem.ink, row - right * offset, column + down * offset) / 3
        inked[node] = min(max(2 * excess / levels.contrast[index], 0.0), 1.0)

        along, across = _CLICK_ALONG**-2 + _IN_A_GAP * (1 - inked[node]), _CLICK_ACROSS**-2
        if not math.isnan(guide.held[node, 0]):
            along = across = _HOLD
        first, weights, _ = basis(guide.t[node], spans)
        ahead, aside = down * row + right * column, down * column - right * row
        _ask(state, _NODES, first, weights, (down, right, 0.0), ahead, along)
        _ask(state, _NODES, first, weights, (-right, down, 0.0), aside, across)
        if not math.isnan(guide.held[node, RADIUS]):
            _ask(state, _NODES, first, weights, _RADII, guide.held[node, RADIUS], _HOLD)
    for index in range(spans + 3):
        _ask(state, _NODES, index, _POINT, _ROWS, guide.polyline[index, 0], _STRAYING)
        _ask(state, _NODES, index, _POINT, _COLUMNS, guide.polyline[index, 1], _STRAYING)
    return inked


@compiled
def _ask_for_smoothness(state: _State, problem: Problem, table: Floats, widening: Floats) -> None:
    control, nib, stiffness = state[2], problem.nib, problem.stiffness
    spans = len(control) - 3
    before = 0.0
    for index in range(spans + 3):
        at = min(max(2 * index - 2, 0), 2 * spans)
        expected = nib_radius(nib, table[at, DOWN], table[at, RIGHT]) + widening[at]
        _ask(state, _WIDTH, index, _POINT, _RADII, expected, problem.width_slack**-2)
        if index:
            _ask(state, _WIDTH, index - 1, _SLOPE, _RADII, expected - before, _TAPER * stiffness)
        before = expected
    at_node = np.zeros(spans + 1)
    for t in problem.guide.t:
        at_node[int(t + 0.5)] = 1.0
    for knot in range(spans + 1):
        down, right = table[2 * knot, DOWN], table[2 * knot, RIGHT]
        along, across = (down, right, 0.0), (-right, down, 0.0)
        bend, bunching = _BEND * stiffness / nib.freedom**3, _BUNCHING
        if knot == 0 or knot == spans:
            bend = bunching = _NATURAL_END * max(stiffness, 1.0)
            _ask(state, _WIDTH, knot, _CURVE, _RADII, 0.0, bend)
        elif at_node[knot]:
            bend /= 1 + (_value(control, knot, _CURVE, across) / (_CORNER * nib.radius)) ** 2
        spacing = _value(problem.guide.polyline, knot, _CURVE, along)
        _ask(state, _BENDING, knot, _CURVE, across, 0.0, bend)
        _ask(state, _BENDING, knot, _CURVE, along, spacing, bunching)


@inlined
def _ask(
    state: _State,
    term: int,
    first: int,
    weights: Weights,
    direction: tuple[float, float, float],
    target: float,
    precision: float,
) -> None:
    system, energies, control, pen = state
    observe(system, first, weights, direction, target, precision)
    if precision < _HOLD:
        energies[term] += (
            precision * ((_value(control, first, weights, direction) - target) / pen) ** 2
        )


@inlined
def _value(
    control: Floats, first: int, weights: Weights, direction: tuple[float, float, float]
) -> float:
    total = 0.0
    for k in range(min(4, len(control) - first)):
        for axis in range(3):
            total += weights[k] * direction[axis] * control[first + k, axis]
    return total
