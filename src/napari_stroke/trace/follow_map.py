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
_CEILING = 1.4
_LEVEL = 65
_FULL = 1.0
_INKED = 0.5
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
        coarse = _resized(mixed, (height, width))
        ground = _ground(coarse)

        smooth = ndimage.gaussian_filter(coarse - ground, _BLUR * CELLS)
        at_nodes = sample(ndimage.maximum_filter(smooth, 3), self.to_cells(nodes))
        level = max(float(np.percentile(at_nodes, _LEVEL)), 0.3)
        # Clipping before any blur keeps a thin black crack fainter than a wide grey stroke.
        capped = np.minimum(mixed, _resized(ground, mixed.shape) + _CEILING * level)
        excess = np.maximum(_resized(capped, (height, width)) - ground, 0) / level
        self.ink: Plane = ndimage.gaussian_filter(excess, _BLUR * CELLS)
        self.noise = float(np.diff(np.percentile(smooth, [10, 50]))[0]) / level
        self.lines = _lines(self.ink)
        self.claimed = np.zeros_like(self.lines)

    def to_cells(self, points: Floats) -> Floats:
        return (points - self._corner) / self._cell - 0.5

    def to_pixels(self, cells: Floats) -> Floats:
        return (cells + 0.5) * self._cell + self._corner

    def ink_along(self, cells: Floats) -> float:
        """The mean of `ink` along a polyline."""
        return float(sample(self.ink, resampled(cells, 0.7)).mean())

    def claimed_along(self, cells: Floats) -> float:
        """The share of a polyline that runs along known strokes."""
        points = resampled(cells, 0.7)
        headings = np.abs(np.diff(points, axis=0) @ HEADINGS[:8].T).argmax(axis=1)
        rows, columns = np.rint(points[1:]).astype(int).T
        return float(self.claimed[rows, columns, headings].mean())

    def inked(self, segments: Floats) -> Floats:
        """Those of these (n, 2, 2) straight segments that lie on ink, where the map shows them."""
        along = np.linspace(0, 1, 32)[:, None, None]
        points = (1 - along) * segments[:, 0] + along * segments[:, 1]
        shown = ((points >= 0) & (points < self.ink.shape)).all(axis=-1).T
        return segments[((sample(self.ink, points) - _INKED) * shown).sum(axis=1) > 0]

    def claim(self, segments: Floats) -> None:
        """Mark the lines along (n, 2, 2) segments as taken. Lines that cross them stay free."""
        _stamp(self.claimed, np.ascontiguousarray(segments), HEADINGS, _CLAIM_WIDTH * CELLS)


def sample(plane: Plane, cells: Floats) -> Floats:
    """The values of `plane` at (row, column) positions between its cells."""
    return ndimage.map_coordinates(plane, cells.T, order=1, mode="nearest")


def _resized(plane: Plane, shape: tuple[int, ...]) -> Plane:
    return np.array(Image.fromarray(plane).resize((shape[1], shape[0]), Image.Resampling.BILINEAR))


def _ground(mixed: Plane) -> Plane:
    smooth = ndimage.gaussian_filter(mixed, 0.6 * CELLS)
    size = int(_WIDEST_INK * CELLS) | 1
    floor = ndimage.uniform_filter(ndimage.grey_opening(smooth, size), size)
    # An opening runs along the troughs of the noise, and so lies below the ground's usual level.
    return floor + np.float32(np.percentile(smooth - floor, 40))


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
    return np.ascontiguousarray(np.moveaxis(np.minimum(lines / _FULL, 1), 0, -1))


@compiled
def _stamp(claimed: NDArray[np.float32], segments: Floats, headings: Floats, radius: float) -> None:
    """Raise `claimed` within `radius` of each segment, fading out at twice that."""
    height, width, _ = claimed.shape
    for k in range(len(segments)):
        y0, x0, y1, x1 = segments[k, 0, 0], segments[k, 0, 1], segments[k, 1, 0], segments[k, 1, 1]
        length = math.hypot(y1 - y0, x1 - x0) + 1e-9
        down, across = (y1 - y0) / length, (x1 - x0) / length
        top, bottom = int(min(y0, y1) - 2 * radius), int(max(y0, y1) + 2 * radius) + 1
        left, right = int(min(x0, x1) - 2 * radius), int(max(x0, x1) + 2 * radius) + 1
        for row in range(max(top, 0), min(bottom, height)):
            for column in range(max(left, 0), min(right, width)):
                along = min(max((row - y0) * down + (column - x0) * across, 0.0), length)
                away = math.hypot(row - y0 - along * down, column - x0 - along * across)
                share = min(2 - away / radius, 1.0)
                for h in range(8 if share > 0 else 0):
                    alike = (headings[h, 0] * down + headings[h, 1] * across) ** 2
                    claimed[row, column, h] = max(claimed[row, column, h], share * alike)
