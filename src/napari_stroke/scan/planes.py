"""The one way to read, shrink and mix a scan's bands, with one rule for missing data.

A cell is missing where no band has data, and off the object. A band that lacks data takes its
nearest value, so the border of a gap shows no edge, just as the border of the scan shows none; one
that has none at all is flat, and so says nothing.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from napari_stroke.cores import in_threads
from napari_stroke.model import Floats, Grid, Rim, Window
from napari_stroke.scan.scan import VALUES_AT_ONCE, Scan
from napari_stroke.scan.tiles import CACHE_BYTES

Plane = NDArray[np.float32]
Mask = NDArray[np.bool_]


class Planes(NamedTuple):
    """Finite `values` as (band or mix, row, column), and the (row, column) cells that are known."""

    values: Plane
    known: Mask


class Bands:
    """The `chosen` bands of a scan, by default its photographs, within its `rim` if it has one."""

    def __init__(
        self, scan: Scan, chosen: Sequence[int] | None = None, rim: Rim | None = None
    ) -> None:
        self.scan, self.rim = scan, rim
        self.chosen = tuple(chosen or scan.default_bands)
        self.whole = Window.whole(scan.shape)

    def __len__(self) -> int:
        return len(self.chosen)

    @property
    def surface(self) -> Window:
        """The window that holds the object."""
        return self.rim.window.overlap(self.whole) if self.rim else self.whole

    def meets_object(self, window: Window) -> bool:
        # The box comes first, or GEOS would use the rim's index, which threads cannot share.
        return not self.rim or shapely.box(*window).intersects(self.rim.geometry)

    def read(self, grid: Grid, mixes: Floats | None = None) -> Planes:
        """The mean of each cell of `grid`, which lies on the scan and has cells of whole pixels.

        `mixes` has one row of band weights for each plane wanted.
        """
        values, known = self.read_unfilled(grid, mixes)
        return Planes(filled(values, known), known)

    def read_unfilled(self, grid: Grid, mixes: Floats | None = None) -> Planes:
        """As `read`, with any values in the cells that are missing."""
        parts = self._parts(grid)
        if len(parts) == 1:
            return self._read_part(parts[0], mixes)
        count = len(self if mixes is None else mixes)
        whole = Planes(np.empty((count, *grid.shape), "f4"), np.empty(grid.shape, bool))

        def read_into_place(part: Grid) -> None:
            first = (part.window.top - grid.window.top) // int(grid.cell)
            rows = slice(first, first + part.shape[0])
            whole.values[:, rows], whole.known[rows] = self._read_part(part, mixes)

        # The allocator keeps each thread's memory apart, and each would come to hold many tiles.
        each = in_threads if self.scan.pixels.nbytes <= CACHE_BYTES else map
        list(each(read_into_place, parts))
        return whole

    def strips(self, grid: Grid, mixes: Floats | None = None) -> Iterator[Planes]:
        """As `read_unfilled`, a few rows at a time."""
        return (self._read_part(part, mixes) for part in self._parts(grid))

    def _parts(self, grid: Grid) -> list[Grid]:
        cell, (height, width) = int(grid.cell), grid.shape
        if not height or not width:
            return [grid]
        (top, left), right = grid.window[:2], grid.window.left + width * cell
        count = math.ceil(height / max(1, VALUES_AT_ONCE // (len(self) * cell * cell * width)))
        edges = [top + cell * (height * part // count) for part in range(count + 1)]
        return [Grid(Window(upper, left, lower, right), cell) for upper, lower in pairwise(edges)]

    def _read_part(self, part: Grid, mixes: Floats | None) -> Planes:
        if not all(part.shape):
            count = len(self if mixes is None else mixes)
            return Planes(np.zeros((count, *part.shape), "f4"), np.zeros(part.shape, bool))
        values = self.scan.read(part.window, self.chosen, int(part.cell))
        known = np.ones(values.shape[1:], bool)
        if np.isnan(values.max()):
            lacking = np.isnan(values)
            known = ~np.asarray(lacking.all(axis=0))
            for band, absent in zip(values, lacking, strict=True):
                band[:] = filled(band, ~absent) if (known & absent).any() else band
            np.copyto(values, 0, where=~known)
        if self.rim:
            known &= self.rim.mask(part.window, int(part.cell))
        if mixes is not None:
            values = np.einsum("mb,brc->mrc", mixes.astype("f4"), values)
        return Planes(values, known)


def filled(values: Plane, known: Mask) -> Plane:
    """The (..., row, column) values, with the nearest known one in each cell that is not known."""
    if known.all():
        return values
    if not known.any():
        return np.zeros_like(values)
    # The nearest known cells lie in the box round the others, or next to it.
    rows, columns = (np.flatnonzero(~known.all(axis=axis)) for axis in (1, 0))
    top, left = max(rows[0] - 1, 0), max(columns[0] - 1, 0)
    missing = ~known[top : rows[-1] + 2, left : columns[-1] + 2]
    nearest = ndimage.distance_transform_edt(missing, return_distances=False, return_indices=True)
    places = np.flatnonzero(missing)
    own = np.divmod(places, missing.shape[1])
    targets, sources = (
        (down + top) * known.shape[1] + (across + left)
        for down, across in (own, nearest.reshape(2, -1).take(places, axis=1))
    )
    result = np.array(values, order="C")
    for plane in result.reshape(-1, known.size):
        plane[targets] = plane[sources]
    return result
