"""Ink that touches a character and that no stroke covers. Lengths are in pen radii."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy import ndimage

from napari_stroke.fit.edge.contours import area_above_zero
from napari_stroke.fit.edge.strokes import measure_edges
from napari_stroke.fit.edge.surroundings import Surroundings, Surveyor
from napari_stroke.model import Area, Document, Window
from napari_stroke.render.areas import stroke_area
from napari_stroke.render.outlines import polygons
from napari_stroke.scan.planes import Mask
from napari_stroke.scan.scan import Scan

_REACH = 12.0  # whatever runs on further is a crack, a stain or the backdrop
_BLUR = 0.2
_THINNEST, _THICKEST = 0.4, 3.5  # half the width of a piece
_WIDEST_CRACK = 0.9  # a piece no wider is a crack, if a trace of it runs on
_LEAST_AREA = 1.0
_TOUCHING = 0.3
_HALO = 0.8  # this far from a piece of ink the ground is bare again; a stain fades slowly
# As shares of the stroke's own darkness:
_INK, _BARE = 0.5, 0.3
_LIKE_THE_INK = (0.65, 1.6)
_LEAST_SEEN = 0.25  # a stroke with less does not show what its ink is like


def missed_ink(scan: Scan, document: Document, character_id: int) -> list[Area]:
    """The pieces of ink that hang on a character outside every ink shape, the largest first.

    Each overlaps the character a little, so that `brush` adds it without a seam. What the user
    has erased is not offered again.
    """
    character = document.character(character_id)
    lacking = [s.id for s in character.strokes if s.fit and not s.fit.edge]
    document = document.with_strokes(measure_edges(scan, document, lacking))
    strokes = document.character(character_id).strokes
    own = shapely.union_all([stroke_area(stroke, "ink") for stroke in strokes])
    surveyor, found = Surveyor(scan, document), []
    for stroke in strokes:
        if not stroke.fit or stroke.share_seen_measured < _LEAST_SEEN:
            continue
        if around := surveyor.round(stroke, stroke.fit, _REACH + 1):
            taken = _taken(document, around.grid.window)
            cell, radius = int(around.grid.cell), around.radius * around.grid.cell
            for piece in _pieces(around, taken.mask(around.grid.window, cell)):
                if piece.distance(own) <= _TOUCHING * radius:
                    found.append(_joined(piece, own, taken.geometry, radius))
    pieces = (Area.from_geometry(piece) for piece in polygons(shapely.union_all(found)))
    return sorted((piece for piece in pieces if piece.area), key=lambda piece: -piece.area)


def _taken(document: Document, window: Window) -> Area:
    """What is drawn in `window`, and what was erased there."""
    near = document.nearby.drawn_in(window)
    erased = [stroke.erased.geometry for stroke in near if stroke.erased]
    drawn = shapely.union_all([*(stroke_area(stroke, "ink") for stroke in near), *erased])
    return Area(shapely.MultiPolygon(polygons(drawn)))


def _pieces(around: Surroundings, taken: Mask) -> Iterator[shapely.Geometry]:
    radius = around.radius
    ink = ndimage.gaussian_filter(around.ink, _BLUR * radius)
    free = (ink > _INK) & ~taken
    # An opening parts a piece from the cracks that meet it, and drops the rind round a stroke.
    thinnest = max(_THINNEST * radius, 1.0)
    clearance = ndimage.distance_transform_edt(free)
    if not (cores := clearance > thinnest).any():
        return
    opened = free & (ndimage.distance_transform_edt(~cores) <= thinnest + 0.75)
    labels = ndimage.label(opened)[0]
    beyond = (around.depth < -_REACH) | ~around.known
    traces = ndimage.label((ink > _BARE) & ~taken, np.ones((3, 3)))[0]
    runs_on = np.isin(traces, traces[beyond])
    for label in np.unique(labels[opened & (around.depth > -3)]).tolist():
        piece = labels == label
        if (
            piece.sum() < _LEAST_AREA * radius**2
            or clearance[piece].max() > _THICKEST * radius
            or beyond[piece].any()
            or (runs_on[piece].any() and clearance[piece].max() < _WIDEST_CRACK * radius)
            or not _LIKE_THE_INK[0] < np.median(ink[piece & cores]) < _LIKE_THE_INK[1]
        ):
            continue
        away = ndimage.distance_transform_edt(~piece)
        halo = (np.abs(away - _HALO * radius - 1) <= 1) & ~taken
        if halo.any() and np.median(ink[halo]) < _BARE:
            field = np.minimum(ink - _INK, (_TOUCHING * radius + 1 - away) / radius)
            yield area_above_zero(field.astype("f4"), around.grid, radius)


def _joined(
    piece: shapely.Geometry, own: shapely.Geometry, taken: shapely.Geometry, radius: float
) -> shapely.Geometry:
    """The piece, off the other strokes, with the crevice between it and its character filled."""
    reach = _TOUCHING * radius
    closed = (piece | own).buffer(reach).buffer(-reach) & piece.buffer(reach)
    return max(polygons(closed - (taken - own)), key=lambda part: part.area, default=piece)
