"""The lines that stand for a stroke on the canvas.

All are open paths and none is a polygon: napari fills a polygon's holes, and a spike in one can
end the process.
"""

from typing import NamedTuple

import numpy as np
import shapely

from napari_stroke.gui.layers.view import (
    INFERRED_COLOUR,
    PROPOSED_COLOUR,
    REJECTED_COLOUR,
    SEEN_COLOUR,
    Shown,
)
from napari_stroke.model import Floats, Spline, Window
from napari_stroke.render.outlines import outline, skeleton

_COLOURS = {"unreviewed": PROPOSED_COLOUR, "rejected": REJECTED_COLOUR}


class Path(NamedTuple):
    """A line to draw. `part` is "outline", "skeleton", "inferred", "nodes" or "box"."""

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
    paths.append(Path("skeleton", skeleton(fit.spline, 0.1 * radius), colour, 0.5 * width))
    if shown.status != "rejected":
        for start, stop in fit.inferred:
            hatching = _hatching(fit.spline, start, stop, radius)
            paths.append(Path("inferred", hatching, INFERRED_COLOUR, 1.6 * width))
    return _drawable(paths)


def box_path(window: Window, width: float) -> Path:
    top, left, bottom, right = np.array(window) - 0.5
    corners = [(top, left), (top, right), (bottom, right), (bottom, left), (top, left)]
    return Path("box", np.array(corners), SEEN_COLOUR, width)


def _hatching(spline: Spline, start: float, stop: float, radius: float) -> Floats:
    """A zigzag from edge to edge, so that inferred ink differs by pattern as well as colour."""
    first, last = spline.length_to([start, stop])
    lengths = np.linspace(first, last, max(6, round((last - first) / (0.5 * radius)) + 1))
    discs = spline(spline.parameter_at(lengths))
    behind, ahead = (spline(spline.parameter_at(lengths + s * radius))[:, :2] for s in (-0.5, 0.5))
    heading = np.arctan2(*(ahead - behind).T)
    reach = 0.75 * discs[:, 2] * (-1.0) ** np.arange(len(discs))
    return discs[:, :2] + reach[:, None] * np.column_stack([np.cos(heading), -np.sin(heading)])


def _drawable(paths: list[Path]) -> list[Path]:
    """The paths without vertices that repeat in napari's 32-bit floats."""
    kept = []
    for path in paths:
        points = path.points[np.isfinite(path.points).all(axis=1)].astype(np.float32)
        points = points[np.diff(points, axis=0, prepend=np.inf).any(axis=1)]
        if len(points) > 1:
            kept.append(path._replace(points=points))
    return kept
