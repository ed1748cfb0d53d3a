"""The one way to read, shrink and mix a scan's bands, with one rule for missing data.

A cell is missing where no band has data, and off the object. A band that lacks data takes its
nearest value, so the border of a gap shows no edge, just as the border of the scan shows none; one
that has none at all is flat, and so says nothing.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from napari_stroke.model import Floats, Grid, Rim, Window
from napari_stroke.scan.blocks import shrunk as shrunk
from napari_stroke.scan.scan import VALUES_AT_ONCE, Scan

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
        strips = list(self.strips(grid, mixes))
        values, known = strips[0]
        if len(strips) > 1:
            values, known = (np.concatenate(parts, axis=-2) for parts in zip(*strips, strict=True))
        return Planes(values, known)

    def strips(self, grid: Grid, mixes: Floats | None = None) -> Iterator[Planes]:
        """As `read_unfilled`, a few rows at a time."""
        cell, (height, width) = int(grid.cell), grid.shape
        if not height or not width:
            count = len(self if mixes is None else mixes)
            yield Planes(np.zeros((count, height, width), "f4"), np.zeros((height, width), bool))
            return
        top, left = grid.window[:2]
        rows = max(1, VALUES_AT_ONCE // (len(self) * cell * cell * width))
        for first in range(0, height, rows):
            last = min(first + rows, height)
            strip = Window(top + first * cell, left, top + last * cell, left + width * cell)
            values = self.scan.read(strip, self.chosen, cell)
            known = np.ones(values.shape[1:], bool)
            if np.isnan(values.max()):
                has_data = ~np.isnan(values)
                known = np.asarray(has_data.any(axis=0))
                for band, present in zip(values, has_data, strict=True):
                    band[:] = filled(band, present) if (known & ~present).any() else band
                np.nan_to_num(values, copy=False)
            if self.rim:
                known &= self.rim.mask(strip, cell)
            if mixes is not None:
                values = np.einsum("mb,brc->mrc", mixes.astype("f4"), values)
            yield Planes(values, known)


def filled(values: Plane, known: Mask) -> Plane:
    """The (..., row, column) values, with the nearest known one in each cell that is not known."""
    if known.all():
        return values
    if not known.any():
        return np.zeros_like(values)
    nearest = ndimage.distance_transform_edt(~known, return_distances=False, return_indices=True)
    return np.ascontiguousarray(values[..., nearest[0], nearest[1]])
