"""From a path dragged along a stroke to a few nodes on its ink."""

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy import ndimage

from napari_stroke.errors import StrokeError
from napari_stroke.fit import fit_strokes
from napari_stroke.follow.placing import PenPath, place_nodes
from napari_stroke.limits import MAX_NODES_PER_STROKE
from napari_stroke.model import Document, Floats, Node
from napari_stroke.model.edits import add_stroke, set_settings
from napari_stroke.model.polyline import checked_path, resampled
from napari_stroke.scan.scan import Scan

# In pixels of the screen:
_SLIP = 5.0  # a tap may move this far
_TREMOR, _WIDEST_WOBBLE = 2.0, 10.0
# In pen radii:
_STEADYING = 1.0
_SPACING = 1.5
_CLOSER = 0.8  # the nodes are placed as for a finer pen, since they are all that is kept


def is_tap(path: ArrayLike, screen_pixel: float) -> bool:
    """Whether a `path` is a click that slipped. `screen_pixel` is in pixels of the scan."""
    points = checked_path(path)
    return bool(np.hypot(*(points - points[0]).T).max() <= _SLIP * screen_pixel)


def nodes_from_drag(
    scan: Scan, document: Document, path: ArrayLike, screen_pixel: float
) -> tuple[Node, ...]:
    """Nodes at the ends and bends of the ink along a `path` of (row, column) points.

    A tap gives one node, where it came down. Where there is no ink, the nodes stay on the path.
    `screen_pixel` is the side of a pixel of the screen, in pixels of the scan.
    """
    points = checked_path(path)
    on_scan = np.flatnonzero(((points >= -0.5) & (points <= np.subtract(scan.shape, 0.5))).all(1))
    if not len(on_scan):
        raise StrokeError("That is off the scan. Draw on the image.")
    points = points[on_scan[0] : on_scan[-1] + 1]
    if is_tap(points, screen_pixel):
        return _nodes(points[:1], scan)
    document = set_settings(document, method="adaptive")
    rough = shapely.LineString(points).simplify(_TREMOR * screen_pixel, preserve_topology=False)
    # The first fit only tells how broad the pen is, and so which bends are the hand's wobble.
    radius = _fitted(scan, document, shapely.get_coordinates(rough))[1]
    wobble = min(radius, _WIDEST_WOBBLE * screen_pixel)  # more would close a small loop
    line, radius = _fitted(scan, document, _steadied(points, wobble))
    path_on_ink = PenPath(resampled(line, 1.0), np.empty((0, 2)))
    return _nodes(place_nodes(path_on_ink, _CLOSER * radius), scan)


def _steadied(points: Floats, radius: float) -> Floats:
    """Evenly spaced points. Those at the path's bends would be the extremes of its wobble."""
    step = radius / 4
    fine = resampled(points, step)
    smooth = ndimage.gaussian_filter1d(fine, _STEADYING * radius / step, axis=0, mode="nearest")
    smooth += ndimage.gaussian_filter1d(fine - smooth, _STEADYING * radius / step, axis=0)
    return resampled(smooth, max(_SPACING * radius, len(fine) * step / (MAX_NODES_PER_STROKE - 2)))


def _fitted(scan: Scan, document: Document, points: Floats) -> tuple[Floats, float]:
    """The skeleton and the radius of a stroke through `points`."""
    new_id = document.next_stroke_id
    (stroke,) = fit_strokes(scan, add_stroke(document, _nodes(points, scan)), [new_id])
    discs = stroke.discs(1.0)
    return discs[:, :2], max(float(np.median(discs[:, 2])), 1.0)


def _nodes(points: Floats, scan: Scan) -> tuple[Node, ...]:
    on_scan = np.clip(points, 0, np.subtract(scan.shape, 1)).round(2)
    return tuple(Node(row, column) for row, column in on_scan.tolist())
