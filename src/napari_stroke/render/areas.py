"""What a stroke or a character covers in either shape, whole or by verdict, in (row, column)."""

import numpy as np
import shapely
from shapely import MultiPolygon

from napari_stroke.model import Character, Fit, Shape, Spline, Stroke, Verdict
from napari_stroke.model.shapes.verdicts import VERDICTS, within
from napari_stroke.render.outlines import TOLERANCE, evidence_outlines, outline, polygons

_Ranges = tuple[tuple[float, float], ...]


def stroke_area(stroke: Stroke, shape: Shape = "pen", tolerance: float = TOLERANCE) -> MultiPolygon:
    """All that a stroke covers; nothing if it has no fit, or has been erased.

    In the shape "ink", the pen's outline stands in for an edge that has not been measured.
    """
    if (fit := stroke.fit) is None:
        return MultiPolygon()
    if shape == "pen":
        return MultiPolygon([outline(fit.spline, tolerance)])
    area: shapely.Geometry = fit.edge.geometry if fit.edge else outline(fit.spline, tolerance)
    made_pen = stroke.ranges("inferred", declared=True)
    if made_pen and fit.edge:
        zone = _zone(stroke, fit.spline, made_pen)
        pen = outline(fit.spline, tolerance) & zone.buffer(
            tolerance / 10
        )  # so that no seam is left
        area = _solid(area - zone) | _solid(pen)
    if stroke.brushed:
        area |= stroke.brushed.geometry
    if stroke.erased:
        area -= stroke.erased.geometry
    return _solid(area)


def verdict_areas(
    item: Character | Stroke, shape: Shape = "pen", tolerance: float = TOLERANCE
) -> dict[Verdict, MultiPolygon]:
    """The "seen", "faint" and "inferred" parts of a stroke or character; any may be empty.

    The user's verdicts and touch-ups are in them. They do not overlap: where strokes cross, seen
    wins, and then faint. The pen's outline is followed within `tolerance` px.
    """
    if isinstance(item, Character):
        each = [verdict_areas(stroke, shape, tolerance) for stroke in item.strokes]
        return _apart({v: shapely.union_all([areas[v] for areas in each]) for v in VERDICTS})
    areas = dict.fromkeys(VERDICTS, MultiPolygon())
    present = [verdict for verdict in VERDICTS if item.ranges(verdict)]
    if item.fit is None or len(present) == 1:
        return areas | {verdict: stroke_area(item, shape, tolerance) for verdict in present}
    spline = item.fit.spline
    if shape == "pen":
        areas["seen"], unseen = _split(spline, item.ranges("faint", "inferred"), tolerance)
        if "faint" not in present:
            return areas | {"inferred": unseen}
        areas["faint"] = _split(spline, item.ranges("seen", "inferred"), tolerance)[0]
        areas["inferred"] = _split(spline, item.ranges("inferred"), tolerance)[1]
        return _apart(areas)
    rest = stroke_area(item, shape, tolerance)
    for verdict in present[:0:-1]:
        zone = _zone(item, spline, item.ranges(verdict))
        areas[verdict], rest = _solid(rest & zone), _solid(rest - zone)
    return areas | {present[0]: rest}


def declared_areas(stroke: Stroke, shape: Shape = "pen") -> dict[Verdict, MultiPolygon]:
    """The parts of a stroke on which the verdict is the user's, for each verdict that has any."""
    areas = {}
    for verdict in VERDICTS:
        if stroke.fit and (ranges := stroke.ranges(verdict, declared=True)):
            zone = _zone(stroke, stroke.fit.spline, ranges)
            areas[verdict] = _solid(verdict_areas(stroke, shape)[verdict] & zone)
    return areas


def _split(spline: Spline, ranges: _Ranges, tolerance: float) -> tuple[MultiPolygon, MultiPolygon]:
    """The pen's outline outside these ranges of `t`, and what is left of it."""
    return evidence_outlines(Fit(spline, ranges), tolerance)


def _zone(stroke: Stroke, spline: Spline, ranges: _Ranges) -> shapely.Geometry:
    """The part of the plane round a stroke that is nearer to these ranges than to the rest."""
    frame = shapely.box(*stroke.ink_window).buffer(2, join_style="mitre")
    radius = max(float(np.median(spline.control[:, 2])), 0.5)
    cuts = spline.length_to(np.ravel(ranges))
    even = np.linspace(0, spline.length, int(spline.length / radius) + 2)
    # A site on either side of each cut makes the zone end square across the stroke.
    lengths = np.concatenate([even, cuts - radius / 20, cuts + radius / 20])
    t = spline.parameter_at(lengths[(lengths >= 0) & (lengths <= spline.length)])
    sites, first = np.unique(spline(t)[:, :2].round(3), axis=0, return_index=True)
    chosen = within(ranges, t[first])
    if chosen.all() or not chosen.any():
        return frame if chosen.all() else MultiPolygon()
    diagram = shapely.voronoi_polygons(shapely.multipoints(sites), extend_to=frame)
    cells = shapely.make_valid(shapely.get_parts(diagram))
    own = shapely.intersects(cells, shapely.multipoints(sites[chosen]))
    return _solid(shapely.union_all(cells[own]))


def _apart(areas: dict[Verdict, shapely.Geometry]) -> dict[Verdict, MultiPolygon]:
    seen, faint, inferred = (_solid(areas[verdict]) for verdict in VERDICTS)
    return {
        "seen": seen,
        "faint": _solid(faint - seen),
        "inferred": _solid(_solid(inferred - seen) - faint),
    }


def _solid(geometry: shapely.Geometry) -> MultiPolygon:
    """Without the lines, points and slivers that a cut may leave."""
    return MultiPolygon([part for part in polygons(geometry) if part.area > 1e-3 * part.length])
