"""The ink's own edge round fitted strokes, and the ink that they miss."""

from napari_stroke.fit.edge.missed import missed_ink
from napari_stroke.fit.edge.strokes import in_shape, measure_edges, with_edges

__all__ = ["in_shape", "measure_edges", "missed_ink", "with_edges"]
