"""The route that the pen took between two nodes, on a map of the lines round them.

Lengths are in pen radii, and crossing one radius of bare ground costs 1.
"""

import numpy as np
from scipy import ndimage

from napari_stroke.follow.cheapest_path import cheapest_path
from napari_stroke.follow.line_map import CELLS, LineMap, sample
from napari_stroke.model import Floats
from napari_stroke.model.polyline import arc_lengths, resampled

LEAST_INK = 0.25  # of that at the nodes; less is bare ground
_INK_COST = 0.05
_TURN_COST = 0.3  # for each radian
_CLAIMED_LOSS = 0.65  # the share of a line's worth that is lost if another stroke runs along it
_LEAST_SIGNAL = 1.25  # times the noise; the best path over bare ground collects up to about 1
_LEAST_GAIN = 10.0
_CORNER_ARM = 3.2  # a corner turns by 60 degrees or more between this far before it and after it
_CORNER_SHARPNESS = 2 * np.sin(np.radians(60) / 2)
_LONGEST_TIP = 6.5
_CLAIMED_DISCOUNT = 0.8  # of the ink that another stroke has, when route and chord are compared
_SMOOTHING, _CENTRING_REACH = 0.45, 2.2
_STEP = 0.5  # cells between the points of a route


def find_route(lines: LineMap, ends: Floats) -> Floats | None:
    """The pen's route between two `ends`, in cells, or None if the straight line is as good."""
    chord = lines.kept_inside(ends)
    costs = _INK_COST + (1 - lines.lines * (1 - _CLAIMED_LOSS * lines.claimed)) ** 2
    cells = cheapest_path(costs, chord[0], chord[1], _TURN_COST * CELLS)
    route = resampled(np.vstack([chord[0], cells[1:-1], chord[1]]), _STEP)
    route = ndimage.gaussian_filter1d(route, _SMOOTHING * CELLS / _STEP, axis=0, mode="nearest")
    route[[0, -1]] = chord
    if not _beats_chord(lines, route, chord):
        return None
    return lines.kept_inside(_with_sharp_corners(lines, _centred(lines, route)))


def _beats_chord(lines: LineMap, route: Floats, chord: Floats) -> bool:
    ink = lines.ink_along(route)
    if ink < max(LEAST_INK, _LEAST_SIGNAL * lines.noise):
        return False
    own_route, own_chord = (
        lines.ink_along(way) * (1 - _CLAIMED_DISCOUNT * lines.claimed_along(way))
        for way in (route, chord)
    )
    gain = (own_route - own_chord) * arc_lengths(route)[-1] / CELLS
    # On worn ink and rough ground, some detour always finds a little more by chance.
    return bool(gain > _LEAST_GAIN * (max(1 - ink, 0.2) + lines.noise))


def _centred(lines: LineMap, route: Floats) -> Floats:
    """Move the route to the middle of its ink. A cheapest path hugs the inside of every bend."""
    down, across = np.gradient(route, axis=0).T
    normals = np.column_stack([across, -down]) / (np.hypot(down, across)[:, None] + 1e-9)
    offsets = CELLS * np.linspace(-_CENTRING_REACH, _CENTRING_REACH, 11)
    sections = sample(lines.ink, route + offsets[:, None, None] * normals) ** 2
    shifts = sections @ offsets / (sections.sum(axis=1) + 0.5)  # the half keeps gaps still
    moves = ndimage.gaussian_filter1d(shifts[:, None] * normals, CELLS / _STEP, axis=0)
    return resampled(np.vstack([route[0], (route + moves)[1:-1], route[-1]]), _STEP)


def _with_sharp_corners(lines: LineMap, route: Floats) -> Floats:
    """Draw each tight bend out to the tip of its ink, which a cheapest path cuts off."""
    arm = round(_CORNER_ARM * CELLS / _STEP)
    arms = route[arm:] - route[:-arm]
    arms /= np.linalg.norm(arms, axis=1, keepdims=True) + 1e-9
    outwards = arms[:-arm] - arms[arm:]
    sharpness = np.linalg.norm(outwards, axis=1)
    steps = np.arange(0, _LONGEST_TIP * CELLS, 0.25)
    corners: list[int] = []
    for k in np.argsort(-sharpness)[: np.count_nonzero(sharpness > _CORNER_SHARPNESS)].tolist():
        if all(abs(k - other) >= 2 * arm for other in corners):
            corners.append(k)
    for k in sorted(corners, reverse=True):
        bend, direction = route[k : k + 2 * arm], outwards[k] / sharpness[k]
        ray = bend[(bend @ direction).argmax()] + steps[:, None] * direction
        ink = sample(lines.ink, ray)
        # The pen stopped a radius short of the edge. Ink with no edge is another stroke's.
        tip = int((ink < ink[0] / 2).argmax() - 1.1 * CELLS / steps[1])
        if tip > 0 and ink[0] > 2 * LEAST_INK:
            route = np.vstack([route[: k + 1], ray[tip], route[k + 2 * arm :]])
    return resampled(route, _STEP)
