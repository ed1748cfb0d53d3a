"""The whole plate on its page, and the scale at which it is printed."""

from typing import NamedTuple

import numpy as np
import shapely

from napari_stroke.errors import StrokeError
from napari_stroke.limits import MAX_PLATE_SIDE
from napari_stroke.model import Document, Floats, Shape
from napari_stroke.render.drawing import Drawing, Group
from napari_stroke.render.lines import lines_of
from napari_stroke.render.measurements import usual_radius
from napari_stroke.render.plate import notes, surface, writing
from napari_stroke.render.upright import upright_character, upright_points

MARGIN = 5.0  # all lengths are in millimetres of print
_LARGEST = (200.0, 150.0)  # a drawing that, with its notes, fits a journal's page
_ROUND_SCALES = (1, 1 / 2, 1 / 3, 1 / 4, 1 / 5, 1 / 10, 1 / 20, 1 / 50, 1 / 100)
_ENLARGEMENTS = (1, 2, 3, 4, 5, 10)
_CLEAR_PEN = 0.7  # a narrower stroke has no room for stipple or for an outline
_NARROWEST_NOTES = 70.0
# From the bottom up.
LAYERS = (
    *surface.LAYERS.values(),
    *(surface.RIM, writing.INFERRED_INK, writing.FAINT_INK, writing.RED_INK, writing.BLACK_INK),
    *(notes.NUMBERS, notes.SCALE, notes.LEGEND, notes.CAPTION),
)


class Size(NamedTuple):
    """A scan pixel's side in print, and the printed size over the true one if that is known."""

    unit: float
    scale: float | None


def print_size(document: Document, enlargement: float = 1.0) -> Size:
    """The chosen scale or else 1:1: less if that would not fit a page, more for tiny writing.

    Without a pixel size, the drawing is made to fit a page.
    """
    extent = np.maximum(np.ptp(_outermost(document), axis=0), 1)
    fitting = float(np.min(_LARGEST / extent))
    pen = 2 * usual_radius(fit for character in document.kept for fit in character.fits)
    size, scale = document.scan.pixel_size, document.plate.style.print_scale
    if size is None:
        return Size(enlargement * min(fitting, 3 * _CLEAR_PEN / pen), None)
    if scale is None:
        scale = next((s for s in _ROUND_SCALES if s * size <= fitting), _ROUND_SCALES[-1])
        for larger in _ENLARGEMENTS:
            if pen * size * scale < _CLEAR_PEN and larger * size <= fitting:
                scale = larger
    return Size(size * scale * enlargement, scale * enlargement)


def plate_page(
    document: Document, *, shape: Shape = "pen", solid: bool = False, enlargement: float = 1.0
) -> Drawing:
    """Draw the plate, with one unit of the page for each millimetre of print."""
    scan, style = document.scan, document.plate.style
    unit, scale = print_size(document, enlargement)
    outermost = _outermost(document) * unit
    if (side := np.ptp(outermost, axis=0).max()) > MAX_PLATE_SIDE:
        raise StrokeError(
            f"The plate would be {side / 1000:,.1f} m across, and the limit is "
            f"{MAX_PLATE_SIDE / 1000:g} m. Print it smaller, or check the pixel size."
        )

    def to_print(geometry: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(geometry, lambda points: upright_points(points, scan) * unit)

    groups: list[Group] = []
    covered: list[shapely.Geometry] = []
    red = document.plate.red
    for character in (c for c in document.kept if c.fits):
        ink = writing.printed_ink(upright_character(character, scan), unit, shape, solid=solid)
        title = f"{character.id} {character.letter}".strip()
        name = f"character-{character.id}"
        groups += writing.ink_groups(ink, name, title, style, red=character.id in red)
        covered.append(ink.whole)
    groups += surface.rim_groups(document, to_print)
    groups += surface.damage_groups(document, to_print, covered)
    groups = [group for group in groups if len(group.whole)]

    left, top, right, bottom = _extent(groups)
    layers, width = {group.layer for group in groups}, max(right - left, _NARROWEST_NOTES)
    if style.line_numbers:
        groups += _line_numbers(document, unit, left, top, right)
    groups += notes.scale_bar(left, bottom + 8, right - left, scale)
    if style.legend:
        groups += notes.legend(left, _extent(groups)[3] + 6, width, layers, style)
    if style.caption.strip():
        groups += notes.caption(left, _extent(groups)[3] + 6.5, width, style.caption.strip())

    left, top, right, bottom = _extent(groups)
    groups.sort(key=lambda group: LAYERS.index(group.layer))
    groups = [notes.moved(group, MARGIN - left, MARGIN - top) for group in groups]
    width, height = (round(side + 2 * MARGIN, 1) for side in (right - left, bottom - top))
    return Drawing(scan.name, width, height, groups, unit=1.0)


def _line_numbers(
    document: Document, unit: float, left: float, top: float, right: float
) -> list[Group]:
    """Beside the drawing, on the side where the lines begin, and level with their beginnings."""
    lines = [line for line in lines_of(document) if any(c.fits for c in line.characters)]
    if not lines:
        return []
    sides = {"ltr": ("left", left), "rtl": ("right", right), "ttb": ("top", top)}
    side, edge = sides[lines[0].direction]
    places = {}
    for line in lines:
        row, column = upright_points(line.baseline[0], document.scan)
        places[line.number] = unit * (column if side == "top" else row - line.height / 2)
    return [notes.line_numbers(places, side, edge)]


def _outermost(document: Document) -> Floats:
    """Upright points, in pixels, among which are the outermost of all that is drawn."""
    shapes = [each.geometry for each in document.plate.damage]
    shapes += [document.rim.geometry] if document.rim else []
    points = [shapely.get_coordinates(shapes)]
    for discs in (fit.spline.discs(1) for character in document.kept for fit in character.fits):
        points += [discs[:, :2] - discs[:, 2:], discs[:, :2] + discs[:, 2:]]
    return upright_points(np.vstack(points), document.scan)


def _extent(groups: list[Group]) -> tuple[float, float, float, float]:
    return notes.extent(*(path for group in groups for path in group.paths.values()))
