"""The lines that stand for a stroke on the canvas.

All are open paths and none is a polygon: napari fills a polygon's holes, and a spike in one can
end the process.
"""

import math
from statistics import fmean
from typing import NamedTuple

import numpy as np
import shapely

from napari_stroke.gui.canvas.layers.layer_view import (
    FAINT_COLOUR,
    INFERRED_COLOUR,
    MISSED_COLOUR,
    PROPOSED_COLOUR,
    REJECTED_COLOUR,
    RIM_COLOUR,
    SEEN_COLOUR,
    Shown,
)
from napari_stroke.model import Area, Character, Floats, Rim, Status, Window
from napari_stroke.model.polyline import arc_lengths
from napari_stroke.render.areas import stroke_area
from napari_stroke.render.outlines import outline

_COLOURS = {"unreviewed": PROPOSED_COLOUR, "rejected": REJECTED_COLOUR}
# A zigzag's colour, its reach in radii, and its width against the outline's.
_PATTERNS = {"inferred": (INFERRED_COLOUR, 0.75, 2.2), "faint": (FAINT_COLOUR, 0.3, 1.4)}


class Path(NamedTuple):
    """A line to draw. `part` says what it stands for, such as "outline", "inferred" or "rim"."""

    part: str
    points: Floats
    colour: str
    width: float


def outline_colour(status: Status) -> str:
    return _COLOURS.get(status, SEEN_COLOUR)


def stroke_paths(shown: Shown, *, skeleton: bool = False, coarse: bool = False) -> list[Path]:
    """A stroke's outline, a pattern where it is not seen, and a line along the user's verdicts.

    A `coarse` outline has a third fewer points, and is off by less than half its line's width.
    """
    stroke, colour = shown.stroke, outline_colour(shown.status)
    if (fit := stroke.fit) is None:
        return drawable([Path("nodes", stroke.points, colour, 0.5)])
    radius = max(fmean(fit.spline.control[:, 2].tolist()), 0.5)
    width = 0.1 * 1.3 ** round(math.log(radius + 1, 1.3))  # in steps: restyling is slow
    tolerance = max(0.15, 0.03 * radius) * (2 if coarse else 1)
    if shown.shape == "pen":
        parts = [outline(fit.spline, tolerance)]
    else:
        parts = list(stroke_area(stroke, "ink", tolerance).geoms)
    paths = [Path("outline", ring, colour, width) for part in parts for ring in _rings(part)]
    if not (skeleton or fit.inferred or stroke.declared):
        return drawable(paths)
    t = fit.spline.flatten(0.05 * radius)
    discs = fit.spline(t)
    if skeleton:
        paths.append(Path("skeleton", discs[:, :2], colour, 0.5 * width))
    lengths = arc_lengths(discs)
    for stretch in stroke.stretches if shown.status != "rejected" else ():
        if stretch.verdict == "seen" and not stretch.declared:
            continue
        first, last = np.interp(stretch[:2], t, lengths).tolist()
        if stretch.verdict != "seen":
            tint, reach, weight = _PATTERNS[stretch.verdict]
            hatching = _hatching(discs, lengths, (first, last), radius, reach)
            paths.append(Path(stretch.verdict, hatching, tint, weight * width))
        if stretch.declared:
            line = _hatching(discs, lengths, (first, last), radius, 0)
            paths.append(Path("declared", line, "black", width))
    return drawable(paths)


def missed_paths(pieces: list[Area]) -> list[Path]:
    """A line round each piece of uncovered ink, and a plus sign in it."""
    paths = []
    for piece in pieces:
        centre, edge = shapely.get_coordinates(shapely.maximum_inscribed_circle(piece.geometry))
        arm = 0.7 * float(np.hypot(*(edge - centre)))
        plus = [centre + np.outer([-arm, arm], axis) for axis in np.eye(2)]
        paths += [Path("missed", line, MISSED_COLOUR, arm / 3) for line in plus]
        paths += [Path("missed", ring, MISSED_COLOUR, arm / 6) for ring in piece.rings]
    return drawable(paths)


def box_round(character: Character) -> Window:
    """The smallest window round its outlines. That of a stroke has a wide margin."""
    areas = (stroke_area(stroke, "ink", 0.5) for stroke in character.strokes)
    points = [*map(shapely.get_coordinates, areas), *(s.points for s in character.strokes)]
    return Window.around(np.vstack(points), 0)


def rim_paths(rim: Rim | None, width: float) -> list[Path]:
    return drawable([Path("rim", ring, RIM_COLOUR, width) for ring in (rim.rings if rim else ())])


def plain_paths(lines: list[Floats], width: float) -> list[Path]:
    return drawable([Path("sketch", line, SEEN_COLOUR, width) for line in lines])


def _rings(polygon: shapely.Polygon) -> list[Floats]:
    has_holes = shapely.get_num_interior_rings(polygon)
    return list(
        map(shapely.get_coordinates, shapely.get_rings(polygon) if has_holes else [polygon])
    )


def _hatching(
    discs: Floats, lengths: Floats, stretch: tuple[float, float], radius: float, across: float
) -> Floats:
    """A zigzag along a stretch, so that verdicts differ by pattern as well as colour."""
    first, last = stretch
    places = np.linspace(first, last, max(6, round((last - first) / (0.5 * radius)) + 1))
    # As complex numbers, whose product with i is a quarter turn.
    centres = discs[:, 0] + 1j * discs[:, 1]
    behind, here, ahead = (np.interp(places + s * radius, lengths, centres) for s in (-0.5, 0, 0.5))
    reach = across * np.interp(places, lengths, discs[:, 2])
    reach[::2] *= -1
    points = here + 1j * reach * np.exp(1j * np.angle(ahead - behind))
    return np.column_stack([points.real, points.imag])


def drawable(paths: list[Path]) -> list[Path]:
    """The paths without vertices that repeat in napari's 32-bit floats."""
    kept = []
    for path in paths:
        rounded = path.points.astype(np.float32)
        moves = (rounded[1:, 0] != rounded[:-1, 0]) | (rounded[1:, 1] != rounded[:-1, 1])
        if len(moves) and moves.all():
            kept.append(path)
        elif moves.any():
            kept.append(path._replace(points=path.points[np.append(True, moves)]))
    return kept
