"""The characters of a plate: solid where seen, stippled where faint, and as chosen if inferred."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from napari_stroke.model import Character, Shape, Verdict
from napari_stroke.model.plate import PlateStyle
from napari_stroke.model.shapes.verdicts import VERDICTS
from napari_stroke.render.areas import verdict_areas
from napari_stroke.render.drawing import BLACK, Group
from napari_stroke.render.outlines import polygons
from napari_stroke.render.plate import marks
from napari_stroke.render.plate.marks import FINE, TOLERANCE

BLACK_INK, RED_INK, FAINT_INK, INFERRED_INK = "Black ink", "Red ink", "Faint ink", "Inferred ink"
_FAINT_STEP = 0.42


class Ink(NamedTuple):
    """What a character covers in print, and its skeleton, by verdict."""

    areas: dict[Verdict, shapely.Geometry]
    skeletons: dict[Verdict, shapely.Geometry]

    @property
    def whole(self) -> shapely.Geometry:
        return shapely.union_all(list(self.areas.values()))


def printed_ink(character: Character, unit: float, shape: Shape, *, solid: bool) -> Ink:
    """An upright character, with `unit` millimetres to a pixel."""
    areas: dict[Verdict, shapely.Geometry] = {
        verdict: shapely.transform(area, lambda points: points * unit)
        for verdict, area in verdict_areas(character, shape, min(TOLERANCE / unit, 0.5)).items()
    }
    lines: dict[Verdict, list[shapely.Geometry]] = {verdict: [] for verdict in VERDICTS}
    for stroke in character.strokes:
        for start, stop, verdict, _ in stroke.stretches if stroke.fit else ():
            assert stroke.fit
            t = np.linspace(start, stop, int(4 * (stop - start)) + 2)
            points = stroke.fit.spline(t)[:, :2] * unit
            is_dot = np.ptp(points, axis=0).max() < TOLERANCE
            line = shapely.Point(points[0]) if is_dot else shapely.LineString(points)
            lines["seen" if solid else verdict].append(line)
    if solid:
        whole = shapely.union_all([area.buffer(TOLERANCE) for area in areas.values()])
        areas = dict.fromkeys(VERDICTS, shapely.Polygon()) | {"seen": whole}
    # What has been erased or has flaked off has no skeleton either.
    return Ink(areas, {v: shapely.union_all(lines[v]) & areas[v] for v in VERDICTS})


def ink_groups(ink: Ink, name: str, title: str, style: PlateStyle, *, red: bool) -> Iterator[Group]:
    """A group for each verdict that the ink has. Their ids begin with `name`."""
    colour = BLACK if not red else marks.RED_AS_GREY if style.monochrome else marks.RED
    if not ink.areas["inferred"].is_empty:
        group = Group(f"{name}-inferred", title, {}, colour, layer=INFERRED_INK)
        if style.inferred == "grey":
            path = marks.filled(_printable(ink, "inferred"))
            pale = marks.PALE_RED if colour == marks.RED else marks.PALE_GREY
            group = replace(group, colour=pale)
        elif style.inferred == "dotted":
            path = marks.dotted(_hollow(ink))
        else:
            path, group = marks.traced(_hollow(ink)), replace(group, line=FINE)
        yield replace(group, paths={f"{group.id}-path": path})
    if not (faint := ink.areas["faint"]).is_empty:
        # A band that holds a row of the lattice however it runs.
        faint = faint.buffer(-0.05) | ink.skeletons["faint"].buffer(0.55 * _FAINT_STEP) or faint
        paths = {f"{name}-faint-path": marks.stippled(faint, _FAINT_STEP)}
        yield Group(f"{name}-faint", title, paths, colour, layer=FAINT_INK)
    if not ink.areas["seen"].is_empty:
        paths = {f"{name}-path": marks.filled(_printable(ink, "seen"))}
        yield Group(name, title, paths, colour, layer=RED_INK if red else BLACK_INK)


def _printable(ink: Ink, verdict: Verdict) -> shapely.Geometry:
    """The area as a union of discs as wide as the finest line: hairlines are thickened to that."""
    area, radius = ink.areas[verdict], FINE / 2 + TOLERANCE
    wide = area.buffer(-radius).buffer(radius)
    kept = wide | (ink.skeletons[verdict] - wide.buffer(3 * TOLERANCE)).buffer(radius)
    strays = polygons(area - kept.buffer(radius))
    return shapely.union_all([kept, *(stray.buffer(radius) for stray in strays)])


def _hollow(ink: Ink) -> shapely.Geometry:
    """The lines along the edge of the inferred ink, far enough apart for white to show between."""
    spine = ink.skeletons["inferred"].buffer(FINE)
    inner = ink.whole.buffer(TOLERANCE).buffer(-FINE / 2 - TOLERANCE) | spine
    own = (ink.areas["inferred"] | spine).buffer(2 * TOLERANCE)
    # An inferred stretch that lies wholly within other ink is outlined by itself.
    lines = marks.line_parts(inner.boundary & own) or marks.line_parts(own.boundary)
    return shapely.line_merge(shapely.MultiLineString(lines)).simplify(TOLERANCE)
