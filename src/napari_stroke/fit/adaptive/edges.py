"""Where the ink ends, looked for along rays from the pen's centre."""

import math

import numpy as np

from napari_stroke.compiled import compiled, inlined
from napari_stroke.fit.frames import COLUMN, DOWN, RADIUS, RIGHT, ROW, SPEED, TAPER
from napari_stroke.fit.levels import Levels
from napari_stroke.ink.numerics import bilinear
from napari_stroke.model import Floats
from napari_stroke.scan.planes import Plane

# The columns of a table of edges. (OUT_DOWN, OUT_RIGHT) is the ray's unit direction, MISS is how
# far the edge lies beyond the disc, and WEIGHT is the length of outline that it vouches for.
FRAME, OUT_DOWN, OUT_RIGHT, MISS, WEIGHT = range(5)

# Lengths are in pen radii.
_WINDOW = 0.6  # on each side of an edge, over which ink is compared with ground
_GROUND, _INK = 0.1, 0.9  # levels past which a value counts for no more, be it a hole or a speck
_CLUTTER = 0.13  # the response that chance gives, for each unit of reach
_FRAYING = 0.42  # wear bites into an edge, by this much for each unit of roughness
_ROUGHEST = 0.4  # past which it bites no deeper
_BURIED = 0.25  # an outline stops counting over this much depth inside other discs
_NEAR_A_GAP = 0.8  # the share of its weight that an edge loses there, where ink tapers off
_ASKEW = 2.2  # how much an edge loses by running across the outline
_SLOPE_STEP = 0.35  # over which its direction is measured
_CAP_RAYS, _CAP_WEIGHT = 5, 1.6  # round each end
_LEAST_WINDOW = 1.3  # cells


@compiled
def find_edges(
    ink: Plane, depth: Plane, frames: Floats, levels: Levels, pen: float, reach: float
) -> Floats:
    """Look for the ink's edge within `reach` of the outline, on both sides and round both ends.

    `depth` says how deep each cell lies inside any disc; a buried outline has no edge to find.
    """
    last = len(frames) - 1
    edges = np.zeros((2 * (last + 1 + _CAP_RAYS), 5))
    sums = np.zeros(200)
    fraying = _FRAYING * min(levels.roughness, _ROUGHEST) * pen
    found = 0
    for index in range(last + 1):
        row, column, radius = frames[index, ROW], frames[index, COLUMN], frames[index, RADIUS]
        turn = _turn(frames, max(index - 1, 0), min(index + 1, last)) / 2
        for ray in range(2 + _CAP_RAYS if index in (0, last) else 2):
            if ray < 2:
                # The outline of a tapering pen touches each disc a little before or behind.
                ahead = -frames[index, TAPER]
                aside = (2 * ray - 1) * math.sqrt(1 - ahead * ahead)
                step = frames[index, SPEED] / 2
                length = min(max(step - (2 * ray - 1) * turn * radius, 0.0), step + 0.6 * radius)
            else:
                angle = (ray - 1) * math.pi / (_CAP_RAYS + 1)
                ahead, aside = math.sin(angle) * (1 if index else -1), math.cos(angle)
                length = _CAP_WEIGHT * radius * math.pi / (_CAP_RAYS + 1)
            down = ahead * frames[index, DOWN] - aside * frames[index, RIGHT]
            right = ahead * frames[index, RIGHT] + aside * frames[index, DOWN]
            buried = bilinear(depth, row + down * radius, column + right * radius) / pen
            weight = length / pen * min(max(1.3 - buried / _BURIED, 0.0), 1.0)
            if weight <= 0:
                continue
            miss, certainty = _search_ray(
                ink,
                (row, column, down, right),
                radius - fraying,
                (levels.ground[index], levels.contrast[index]),
                pen,
                reach,
                sums,
            )
            if certainty <= 0:
                continue
            out = radius + miss
            weight *= certainty * (1 - _NEAR_A_GAP * (1 - levels.intact[index]))
            weight *= _facing(
                ink, row + down * out, column + right * out, down, right, _SLOPE_STEP * pen
            )
            edges[found, FRAME], edges[found, MISS], edges[found, WEIGHT] = index, miss, weight
            edges[found, OUT_DOWN], edges[found, OUT_RIGHT] = down, right
            found += 1
    return edges[:found]


@compiled
def paint_depth(depth: Plane, discs: Floats) -> None:
    """Raise each cell to its depth inside the deepest of `discs`, negative just outside them."""
    height, width = depth.shape
    for index in range(len(discs)):
        y, x, radius = discs[index, ROW], discs[index, COLUMN], discs[index, RADIUS]
        for row in range(max(0, int(y - radius)), min(height, int(y + radius + 2))):
            for column in range(max(0, int(x - radius)), min(width, int(x + radius + 2))):
                inside = radius - math.sqrt((row - y) ** 2 + (column - x) ** 2)
                depth[row, column] = max(float(depth[row, column]), inside)


@inlined
def _turn(frames: Floats, start: int, stop: int) -> float:
    cross = frames[start, DOWN] * frames[stop, RIGHT] - frames[start, RIGHT] * frames[stop, DOWN]
    dot = frames[start, DOWN] * frames[stop, DOWN] + frames[start, RIGHT] * frames[stop, RIGHT]
    return math.atan2(cross, dot)


@inlined
def _search_ray(
    ink: Plane,
    ray: tuple[float, float, float, float],
    expected: float,
    level: tuple[float, float],
    pen: float,
    reach: float,
    sums: Floats,
) -> tuple[float, float]:
    """How far past `expected` the ink gives way to ground, and the chance that it does at all.

    Every step down is a candidate, weighted by its height and its nearness. A gap, a stain and a
    crossing stroke offer no step, so none of them can pull the outline.
    """
    row, column, down, right = ray
    ground, contrast = level
    step = max(pen / 6, 0.25)
    window = int(max(_WINDOW * pen, _LEAST_WINDOW) / step + 0.5)
    farthest = int(reach / step)
    nearest = -min(farthest, int(0.85 * expected / step))
    for k in range(farthest - nearest + 2 * window):
        out = max(expected + (nearest - window + k + 0.5) * step, 0.0)
        value = (bilinear(ink, row + down * out, column + right * out) - ground) / contrast
        sums[k + 1] = sums[k] + min(max(value, _GROUND), _INK)
    total = moment = 0.0
    for k in range(nearest, farthest + 1):
        at = k - nearest + window
        height = (2 * sums[at] - sums[at - window] - sums[at + window]) / (
            window * (_INK - _GROUND)
        )
        if height > 0:
            nearness = 1 - (k * step / reach) ** 2
            vote = height * height * nearness * nearness * nearness
            total += vote
            moment += vote * k * step
    if total <= 0:
        return 0.0, 0.0
    return moment / total, total / (total + _CLUTTER * reach / step)


@inlined
def _facing(ink: Plane, row: float, column: float, down: float, right: float, h: float) -> float:
    """1 if the edge here runs along the outline, 0 if across it, as the rim of a gap does."""
    y, x = h * down, h * right
    outward = bilinear(ink, row - y, column - x) - bilinear(ink, row + y, column + x)
    sideways = bilinear(ink, row - x, column + y) - bilinear(ink, row + x, column - y)
    return 1 / (1 + _ASKEW * sideways**2 / (outward**2 + 1e-3))
