"""Small numerical tools for compiled code, where NumPy's own are missing or slow to compile."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_stroke.compiled import compiled, inlined, interpreted_until_compiled
from napari_stroke.model import Floats


@inlined
def bilinear(values: NDArray[Any], row: float, column: float) -> float:
    """The value at a point. Past the border, the border's values go on."""
    height, width = values.shape
    row = min(max(row, 0.0), height - 1.0)
    column = min(max(column, 0.0), width - 1.0)
    # Unsigned indices spare numba its test for negative ones.
    top, left = np.uintp(row), np.uintp(column)
    bottom, right = np.uintp(min(row + 1, height - 1.0)), np.uintp(min(column + 1, width - 1.0))
    down, across = row - top, column - left  # float64, even in NumPy with float32 values
    upper = (1 - across) * values[top, left] + across * values[top, right]
    lower = (1 - across) * values[bottom, left] + across * values[bottom, right]
    return upper + down * (lower - upper)


@inlined
def linear(values: Floats, position: float) -> float:
    """The value between two entries. Past the ends, the end values go on."""
    position = min(max(position, 0.0), len(values) - 1.0)
    before = min(int(position), len(values) - 2)
    return values[before] + (position - before) * (values[before + 1] - values[before])


@interpreted_until_compiled
def quantile(values: Floats, share: float, scratch: Floats) -> float:
    """As `numpy.quantile`, with no allocation: the fit takes thousands, of a dozen values each."""
    count = len(values)
    gap = 1
    while gap < count // 9:
        gap = 3 * gap + 1
    for index in range(count):
        scratch[index] = values[index]
    while gap:  # Shell sort
        for index in range(gap, count):
            value, slot = scratch[index], index
            while slot >= gap and scratch[slot - gap] > value:
                scratch[slot] = scratch[slot - gap]
                slot -= gap
            scratch[slot] = value
        gap //= 3
    position = share * (count - 1)
    before = int(position)
    after = min(before + 1, count - 1)
    return scratch[before] + (position - before) * (scratch[after] - scratch[before])


@compiled
def solve_positive(matrix: Floats, vector: Floats) -> Floats:
    """As `numpy.linalg.solve`, for a small positive definite `matrix`, which is used up."""
    result = vector.copy()
    for pivot in range(len(result)):
        for row in range(len(result)):
            if row != pivot:
                factor = matrix[row, pivot] / matrix[pivot, pivot]
                result[row] -= factor * result[pivot]
                for column in range(pivot, len(result)):
                    matrix[row, column] -= factor * matrix[pivot, column]
    for row in range(len(result)):
        result[row] /= matrix[row, row]
    return result
