"""The nearest cell of a mask, as `scipy.ndimage.distance_transform_edt` finds it.

Time is spent only on the cells outside the mask, which on a plane of writing are few.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from napari_stroke.compiled import compiled
from napari_stroke.model import Floats, Grid
from napari_stroke.scan.planes import Bands, Mask, Planes

_NONE = 2**30  # as a row: the column has no cell of the mask


def read_filled(bands: Bands, grid: Grid, mixes: Floats) -> Planes:
    """As `Bands.read`, but quicker on a large grid. Fits do without, so as to compile less."""
    values, known = bands.read_unfilled(grid, mixes)
    if not known.any():
        return Planes(np.zeros_like(values), known)
    if not known.all():
        values = np.ascontiguousarray(values)
        missing, sources = _nearest(np.ascontiguousarray(known))
        for plane in values.reshape(len(values), -1):
            plane[missing] = plane[sources]
    return Planes(values, known)


def distances_to(mask: Mask, cells: Sequence[NDArray[np.intp]]) -> Floats:
    """From these (rows, columns) to the nearest cell in `mask`; infinite if there is none."""
    if not mask.any():
        return np.full(len(cells[0]), np.inf)
    outside, sources = _nearest(np.ascontiguousarray(mask))
    own = np.ravel_multi_index(cells, mask.shape)
    nearest, is_outside = own.copy(), ~mask[*cells]
    nearest[is_outside] = sources[outside.searchsorted(own[is_outside])]
    return np.hypot(*np.subtract(cells, np.unravel_index(nearest, mask.shape)))


def _nearest(mask: Mask) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The flat indices of the cells outside `mask`, and of the nearest one inside to each."""
    cells = np.flatnonzero(~mask)
    sources = np.empty_like(cells)
    _find_sources(mask, np.empty(mask.shape, np.int32), sources)
    return cells, sources


@compiled
def _find_sources(mask: Mask, rows: NDArray[np.int32], sources: NDArray[np.intp]) -> None:
    """First the nearest row in each column, then the lower envelope of their parabolas.

    Felzenszwalb and Huttenlocher (2012). Of two that are as near, the left or upper one is taken.
    """
    height, width = mask.shape
    for row in range(height - 1, -1, -1):
        inside, own, below = mask[row], rows[row], rows[min(row + 1, height - 1)]
        for column in range(width):
            onward = below[column] if row < height - 1 else _NONE
            own[column] = row if inside[column] else onward
    best = np.empty(width, np.int32)
    columns, heights = np.empty(width, np.int64), np.empty(width, np.int64)
    for column in range(width):
        best[column] = _NONE
    done = 0
    for row in range(height):
        inside, below = mask[row], rows[row]
        for column in range(width):
            old, new = best[column], below[column]
            best[column] = new if new - row < abs(row - old) else old
        stop = 0
        while stop < width:
            start = stop
            while start < width and inside[start]:
                start += 1
            stop = start
            while stop < width and not inside[stop]:
                stop += 1
            # Nothing beyond the cells at the ends of this run can be nearer than they are.
            count = 0
            for column in range(max(start - 1, 0), min(stop + 1, width)):
                if best[column] != _NONE:
                    level = (best[column] - row) ** 2 + column**2
                    while count > 1 and (heights[count - 1] - heights[count - 2]) * (
                        column - columns[count - 1]
                    ) >= (level - heights[count - 1]) * (columns[count - 1] - columns[count - 2]):
                        count -= 1
                    columns[count], heights[count] = column, level
                    count += 1
            k = 0
            for column in range(start, stop):
                while k + 1 < count and heights[k + 1] - heights[k] < 2 * column * (
                    columns[k + 1] - columns[k]
                ):
                    k += 1
                sources[done] = best[columns[k]] * width + columns[k]
                done += 1
