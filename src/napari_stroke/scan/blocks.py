"""Means of square blocks of pixels."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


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
    means = np.array(sums[..., ::cell], exact if is_float else np.float32, order="C")
    for column in range(1, cell):
        means += sums[..., column::cell]
    means /= cell * cell
    if is_float and np.isnan(means).any():
        share = shrunk(~np.isnan(values), cell)
        means = shrunk(np.nan_to_num(values), cell) / share.clip(0.5)
        means[share < 0.5] = np.nan
    return means
