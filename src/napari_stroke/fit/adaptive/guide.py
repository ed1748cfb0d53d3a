"""What the user's nodes ask of the adaptive fit."""

from typing import NamedTuple

import numpy as np

from napari_stroke.compiled import compiled, interpreted_until_compiled
from napari_stroke.model import Floats, Grid, Stroke
from napari_stroke.model.polyline import arc_lengths
from napari_stroke.model.spline import basis_matrix

# In pen radii. A right angle drawn with knots this close bends more tightly than the pen is wide,
# so its inner corner is sharp.
KNOT_SPACING = 1.2
_EASING = 9.0  # half spans


class Guide(NamedTuple):
    """A stroke's nodes on its ink map, in cells.

    Attributes
    ----------
    points : (n, 2) ndarray
    held : (n, 3) ndarray
        The row, column and radius that must hold exactly at each node; NaN where free.
    t : (n,) ndarray
        The spline's parameter at each node. It is an integer wherever something is held.
    polyline : (spans + 3, 3) ndarray
        Control points along the straight lines between the nodes.
    """

    points: Floats
    held: Floats
    t: Floats
    polyline: Floats


def make_guide(stroke: Stroke, grid: Grid, pen: float) -> Guide:
    """Lay knots along the stroke's nodes, for a `pen` whose radius is given in cells."""
    points, held = grid.to_cells(stroke.points), grid.to_cells(held_values(stroke))
    t = _parameters(arc_lengths(points), held, KNOT_SPACING * pen)
    return Guide(points, held, t, _polyline(points, t, pen))


def held_values(stroke: Stroke) -> Floats:
    """The (row, column, radius) that the user fixed at each node, with NaN for what is free."""
    free = np.nan
    return np.array(
        [
            (*((node.row, node.column) if node.pinned else (free, free)), node.radius or free)
            for node in stroke.nodes
        ]
    )


def hold_exactly(control: Floats, guide: Guide) -> Floats:
    """The nearest control points that meet what is held to rounding; the fit only comes close."""
    if np.isnan(guide.held).all():
        return control
    control = control.copy()
    pinned = np.isfinite(guide.held[:, 0])
    if pinned.any():
        basis = basis_matrix(guide.t[pinned], len(control) - 3)
        miss = guide.held[pinned, :2] - basis @ control[:, :2]
        control[:, :2] += basis.T @ np.linalg.solve(basis @ basis.T, miss)
    sized = np.isfinite(guide.held[:, 2])
    for knot, radius in zip(guide.t[sized].astype(int), guide.held[sized, 2], strict=True):
        # Scaling keeps every radius positive. No two set radii share a control point.
        radii = control[knot : knot + 3, 2]
        radii *= 6 * radius / (radii[0] + 4 * radii[1] + radii[2])
    return control


@compiled
def overrides(guide: Guide, inked: Floats, pen: float) -> tuple[Floats, Floats]:
    """For each half span, how far the user overrules the ink (0 to 1), and the radius they add.

    A node that is pinned off the ink, or far from the pen's width, eases in over a stretch.
    Otherwise the edges on both sides of it would leave a bead.
    """
    count = 2 * (len(guide.polyline) - 3) + 1
    overruled, widening, voices = np.zeros(count), np.zeros(count), np.zeros(count)
    for node in range(len(guide.t)):
        extra = 0.0 if np.isnan(guide.held[node, 2]) else guide.held[node, 2] - pen
        off_ink = 0.0 if np.isnan(guide.held[node, 0]) else 1 - inked[node]
        reach = _EASING * min(max(abs(extra) / pen, off_ink), 1.0)
        if reach < 1:
            continue
        middle = int(2 * guide.t[node])
        for index in range(max(middle - int(reach), 0), min(middle + int(reach) + 1, count)):
            nearness = (1 - ((index - middle) / (reach + 1)) ** 2) ** 2
            overruled[index] = max(overruled[index], min(10 * nearness, 1.0))
            widening[index] += nearness * extra
            voices[index] += nearness
    for index in range(count):
        widening[index] /= max(voices[index], 1.0)
    return overruled, widening


@interpreted_until_compiled
def _polyline(points: Floats, t: Floats, pen: float) -> Floats:
    control = np.full((max(int(t[-1]), 1) + 3, 3), pen)
    node = 0
    for knot in range(len(control) - 2):
        while node < len(t) - 2 and t[node + 1] < knot:
            node += 1
        after = min(node + 1, len(t) - 1)
        share = (knot - t[node]) / max(t[after] - t[node], 1e-9)
        for axis in range(2):
            start = points[node, axis]
            control[knot + 1, axis] = start + share * (points[after, axis] - start)
    for axis in range(2):
        control[0, axis] = 2 * control[1, axis] - control[2, axis]
        control[-1, axis] = 2 * control[-2, axis] - control[-3, axis]
    return control


@interpreted_until_compiled
def _parameters(along: Floats, held: Floats, spacing: float) -> Floats:
    """Put a knot on each node that has room or is held, and space the others evenly between."""
    count = len(along)
    t = np.zeros(count)
    anchor = 0
    last_sized = -3.0 if np.isnan(held[0, 2]) else 0.0
    for i in range(1, count):
        length = along[i] - along[anchor]
        has_room = min(length, along[-1] - along[i]) >= 0.6 * spacing
        if has_room or i == count - 1 or not (np.isnan(held[i, 0]) and np.isnan(held[i, 2])):
            spans = max(1, int(length / spacing + 0.5))
            if not np.isnan(held[i, 2]):
                spans = max(spans, int(last_sized + 3 - t[anchor]))
                last_sized = t[anchor] + spans
            for between in range(anchor + 1, i):
                t[between] = t[anchor] + spans * (along[between] - along[anchor]) / max(
                    length, 1e-9
                )
            t[i] = t[anchor] + spans
            anchor = i
    return t
