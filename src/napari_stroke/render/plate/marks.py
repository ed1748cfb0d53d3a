"""The lines, dots and tones of a plate. Geometry is in millimetres of print, as (down, across)."""

import math

import numpy as np
import shapely
from matplotlib.path import Path

from napari_stroke.model import Floats
from napari_stroke.render.drawing import curved_path, placed
from napari_stroke.render.outlines import polygons

FINE = 0.26  # printers ask for 0.25 mm, and a fitted curve may stray by the difference
TOLERANCE = 0.004
DOT = 0.28
RED, RED_AS_GREY = "#c8281e", "#787878"
PALE_RED, PALE_GREY = "#eeb0ac", "#c4c4c4"

_DOTTED_STEP = 0.5
_DASH, _DASH_GAP = 1.6, 1.1
_HATCH_STEP = 1.1


def filled(area: shapely.Geometry) -> Path:
    return placed(curved_path(area, TOLERANCE), -0.5, -0.5)  # there are no pixel centres here


def traced(geometry: shapely.Geometry) -> Path:
    """The lines in `geometry`, for a group that has a `line` width."""
    paths = []
    for line in line_parts(geometry):
        points = shapely.get_coordinates(line)[:, ::-1]
        last = Path.CLOSEPOLY if line.is_closed else Path.LINETO
        paths.append(Path(points, [Path.MOVETO, *[Path.LINETO] * (len(points) - 2), last]))
    return Path.make_compound_path(*paths)


def line_parts(geometry: shapely.Geometry) -> list[shapely.LineString]:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return [part for part in parts if isinstance(part, shapely.LineString) and part.length]


def dots(centres: Floats) -> Path:
    circle = Path.unit_circle()
    vertices = centres[:, None, ::-1] + DOT / 2 * np.asarray(circle.vertices)
    return Path(vertices.reshape(-1, 2), np.tile(np.asarray(circle.codes), len(centres)))


def stippled(area: shapely.Geometry, step: float) -> Path:
    return dots(lattice_in(area, step))


def lattice_in(area: shapely.Geometry, step: float) -> Floats:
    """Points `step` apart that fill `area`, and at least one on each piece of it."""
    steps = step * np.array([math.sqrt(3) / 2, 1])
    centres = [np.empty((0, 2))]
    for part in polygons(area):
        low, high = np.floor(np.reshape(part.bounds, (2, 2)) / steps)
        rows, columns = np.mgrid[low[0] : high[0] + 1, low[1] - 1 : high[1] + 1]
        lattice = np.column_stack([rows.ravel(), (columns + rows % 2 / 2).ravel()]) * steps
        inside = lattice[shapely.contains_xy(part, *lattice.T)]
        centres.append(inside if len(inside) else shapely.get_coordinates(part.point_on_surface()))
    return np.vstack(centres)


def dotted(geometry: shapely.Geometry) -> Path:
    """A row of dots along each line."""
    centres = [np.empty((0, 2))]
    for line in line_parts(geometry):
        count = max(round(line.length / _DOTTED_STEP), 1)
        shares = (np.arange(count) + 0.5) / count
        places = shapely.line_interpolate_point(line, shares, normalized=True)
        centres.append(shapely.get_coordinates(places))
    return dots(np.vstack(centres))


def dashed(geometry: shapely.Geometry) -> shapely.Geometry:
    """Dashes along each line, with one at either end."""
    dashes = []
    for line in line_parts(geometry):
        count = max(round((line.length + _DASH_GAP) / (_DASH + _DASH_GAP)), 1)
        along = (_DASH + _DASH_GAP) * np.arange(count)[:, None] + np.linspace(0, _DASH, 8)
        places = shapely.line_interpolate_point(line, along / along.max(), normalized=True)
        dashes += list(shapely.get_coordinates(places.ravel()).reshape(count, -1, 2))
    return shapely.MultiLineString(dashes)


def hatched(area: shapely.Geometry) -> shapely.Geometry:
    """Slanting lines across `area`, and at least one across each piece of it."""
    step, found = _HATCH_STEP * math.sqrt(2), []
    for part in polygons(area):
        top, left, bottom, right = part.bounds
        sums = step * np.arange(math.floor((top + left) / step), (bottom + right) / step)
        for offsets in sums, [sum(part.point_on_surface().coords[0])]:
            slants = [[(top, each - top), (bottom, each - bottom)] for each in offsets]
            if crossing := line_parts(shapely.MultiLineString(slants) & part):
                found += crossing
                break
    return shapely.MultiLineString(found)
