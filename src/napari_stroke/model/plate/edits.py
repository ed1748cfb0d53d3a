"""Edits of the plate. Each returns a new document, and none changes a stroke."""

import math
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from napari_stroke.errors import StrokeError
from napari_stroke.limits import MAX_DAMAGE, MAX_DAMAGE_POINTS
from napari_stroke.model.document import Document
from napari_stroke.model.plate import LINE_KINDS, Damage, DamageKind
from napari_stroke.model.polyline import checked_path
from napari_stroke.model.shapes.area import Area
from napari_stroke.model.window import Window

_FINEST = 0.25  # pixels; finer wiggles of a path are dropped
_SHORTEST_RULE = 5.0  # pixels


def damage_along(document: Document, kind: DamageKind, path: ArrayLike) -> Damage:
    """A crack or join along `path`, or the lost surface or stain that it encloses on the scan."""
    points = checked_path(path)
    whole = Area.of_window(Window.whole(document.scan.shape))
    if len(points) > 1:
        points = shapely.get_coordinates(shapely.simplify(shapely.LineString(points), _FINEST))
    if kind in LINE_KINDS:
        if not np.ptp(points.round(2), axis=0).any():
            raise StrokeError(f"A {kind} needs two different points. Click or drag along it.")
        if not whole.geometry.intersects(shapely.LineString(points)):
            raise StrokeError(f"That is off the image. Draw the {kind} on the scan.")
        points = points.clip(-0.5, np.subtract(document.scan.shape, 0.5)).round(2)
        return Damage(kind, tuple((row, column) for row, column in points.tolist()))
    if len(points) < 3 or not (area := Area.from_pieces([[points]]) & whole).area:
        raise StrokeError("That encloses nothing on the scan. Draw round the area.")
    return Damage(kind, area=area)


def add_damage(document: Document, added: Iterable[Damage]) -> Document:
    damage = tuple(dict.fromkeys([*document.plate.damage, *added]))
    if len(damage) > MAX_DAMAGE or sum(each.point_count for each in damage) > MAX_DAMAGE_POINTS:
        raise StrokeError(
            f"A plate holds up to {MAX_DAMAGE:,} lines and areas, with {MAX_DAMAGE_POINTS:,} "
            "points in all. Delete some first."
        )
    return _changed(document, damage=damage)


def delete_damage(document: Document, doomed: Damage) -> Document:
    return _changed(document, damage=tuple(d for d in document.plate.damage if d != doomed))


def damage_at(document: Document, point: ArrayLike, reach: float) -> Damage | None:
    """The nearest line within `reach` pixels of a point, or else the smallest area there."""
    place = shapely.Point(point)
    near = [each for each in document.plate.damage if each.geometry.distance(place) <= reach]
    return min(near, key=lambda d: (d.geometry.area, d.geometry.distance(place)), default=None)


def set_red_found(document: Document, character_ids: Iterable[int]) -> Document:
    """Store which characters were measured as red, and keep the user's word."""
    return _changed(document, red_found=frozenset(character_ids))


def declare_ink(document: Document, character_ids: Iterable[int], *, red: bool) -> Document:
    """Say that these characters are in red ink, or in black, whatever is measured."""
    chosen, plate = frozenset(character_ids), document.plate
    reds, blacks = plate.red_declared - chosen, plate.black_declared - chosen
    if red:
        return _changed(document, red_declared=reds | chosen, black_declared=blacks)
    return _changed(document, red_declared=reds, black_declared=blacks | chosen)


def set_style(document: Document, **changes: Any) -> Document:
    return _changed(document, style=replace(document.plate.style, **changes))


def set_rotation(document: Document, degrees: float) -> Document:
    """Set the anticlockwise turn that makes the writing upright."""
    if not math.isfinite(degrees):
        raise StrokeError("The rotation must be a number of degrees.")
    rotation = round(math.remainder(degrees, 360), 3) + 0.0
    return replace(document, scan=replace(document.scan, rotation=rotation))


def set_scale(document: Document, marks: ArrayLike, millimetres: float) -> Document:
    """Set the pixel size from two (row, column) `marks` that lie this far apart on the object."""
    pixels = math.dist(*checked_path(marks))
    if pixels < _SHORTEST_RULE:
        raise StrokeError("Those two marks are too close. Click two that lie far apart.")
    if not 0 < millimetres < math.inf:
        raise StrokeError("The distance must be above 0. Type it in millimetres, such as 50.")
    return replace(document, scan=replace(document.scan, pixel_size=millimetres / pixels))


def _changed(document: Document, **changes: Any) -> Document:
    plate = replace(document.plate, **changes)
    return document if plate == document.plate else replace(document, plate=plate)
