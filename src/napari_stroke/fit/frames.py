"""A spline's discs and directions, for compiled code."""

import math

import numpy as np

from napari_stroke.compiled import inlined, interpreted_until_compiled
from napari_stroke.model import Floats

Weights = tuple[float, float, float, float]

# The columns of a table of frames. (DOWN, RIGHT) is the unit tangent, SPEED is length over t,
# and TAPER is radius over length.
ROW, COLUMN, RADIUS, DOWN, RIGHT, SPEED, TAPER = range(7)


@inlined
def basis(t: float, spans: int) -> tuple[int, Weights, Weights]:
    """The first control point that acts at `t`, and the four weights for value and slope."""
    first = min(int(t), spans - 1)
    u = t - first
    v = 1 - u
    value = v * v * v / 6, 2 / 3 - u * u * (1 - u / 2), 2 / 3 - v * v * (1 - v / 2), u * u * u / 6
    slope = -v * v / 2, u * (1.5 * u - 2), v * (2 - 1.5 * v), u * u / 2
    return first, value, slope


@interpreted_until_compiled
def frames(control: Floats, per_span: int) -> Floats:
    """One row of the columns above for each `t` from 0 to the end, in steps of 1 / `per_span`."""
    spans = len(control) - 3
    table = np.zeros((spans * per_span + 1, 7))
    down, right = 0.0, 1.0  # kept from the last frame where the pen stands still
    for index in range(len(table)):
        first, value, slope = basis(index / per_span, spans)
        d_row = d_column = d_radius = 0.0
        for k in range(4):
            for axis in range(3):
                table[index, axis] += value[k] * control[first + k, axis]
            d_row += slope[k] * control[first + k, ROW]
            d_column += slope[k] * control[first + k, COLUMN]
            d_radius += slope[k] * control[first + k, RADIUS]
        speed = math.sqrt(d_row * d_row + d_column * d_column)
        if speed > 1e-3:
            down, right = d_row / speed, d_column / speed
            table[index, TAPER] = min(max(d_radius / speed, -0.7), 0.7)
        table[index, DOWN], table[index, RIGHT], table[index, SPEED] = down, right, speed
    return table
