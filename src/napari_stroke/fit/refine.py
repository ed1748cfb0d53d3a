"""The adaptive method's energy, and the reweighted least squares that lower it.

Every length is counted in pen radii, so one set of constants serves every size of letter. The
constants were chosen together on the benchmark; docs/method.md explains each term.
"""

import math
from typing import NamedTuple

import numpy as np

from napari_stroke.compiled import compiled
from napari_stroke.fit.edges import (
    FRAME,
    MISS,
    OUT_DOWN,
    OUT_RIGHT,
    WEIGHT,
    find_edges,
    paint_depth,
)
from napari_stroke.fit.frames import DOWN, RADIUS, RIGHT, Weights, basis, frames
from napari_stroke.fit.guide import Guide
from napari_stroke.fit.least_squares import empty_system, observe, solve
from napari_stroke.fit.levels import Levels, measure_levels
from napari_stroke.ink.ink_map import Pixels
from napari_stroke.model import Floats

TERMS = ("ink edges", "nodes", "bending", "width")
_EDGES, _NODES, _BENDING, _WIDTH = range(4)

LAST_REACH = 0.625
THINNEST, THICKEST = 0.25, 2.5
_LEAST_RADIUS = 0.4  # cells; a thinner line would fall between the pixel centres

# Expected errors
_EDGE_ERROR = 0.075  # on a smooth surface; the roughness adds to it
_CLICK_ACROSS, _CLICK_ALONG = 0.3, 0.77
# Weights of squared differences
_STRAYING = 0.31  # from the straight lines between the nodes
_BEND, _BUNCHING = 8.2, 2.0
_TAPER, _TAPER_CHANGE = 0.76, 2.0
_NATURAL_END = 100.0
_HOLD = 1e6
_CORNER = 0.4  # at a node, a bend past this costs hardly more
_END_THINNING = 0.12  # a pen lands and lifts lightly

_POINT, _SLOPE, _CURVE = (1.0, 0.0, 0.0, 0.0), (-1.0, 1.0, 0.0, 0.0), (1.0, -2.0, 1.0, 0.0)
_ROWS, _COLUMNS, _RADII = (1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0)


class Problem(NamedTuple):
    """One stroke to fit, with every length in cells of the ink map.

    Attributes
    ----------
    ink : (rows, columns) ndarray
    neighbours : (n, 3) ndarray
        The discs of the other strokes.
    guide : Guide
    pen : float
        The radius that the stroke is expected to have.
    width_slack : float
        How far, in pen radii, it is expected to differ from that.
    stiffness : float
        A factor on the costs of bending and tapering.
    """

    ink: Pixels
    neighbours: Floats
    guide: Guide
    pen: float
    width_slack: float
    stiffness: float


@compiled
def refine(
    problem: Problem, start: Floats, first_reach: float, iterations: int
) -> tuple[Floats, float, float]:
    """Move the outline to the ink's edges, looking for them ever nearer.

    Returns the control points after each iteration, the mean radius where edges were found, and
    the length of stroke, in pen radii, that those edges vouch for.
    """
    pen = problem.pen
    least, most = max(THINNEST * pen, _LEAST_RADIUS), THICKEST * pen
    for held in problem.guide.held[:, RADIUS]:
        if not math.isnan(held):
            least, most = min(least, held / 4), max(most, 1.5 * held)
    steps = np.zeros((iterations, len(start), 3))
    control = start
    levels = measure_levels(problem.ink, frames(control, 2), pen)
    support = radii = 0.0
    for iteration in range(iterations):
        if iteration == 3:
            levels = measure_levels(problem.ink, frames(control, 2), pen)
        reach = first_reach * (LAST_REACH / first_reach) ** (iteration / (iterations - 1))
        system, _, support, radii = linearise(problem, control, levels, reach)
        control = steps[iteration]
        solve(system, control)
        for index in range(len(control)):
            control[index, RADIUS] = min(max(control[index, RADIUS], least), most)
    return steps, (radii + 0.01 * pen) / (support + 0.01), support / 2


@compiled
def linearise(
    problem: Problem, control: Floats, levels: Levels, reach: float
) -> tuple[Floats, Floats, float, float]:
    """The normal equations near `control`, and there the energy of each of `TERMS`.

    Also the sum of the edges' weights, and of their weights times their radii.
    """
    pen, spans = problem.pen, len(control) - 3
    table = frames(control, 2)
    depth = np.full(problem.ink.shape, -pen, np.float32)
    paint_depth(depth, problem.neighbours)
    paint_depth(depth, table)
    edges = find_edges(problem.ink, depth, table, levels, pen, reach * pen)

    state = empty_system(len(control)), np.zeros(4), control, pen
    precision = 1 / (_EDGE_ERROR**2 + levels.roughness**2)
    support = radii = 0.0
    for edge in edges:
        frame = table[int(edge[FRAME])]
        first, weights, _ = basis(edge[FRAME] / 2, spans)
        # A disc reaches its centre's distance plus its radius in any direction, which is linear.
        out = edge[OUT_DOWN], edge[OUT_RIGHT], 1.0
        target = out[0] * frame[0] + out[1] * frame[1] + frame[RADIUS] + edge[MISS]
        _ask(state, _EDGES, first, weights, out, target, edge[WEIGHT] * precision)
        support += edge[WEIGHT]
        radii += edge[WEIGHT] * frame[RADIUS]
    _ask_for_nodes(state, problem.guide, table)
    _ask_for_smoothness(state, problem, table)
    return state[0], state[1], support, radii


# The normal equations, the energies, the present control points and the pen's radius.
_State = tuple[Floats, Floats, Floats, float]


@compiled
def _ask_for_nodes(state: _State, guide: Guide, table: Floats) -> None:
    spans = len(guide.polyline) - 3
    for node in range(len(guide.t)):
        first, weights, _ = basis(guide.t[node], spans)
        frame = table[int(2 * guide.t[node] + 0.5)]
        row, column = guide.points[node, 0], guide.points[node, 1]
        down, right = frame[DOWN], frame[RIGHT]
        is_pinned = not math.isnan(guide.held[node, 0])
        along = _HOLD if is_pinned else _CLICK_ALONG**-2
        across = _HOLD if is_pinned else _CLICK_ACROSS**-2
        _ask(state, _NODES, first, weights, (down, right, 0.0), down * row + right * column, along)
        _ask(
            state, _NODES, first, weights, (-right, down, 0.0), down * column - right * row, across
        )
        if not math.isnan(guide.held[node, RADIUS]):
            _ask(state, _NODES, first, weights, _RADII, guide.held[node, RADIUS], _HOLD)
    for index in range(spans + 3):
        _ask(state, _NODES, index, _POINT, _ROWS, guide.polyline[index, 0], _STRAYING)
        _ask(state, _NODES, index, _POINT, _COLUMNS, guide.polyline[index, 1], _STRAYING)


@compiled
def _ask_for_smoothness(state: _State, problem: Problem, table: Floats) -> None:
    control, pen, stiffness = state[2], problem.pen, problem.stiffness
    spans = len(control) - 3
    at_node = np.zeros(spans + 1)
    for t in problem.guide.t:
        at_node[int(t + 0.5)] = 1.0
    for index in range(spans + 3):
        usual = pen if 1 < index <= spans else pen * (1 - _END_THINNING)
        _ask(state, _WIDTH, index, _POINT, _RADII, usual, problem.width_slack**-2)
        if index:
            _ask(state, _WIDTH, index - 1, _SLOPE, _RADII, 0.0, _TAPER * stiffness)
    for knot in range(spans + 1):
        down, right = table[2 * knot, DOWN], table[2 * knot, RIGHT]
        along, across = (down, right, 0.0), (-right, down, 0.0)
        bend, bunching, taper = _BEND * stiffness, _BUNCHING, _TAPER_CHANGE * stiffness
        if knot == 0 or knot == spans:
            bend = bunching = taper = _NATURAL_END
        elif at_node[knot]:
            bend /= 1 + (_value(control, knot, _CURVE, across) / (_CORNER * pen)) ** 2
        spacing = _value(problem.guide.polyline, knot, _CURVE, along)
        _ask(state, _BENDING, knot, _CURVE, across, 0.0, bend)
        _ask(state, _BENDING, knot, _CURVE, along, spacing, bunching)
        _ask(state, _WIDTH, knot, _CURVE, _RADII, 0.0, taper)


@compiled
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


@compiled
def _value(
    control: Floats, first: int, weights: Weights, direction: tuple[float, float, float]
) -> float:
    total = 0.0
    for k in range(min(4, len(control) - first)):
        for axis in range(3):
            total += weights[k] * direction[axis] * control[first + k, axis]
    return total
