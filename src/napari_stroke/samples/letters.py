"""The 22 letters of Old Hebrew as pen strokes, in the manner of the Arad and Lachish ostraca.

The shapes are synthetic: our own simplified drawings, and no source for palaeography.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline

from napari_stroke.errors import StrokeError
from napari_stroke.model import Floats, Spline
from napari_stroke.model.polyline import arc_lengths

ALPHABET = "אבגדהוזחטיכלמנסעפצקרשת"
WORD_DIVIDER = "·"
LETTER_HEIGHT = 16.0  # of an ordinary letter, in pen radii

# Each stroke lists points "x,y" in pen order, in tenths of the letter height, with y downwards
# from the line that the letters hang from. The pen turns sharply at a point marked "!".
_SHAPES = {
    "א": ("9,0.3 4.6,2 0,4.2! 4.6,4.8 8.8,5.2", "4.2,-1.5 5.2,4.6 6.4,10.5"),
    "ב": ("5.6,0 2.6,1.4 0.8,4.2! 6.6,4.2", "5.6,0 6.7,4.2 6.5,7.6 3.4,9.7 -1,10.6"),
    "ג": ("0,2.8 4.8,0! 5.3,5 5.4,10",),
    "ד": ("8.2,0.4 4,0.9 0,2! 5,5.6", "6,0.6 5.3,4.6 4.6,8.2"),
    "ה": ("6,0.4 6.3,5.6 6.9,11", "8,0 4,0.7 0,1.8", "6.1,3 0.6,4.4", "6.3,5.6 1.4,7.2"),
    "ו": ("0,0 1.2,2.5 3.6,3.2", "6.4,0 3.6,3.2! 3.6,7.6 3.2,12"),
    "ז": ("0,1.6 4.5,1.2 9,0.9! 8.3,2.6", "4.4,1.2 4.1,5.2", "-0.4,5.6 4.1,5.2 9,5! 8.2,7"),
    "ח": (
        "0.4,-0.8 0.6,3.8 1,8.2",
        "6,0 6.4,4.8 6.8,9.6",
        "0.5,1.2 6,0.7",
        "0.6,4.1 6.3,3.7",
        "0.9,7.1 6.5,6.7",
    ),
    "ט": (
        "4,0 1,1.4 0,4.4 1.4,7.4 4,8.2",
        "4,0 6.8,1.2 7.8,4.2 6.6,7.2 4,8.2",
        "1.4,1.2 6.6,7.1",
        "6.6,1.2 1.4,7.3",
    ),
    "י": ("0,1 5,0! 4.2,3.6 3.2,7.2! 8.6,6.2", "0.2,4.2 4.3,3.3"),
    "כ": ("7,0 6.2,4.6 4,8.8 -0.2,11.8", "0.6,1.8 3,4 6.1,4.8", "3.6,0 3.4,4.1"),
    "ל": ("4,-3.6 1.6,0.8 0,4.8 1.8,6.2 5.4,4.6",),
    "מ": (
        "1.2,0 0,3.2! 4,2.7 7.7,2.4",
        "4.5,-0.2 3.7,4",
        "8.2,-0.2 7.5,4 6.2,8 3.6,10.8 -0.2,11.8",
    ),
    "נ": ("2,0 0.8,3.4! 5.6,1.6! 5.2,5.6 3.4,9.6 -0.6,11.6",),
    "ס": ("0,0 7,-0.8", "0.4,2.5 6.8,1.8", "0.4,5 7.6,4.3! 7.2,6.6", "3.8,4.7 3.9,8.2 3.8,11.6"),
    "ע": ("3,1 0.6,2 0,4.4 2.4,6", "3,1 5.2,2.2 5.2,4.8 2.4,6"),
    "פ": ("0.6,2.6 3.8,0! 5.2,3.6 4,7.8 -0.4,11",),
    "צ": ("0,0 0.6,4 1,8", "0.4,3 4.6,1.6! 4,4.6! 9.6,3.2! 8.8,5.6"),
    "ק": (
        "3.6,0.4 1,0.6 0,2.8 1.4,4.4 3.6,4",
        "3.6,0.4 6.2,0.8 6.6,3.2 3.6,4",
        "3.6,0.4 3.7,6 4,12",
    ),
    "ר": ("5.2,0 2.2,1 0,3.4! 5.4,4.2", "5.2,0 5.5,6 6,12"),
    "ש": ("0,1 1.9,6.2! 4.4,1.8! 6.6,6! 9.4,0.6",),
    "ת": ("0.4,0.6 3.4,3.8 6.6,7.2", "6.6,0.4 3.4,3.8 0,7"),
    WORD_DIVIDER: ("0,4",),
}
_FINAL_FORMS = str.maketrans("ךםןףץ", "כמנפצ")
_CONTROL_POINTS_PER_STEP = 4


class PenStroke(NamedTuple):
    """A true stroke, and the values of its `t` at which a user would place nodes."""

    spline: Spline
    landmarks: Floats

    def moved(self, offset: Floats) -> "PenStroke":
        """The same stroke, shifted by (rows, columns)."""
        return PenStroke(Spline(self.spline.control + np.append(offset, 0)), self.landmarks)


def write_letter(
    letter: str, rng: np.random.Generator, *, pen_radius: float = 5.0, variation: float = 1.0
) -> list[PenStroke]:
    """Write one letter, with the top left corner of its body near (0, 0).

    Parameters
    ----------
    letter : str
        One of `ALPHABET`, a final form of one, or `WORD_DIVIDER`.
    rng : numpy.random.Generator
    pen_radius : float
        In pixels. The letter is about `LETTER_HEIGHT` times as high.
    variation : float
        How much shape, size and slant vary: 0 not at all, 1 as within one hand.
    """
    shape = _SHAPES.get(letter.translate(_FINAL_FORMS))
    if shape is None:
        raise StrokeError(f"{letter!r} is not a Hebrew letter. Use only {ALPHABET} and spaces.")
    size = np.exp(variation * (rng.normal(0, 0.06) + rng.normal(0, 0.04, 2)))
    slant, tilt = variation * rng.normal(0, [0.08, 0.05])
    linear = np.array([[1, tilt], [-0.1 - slant, 1]]) * size * pen_radius * LETTER_HEIGHT / 10
    # A smooth warp of the whole letter keeps strokes that meet together.
    waves, phases = rng.normal(0, 0.4, (2, 4)), rng.uniform(0, 2 * np.pi, 4)
    amplitudes = variation * rng.normal(0, 0.22, (4, 2))

    strokes = []
    for text in shape:
        words = text.split()
        points = np.array([word.rstrip("!").split(",")[::-1] for word in words], dtype=float)
        points += np.sin(points @ waves + phases) @ amplitudes
        points += variation * rng.normal(0, 0.08, points.shape)
        corners = [number for number, word in enumerate(words) if word.endswith("!")]
        strokes.append(_pen_stroke(points @ linear.T, corners, pen_radius, variation, rng))
    return strokes


def _pen_stroke(
    points: Floats, corners: list[int], radius: float, variation: float, rng: np.random.Generator
) -> PenStroke:
    if len(points) == 1:
        return PenStroke(Spline(np.tile([*points[0], 1.25 * radius], (4, 1))), np.zeros(1))
    path, is_sharp = _smooth_path(points, corners)
    heading = np.arctan2(*np.gradient(path, axis=0).T)
    progress = np.linspace(0, 1, len(path))
    # A reed is broader one way than the other, and is lifted towards the end of a stroke.
    radii = radius * (1 + 0.1 * np.cos(2 * heading - 0.6)) * (1.06 - 0.26 * progress**3)
    radii *= 1 + variation * 0.05 * np.sin(rng.uniform(3, 7) * progress + rng.uniform(0, 7))
    repeats = np.where(is_sharp, 3, 1)
    knots = np.cumsum(repeats) - repeats // 2 - 2.0
    control = np.repeat(np.column_stack([path, radii]), repeats, axis=0)
    return PenStroke(Spline(control), knots[::_CONTROL_POINTS_PER_STEP])


def _smooth_path(points: Floats, corners: list[int]) -> tuple[Floats, Floats]:
    """Points along a curve through `points`, and which of them are ends or corners."""
    breaks = [0, *corners, len(points) - 1]
    pieces = [points[:1]]
    for first, last in pairwise(breaks):
        piece = points[first : last + 1]
        arc = arc_lengths(piece)
        steps = np.linspace(0, last - first, _CONTROL_POINTS_PER_STEP * (last - first) + 1)[1:]
        curve = CubicSpline(arc, piece, bc_type="natural")
        pieces.append(curve(np.interp(steps, np.arange(len(piece)), arc)))
    path = np.concatenate(pieces)
    is_sharp = np.zeros(len(path))
    is_sharp[np.multiply(breaks, _CONTROL_POINTS_PER_STEP)] = 1
    return path, is_sharp
