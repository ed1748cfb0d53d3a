"""An image as it lies on another grid, resampled a tile at a time."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from napari_stroke.model import Floats, Grid, ScanInfo, Window
from napari_stroke.model.photographs.warp import Warp, lattice
from napari_stroke.scan.colour import full_scale
from napari_stroke.scan.planes import Bands, Plane
from napari_stroke.scan.scan import Scan
from napari_stroke.scan.tiles import TiledPixels

_EXACT_EVERY = 16  # cells; between them the mapping is as good as linear
_TILE = 256
_BANDS_AT_ONCE = 3
_COARSEST_SIDE = 1024


class WarpedPixels(TiledPixels):
    """Some `bands` of the scan that `source` opens, on a `grid` that `warp` takes there.

    Where it has no data they are NaN or, in a type of whole numbers, white.
    """

    def __init__(
        self,
        source: Callable[[], Scan],
        bands: Sequence[int],
        warp: Warp,
        grid: Grid,
        dtype: Any = np.float32,
    ) -> None:
        depth = min(len(bands), _BANDS_AT_ONCE)
        super().__init__((len(bands), *grid.shape), np.dtype(dtype), (depth, _TILE, _TILE))
        self._source, self._bands, self._warp, self._grid = source, bands, warp, grid

    def load(self, first_band: int, tile: Window) -> NDArray[Any]:
        bands = self._bands[first_band : first_band + self.tile_shape[0]]
        values = np.full((len(bands), *tile.shape), np.nan, np.float32)
        scan, cell = self._source(), self._grid.cell
        corner = np.add(self._grid.window[:2], np.multiply(tile[:2], cell))

        def warp(cells: Floats) -> Floats:
            return self._warp(corner + (cells + 0.5) * cell - 0.5)

        own = Grid(Window.whole(tile.shape))
        step = max(int(cell * float(self._warp.scale(corner + own.window.centre * cell))), 1)
        needed = Window.around(warp(lattice(own.window, (17, 17)).reshape(-1, 2)), 3 * step)
        # Blocks that begin at multiples of their size are the same in every tile.
        needed = needed._replace(top=needed.top // step * step, left=needed.left // step * step)
        on = Grid(needed.overlap(Window.whole(scan.shape)), step)
        if min(on.shape) > 0:
            means, known = Bands(scan, bands).read_unfilled(on)
            values = resampled_at(np.where(known, means, np.nan), on, warp, own)
        if self.dtype.kind == "f":
            return values
        return np.nan_to_num(values, nan=full_scale(self.dtype)).round().astype(self.dtype)


def warped_scan(
    source: Callable[[], Scan],
    bands: Sequence[int],
    warp: Warp,
    info: ScanInfo,
    *,
    cell: float = 1,
    dtype: Any = np.float32,
) -> Scan:
    """`WarpedPixels` as a scan with overviews. `info` has its size at a `cell` of 1."""
    levels = [WarpedPixels(source, bands, warp, Grid(Window.whole(info.shape), cell), dtype)]
    while max(levels[-1].shape[1:]) > _COARSEST_SIDE and min(levels[-1].shape[1:]) > 1:
        grid = Grid(Window.whole(info.shape), cell * 2 ** len(levels))
        levels.append(WarpedPixels(source, bands, warp, grid, dtype))
    return Scan(levels[0], info, levels[1:]).with_info(shape=levels[0].shape[1:])


def resampled_at(values: Plane, on: Grid, warp: Callable[[Floats], Floats], grid: Grid) -> Plane:
    """The (band, row, column) `values`, which lie `on` one grid, at the cells of another.

    `warp` takes that one's pixels to theirs. What they do not cover is NaN.
    """
    places = _places(on, warp, grid)
    sizes = np.reshape(values.shape[1:], (2, 1, 1))
    is_off = ((places < -0.5) | (places > sizes - 0.5)).any(axis=0)
    result = np.stack([ndimage.map_coordinates(v, places, order=1, mode="nearest") for v in values])
    result[:, is_off] = np.nan
    return result


def _places(on: Grid, warp: Callable[[Floats], Floats], grid: Grid) -> Floats:
    """Where each cell of `grid` lies among those that it is mapped `on`, as (2, row, column)."""
    knots = [np.arange(0, size + _EXACT_EVERY, _EXACT_EVERY) for size in grid.shape]
    cells = np.stack(np.meshgrid(*knots, indexing="ij"), axis=-1).astype(float)
    places = np.moveaxis(on.to_cells(warp(grid.to_pixels(cells))), -1, 0)
    for axis, size in enumerate(grid.shape, start=1):
        knot, past = np.divmod(np.arange(size), _EXACT_EVERY)
        share = (past / _EXACT_EVERY).reshape(-1, *[1] * (2 - axis))
        places = places.take(knot, axis) + np.diff(places, axis=axis).take(knot, axis) * share
    return places
