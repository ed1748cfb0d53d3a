"""What nodes must satisfy before they are fitted, and fits before they are kept."""

import math

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.limits import (
    MAX_CONTROL_POINTS,
    MAX_NODES_PER_STROKE,
    MAX_RADIUS,
    MAX_STROKE_LENGTH,
    MAX_STROKE_PIXELS,
)
from napari_stroke.model.settings import Settings
from napari_stroke.model.spline import Floats
from napari_stroke.model.stroke import Stroke

_MAX_PIXEL_VISITS = 1e11  # in drawing one stroke
# A fit reaches beyond its nodes and is longer than they are, so nodes must leave it room.
_ROOM_AROUND, _ROOM_ALONG = 100.0, 1.1


def check_bands(settings: Settings, band_count: int) -> None:
    """Raise a `StrokeError` unless a scan of `band_count` bands has those to be fitted."""
    if settings.bands and max(settings.bands) >= band_count:
        raise StrokeError(
            f"A band was chosen that the scan does not have: it has {band_count}. "
            "Choose among those, or fit all."
        )


def check_nodes(stroke: Stroke, shape: tuple[int, int]) -> None:
    """Raise a `StrokeError` that names the stroke unless it can be fitted on a scan of `shape`."""
    if not stroke.nodes:
        raise StrokeError(f"Stroke {stroke.id} has no nodes. Place at least one, or delete it.")
    height, width = shape
    for number, node in enumerate(stroke.nodes, start=1):
        where = f"Node {number} of stroke {stroke.id}"
        if not (math.isfinite(node.row) and math.isfinite(node.column)):
            raise StrokeError(f"{where} has a position that is not a number. Place it again.")
        if not (-0.5 <= node.row <= height - 0.5 and -0.5 <= node.column <= width - 0.5):
            raise StrokeError(
                f"{where} is off the image: it lies at row {node.row:g}, column {node.column:g}, "
                f"and the scan has {height} rows and {width} columns. Move it onto the image, "
                "or check that the nodes belong to this scan."
            )
        if node.radius is not None and not 0 < node.radius <= MAX_RADIUS:
            raise StrokeError(
                f"{where} has the radius {node.radius:g}. Give one above 0 and up to "
                f"{MAX_RADIUS:g} px, or none."
            )
    if excess := size_excess(stroke, shape):
        raise StrokeError(excess)


def size_excess(stroke: Stroke, shape: tuple[int, int]) -> str | None:
    """Which limit of size the stroke's nodes are past, and the cure; None if there is none."""
    if len(stroke.nodes) > MAX_NODES_PER_STROKE:
        return (
            f"Stroke {stroke.id} has {len(stroke.nodes):,} nodes, and the limit is "
            f"{MAX_NODES_PER_STROKE:,}. Split it, or give each stroke a number of its own."
        )
    if not stroke.nodes or not np.isfinite(stroke.points).all():
        return None
    room = _ROOM_AROUND + max(node.radius or 0 for node in stroke.nodes)
    height, width = np.minimum(np.ptp(stroke.points, axis=0) + 2 * room, shape)
    if height * width > MAX_STROKE_PIXELS:
        return (
            f"Stroke {stroke.id} is too large: it spans {height:,.0f} by {width:,.0f} pixels, and "
            f"the limit is {MAX_STROKE_PIXELS / 1e6:g} megapixels. Draw it as several strokes."
        )
    if _ROOM_ALONG * np.abs(np.diff(stroke.points, axis=0)).sum() > MAX_STROKE_LENGTH:
        return (
            f"Stroke {stroke.id} is too long: with its bends it would pass the limit of "
            f"{MAX_STROKE_LENGTH:,.0f} pixels. Draw it as several strokes."
        )
    return None


def has_oversized_fit(stroke: Stroke, shape: tuple[int, int]) -> bool:
    """Whether the stroke has a fit that a document file cannot hold."""
    if stroke.fit is None:
        return False
    control = stroke.fit.spline.control
    return len(control) > MAX_CONTROL_POINTS or not is_drawable(control, shape)


def checked_fit(stroke: Stroke, shape: tuple[int, int]) -> Stroke:
    """`stroke`, unless its fit has outgrown the limits that its nodes kept to."""
    if has_oversized_fit(stroke, shape):
        raise StrokeError(f"Stroke {stroke.id} is too large once fitted. Split it in two.")
    return stroke


def is_drawable(control: Floats, shape: tuple[int, int]) -> bool:
    """Whether a spline is of a size that can be drawn in reasonable time and memory."""
    top, left, least = control.min(axis=0).tolist()
    bottom, right, greatest = control.max(axis=0).tolist()
    radius = max(greatest, -least)
    length = float(np.abs(control[1:] - control[:-1]).sum())
    height, width = bottom - top + 2 * radius, right - left + 2 * radius
    reach = max(shape) + 4 * MAX_RADIUS
    discs = len(control) + math.sqrt(125 * len(control) * length)  # bounds Spline.flatten
    return (
        radius <= 4 * MAX_RADIUS
        and length <= MAX_STROKE_LENGTH
        and max(-top, -left, bottom - shape[0], right - shape[1]) <= reach
        and min(height, shape[0]) * min(width, shape[1]) <= MAX_STROKE_PIXELS
        and discs * min(4 * radius**2, math.prod(shape)) <= _MAX_PIXEL_VISITS
    )
