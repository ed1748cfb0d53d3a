"""Filters for whole planes. They give what `scipy.ndimage` does, about ten times as fast.

SciPy copies each line into a buffer of doubles. These work on whole rows, in vector registers.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from napari_stroke.compiled import compiled
from napari_stroke.cores import free_cores, in_threads
from napari_stroke.scan.planes import Mask, Plane

Array = TypeVar("Array", bound=NDArray[Any])

_SAMPLES = 7  # along the side of the square from which a percentile is estimated
WORTH_SHARING = 100_000  # cells


def by_strips(work: Callable[[slice], Array], shape: Sequence[int], reach: int) -> Array:
    """Share `work` on rows among the cores. A row of it depends on those within `reach` alone."""
    height, width = shape
    count = min(free_cores(), height // (4 * reach + 1))
    if count < 2 or height * width < WORTH_SHARING:
        return work(slice(0, height))

    def strip(number: int) -> Any:
        top, bottom = height * number // count, height * (number + 1) // count
        first = max(top - reach, 0)
        return work(slice(first, min(bottom + reach, height)))[top - first : bottom - first]

    joined: Any = np.concatenate(list(in_threads(strip, range(count))))
    return joined


def with_margin(plane: Array, margin: int) -> Array:
    """As `numpy.pad` with the border's values, which takes longer than a small plane's filter."""
    height, width = plane.shape
    padded: Any = np.empty((height + 2 * margin, width + 2 * margin), plane.dtype)
    rows = padded[margin : margin + height]
    rows[:, margin : margin + width] = plane
    rows[:, :margin], rows[:, margin + width :] = plane[:, :1], plane[:, -1:]
    padded[:margin], padded[margin + height :] = rows[0], rows[-1]
    return padded


def smoothed(plane: Plane, sigma: float) -> Plane:
    """A Gaussian blur, cut off at three `sigma`. Past the border, the border's values go on."""
    return _blurred(np.ascontiguousarray(plane, np.float32), _bell(sigma))


def local_percentiles(plane: Plane, percentiles: Sequence[float], reach: float) -> list[Plane]:
    """Percentiles of the pixels within `reach` of each, estimated from 49 of them."""
    step = max(1, min(round(reach / 3), *plane.shape))
    coarse = np.pad(plane[step // 2 :: step, step // 2 :: step], _SAMPLES // 2, "symmetric")
    # With the samples of each column side by side, those of a square follow one another.
    columns = sliding_window_view(coarse, _SAMPLES, axis=0).reshape(len(coarse) - _SAMPLES + 1, -1)
    ordered = np.sort(sliding_window_view(columns, _SAMPLES**2, axis=1)[:, ::_SAMPLES])
    rows, across = (
        np.minimum(np.arange(size) // step, count - 1)
        for size, count in zip(plane.shape, ordered.shape, strict=False)
    )
    box = np.full(step // 2 + 1, 1 / (step | 1), np.float32)
    ranks = (int(_SAMPLES**2 * percentile / 100) for percentile in percentiles)
    return [_blurred(ordered[..., k].take(across, axis=1).take(rows, axis=0), box) for k in ranks]


def highest(plane: Array, side: int) -> Array:
    """The greatest value in the square round each cell, whose `side` is odd."""
    return _extreme(np.maximum, plane, side)


def lowest(plane: Array, side: int) -> Array:
    return _extreme(np.minimum, plane, side)


def near(mask: Mask, distance: float) -> Mask:
    """The cells within `distance` of one in `mask`."""
    result, wide, spread = np.zeros_like(mask), mask.copy(), 0
    for down in range(min(int(distance), len(mask) - 1), -1, -1):
        while math.hypot(down, spread + 1) <= distance:
            spread += 1
            wide[:, spread:] |= mask[:, :-spread]
            wide[:, :-spread] |= mask[:, spread:]
        result[down:] |= wide[: len(mask) - down]
        result[: len(mask) - down] |= wide[down:]
    return result


def _extreme(pick: np.ufunc, plane: Array, side: int) -> Array:
    """Each pass doubles the run of cells that a value stands for."""
    padded = with_margin(plane, side // 2)
    flat, spare, width = padded.ravel(), np.empty(padded.size, plane.dtype), padded.shape[1]
    length = len(flat)
    for stride in width, 1:
        run = 1
        while run < side:
            more = min(run, side - run)
            run, length = run + more, length - more * stride
            pick(flat[:length], flat[more * stride :][:length], out=spare[:length])
            flat, spare = spare, flat
    result: Any = flat.reshape(padded.shape)[: plane.shape[0], : plane.shape[1]]
    return result


@lru_cache(64)
def _bell(sigma: float) -> Plane:
    """The weights from the middle outwards."""
    weights = np.exp(-0.5 * (np.arange(int(3 * sigma + 0.5) + 1) / sigma) ** 2)
    return (weights / (2 * weights.sum() - 1)).astype(np.float32)


@compiled
def _blurred(plane: Plane, weights: Plane) -> Plane:
    height, width = plane.shape
    reach = len(weights) - 1
    result = np.empty((height, width), np.float32)
    padded = np.empty(width + 2 * reach, np.float32)
    line = padded[reach:]
    for row in range(height):
        own, blurred, weight = plane[row], result[row], weights[0]
        for column in range(width):
            line[column] = weight * own[column]
        for away in range(1, reach + 1):
            above, below = plane[max(row - away, 0)], plane[min(row + away, height - 1)]
            weight = weights[away]
            for column in range(width):
                line[column] += weight * (above[column] + below[column])
        for away in range(reach):
            padded[away], line[width + away] = line[0], line[width - 1]
        weight = weights[0]
        for column in range(width):
            blurred[column] = weight * line[column]
        for away in range(1, reach + 1):
            left, right, weight = padded[reach - away :], padded[reach + away :], weights[away]
            for column in range(width):
                blurred[column] += weight * (left[column] + right[column])
    return result
