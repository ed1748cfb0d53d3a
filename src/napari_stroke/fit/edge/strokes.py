"""Measuring the ink's edge for the strokes of a document."""

from collections.abc import Generator, Iterable
from dataclasses import replace

import shapely

from napari_stroke.fit.edge.contours import area_above_zero
from napari_stroke.fit.edge.field import MARGIN, edge_field
from napari_stroke.fit.edge.surroundings import Surveyor
from napari_stroke.limits import MAX_OUTLINE_POINTS
from napari_stroke.model import Area, Document, Fit, Shape, Stroke
from napari_stroke.render.outlines import outline
from napari_stroke.scan.scan import Scan


def measure_edges(
    scan: Scan, document: Document, stroke_ids: Iterable[int] | None = None
) -> Generator[Stroke, None, None]:
    """Yield these strokes, by default all that lack it, with the ink's edge in their fits.

    Nothing else about them changes. Those that are not restored are passed over.
    """
    strokes = document.without_edge if stroke_ids is None else map(document.stroke, stroke_ids)
    surveyor = Surveyor(scan, document)
    for stroke in strokes:
        if fit := stroke.fit:
            yield replace(stroke, fit=replace(fit, edge=_edge(surveyor, stroke, fit)))


def with_edges(scan: Scan, document: Document) -> Document:
    """The document with every edge that it lacked."""
    return document.with_strokes(measure_edges(scan, document))


def in_shape(scan: Scan, document: Document, shape: Shape) -> Document:
    """The document with all that is needed to draw it in `shape`."""
    return with_edges(scan, document) if shape == "ink" else document


def _edge(surveyor: Surveyor, stroke: Stroke, fit: Fit) -> Area:
    if around := surveyor.round(stroke, fit, MARGIN):
        edge = Area.from_geometry(area_above_zero(edge_field(around), around.grid, around.radius))
        if edge.area and shapely.get_num_coordinates(edge.geometry) <= MAX_OUTLINE_POINTS:
            return edge
    return Area.from_geometry(outline(fit.spline))
