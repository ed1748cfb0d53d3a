"""A stroke's union of discs as polygons, in (row, column).

The spline is flattened to a chain of discs. A walk down one side of the chain and back up the
other winds round exactly the points that the pen covered, so the outline is that walk with its
self-crossings resolved.
"""

import math
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import MultiPolygon, Polygon

from napari_stroke.compiled import interpreted_until_compiled
from napari_stroke.model import Fit, Floats, Spline

TOLERANCE = 0.15  # px
_LEAST_RADIUS = 0.05  # px; keeps a stroke in one piece where its radius falls to nothing
_STANDSTILL = 1e-6  # px


def outline(spline: Spline, tolerance: float = TOLERANCE) -> Polygon:
    """The valid polygon, with holes for loops, that follows the discs within `tolerance` px."""
    discs, _ = _disc_chain(spline, spline.flatten(tolerance / 3))
    area = _Sides(discs, tolerance / 3).area(0, len(discs) - 1)
    return max(_simplified(area, tolerance / 3), key=lambda part: part.area)


def evidence_outlines(fit: Fit, tolerance: float = TOLERANCE) -> tuple[MultiPolygon, MultiPolygon]:
    """The seen and the inferred part of the outline; either may be empty.

    They meet in a cut across the stroke. Where a stroke crosses itself, seen wins.
    """
    spline = fit.spline
    if not fit.inferred:
        return MultiPolygon([outline(spline, tolerance)]), MultiPolygon()
    cuts = np.unique(np.clip([0, spline.spans, *np.ravel(fit.inferred)], 0, spline.spans))
    t = np.union1d(spline.flatten(tolerance / 3), cuts)
    discs, disc_at = _disc_chain(spline, t)
    if len(discs) == 1:
        dot = MultiPolygon([outline(spline, tolerance)])
        return (MultiPolygon(), dot) if fit.is_inferred(0.0) else (dot, MultiPolygon())
    sides = _Sides(discs, tolerance / 3)
    stretches = pairwise(disc_at[np.searchsorted(t, cuts)])
    is_inferred = fit.is_inferred((cuts[:-1] + cuts[1:]) / 2)
    parts: dict[bool, list[shapely.Geometry]] = {False: [], True: []}
    for (first, last), lost in zip(stretches, is_inferred.tolist(), strict=True):
        if first < last:
            parts[lost].append(sides.area(first, last))
    seen = shapely.union_all(parts[False])
    inferred = shapely.union_all(parts[True]).difference(seen)
    return MultiPolygon(_simplified(seen, tolerance / 3)), MultiPolygon(
        _simplified(inferred, tolerance / 3)
    )


def skeleton(spline: Spline, tolerance: float = TOLERANCE) -> Floats:
    """The pen's path as (n, 2) points in pen order, none repeated. A dot has one point."""
    points = spline(spline.flatten(tolerance / 2))[:, :2]
    points = points[_moved(points)]
    if len(points) < 3:
        return points
    line = shapely.simplify(shapely.linestrings(points), tolerance / 2, preserve_topology=False)
    points = shapely.get_coordinates(line)
    return points[_moved(points)]


def polygons(geometry: shapely.Geometry) -> list[Polygon]:
    """The polygons in any geometry, without the lines and points that a cut may leave."""
    parts = [geometry] if isinstance(geometry, Polygon) else shapely.get_parts(geometry)
    return [part for part in parts if isinstance(part, Polygon) and not part.is_empty]


def _moved(points: Floats) -> NDArray[np.bool_]:
    return np.concatenate([[True], np.abs(points[1:] - points[:-1]).max(axis=1) > _STANDSTILL])


def _disc_chain(spline: Spline, t: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """The distinct discs at `t`, and which of them each `t` has."""
    discs = spline(t)
    discs[:, 2] = np.maximum(discs[:, 2], _LEAST_RADIUS)
    moved = _moved(discs)
    return discs[moved], np.cumsum(moved) - 1


def _simplified(area: shapely.Geometry, tolerance: float) -> list[Polygon]:
    """`area` with few vertices and no slivers."""
    simple = polygons(shapely.simplify(area, tolerance, preserve_topology=False))
    if len(simple) != shapely.get_num_geometries(area):  # a hairline broke, or a sliver vanished
        simple = polygons(shapely.simplify(area, tolerance))
    return [part for part in simple if part.area > 1e-3 * part.length]


class _Sides:
    """The two edges of a chain of discs, which meet at the tips of the end caps."""

    def __init__(self, discs: Floats, tolerance: float) -> None:
        self._discs = discs
        self._sides = [_side(discs, sign, tolerance) for sign in (1.0, -1.0)]

    def area(self, first: int, last: int) -> shapely.Geometry:
        """What the pen covers between two discs; it is round only at the chain's own ends."""
        ends_chain = last == len(self._discs) - 1
        out, back = (
            points[starts[first] : starts[-1] if ends_chain else starts[last] + 1]
            for points, starts in self._sides
        )
        walk = [out[:-1] if ends_chain else np.vstack([out, self._discs[last, :2]])]
        walk.append(back[:0:-1] if first == 0 else np.vstack([back[::-1], self._discs[first, :2]]))
        polygon = shapely.polygons(np.concatenate(walk))
        # A buffer of 0 keeps what a ring winds round; make_valid would hollow out crossings.
        return polygon if polygon.is_valid else polygon.buffer(0)


@interpreted_until_compiled
def _side(discs: Floats, sign: float, tolerance: float) -> tuple[Floats, NDArray[np.intp]]:
    """One edge's points in pen order; and where each disc's points start, and then their count."""
    count = len(discs)
    # The edge reaches disc k at angles[k], after a straight piece of rooms[k], and leaves it at
    # angles[k + 1].
    angles, rooms = np.zeros(count + 1), np.zeros(count + 1)
    angles[0], heading = sign * math.pi, 0.0
    for k in range(1, count):
        down, across = discs[k, 0] - discs[k - 1, 0], discs[k, 1] - discs[k - 1, 1]
        length = math.hypot(down, across)
        heading += (math.atan2(across, down) - heading + math.pi) % (2 * math.pi) - math.pi
        # The common tangent of two discs touches them this far round from the heading.
        shrinking = (discs[k - 1, 2] - discs[k, 2]) / max(length, 1e-12)
        touch = math.acos(min(max(shrinking, -1.0), 1.0))
        angles[k], rooms[k] = heading + sign * touch, length * math.sin(touch)
        if k == 1:
            angles[0] += heading
    angles[count] = heading

    # A gentle turn takes one point and a sharp outer one an arc. A sharp inner one goes by way of
    # the centre, which keeps the winding number positive.
    starts = np.zeros(count + 1, np.intp)
    for k in range(count):
        turn, radius = abs(angles[k + 1] - angles[k]), discs[k, 2]
        is_inner = sign * (angles[k + 1] - angles[k]) > 0
        widest = min(math.sqrt(8 * tolerance / radius), 0.5)
        is_cramped = is_inner and radius * turn > min(rooms[k], rooms[k + 1])
        is_gentle = 0 < k < count - 1 and turn < widest and not is_cramped
        starts[k + 1] = starts[k] + (1 if is_gentle else 3 if is_inner else int(turn / widest) + 2)

    points = np.empty((starts[count], 2))
    for k in range(count):
        turn, steps = angles[k + 1] - angles[k], starts[k + 1] - starts[k] - 1
        for step in range(steps + 1):
            angle = angles[k] + turn * (step / steps if steps else 0.5)
            reach = 0.0 if sign * turn > 0 and step == 1 else discs[k, 2]
            points[starts[k] + step, 0] = discs[k, 0] + reach * math.cos(angle)
            points[starts[k] + step, 1] = discs[k, 1] + reach * math.sin(angle)
    return points, starts
