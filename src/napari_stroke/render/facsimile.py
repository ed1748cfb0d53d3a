"""The facsimile: seen ink solid and inferred stretches in outline, upright, with a scale bar."""

import math
from dataclasses import replace

import shapely
from matplotlib.path import Path
from PIL import Image

from napari_stroke.model import Character, Document
from napari_stroke.render.drawing import Drawing, Group, Picture, curved_path, placed, rectangle
from napari_stroke.render.lettering import text_path
from napari_stroke.render.measurements import usual_radius
from napari_stroke.render.outlines import evidence_outlines, outline, polygons
from napari_stroke.render.upright import upright_character, upright_shape

# In pen radii.
_LINE = 0.3
_CURVE_TOLERANCE = 0.015

# Black would be lost on the ink. This blue stands out from ink, clay, papyrus and grey alike.
_OVERLAY_COLOUR, _OVERLAY_OPACITY = "#0046ff", 0.7


def facsimile_page(
    document: Document,
    *,
    solid: bool = False,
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
    groups = []
    for character in document.kept:
        upright = upright_character(character, scan)
        if paths := stroke_paths(upright, pen, solid=solid, within=(height, width)):
            title = f"{character.id} {character.letter}".strip()
            named = {f"stroke-{id_}": placed(path, left, 0) for id_, path in paths.items()}
            groups.append(Group(f"character-{character.id}", title, named))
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
    character: Character, pen: float, *, solid: bool = False, within: tuple[int, int] | None = None
) -> dict[int, Path]:
    """What is drawn black of each fitted stroke, by its id.

    Inferred stretches are hollowed out together, so that no line crosses the inside of a letter
    where two of them meet. `pen` is the document's radius, which gives all one weight of line.
    `within` is the shape of a scan at whose edge the strokes are cut off.
    """
    own_pen = usual_radius(character.fits)
    pen = min(pen, 1.6 * own_pen)  # or the line would fill a hairline
    tolerance = _CURVE_TOLERANCE * pen
    fits = {stroke.id: stroke.fit for stroke in character.strokes if stroke.fit}
    areas = {id_: outline(fit.spline, tolerance) for id_, fit in fits.items()}
    if not solid and any(fit.inferred for fit in fits.values()):
        inside = shapely.union_all(list(areas.values())).buffer(-_LINE * pen)
        for id_, fit in fits.items():
            if fit.inferred:
                # A little wider, since its edge and the outline's differ within the tolerance.
                inferred = evidence_outlines(fit, tolerance)[1].buffer(tolerance, quad_segs=2)
                ink = polygons(areas[id_].difference(inside.intersection(inferred)))
                visible = [part for part in ink if part.area > tolerance * part.length]
                # A stroke that lies wholly within another one is outlined by itself.
                areas[id_] = shapely.MultiPolygon(visible) or areas[id_].difference(
                    areas[id_].buffer(-_LINE * pen)
                )
    if within:
        frame = shapely.box(-0.5, -0.5, within[0] - 0.5, within[1] - 0.5)
        areas = {id_: a if frame.contains(a) else a.intersection(frame) for id_, a in areas.items()}
    return {id_: curved_path(area, tolerance) for id_, area in areas.items()}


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
