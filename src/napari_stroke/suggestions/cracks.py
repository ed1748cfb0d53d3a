"""Telling cracks, joins and the shadow under a rim from ink.

No one measure does it: a flourish is thin, a ruled line is long, and red ink has another colour.
So each adds its weight of evidence, and none is enough alone. Lengths are in pen radii.
"""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy import ndimage

from napari_stroke.follow.placing import PenPath
from napari_stroke.ink.median import weighted_median
from napari_stroke.scan.planes import Mask
from napari_stroke.suggestions.clutter import AT_RIM, uncovered
from napari_stroke.suggestions.skeleton import DEPTH, INLAND, RADIUS, SHARPNESS, TINT

# Where each measure begins to count and where it counts in full, and then what it weighs.
_SPAN = (12, 40), 0.6  # from end to end
_SHARPNESS = (1.3, 2.4), 0.7  # as a multiple of the writing's
_TINT = (2, 5), 0.6  # in standard deviations of the writing's
_SPAN_FROM_RIM = (30, 50), 0.5  # a crack begins at the rim
_ALONG_RIM = 1.2
_LEAST_TINT_SPREAD = 0.03


def split_off_cracks(
    paths: Sequence[PenPath], pen_radius: float
) -> tuple[list[PenPath], list[PenPath]]:
    """The paths that may be ink, and the cracks. Each is judged beside the bulk of them."""
    inked: list[PenPath] = []
    cracks: list[PenPath] = []
    if not paths:
        return inked, cracks
    points = np.vstack([path.points for path in paths])
    mass = points[:, RADIUS] * points[:, DEPTH] + 1e-30
    usual = np.apply_along_axis(weighted_median, 0, points, mass)
    deviation = np.apply_along_axis(weighted_median, 0, np.abs(points - usual)[:, TINT], mass)
    spread = np.maximum(1.48 * deviation, _LEAST_TINT_SPREAD)
    for path in paths:
        own = np.median(path.points, axis=0)
        if own[INLAND] < _ALONG_RIM * pen_radius:
            continue
        ends = path.points[[0, -1]]
        span = np.hypot(*(ends[1, :2] - ends[0, :2])) / pen_radius
        from_rim = ends[:, INLAND].min() < AT_RIM * pen_radius
        measures = (
            (span, _SPAN),
            (own[SHARPNESS] / max(usual[SHARPNESS], 0.1), _SHARPNESS),
            (np.linalg.norm((own - usual)[TINT] / spread), _TINT),
            (span * from_rim, _SPAN_FROM_RIM),
        )
        if sum(np.interp(value, ramp, (0, weight)) for value, (ramp, weight) in measures) < 1:
            inked.append(path)
        elif span > 1:
            along = _along_crack(path, usual[SHARPNESS], pen_radius)
            inked += uncovered(path, along, pen_radius)
            cracks += uncovered(path, ~along, pen_radius)
    return inked, cracks


def _along_crack(path: PenPath, usual_sharpness: float, pen_radius: float) -> Mask:
    """A crack may run on into a stroke, which is far blunter, or no sharper and soon turns."""
    sharpness = ndimage.uniform_filter1d(path.points[:, SHARPNESS], int(2 * pen_radius))
    line = shapely.LineString(np.c_[path.points[:, :2], : len(sharpness)])
    corners = np.array(line.simplify(pen_radius, preserve_topology=False).coords)[:, 2].astype(int)
    legs = np.diff(corners)
    runs_straight = np.append(np.repeat(legs, legs), legs[-1]) > _SPAN[0][0] * pen_radius
    is_sharp = sharpness > _SHARPNESS[0][0] * usual_sharpness
    crack = (sharpness > np.median(sharpness) / 2) & (is_sharp | runs_straight)
    return crack | (crack.mean() < 0.5)  # one that turns all the time is a jagged crack
