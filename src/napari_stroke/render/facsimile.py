"""The facsimile: seen ink solid, faint ink stippled and inferred stretches in outline, upright."""

import math
from dataclasses import replace

import shapely
from matplotlib.path import Path
from PIL import Image

from napari_stroke.model import Character, Document, Shape
from napari_stroke.render.areas import stroke_area, verdict_areas
from napari_stroke.render.drawing import (
    BLACK,
    Drawing,
    Group,
    Picture,
    curved_path,
    placed,
    rectangle,
)
from napari_stroke.render.lettering import text_path
from napari_stroke.render.measurements import usual_radius
from napari_stroke.render.outlines import polygons
from napari_stroke.render.plate.marks import RED, RED_AS_GREY, lattice_in
from napari_stroke.render.upright import upright_character, upright_shape

# In pen radii.
_LINE = 0.3
_CURVE_TOLERANCE = 0.015
_DOT, _DOT_SPACING = 0.18, 0.56  # the radius of a dot of stipple, and from one to the next

# Black would be lost on the ink. This blue stands out from ink, clay, papyrus and grey alike.
_OVERLAY_COLOUR, _OVERLAY_OPACITY = "#0046ff", 0.7


def facsimile_page(
    document: Document,
    *,
    solid: bool = False,
    shape: Shape = "pen",
    photograph: Image.Image | None = None,
    beside: bool = False,
) -> Drawing:
    """Draw a document, with one unit of the page for each pixel of the scan.

    An upright `photograph` of the whole scan, at any resolution, goes under the drawing or, with
    `beside`, to its left. The scale bar has a strip of its own below, where it hides nothing.
    """
    scan = document.scan
    height, width = upright_shape(scan)
    left = width + math.ceil(0.02 * width) if beside else 0
    pen = usual_radius(fit for c in document.kept for fit in c.fits)
    red = RED_AS_GREY if document.plate.style.monochrome else RED
    groups = []
    for character in document.kept:
        upright = upright_character(character, scan)
        if paths := stroke_paths(upright, pen, solid=solid, shape=shape, within=(height, width)):
            title = f"{character.id} {character.letter}".strip()
            colour = red if character.id in document.plate.red else BLACK
            named = {f"stroke-{id_}": placed(path, left, 0) for id_, path in paths.items()}
            groups.append(Group(f"character-{character.id}", title, named, colour))
    if photograph and not beside:
        groups = [replace(g, colour=_OVERLAY_COLOUR, opacity=_OVERLAY_OPACITY) for g in groups]
    strip = 0
    if scan.pixel_size:
        size = max(min(0.025 * (left + width), 0.15 * height), 8)
        strip = math.ceil(2.4 * size)
        longest = 0.25 * width
        groups.append(scale_bar(size, height + 1.6 * size, size, longest, scan.pixel_size, "mm"))
    picture = Picture(photograph, width, height) if photograph else None
    return Drawing(scan.name, left + width, height + strip, groups, picture, scan.pixel_size)


def stroke_paths(
    character: Character,
    pen: float,
    *,
    solid: bool = False,
    shape: Shape = "pen",
    within: tuple[int, int] | None = None,
) -> dict[int, Path]:
    """What is drawn black of each fitted stroke, by its id.

    Inferred stretches are hollowed out together, so that no line crosses the inside of a letter
    where two of them meet. `pen` is the document's radius, which gives all one weight of line.
    `within` is the shape of a scan at whose edge the strokes are cut off.
    """
    own_pen = usual_radius(character.fits)
    pen = min(pen, 1.6 * own_pen)  # or the line would fill a hairline
    tolerance = _CURVE_TOLERANCE * pen
    strokes = [stroke for stroke in character.strokes if stroke.fit]
    areas: dict[int, shapely.Geometry] = {s.id: stroke_area(s, shape, tolerance) for s in strokes}
    if not solid and (unseen := [s for s in strokes if s.ranges("faint", "inferred")]):
        inside = shapely.union_all(list(areas.values())).buffer(-_LINE * pen)
        for stroke in unseen:
            parts, area = verdict_areas(stroke, shape, tolerance), areas[stroke.id]
            # A little wider, since their edges and the outline's differ within the tolerance.
            faint, inferred = (
                parts[v].buffer(tolerance, quad_segs=2) for v in ("faint", "inferred")
            )
            ink = area.difference(inside.intersection(inferred))
            if not faint.is_empty:
                ink = ink.difference(faint).union(stipple(parts["faint"], pen))
            visible = [part for part in polygons(ink) if part.area > tolerance * part.length]
            # A stroke that lies wholly within another one is outlined by itself.
            areas[stroke.id] = shapely.MultiPolygon(visible) or area.difference(
                area.buffer(-_LINE * pen)
            )
    if within:
        frame = shapely.box(-0.5, -0.5, within[0] - 0.5, within[1] - 0.5)
        areas = {id_: a if frame.contains(a) else a.intersection(frame) for id_, a in areas.items()}
    return {id_: curved_path(area, tolerance) for id_, area in areas.items() if area}


def stipple(area: shapely.Geometry, pen: float) -> shapely.MultiPolygon:
    """Dots that fill `area`. They lie on one lattice, so crossing strokes share theirs."""
    centres = lattice_in(area, _DOT_SPACING * pen)
    dots = shapely.buffer(shapely.points(centres), _DOT * pen, quad_segs=4)
    return shapely.MultiPolygon(polygons(shapely.union_all(dots)))


def scale_bar(x: float, y: float, size: float, longest: float, per_unit: float, name: str) -> Group:
    """A bar of a round length, and its caption of height `size` on the baseline `y`.

    One unit of the page is `per_unit` of what `name` names.
    """
    power = 10.0 ** math.floor(math.log10(longest * per_unit))
    length = power * max((n for n in (2, 5) if n * power <= longest * per_unit), default=1)
    caption = f"{length / 10:g} cm" if name == "mm" and length >= 10 else f"{length:g} {name}"
    paths = {
        "scale-bar-line": rectangle(x, y - 0.5 * size, length / per_unit, 0.28 * size),
        "scale-bar-caption": text_path(caption, x + length / per_unit + 0.5 * size, y, size),
    }
    return Group("scale-bar", caption, paths)
