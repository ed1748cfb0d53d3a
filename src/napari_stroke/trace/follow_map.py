"""How much each place round a stroke looks like a pen line, for each heading.

Lengths are in pen radii, and the map has the same number of cells to a radius on every scan.
"""

import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from napari_stroke.compiled import compiled
from napari_stroke.model import Floats, Window
from napari_stroke.trace.follow_path import HEADINGS
from napari_stroke.trace.follow_pen import Pen
from napari_stroke.trace.polyline import resampled
from napari_stroke.trace.reduced import Plane, Source, filled

CELLS = 1.67  # to a pen radius
_WIDEST_INK = 9.0  # anything wider is a stain, a hole or the backdrop
_BLUR = 0.4
_ALONG = 1.2  # a line is averaged this far forwards and backwards
_FLANKS = (2.0, 3.5)  # where ground is expected beside an ordinary line and a bold one
_FLANK_WEIGHT = 0.5
_CEILING = 1.1
_LEVEL = 50
_CLAIM_WIDTH = 1.0


class LineMap:
    """The ink in a window of the scan, on a grid of cells.

    Attributes
    ----------
    ink : (row, column) ndarray
        0 on the ground, and about 1 on ink like that at the nodes.
    lines : (row, column, 8) ndarray
        From 0 to 1, how much a cell looks like the middle of a line with each of `HEADINGS`.
    claimed : (row, column, 8) ndarray
        From 0 to 1, how surely that line belongs to a stroke that is known already.
    noise : float
        The spread of `ink` on the ground.
    """

    def __init__(self, source: Source, window: Window, pen: Pen, nodes: Floats) -> None:
        cell = pen.radius / CELLS
        step = min(max(int(cell / 2), 1), *window.shape)
        mixed = filled(source.read(window, step, pen.weights[None])[0])
        extent = step * np.array(mixed.shape)
        height, width = np.maximum(np.rint(extent / cell).astype(int), 3).tolist()
        self._corner, self._cell = np.subtract(window[:2], 0.5), extent / (height, width)
        resized = Image.fromarray(mixed).resize((width, height), Image.Resampling.BILINEAR)
        excess = _above_ground(np.array(resized))

        smooth = ndimage.gaussian_filter(excess, _BLUR * CELLS)
        at_nodes = sample(ndimage.maximum_filter(smooth, 3), self.to_cells(nodes))
        level = max(float(np.percentile(at_nodes, _LEVEL)), 0.3)
        # Clipping first keeps a thin black crack fainter than a wide grey stroke.
        clipped = np.clip(excess / level, 0, _CEILING)
        self.ink: Plane = ndimage.gaussian_filter(clipped, _BLUR * CELLS)
        self.noise = float(np.diff(np.percentile(smooth, [10, 50]))[0]) / level
        self.lines = _lines(self.ink)
        self.claimed = np.zeros_like(self.lines)

    def to_cells(self, points: Floats) -> Floats:
        return (points - self._corner) / self._cell - 0.5

    def to_pixels(self, cells: Floats) -> Floats:
        return (cells + 0.5) * self._cell + self._corner

    def ink_along(self, cells: Floats) -> float:
        """The mean of `ink` along a polyline. There is none outside the map."""
        inside = ndimage.map_coordinates(self.ink, resampled(cells, 0.7).T, order=1)
        return float(inside.mean())

    def claim(self, cells: Floats) -> None:
        """Mark the line along a polyline as taken. Lines that cross it stay free."""
        points = resampled(cells, 0.7)
        if len(points) > 2:
            angles = np.arctan2(*np.gradient(points, axis=0).T)
            alike = (np.column_stack([np.sin(angles), np.cos(angles)]) @ HEADINGS[:8].T) ** 2
            _stamp(self.claimed, points, alike, _CLAIM_WIDTH * CELLS)


def sample(plane: Plane, cells: Floats) -> Floats:
    """The values of `plane` at (row, column) positions between its cells."""
    return ndimage.map_coordinates(plane, cells.T, order=1, mode="nearest")


def _above_ground(mixed: Plane) -> Plane:
    smooth = ndimage.gaussian_filter(mixed, 0.6 * CELLS)
    size = int(_WIDEST_INK * CELLS) | 1
    floor = ndimage.uniform_filter(ndimage.grey_opening(smooth, size), size)
    # An opening runs along the troughs of the noise, and so lies below the ground's usual level.
    return mixed - floor - np.percentile(smooth - floor, 40)


def _lines(ink: Plane) -> NDArray[np.float32]:
    reach, rim = round(_ALONG * CELLS), math.ceil(max(_FLANKS) * CELLS)
    steps = np.arange(-reach, reach + 1)
    weights = 1 - np.abs(steps) / (reach + 1.5)
    grid = np.moveaxis(np.indices((len(steps), len(steps))) - reach, 0, -1)
    padded = np.pad(ink, rim, mode="edge")
    height, width = ink.shape
    lines = np.zeros((8, height, width), np.float32)
    for line, heading in zip(lines, HEADINGS, strict=False):
        shares = np.clip(1 - np.abs(grid[:, :, None] - steps[:, None] * heading), 0, 1).prod(-1)
        along = ndimage.correlate(padded, shares @ weights / weights.sum(), mode="nearest")
        for flank in _FLANKS:
            down, across = np.rint(flank * CELLS * heading[::-1] * (1, -1)).astype(int)
            left, middle, right = (
                along[rim + side * down :, rim + side * across :][:height, :width]
                for side in (-1, 0, 1)
            )
            # The inkier side counts more, so that the edge of a stain makes a poor line.
            beside = 0.75 * np.maximum(left, right) + 0.25 * np.minimum(left, right)
            np.maximum(line, middle - _FLANK_WEIGHT * beside, out=line)
    return np.ascontiguousarray(np.moveaxis(np.minimum(lines, 1), 0, -1))


@compiled
def _stamp(claimed: NDArray[np.float32], points: Floats, amounts: Floats, radius: float) -> None:
    """Raise `claimed` to `amounts` within `radius` of each point, fading out at twice that."""
    height, width, _ = claimed.shape
    for k in range(len(points)):
        y, x = points[k, 0], points[k, 1]
        for row in range(max(int(y - 2 * radius), 0), min(int(y + 2 * radius) + 2, height)):
            for column in range(max(int(x - 2 * radius), 0), min(int(x + 2 * radius) + 2, width)):
                share = min(2 - math.hypot(row - y, column - x) / radius, 1.0)
                for heading in range(8):
                    amount = share * amounts[k, heading]
                    claimed[row, column, heading] = max(claimed[row, column, heading], amount)
