"""Means of square blocks of pixels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

_LONG_RUN = 6  # NumPy is slow to add along an axis that is shorter


def shrunk(values: NDArray[Any], cell: int) -> NDArray[Any]:
    """The means of blocks of the last two axes; NaN for a block of which most is NaN.

    Whole numbers and bools are added up as they are stored, and give single precision.
    """
    is_float = values.dtype.kind == "f"
    if cell == 1:
        return values if is_float else np.array(values, np.float32, order="C")
    height, width = (size // cell for size in values.shape[-2:])
    values = values[..., : height * cell, : width * cell]
    rows = values.reshape(*values.shape[:-2], height, cell, width * cell)
    fits_16_bits = values.dtype in (bool, np.uint8) and cell <= 256
    exact = np.uint16 if fits_16_bits else values.dtype.type if is_float else np.float32
    sums = rows.sum(axis=-2, dtype=exact)
    kind = exact if is_float else np.float32
    if cell < _LONG_RUN:
        means = np.array(sums[..., ::cell], kind, order="C")
        for column in range(1, cell):
            means += sums[..., column::cell]
    else:
        runs = np.ascontiguousarray(sums, kind).reshape(*sums.shape[:-1], width, cell)
        means = np.einsum("...k->...", runs)
    means /= cell * cell
    if is_float and np.isnan(means).any() and np.isnan(values).any():
        return shrunk_without(values, np.isnan(values), cell)
    return means


def shrunk_without(values: NDArray[Any], missing: NDArray[np.bool_], cell: int) -> NDArray[Any]:
    """As `shrunk`, where the `missing` values count as NaN."""
    present = values.copy("K")
    np.copyto(present, 0, where=missing)
    share = shrunk(~missing, cell)
    means = shrunk(present, cell) / share.clip(0.5)
    np.copyto(means, np.nan, where=share < 0.5)
    return means
