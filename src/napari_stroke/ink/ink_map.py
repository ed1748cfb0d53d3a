"""The surroundings of a stroke as one band in which ink is high."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from napari_stroke.compiled import compiled
from napari_stroke.model import Floats, Window
from napari_stroke.scan.scan import Scan

Pixels = NDArray[np.float32]


@dataclass(frozen=True)
class InkMap:
    """A mix of bands on a grid of cells, each the mean of `cell` x `cell` pixels.

    Attributes
    ----------
    values : (rows, columns) ndarray
        Ink lies about 1 above the ground near it. The ground's own level is arbitrary.
    origin : (3,) ndarray
        The scan's (row, column) at the centre of the first cell, and 0 for the radius.
    cell : int
    missing : ndarray of bool, or None
        The cells with no data, if there are any.
    """

    values: Pixels
    origin: Floats
    cell: int
    missing: NDArray[np.bool_] | None

    def to_cells(self, points: Floats) -> Floats:
        """Convert (row, column) or (row, column, radius) from the scan's pixels to cells."""
        return (points - self.origin[: points.shape[-1]]) / self.cell

    def to_pixels(self, points: Floats) -> Floats:
        return points * self.cell + self.origin[: points.shape[-1]]


def read_ink_map(
    scan: Scan, window: Window, bands: Sequence[int] | None, weights: Floats, cell: int = 1
) -> InkMap:
    """Mix the `bands` by `weights` in the part of `window` that lies on the scan."""
    window = window.overlap(Window.whole(scan.shape))
    cell = min(cell, *window.shape)
    # Spare pixels are dropped from both sides alike, so that a turned scan gives the same cells.
    rows, columns = window.shape
    top, left = window.top + rows % cell // 2, window.left + columns % cell // 2
    window = Window(top, left, top + rows // cell * cell, left + columns // cell * cell)
    pixels, missing = read_filled(scan, window, bands)
    middle = (cell - 1) / 2
    return InkMap(
        _mix_and_bin(pixels, weights, cell),
        np.array([top + middle, left + middle, 0.0]),
        cell,
        None if missing is None else missing[cell // 2 :: cell, cell // 2 :: cell],
    )


def read_filled(
    scan: Scan, window: Window, bands: Sequence[int] | None
) -> tuple[Pixels, NDArray[np.bool_] | None]:
    """A window in which pixels with no data copy their nearest neighbour, and where those are.

    The rim of a NaN border thus shows no edge, just as the rim of the scan shows none.
    """
    pixels = scan.read(window, bands)
    if not np.isnan(pixels.max()):
        return pixels, None
    holes = np.isnan(pixels)
    for band, hole in zip(pixels, holes, strict=True):
        if hole.all():
            band[:] = 0
        elif hole.any():
            nearest = ndimage.distance_transform_edt(
                hole, return_distances=False, return_indices=True
            )
            band[:] = band[tuple(nearest)]
    return pixels, np.asarray(holes.all(axis=0))


@compiled
def _mix_and_bin(pixels: Pixels, weights: Floats, cell: int) -> Pixels:
    bands, height, width = pixels.shape
    values = np.empty((height // cell, width // cell), np.float32)
    line = np.empty(width)
    for row in range(height // cell):
        for column in range(width):
            line[column] = 0.0
        for band in range(bands):
            # Taking off one level keeps a large offset from using up the precision.
            weight, level = weights[band] / (cell * cell), pixels[band, 0, 0]
            for source in range(row * cell, (row + 1) * cell):
                for column in range(width):
                    line[column] += weight * (pixels[band, source, column] - level)
        for column in range(width // cell):
            total = 0.0
            for source in range(column * cell, (column + 1) * cell):
                total += line[source]
            values[row, column] = total
    return values
