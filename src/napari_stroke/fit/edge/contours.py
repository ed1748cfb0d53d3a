"""From a field on cells to a smooth area on the scan."""

import numpy as np
import shapely
from scipy import ndimage
from skimage.measure import find_contours

from napari_stroke.model import Floats, Grid
from napari_stroke.model.polyline import arc_lengths, resampled
from napari_stroke.scan.planes import Plane

# In pen radii:
_SMOOTHING = 0.35
_TOLERANCE = 0.012


def area_above_zero(field: Plane, grid: Grid, radius: float) -> shapely.Geometry:
    """Where `field` is positive, in pixels, smoothed for a pen of `radius` cells."""
    # The border's values go on for a cell, so that what the scan cuts off ends beyond it.
    padded = np.pad(np.pad(field, 1, mode="edge"), 1, constant_values=-1)
    area: shapely.Geometry = shapely.MultiPolygon()
    for contour in find_contours(padded, 0):
        ring = grid.to_pixels(_smoothed(contour - 2, _SMOOTHING * radius))
        if len(ring) > 3:
            polygon = shapely.Polygon(ring).simplify(_TOLERANCE * radius * grid.cell)
            area ^= shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    return area


def _smoothed(ring: Floats, sigma: float) -> Floats:
    step = sigma / 2
    if arc_lengths(ring)[-1] < 8 * step:
        return ring[:0]
    points = resampled(ring, step)[:-1]
    once = ndimage.gaussian_filter1d(points, sigma / step, axis=0, mode="wrap")
    # Adding back the smooth part of what was lost keeps tips and dots from shrinking.
    return once + ndimage.gaussian_filter1d(points - once, sigma / step, axis=0, mode="wrap")
