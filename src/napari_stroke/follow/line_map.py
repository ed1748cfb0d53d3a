"""How much each place round a stroke looks like a pen line, for each heading.

Lengths are in pen radii, and the map has the same number of cells to a radius on every scan.
"""

import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image
from scipy import ndimage

from napari_stroke.compiled import interpreted_until_compiled
from napari_stroke.follow.cheapest_path import HEADINGS
from napari_stroke.ink.ink_map import read_ink_map
from napari_stroke.ink.lines import ridges
from napari_stroke.ink.pen import Pen
from napari_stroke.model import Floats, Grid, Window
from napari_stroke.model.polyline import resampled
from napari_stroke.scan.planes import Bands, Plane

CELLS = 1.67  # to a pen radius
_WIDEST_INK = 9.0  # anything wider is a stain, a hole or the backdrop
_BLUR = 0.4
_FLANKS = (2.0, 3.5)  # where ground is expected beside an ordinary line and a bold one
_FLANK_SHARE = 0.45  # less than all, so that a line goes on through a crossing
_FAINTEST = 0.3  # of the pen's contrast, for a stroke whose nodes all lie in gaps
_DARKEST = 1.4  # of the contrast at the nodes
_NODE_PERCENTILE = 65  # above the median, since some nodes lie in gaps
_GROUND_PERCENTILE = 40


class LineMap:
    """The ink in a window of the scan, on a grid of cells.

    Parameters
    ----------
    bands, window, pen
    radius : float
        The map's unit of length in pixels: the pen's radius, or more for a coarser map.
    nodes : (n, 2) ndarray
        Points on the stroke, in pixels.

    Attributes
    ----------
    grid : Grid
    ink : (row, column) ndarray
        0 on the ground, and about 1 on ink like that at the nodes.
    lines : (8, row, column) ndarray
        From 0 to 1, how much a cell looks like the middle of a line with each of `HEADINGS`.
    claimed : (8, row, column) ndarray
        From 0 to 1, how surely that line belongs to a stroke that is known already.
    noise : float
        The spread of `ink` on the ground.
    """

    def __init__(
        self, bands: Bands, window: Window, pen: Pen, radius: float, nodes: Floats
    ) -> None:
        step = min(max(int(radius / CELLS / 2), 1), *window.shape)
        mixed, known, fine = read_ink_map(bands, window, pen.weights, step)
        # Whatever is much thinner than the pen, such as a crack, keeps only half its contrast.
        if (size := min(round(pen.radius / step), 7)) > 2:
            mixed = (mixed + ndimage.grey_opening(mixed, size)) / 2
        self.grid = Grid(fine.window, min(radius / CELLS, min(fine.window.shape) / 3))
        shape, zoom = self.grid.shape, self.grid.cell / step
        coarse = _resized(mixed, shape, zoom)
        ground = _ground(coarse)

        smooth = ndimage.gaussian_filter(coarse - ground, _BLUR * CELLS)
        at_nodes = sample(ndimage.maximum_filter(smooth, 3), self.grid.to_cells(nodes))
        level = max(
            float(np.percentile(at_nodes, _NODE_PERCENTILE)), _FAINTEST * pen.radius / radius
        )
        excess = np.clip((coarse - ground) / level, 0, _DARKEST)
        if not known.all():
            excess *= _resized(known.astype("f4"), shape, zoom)
        self.ink: Plane = ndimage.gaussian_filter(excess, _BLUR * CELLS)
        self.noise = float(np.diff(np.percentile(smooth[::2, ::2], [10, 50]))[0]) / level
        by_flank = [ridges(self.ink, flank * CELLS, share=_FLANK_SHARE) for flank in _FLANKS]
        self.lines = np.maximum(*by_flank).clip(0, 1)
        self.claimed = np.zeros_like(self.lines)

    def kept_inside(self, cells: Floats) -> Floats:
        return np.clip(cells, 0, np.subtract(self.ink.shape, 1))

    def ink_along(self, cells: Floats) -> float:
        """The mean of `ink` along a polyline."""
        return float(sample(self.ink, resampled(cells, 0.7)).mean())

    def claimed_along(self, cells: Floats) -> float:
        """The share of a polyline that runs along known strokes."""
        points = resampled(cells, 0.7)
        headings = np.abs(np.diff(points, axis=0) @ HEADINGS[:8].T).argmax(axis=1)
        rows, columns = np.rint(points[1:]).astype(int).T
        return float(self.claimed[headings, rows, columns].sum() / len(points))

    def inked(self, segments: Floats) -> Floats:
        """Those of these (n, 2, 2) straight segments that lie on ink, where the map shows them."""
        along = np.linspace(0, 1, 32)[:, None, None]
        points = (1 - along) * segments[:, 0] + along * segments[:, 1]
        shown = ((points >= 0) & (points < self.ink.shape)).all(axis=-1).T
        return segments[((sample(self.ink, points) - 0.5) * shown).sum(axis=1) > 0]

    def claim(self, segments: Floats) -> None:
        """Mark the lines along (n, 2, 2) segments as taken. Lines that cross them stay free."""
        _stamp(self.claimed, np.ascontiguousarray(segments), HEADINGS, CELLS)


def sample(plane: Plane, cells: Floats) -> Floats:
    """The values of `plane` at (..., 2) positions between its cells, with the axes reversed."""
    return ndimage.map_coordinates(plane, cells.T, order=1, mode="nearest")


def _resized(plane: Plane, shape: tuple[int, ...], zoom: float) -> Plane:
    """The plane in cells that are `zoom` times as large, counted from the same corner."""
    height, width = np.minimum(np.multiply(shape, zoom), plane.shape).tolist()
    image, box = Image.fromarray(plane), (0, 0, width, height)
    return np.array(image.resize((shape[1], shape[0]), Image.Resampling.BILINEAR, box))


def _ground(mixed: Plane) -> Plane:
    smooth = ndimage.gaussian_filter(mixed, 0.6 * CELLS)
    size = int(_WIDEST_INK * CELLS) | 1
    floor = ndimage.uniform_filter(ndimage.grey_opening(smooth, size), size)
    # An opening runs along the troughs of the noise, and so lies below the ground's usual level.
    return floor + np.float32(np.percentile((smooth - floor)[::2, ::2], _GROUND_PERCENTILE))


@interpreted_until_compiled
def _stamp(claimed: NDArray[np.float32], segments: Floats, headings: Floats, radius: float) -> None:
    """Raise `claimed` within `radius` of each segment, fading out at twice that."""
    _, height, width = claimed.shape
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
                    claimed[h, row, column] = max(float(claimed[h, row, column]), share * alike)
