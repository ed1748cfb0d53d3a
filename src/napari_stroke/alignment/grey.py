"""The grey copies of an image, at falling resolutions, on which it is compared with another."""

import math
from collections.abc import Generator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import ndimage

from napari_stroke.model import Grid, Window
from napari_stroke.model.photographs.warp import Warp
from napari_stroke.scan.band_names import spread_over
from napari_stroke.scan.blocks import shrunk
from napari_stroke.scan.planes import Bands, Mask, Plane
from napari_stroke.scan.warped import resampled_at

_MOST_CELLS = 4_000_000
_MOST_BANDS = 6


@dataclass(frozen=True, eq=False)
class Grey:
    """The `values` of the cells of a `grid`, which are NaN off the object and without data."""

    values: Plane
    grid: Grid

    @cached_property
    def known(self) -> Mask:
        return ~np.isnan(self.values)

    @cached_property
    def area(self) -> float:
        """Of the known cells, in pixels."""
        return float(np.count_nonzero(self.known) * self.grid.cell**2)

    def at(self, cell: float) -> "Grey":
        """The same in cells of this many pixels, unless its own are larger."""
        if cell <= self.grid.cell:
            return self
        if cell >= 2 * self.grid.cell and min(self.values.shape) > 1:
            return self._halved.at(cell)
        grid = Grid(self.grid.window, cell)
        return Grey(self._on(grid, Warp(np.eye(3))), grid)

    def warped(self, warp: Warp, grid: Grid) -> "Grey":
        """Its values on the cells of another image, which `warp` takes to this one."""
        wanted = grid.cell * float(warp.scale(grid.window.centre))
        return Grey(
            self.at(self.grid.cell * _power_of_2(wanted / self.grid.cell))._on(grid, warp), grid
        )

    def marks(self, sigma: float) -> Plane:
        """What stands out from its surroundings, in units of the usual contrast there.

        That leaves out the lighting, the exposure and the gamma. Cells that are not known are 0.
        """
        known = self.known.astype(np.float32)
        weight = np.maximum(_blurred(known, sigma), 1e-3)
        values = np.nan_to_num(self.values)
        detail = (values - _blurred(values, sigma) / weight) * known
        spread = np.sqrt(np.maximum(_blurred(np.square(detail, dtype="f4"), 2 * sigma), 0) / weight)
        usual = float(np.mean(spread[self.known])) if self.area else 0.0
        return np.asarray(detail / np.maximum(spread / 2 + usual, 1e-4))

    @cached_property
    def _halved(self) -> "Grey":
        return Grey(shrunk(self.values, 2), Grid(self.grid.window, 2 * self.grid.cell))

    def _on(self, grid: Grid, warp: Warp) -> Plane:
        return resampled_at(self.values[None], self.grid, warp, grid)[0]


def read_grey(
    bands: Bands, window: Window | None = None, cells: int = _MOST_CELLS
) -> Generator[float, None, Grey]:
    """The mean of a few of the bands, on the object or in a `window`, in up to so many `cells`."""
    window = window or bands.surface
    cell = math.ceil(math.sqrt(math.prod(window.shape) / cells))
    grid = Grid(window, min(cell, *window.shape))
    few = Bands(bands.scan, spread_over(bands.chosen, _MOST_BANDS), bands.rim)
    strips, done = [], 0
    for values, known in few.strips(grid):
        strips.append(np.where(known, values, np.nan))
        done += len(known)
        yield done / grid.shape[0]
    total = np.zeros(grid.shape, np.float32)
    for band in np.concatenate(strips, axis=1):
        sample = band[::4, ::4][~np.isnan(band[::4, ::4])]
        # Each counts alike, whatever its exposure.
        total += (band - np.median(sample)) / (sample.std() or 1) if sample.size else band
    is_clear = np.isnan(total)
    if not bands.rim and is_clear.any() and not total[~is_clear].any():
        total = is_clear.astype(np.float32)  # a drawing in one ink, on a transparent ground
    return Grey(total, grid)


def _blurred(values: Plane, sigma: float) -> Plane:
    side = 2 * round(1.2 * sigma) + 1  # two boxes, whose cost does not grow with their size
    return ndimage.uniform_filter(
        ndimage.uniform_filter(values, side, mode="constant"), side, mode="constant"
    )


def _power_of_2(ratio: float) -> int:
    """The largest that is at most a fifth over `ratio`, and at least 1."""
    return int(2 ** max(math.floor(math.log2(max(1.2 * ratio, 1))), 0))
