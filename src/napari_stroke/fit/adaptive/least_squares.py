"""Weighted least squares over a spline's control points.

An observation touches four control points of three numbers, so the normal equations have a band
of 12. They are solved here and not by SciPy, because a whole fit runs without the GIL.
"""

import math

import numpy as np

from napari_stroke.compiled import compiled, inlined
from napari_stroke.fit.frames import Weights
from napari_stroke.model import Floats

_BAND = 12


@compiled
def empty_system(control_count: int) -> Floats:
    """Row p holds the matrix entries (p, p), (p, p - 1), ..., then the right-hand side."""
    return np.zeros((3 * control_count + 9, _BAND + 1))  # three spare points spare a range test


@inlined
def observe(
    system: Floats,
    first: int,
    weights: Weights,
    direction: tuple[float, float, float],
    target: float,
    precision: float,
) -> None:
    """Ask that `direction` . sum(`weights` * control points from `first`) be `target`."""
    y, x, r = direction
    for k in range(4):
        if weights[k] == 0:
            continue
        p = 3 * (first + k)
        wy, wx, wr = (
            precision * weights[k] * y,
            precision * weights[k] * x,
            precision * weights[k] * r,
        )
        system[p, _BAND] += wy * target
        system[p + 1, _BAND] += wx * target
        system[p + 2, _BAND] += wr * target
        for before in range(k + 1):
            b, d = weights[k - before], 3 * before
            system[p, d] += wy * b * y
            system[p + 1, d] += wx * b * x
            system[p + 1, d + 1] += wx * b * y
            system[p + 2, d] += wr * b * r
            system[p + 2, d + 1] += wr * b * x
            system[p + 2, d + 2] += wr * b * y
            if before:
                system[p, d - 1] += wy * b * x
                system[p, d - 2] += wy * b * r
                system[p + 1, d - 1] += wx * b * r


@compiled
def solve(system: Floats, control: Floats) -> None:
    """Write the best control points into `control`, by Cholesky's method. `system` is used up."""
    size = control.size
    for i in range(size):
        start = max(0, i - _BAND + 1)
        for j in range(start, i + 1):
            rest = system[i, i - j]
            for k in range(start, j):
                rest -= system[i, i - k] * system[j, j - k]
            system[i, i - j] = rest * system[j, 0] if j < i else 1 / math.sqrt(max(rest, 1e-12))
        for k in range(start, i):
            system[i, _BAND] -= system[i, i - k] * system[k, _BAND]
        system[i, _BAND] *= system[i, 0]
    for i in range(size - 1, -1, -1):
        for k in range(i + 1, min(size, i + _BAND)):
            system[i, _BAND] -= system[k, k - i] * system[k, _BAND]
        system[i, _BAND] *= system[i, 0]
        control[i // 3, i % 3] = system[i, _BAND]
