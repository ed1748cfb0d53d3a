"""Where touch-ups and declarations go when strokes are joined, split or deleted."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from napari_stroke.model.shapes.area import Area
from napari_stroke.model.stroke import Stroke

_TOUCHING = 2.0  # radii from the skeleton


def united(*areas: Area | None) -> Area | None:
    """The union, or None if it is empty."""
    return _unless_empty(shapely.union_all([area.geometry for area in areas if area]))


def less(area: Area | None, other: Area | None) -> Area | None:
    """The difference, or None if it is empty."""
    if not area or not other or not area.geometry.intersects(other.geometry):
        return area
    return _unless_empty(area.geometry - other.geometry)


def with_brushed(stroke: Stroke, area: Area | None) -> Stroke:
    return replace(stroke, brushed=united(stroke.brushed, area), erased=less(stroke.erased, area))


def centre_line(stroke: Stroke) -> shapely.Geometry:
    """The skeleton or, without a fit, the line through the nodes."""
    points = stroke.fit.spline.discs(4)[:, :2] if stroke.fit else stroke.points
    return shapely.LineString(points) if np.ptp(points, axis=0).any() else shapely.Point(points[0])


def nearest(strokes: Sequence[Stroke], place: shapely.Geometry) -> int:
    """The index of the stroke nearest to `place`; among those that it meets, to its middle."""
    lines = [centre_line(stroke) for stroke in strokes]
    return int(np.argmin(shapely.distance(lines, place) + shapely.distance(lines, place.centroid)))


def after_join(joined: Stroke, other: Stroke) -> Stroke:
    """`joined`, with what the user said of the `other` stroke too."""
    brushed = united(joined.brushed, other.brushed)
    erased = less(united(joined.erased, other.erased), brushed)
    return replace(
        joined, declared=joined.declared + other.declared, brushed=brushed, erased=erased
    )


def after_split(whole: Stroke, parts: Sequence[Stroke]) -> list[Stroke]:
    """The `parts`, each with what the user said of its share of the `whole` stroke."""
    lines = np.array([centre_line(part) for part in parts])
    shared = [replace(part, declared=(), brushed=None, erased=whole.erased) for part in parts]
    for declaration in whole.declared:
        owners = shapely.distance(lines[:, None], shapely.points(declaration.path)).argmin(axis=0)
        for k in np.unique(owners).tolist():
            own = np.flatnonzero(owners == k)
            path = declaration.path[max(own[0] - 1, 0) : own[-1] + 2]  # up to the cut
            declared = (*shared[k].declared, replace(declaration, path=path))
            shared[k] = replace(shared[k], declared=declared)
    return _given(shared, whole.brushed.geometry.geoms) if whole.brushed else shared


def after_delete(deleted: Sequence[Stroke], left: Sequence[Stroke]) -> tuple[Stroke, ...]:
    """The strokes that are `left` of a character. Only what hung on a deleted one alone is lost."""
    pieces = [
        piece
        for stroke in deleted
        if stroke.brushed
        for piece in stroke.brushed.geometry.geoms
        if not _touches(stroke, piece) or any(_touches(other, piece) for other in left)
    ]
    return tuple(_given(left, pieces))


def _given(strokes: Sequence[Stroke], pieces: Sequence[shapely.Geometry]) -> list[Stroke]:
    """The strokes, with each brushed piece on the nearest of them."""
    strokes = list(strokes)
    for piece in pieces:
        k = nearest(strokes, piece)
        strokes[k] = with_brushed(strokes[k], Area.from_geometry(piece))
    return strokes


def _touches(stroke: Stroke, piece: shapely.Geometry) -> bool:
    radius = float(np.median(stroke.fit.spline.control[:, 2])) if stroke.fit else 1.0
    return bool(centre_line(stroke).distance(piece) <= _TOUCHING * radius)


def _unless_empty(geometry: shapely.Geometry) -> Area | None:
    area = None if geometry.is_empty else Area.from_geometry(geometry)
    return area if area and area.area else None
