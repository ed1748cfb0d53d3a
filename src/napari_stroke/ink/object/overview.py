"""The small copy of a scan on which the object is found, and the way back to the scan's grid."""

import math
from dataclasses import dataclass

import numpy as np
import shapely
from scipy import ndimage
from skimage.measure import find_contours

from napari_stroke.model import Grid, Rim, Window
from napari_stroke.scan.band_names import spread_over
from napari_stroke.scan.pixels import Pixels
from napari_stroke.scan.planes import Bands, Mask, Plane
from napari_stroke.scan.scan import Scan

_CELLS = 400_000  # at most
_BANDS = 3  # at most
_LEAST_SIDE = 48  # in cells: less has no room for an object and a backdrop


@dataclass(frozen=True, eq=False)
class Overview:
    """A few bands of a whole scan, in cells of several pixels.

    Attributes
    ----------
    bands : (band, row, column) ndarray
        From 0 for black to about 1 for white, and 0 where the scan has no data.
    cell : (float, float)
        The height and width of a cell, in the scan's pixels.
    scan_shape : (int, int)
    """

    bands: Plane
    cell: tuple[float, float]
    scan_shape: tuple[int, int]

    def rim_of(self, mask: Mask) -> Rim:
        """The smooth outline of some cells, on the scan's grid."""
        # What touches the border goes on past it, over the pixels that fill no whole cell.
        soft = ndimage.gaussian_filter(np.pad(mask, 3, "edge").astype(np.float32), 1.0)
        area = shapely.Polygon()
        for contour in find_contours(np.pad(soft, 1), 0.5):
            if len(contour) > 3:
                ring = shapely.simplify(shapely.Polygon(contour), 0.25)
                area ^= shapely.make_valid(ring, method="structure", keep_collapsed=False)
        on_scan = shapely.transform(area, lambda points: (points - 3.5) * self.cell - 0.5)
        return Rim.from_geometry(on_scan) & Rim.of_window(Window.whole(self.scan_shape))


def read_overview(scan: Scan) -> Overview | None:
    """None if the scan is too small or too plain to show an object."""
    level = _smallest_level(scan)
    shape = level.shape[1:]
    step = math.ceil(math.sqrt(math.prod(shape) / _CELLS))
    if min(shape) // step < _LEAST_SIDE:
        return None
    chosen = spread_over(scan.default_bands, _BANDS)
    source = Bands(Scan(level, scan.with_info(shape=shape).info), chosen)
    values, known = source.read(Grid(source.whole, step))
    bands = values.astype(float)
    if not known.any():
        return None
    darkest, white = np.percentile(bands[:, known][:, ::7], [0.1, 99.5])
    black = min(darkest, 0)
    if white <= darkest:
        return None
    scaled = np.where(known, np.clip((bands - black) / (white - black), 0, 1.5), 0)
    height, width = (step * whole / part for whole, part in zip(scan.shape, shape, strict=True))
    return Overview(scaled.astype(np.float32), (height, width), scan.shape)


def pixels_to_read(scan: Scan) -> int:
    """How many pixels of a band `read_overview` goes through."""
    return math.prod(_smallest_level(scan).shape[1:])


def _smallest_level(scan: Scan) -> Pixels:
    fine_enough = [
        level
        for level in scan.overviews
        if level.shape[0] == scan.band_count and math.prod(level.shape[1:]) >= _CELLS / 2
    ]
    return min([scan.pixels, *fine_enough], key=lambda level: math.prod(level.shape))
