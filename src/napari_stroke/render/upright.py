"""Turning strokes and pictures from the stored grid to the way the photograph is looked at."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_stroke.model import Character, Floats, ScanInfo, Spline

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
    """The character with its splines in the upright grid. It is for drawing: nodes stay behind."""
    if scan.orientation == 1:
        return character
    strokes = tuple(
        replace(stroke, fit=replace(stroke.fit, spline=_upright_spline(stroke.fit.spline, scan)))
        for stroke in character.strokes
        if stroke.fit
    )
    return replace(character, strokes=strokes)


def upright_matrix(scan: ScanInfo) -> Floats:
    """The (3, 3) matrix that takes a stored (row, column, 1) to the upright one."""
    *reversals, swap = _TURNS[scan.orientation]
    matrix = np.eye(3)
    for axis, reverse in enumerate(reversals):
        if reverse:
            matrix[axis, [axis, 2]] = -1, scan.shape[axis] - 1
    return matrix[[1, 0, 2]] if swap else matrix


def _upright_spline(spline: Spline, scan: ScanInfo) -> Spline:
    matrix, control = upright_matrix(scan), spline.control
    return Spline(np.c_[control[:, :2] @ matrix[:2, :2].T + matrix[:2, 2], control[:, 2]])
