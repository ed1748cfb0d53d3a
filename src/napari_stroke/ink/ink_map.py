"""A part of a scan as one band in which ink is high."""

from typing import NamedTuple

from napari_stroke.model import Floats, Grid, Window
from napari_stroke.scan.planes import Bands, Mask, Plane


class InkMap(NamedTuple):
    """A mix of bands on a grid of cells.

    Attributes
    ----------
    values : (rows, columns) ndarray
        Ink lies about 1 above the ground near it. The ground's own level is arbitrary.
    known : (rows, columns) ndarray of bool
    grid : Grid
    """

    values: Plane
    known: Mask
    grid: Grid


def read_ink_map(bands: Bands, window: Window, weights: Floats, cell: int = 1) -> InkMap:
    """Mix the `bands` by `weights` in the part of `window` that lies on the scan."""
    grid = Grid.centred(window.overlap(bands.whole), cell)
    values, known = bands.read(grid, weights[None])
    return InkMap(values[0], known, grid)
