"""The course of a crack between two clicks: the darkest thin line that is not writing."""

import math
from itertools import pairwise

import numpy as np
import shapely
from scipy import ndimage
from skimage.graph import route_through_array

from napari_stroke.model import Document, Floats, Grid, Window
from napari_stroke.model.polyline import arc_lengths, resampled
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import Scan

_CELLS_ALONG = 260
_LEEWAY = 0.3  # how far it may stray from the straight line, as a share of that line's length
_WIDEST = 9  # cells; a wider darkness is a stain or a shadow
_FLOOR = 0.04  # the cost of a cell of clear crack, where one of bare ground costs 1
_DRAG_STEP = 40  # pixels of the screen between the points of a drag that are kept


def follow_crack(scan: Scan, document: Document, start: Floats, end: Floats) -> Floats:
    """The (n, 2) points of the crack from `start` to `end`, both of which it keeps."""
    ends, length = np.array([start, end], float), math.dist(start, end)
    window = Window.around(ends, _LEEWAY * length + 4).overlap(Window.whole(scan.shape))
    grid = Grid(window, max(round(length / _CELLS_ALONG), 1))
    if length < 4 or min(grid.shape) < 3:
        return ends
    bands = Bands(scan, document.settings.bands)
    light = bands.read(grid, np.full((1, len(bands)), 1 / len(bands))).values[0]
    light = ndimage.gaussian_filter(light, 0.8)
    depth = ndimage.grey_closing(light, _WIDEST) - light
    depth[_on_writing(document, grid)] = np.median(depth)
    usual, deep = np.percentile(depth, [50, 99])
    if deep <= usual:
        return ends
    costs = _FLOOR + (1 - ((depth - usual) / (deep - usual)).clip(0, 1)) ** 2
    first, last = np.rint(grid.to_cells(ends)).clip(0, np.subtract(grid.shape, 1)).astype(int)
    cells, _ = route_through_array(costs, tuple(first), tuple(last))
    course = ndimage.gaussian_filter1d(np.array(cells, float), 1.5, axis=0, mode="nearest")
    return np.vstack([ends[0], grid.to_pixels(course)[2:-2], ends[1]])


def follow_drag(scan: Scan, document: Document, path: Floats, screen_pixel: float) -> Floats:
    """The crack along which `path` was dragged, however unsteadily."""
    step = max(_DRAG_STEP * screen_pixel, arc_lengths(path)[-1] / 30)
    course = path
    # The second pass joins the middles of the first, which lie on the crack as the hand's do not.
    for is_first in True, False:
        stops = resampled(course, step if is_first else step / 2)
        stops = stops if is_first else np.vstack([stops[0], stops[1:-1:2], stops[-1]])
        if len(stops) > 1:
            course = np.vstack([follow_crack(scan, document, *ends) for ends in pairwise(stops)])
    return course


def _on_writing(document: Document, grid: Grid) -> np.ndarray:
    marked = np.zeros(grid.shape, bool)
    for stroke in document.nearby.drawn_in(grid.window):
        if stroke.fit and not stroke.window.overlap(grid.window).is_empty:
            discs = grid.to_cells(stroke.fit.spline.discs(2))
            band = shapely.LineString(discs[:, :2]).buffer(1.3 * discs[:, 2].max() + 1)
            box = Window.around(shapely.get_coordinates(band), 0).overlap(Window.whole(grid.shape))
            marked[box.slices] |= shapely.contains_xy(band, *np.mgrid[box.slices])
    return marked
