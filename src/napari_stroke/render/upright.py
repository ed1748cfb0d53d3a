"""Turning strokes and pictures from the stored grid to the way the photograph is looked at."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from napari_stroke.model import Area, Character, Floats, ScanInfo, Spline, Stroke, Window

# For each EXIF orientation: reverse the rows, reverse the columns, and then swap the two.
_TURNS = {
    1: (False, False, False),
    2: (False, True, False),
    3: (True, True, False),
    4: (True, False, False),
    5: (False, False, True),
    6: (True, False, True),
    7: (True, True, True),
    8: (False, True, True),
}


def upright_shape(scan: ScanInfo) -> tuple[int, int]:
    """The size of the upright grid, which holds all of the turned scan."""
    height, width = np.ceil(np.abs(_turn(scan)) @ scan.shape - 1e-6).astype(int).tolist()
    return height, width


def upright_pixels(pixels: NDArray[Any], scan: ScanInfo) -> NDArray[Any]:
    """A view of a (row, column, ...) array, turned by the EXIF orientation alone."""
    rows, columns, swap = _TURNS[scan.orientation]
    pixels = pixels[:: -1 if rows else 1, :: -1 if columns else 1]
    return pixels.swapaxes(0, 1) if swap else pixels


def upright_character(character: Character, scan: ScanInfo) -> Character:
    """The character with its shapes in the upright grid. It is for drawing: nodes stay behind."""
    if scan.orientation == 1 and not scan.rotation:
        return character
    matrix = upright_matrix(scan)
    strokes = tuple(_turned(stroke, matrix) for stroke in character.strokes if stroke.fit)
    return replace(character, strokes=strokes)


def upright_matrix(scan: ScanInfo) -> Floats:
    """The (3, 3) matrix that takes a stored (row, column, 1) to the upright one."""
    turn = _turn(scan)
    shift = (np.subtract(upright_shape(scan), 1) - turn @ np.subtract(scan.shape, 1)) / 2
    return np.vstack([np.column_stack([turn, shift]), [0, 0, 1]])


def upright_points(points: ArrayLike, scan: ScanInfo) -> Floats:
    """Stored (..., 2) points in the upright grid."""
    matrix = upright_matrix(scan)
    return np.asarray(points, float) @ matrix[:2, :2].T + matrix[:2, 2]


def stored_points(points: ArrayLike, scan: ScanInfo) -> Floats:
    """Upright (..., 2) points in the stored grid."""
    matrix = upright_matrix(scan)
    return (np.asarray(points, float) - matrix[:2, 2]) @ matrix[:2, :2]


def upright_picture(
    pixels: NDArray[np.uint8], covered: Window, scan: ScanInfo, wanted: Window, cell: int = 1
) -> Image.Image:
    """The `wanted` part of the upright grid, from `pixels` that span `covered` on the stored one.

    A pixel of the result is about `cell` wide. What `pixels` do not cover is white.
    """
    size = np.maximum(np.array(wanted.shape) // cell, 1)
    # Pillow maps (x, y), from the picture's outer corner, of the result to that of the source.
    corners = (
        np.subtract(wanted[:2], 0.5) + np.array([[0, 0], [0, 1], [1, 0]]) * wanted.shape / size
    )
    source = (stored_points(corners, scan) - covered[:2] + 0.5) * pixels.shape[:2] / covered.shape
    origin, across, down = source[:, ::-1]
    mapping = np.column_stack([across - origin, down - origin, origin]).ravel().tolist()
    return Image.fromarray(pixels).transform(
        (int(size[1]), int(size[0])),
        Image.Transform.AFFINE,
        mapping,
        Image.Resampling.BICUBIC,
        fillcolor="white",
    )


def levelling_rotation(scan: ScanInfo, ends: ArrayLike, *, column: bool = False) -> float:
    """The rotation nearest to the present one that makes a line level, or a `column` plumb."""
    down, across = np.diff(upright_points(ends, scan), axis=0)[0]
    return scan.rotation + math.remainder(math.degrees(math.atan2(down, across)) - 90 * column, 180)


def rotation_matrix(degrees: float) -> Floats:
    """The (2, 2) matrix that turns (row, column) anticlockwise. Quarter turns are exact."""
    cos, sin = math.cos(math.radians(degrees)), math.sin(math.radians(degrees))
    return np.array([[cos, -sin], [sin, cos]]).round(15) + 0.0


def turn_of(matrix: Floats) -> float:
    """The anticlockwise turn in a transform, in degrees, apart from any mirroring."""
    (a, b), (c, d) = matrix[:2, :2] * [1, math.copysign(1, np.linalg.det(matrix[:2, :2]))]
    return math.degrees(math.atan2(c - b, a + d))


def is_mirrored(scan: ScanInfo) -> bool:
    """Whether the stored grid is a mirror image of what is looked at."""
    return bool(np.linalg.det(_turn(scan)) < 0)


def _turn(scan: ScanInfo) -> Floats:
    *reversals, swap = _TURNS[scan.orientation]
    flips = np.diag([-1.0 if reverse else 1.0 for reverse in reversals])
    return rotation_matrix(scan.rotation) @ (flips[::-1] if swap else flips)


def _turned(stroke: Stroke, matrix: Floats) -> Stroke:
    def turn(points: ArrayLike) -> Floats:
        return np.asarray(points, float) @ matrix[:2, :2].T + matrix[:2, 2]

    def area(old: Area | None) -> Area | None:
        return old and Area(shapely.transform(old.geometry, turn))

    if fit := stroke.fit:
        control = fit.spline.control
        spline = Spline(np.c_[turn(control[:, :2]), control[:, 2]])
        fit = replace(fit, spline=spline, edge=area(fit.edge))
    declared = tuple(
        replace(each, path=tuple((row, column) for row, column in turn(each.path).tolist()))
        for each in stroke.declared
    )
    return replace(
        stroke, fit=fit, declared=declared, brushed=area(stroke.brushed), erased=area(stroke.erased)
    )
