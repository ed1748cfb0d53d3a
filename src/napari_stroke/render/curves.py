"""Cubic Bézier curves along a polygon's edge, so that a drawing can be enlarged and edited.

The fit is Schneider's (Graphics Gems, 1990): least squares between two points with known
tangents, split where it strays furthest.
"""

import math
from itertools import pairwise

import numpy as np
import shapely

from napari_stroke.compiled import interpreted_until_compiled
from napari_stroke.model import Floats
from napari_stroke.model.polyline import arc_lengths

_CORNER = 0.6  # radians; round a disc, an outline fine enough to be fitted turns by less
_SAMPLES_PER_TOLERANCE = 1 / 12


def bezier_ring(ring: shapely.LinearRing, tolerance: float) -> Floats:
    """The (3n + 1, 2) control points of n curves that go round `ring` within `tolerance`.

    Corners stay sharp, and elsewhere the curves join without a kink.
    """
    # A cut can leave vertices so close that the edge between them points anywhere.
    spaced = shapely.get_coordinates(ring.segmentize(tolerance / _SAMPLES_PER_TOLERANCE))
    points = spaced[:-1][np.hypot(*np.diff(spaced, axis=0).T) > tolerance / 20]
    if len(points) < 3:
        points = spaced[:-1]
    steps = np.diff(points, axis=0, append=points[:1]) @ [1, 1j]
    sharp = np.abs(np.angle(steps * np.roll(steps, 1).conj())) > _CORNER
    start = int(sharp.argmax())
    points = np.roll(points, -start, axis=0)
    points = np.vstack([points, points[:1]])
    corners = [0, *np.flatnonzero(np.roll(sharp, -start)[1:]) + 1, len(points) - 1]
    curves = [points[:1]]
    for first, last in pairwise(corners):
        curves.append(_fit_run(points[first : last + 1], tolerance, closed=not sharp.any()))
    return np.vstack(curves)


def _fit_run(points: Floats, tolerance: float, *, closed: bool) -> Floats:
    """The control points, but for the first, of curves along a run without corners."""
    arc = arc_lengths(points)
    # A chord that reaches equally far both ways is parallel to the tangent.
    reach = tolerance / _SAMPLES_PER_TOLERANCE
    ahead, behind = (
        np.interp(arc + offset, arc, points @ [1, 1j], period=arc[-1] if closed else None)
        for offset in (reach, -reach)
    )
    heading = np.angle(ahead - behind)
    tangents = np.column_stack([np.cos(heading), np.sin(heading)])
    curves = []
    pending = [(0, len(points) - 1)]
    while pending:
        first, last = pending.pop()
        run = slice(first, last + 1)
        control, error, worst = _fit_curve(points[run], arc[run], tangents[first], tangents[last])
        if error <= tolerance:
            curves.append(control[1:])
        else:
            pending += [(first + worst, last), (first, first + worst)]
    return np.vstack(curves)


@interpreted_until_compiled
def _fit_curve(
    points: Floats, arc: Floats, leaving: Floats, arriving: Floats
) -> tuple[Floats, float, int]:
    """One curve's control points, its distance from the furthest of `points`, and which that is."""
    length = arc[-1] - arc[0]
    u = (arc - arc[0]) / length
    control = np.empty((4, 2))
    error, worst = 0.0, 0
    for _ in range(8):
        aa = ab = bb = ap = bp = 0.0
        for k in range(1, len(points) - 1):
            w1, w2 = 3 * u[k] * (1 - u[k]) ** 2, 3 * u[k] ** 2 * (1 - u[k])
            to_end = w2 + u[k] ** 3
            for axis in range(2):
                a, b = w1 * leaving[axis], -w2 * arriving[axis]
                p = points[k, axis] - (1 - to_end) * points[0, axis] - to_end * points[-1, axis]
                aa, ab, bb, ap, bp = aa + a * a, ab + a * b, bb + b * b, ap + a * p, bp + b * p
        out = back = length / 3
        determinant = aa * bb - ab * ab
        if determinant > 1e-9 and len(points) > 3:
            # Bounded handles cannot throw a loop between two samples.
            out = min(max((ap * bb - bp * ab) / determinant, 0.05 * length), 0.7 * length)
            back = min(max((bp * aa - ap * ab) / determinant, 0.05 * length), 0.7 * length)
        for axis in range(2):
            control[0, axis], control[3, axis] = points[0, axis], points[-1, axis]
            control[1, axis] = points[0, axis] + out * leaving[axis]
            control[2, axis] = points[-1, axis] - back * arriving[axis]
        error = 0.0
        for k in range(1, len(points) - 1):
            t, s = u[k], 1 - u[k]
            missed = along = speed = 0.0
            for axis in range(2):
                c0, c1, c2, c3 = (
                    control[0, axis],
                    control[1, axis],
                    control[2, axis],
                    control[3, axis],
                )
                miss = s**3 * c0 + 3 * s * t * (s * c1 + t * c2) + t**3 * c3 - points[k, axis]
                slope = 3 * (s * s * (c1 - c0) + 2 * s * t * (c2 - c1) + t * t * (c3 - c2))
                missed, along, speed = missed + miss**2, along + miss * slope, speed + slope**2
            if missed > error:
                error, worst = missed, k
            u[k] = min(max(t - along / (speed + 1e-12), 0.0), 1.0)
    return control, math.sqrt(error), worst
