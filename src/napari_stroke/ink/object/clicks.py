"""The area that a click on the scan stands for, when the user corrects the object."""

from weakref import WeakKeyDictionary

import numpy as np
import shapely
from scipy import ndimage

from napari_stroke.errors import StrokeError
from napari_stroke.ink.object.backdrop import (
    boundary_costs,
    look_distance,
    possible_backdrops,
    things_on,
)
from napari_stroke.ink.object.overview import Overview, read_overview
from napari_stroke.ink.object.patches import Patches, divide
from napari_stroke.ink.object.pieces import filled_in
from napari_stroke.model import Document, Rim, Window
from napari_stroke.model.object_edits import add_to_object, take_from_object
from napari_stroke.scan.pixels import Pixels
from napari_stroke.scan.planes import Mask
from napari_stroke.scan.scan import Scan

_LIKENESS_GAIN = 0.02  # for each cell, as in `backdrop`
_SEED_RADIUS = 3  # in cells
_MOST_ADDED = 0.5  # of the backdrop, by a click near the rim
_NEAR = 25  # in cells

_divided: WeakKeyDictionary[Pixels, tuple[Overview, Patches]] = WeakKeyDictionary()


def corrected_at(scan: Scan, document: Document, point: tuple[float, float]) -> Document:
    """Take the area at (row, column) `point` off the object, or add it if it is not on it."""
    area = area_at(scan, document.rim, point)
    is_on = document.rim is None or document.rim.covers(point)
    return (take_from_object if is_on else add_to_object)(document, area)


def area_at(scan: Scan, rim: Rim | None, point: tuple[float, float]) -> Rim:
    """The area that belongs with the (row, column) `point`, on its side of `rim`.

    That is a whole hole or lesser piece of the rim, a whole thing that lies on the backdrop, or
    else what looks like the clicked place, up to the nearest edges.
    """
    whole = Rim.of_window(Window.whole(scan.shape))
    if not whole.covers(point):
        raise StrokeError("That is off the scan. Click on it.")
    is_on = rim is None or bool(rim.covers(point))
    side = whole if rim is None else rim if is_on else whole - rim
    parts = sorted(side.geometry.geoms, key=lambda part: part.area)
    clicked = min(parts, key=shapely.Point(point).distance)
    side = Rim.from_geometry(clicked)
    if clicked is not parts[-1] and (is_on or not clicked.intersects(whole.geometry.boundary)):
        return side

    overview, patches = _divide(scan)
    places = (np.moveaxis(np.indices(patches.labels.shape), 0, -1) + 0.5) * overview.cell - 0.5
    cell = np.clip(np.add(point, 0.5) // overview.cell, 0, np.subtract(places.shape[:2], 1))
    at = (int(cell[0]), int(cell[1]))
    cells = _cells_at(at, side.covers(places), patches, is_on)
    # A little more, or a sliver would be left between this area and the rim.
    return overview.rim_of(ndimage.binary_dilation(cells)) & side


def _cells_at(at: tuple[int, int], side: Mask, patches: Patches, is_on: bool) -> Mask:
    backdrop = next(possible_backdrops(patches))
    if not is_on:
        things = things_on(backdrop, patches)[patches.labels] & side
        if things[at]:
            return filled_in(_part_at(things, at))
    rows, columns = np.indices(side.shape)
    distance = np.hypot(rows - at[0], columns - at[1])
    seed = patches.labels[at]
    look = np.median(patches.look[patches.labels[distance <= _SEED_RADIUS]], axis=0)
    gains = _LIKENESS_GAIN * patches.area * np.clip(1.5 - look_distance(patches, look), -3, 1)
    gains[patches.share_of(side) < 0.5] = -1e4
    gains[seed] = 1e4
    chosen = patches.cut(gains, boundary_costs(patches, backdrop.sharpness))
    cells = _part_at(chosen[patches.labels], at)
    if not is_on and cells.sum() > _MOST_ADDED * side.sum():  # no edge parts it from the backdrop
        cells &= distance <= _NEAR
    return cells if is_on else filled_in(cells)


def _part_at(mask: Mask, at: tuple[int, int]) -> Mask:
    labels, _ = ndimage.label(mask)
    return labels == labels[at]


def _divide(scan: Scan) -> tuple[Overview, Patches]:
    if scan.pixels not in _divided:
        if (overview := read_overview(scan)) is None:
            raise StrokeError("This scan is too small or too plain for that. Draw round the area.")
        _divided[scan.pixels] = overview, divide(overview.bands)
    return _divided[scan.pixels]
