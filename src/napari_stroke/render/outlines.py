"""A stroke's union of discs as polygons, in (row, column).

The spline is flattened to a chain of discs. A walk down one side of the chain and back up the
other winds round exactly the points that the pen covered, so the outline is that walk with its
self-crossings resolved.
"""

from collections.abc import Iterable
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import MultiPolygon, Polygon

from napari_stroke.model import Fit, Floats, Spline

TOLERANCE = 0.15  # px
_LEAST_RADIUS = 0.05  # px; keeps a stroke in one piece where its radius falls to nothing
_STANDSTILL = 1e-6  # px


def outline(spline: Spline, tolerance: float = TOLERANCE) -> Polygon:
    """The valid polygon, with holes for loops, that follows the discs within `tolerance` px."""
    discs, _ = _disc_chain(spline, spline.flatten(tolerance / 3))
    area = _Sides(discs, tolerance / 3).area(0, len(discs) - 1)
    return max(_simplified(area, tolerance / 3).geoms, key=lambda part: part.area)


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
    return _simplified(seen, tolerance / 3), _simplified(inferred, tolerance / 3)


def skeleton(spline: Spline, tolerance: float = TOLERANCE) -> Floats:
    """The pen's path as (n, 2) points in pen order, none repeated. A dot has one point."""
    points = spline(spline.flatten(tolerance / 2))[:, :2]
    points = points[_moved(points)]
    if len(points) < 3:
        return points
    line = shapely.simplify(shapely.linestrings(points), tolerance / 2, preserve_topology=False)
    points = shapely.get_coordinates(line)
    return points[_moved(points)]


def polygons(geometries: shapely.Geometry | Iterable[shapely.Geometry]) -> list[Polygon]:
    """The polygons in any geometry, without the lines and points that a cut may leave."""
    parts = shapely.get_parts(geometries)
    return [part for part in parts if isinstance(part, Polygon) and not part.is_empty]


def _moved(points: Floats) -> NDArray[np.bool_]:
    return np.concatenate([[True], np.abs(np.diff(points, axis=0)).max(axis=1) > _STANDSTILL])


def _disc_chain(spline: Spline, t: Floats) -> tuple[Floats, NDArray[np.intp]]:
    """The distinct discs at `t`, and which of them each `t` has."""
    discs = spline(t)
    discs[:, 2] = np.maximum(discs[:, 2], _LEAST_RADIUS)
    moved = _moved(discs)
    return discs[moved], np.cumsum(moved) - 1


def _simplified(area: shapely.Geometry, tolerance: float) -> MultiPolygon:
    """`area` with few vertices and no slivers."""
    simple = polygons(shapely.simplify(area, tolerance, preserve_topology=False))
    if len(simple) != shapely.get_num_geometries(area):  # a hairline broke, or a sliver vanished
        simple = polygons(shapely.simplify(area, tolerance))
    return MultiPolygon([part for part in simple if part.area > 1e-3 * part.length])


class _Side(NamedTuple):
    points: Floats  # in pen order
    starts: NDArray[np.intp]  # where each disc's points begin, and then their count


class _Sides:
    """The two edges of a chain of discs, which meet at the tips of the end caps."""

    def __init__(self, discs: Floats, tolerance: float) -> None:
        self._discs = discs
        step = np.diff(discs, axis=0)
        length = np.hypot(step[:, 0], step[:, 1])
        heading = np.unwrap(np.arctan2(step[:, 1], step[:, 0]))
        # The common tangent of two discs touches them this far round from the heading.
        touch = np.arccos(np.clip(-step[:, 2] / np.maximum(length, 1e-12), -1, 1))
        tangent_lengths = length * np.sin(touch)
        first, last = heading[[0, -1]] if len(heading) else (0.0, 0.0)
        self._sides = [
            self._side(
                np.concatenate([[first + sign * np.pi], heading + sign * touch, [last]]),
                sign,
                tangent_lengths,
                tolerance,
            )
            for sign in (1, -1)
        ]

    def area(self, first: int, last: int) -> shapely.Geometry:
        """What the pen covers between two discs; it is round only at the chain's own ends."""
        ends_chain = last == len(self._discs) - 1
        out, back = (
            points[starts[first] : starts[-1] if ends_chain else starts[last] + 1]
            for points, starts in self._sides
        )
        walk = [out[:-1] if ends_chain else np.vstack([out, self._discs[last, :2]])]
        walk.append(back[:0:-1] if first == 0 else np.vstack([back[::-1], self._discs[first, :2]]))
        polygon = shapely.polygons(np.vstack(walk))
        # A buffer of 0 keeps what a ring winds round; make_valid would hollow out crossings.
        return polygon if polygon.is_valid else polygon.buffer(0)

    def _side(self, angles: Floats, sign: int, tangent_lengths: Floats, tolerance: float) -> _Side:
        """One edge, which reaches disc k at `angles[k]` and leaves it at `angles[k + 1]`."""
        radius = self._discs[:, 2]
        turn = np.diff(angles)
        widest = np.minimum(np.sqrt(8 * tolerance / radius), 0.5)
        inner = sign * turn > 0
        room = np.minimum(np.append(np.inf, tangent_lengths), np.append(tangent_lengths, np.inf))
        gentle = (np.abs(turn) < widest) & ~(inner & (radius * np.abs(turn) > room))
        gentle[[0, -1]] = False
        # A gentle turn takes one point and a sharp outer one an arc. A sharp inner one goes by
        # way of the centre, which keeps the winding number positive.
        pivot = inner & ~gentle
        counts = np.where(gentle, 1, np.where(pivot, 3, np.abs(turn) // widest + 2)).astype(np.intp)
        starts = np.append(0, np.cumsum(counts))
        disc = np.repeat(np.arange(len(counts)), counts)
        place = np.arange(starts[-1]) - starts[disc]
        share = np.where(gentle[disc], 0.5, place / np.maximum(counts[disc] - 1, 1))
        angle = angles[disc] + share * turn[disc]
        reach = np.where(pivot[disc] & (place == 1), 0.0, radius[disc])
        offsets = reach[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])
        return _Side(self._discs[disc, :2] + offsets, starts)
