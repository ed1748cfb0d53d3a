"""Turning strokes and pictures from the stored grid to the way the photograph is looked at."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from napari_stroke.model import Area, Character, Floats, ScanInfo, Spline, Stroke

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
    return scan.shape[::-1] if _TURNS[scan.orientation][2] else scan.shape


def upright_pixels(pixels: NDArray[Any], scan: ScanInfo) -> NDArray[Any]:
    """A view of a (row, column, ...) array, turned as the scan is."""
    rows, columns, swap = _TURNS[scan.orientation]
    pixels = pixels[:: -1 if rows else 1, :: -1 if columns else 1]
    return pixels.swapaxes(0, 1) if swap else pixels


def upright_character(character: Character, scan: ScanInfo) -> Character:
    """The character with its shapes in the upright grid. It is for drawing: nodes stay behind."""
    if scan.orientation == 1:
        return character
    matrix = upright_matrix(scan)
    strokes = tuple(_turned(stroke, matrix) for stroke in character.strokes if stroke.fit)
    return replace(character, strokes=strokes)


def upright_matrix(scan: ScanInfo) -> Floats:
    """The (3, 3) matrix that takes a stored (row, column, 1) to the upright one."""
    *reversals, swap = _TURNS[scan.orientation]
    matrix = np.eye(3)
    for axis, reverse in enumerate(reversals):
        if reverse:
            matrix[axis, [axis, 2]] = -1, scan.shape[axis] - 1
    return matrix[[1, 0, 2]] if swap else matrix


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
