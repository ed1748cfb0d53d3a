"""What nodes must satisfy before they are fitted."""

import math

from napari_stroke.errors import StrokeError
from napari_stroke.limits import MAX_NODES_PER_STROKE, MAX_RADIUS
from napari_stroke.model.settings import Settings
from napari_stroke.model.stroke import Stroke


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
    if len(stroke.nodes) > MAX_NODES_PER_STROKE:
        raise StrokeError(
            f"Stroke {stroke.id} has {len(stroke.nodes):,} nodes, and the limit is "
            f"{MAX_NODES_PER_STROKE:,}. Split it, or give each stroke a number of its own."
        )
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
