"""The lines that stand for a stroke on the canvas.

All are open paths and none is a polygon: napari fills a polygon's holes, and a spike in one can
end the process.
"""

from typing import NamedTuple

import numpy as np
import shapely

from napari_stroke.gui.canvas.layers.layer_view import (
    INFERRED_COLOUR,
    PROPOSED_COLOUR,
    REJECTED_COLOUR,
    RIM_COLOUR,
    SEEN_COLOUR,
    Shown,
)
from napari_stroke.model import Floats, Rim
from napari_stroke.model.polyline import arc_lengths
from napari_stroke.render.outlines import outline

_COLOURS = {"unreviewed": PROPOSED_COLOUR, "rejected": REJECTED_COLOUR}


class Path(NamedTuple):
    """A line to draw. `part` is "outline", "skeleton", "inferred", "nodes", "rim" or "sketch"."""

    part: str
    points: Floats
    colour: str
    width: float


def stroke_paths(shown: Shown) -> list[Path]:
    """A stroke's outline and skeleton, and a hatching over each inferred stretch."""
    colour = _COLOURS.get(shown.status, SEEN_COLOUR)
    fit = shown.stroke.fit
    if fit is None:
        return _drawable([Path("nodes", shown.stroke.points, colour, 0.5)])
    radius = max(float(fit.spline.control[:, 2].mean()), 0.5)
    width = 0.1 * 1.3 ** round(np.log(radius + 1) / np.log(1.3))  # in steps: restyling is slow
    rings = shapely.get_rings(outline(fit.spline, tolerance=max(0.15, 0.03 * radius)))
    paths = [Path("outline", shapely.get_coordinates(ring), colour, width) for ring in rings]
    t = fit.spline.flatten(0.05 * radius)
    discs = fit.spline(t)
    paths.append(Path("skeleton", discs[:, :2], colour, 0.5 * width))
    if fit.inferred and shown.status != "rejected":
        lengths = arc_lengths(discs)
        for first, last in np.interp(fit.inferred, t, lengths):
            hatching = _hatching(discs, lengths, first, last, radius)
            paths.append(Path("inferred", hatching, INFERRED_COLOUR, 2.2 * width))
    return _drawable(paths)


def rim_paths(rim: Rim | None, shape: tuple[int, int]) -> list[Path]:
    """About one pixel of the screen wide, when that shows the whole scan."""
    width = min(max(shape) / 900, 4.0)
    return _drawable([Path("rim", ring, RIM_COLOUR, width) for ring in (rim.rings if rim else ())])


def plain_paths(lines: list[Floats], width: float) -> list[Path]:
    return _drawable([Path("sketch", line, SEEN_COLOUR, width) for line in lines])


def _hatching(discs: Floats, lengths: Floats, first: float, last: float, radius: float) -> Floats:
    """A zigzag from edge to edge, so that inferred ink differs by pattern as well as colour."""
    places = np.linspace(first, last, max(6, round((last - first) / (0.5 * radius)) + 1))
    # As complex numbers, whose product with i is a quarter turn.
    centres = discs[:, 0] + 1j * discs[:, 1]
    behind, here, ahead = (np.interp(places + s * radius, lengths, centres) for s in (-0.5, 0, 0.5))
    reach = 0.75 * np.interp(places, lengths, discs[:, 2])
    reach[::2] *= -1
    points = here + 1j * reach * np.exp(1j * np.angle(ahead - behind))
    return np.column_stack([points.real, points.imag])


def _drawable(paths: list[Path]) -> list[Path]:
    """The paths without vertices that repeat in napari's 32-bit floats."""
    kept = []
    for path in paths:
        rounded = path.points.astype(np.float32)
        moves = (rounded[1:] != rounded[:-1]).any(axis=1)
        if moves.any():
            kept.append(path._replace(points=path.points[np.append(True, moves)]))
    return kept
