"""Rulers, charts and labels that touch the object, and so were cut out together with it."""

from itertools import combinations

import numpy as np
import shapely
from scipy import ndimage
from skimage.draw import polygon

from napari_stroke.ink.object.patches import Patches
from napari_stroke.ink.object.pieces import Piece, painted, pieces_of
from napari_stroke.scan.planes import Mask

# From the surface, in the logarithm of brightness.
_BLACK, _WHITE = -0.8, 0.25
_BOXY = 0.92  # more than for a thing that lies apart: this one could be ink
_LEAST_ALONE = 0.03  # of the piece's area, for a rectangle that has no twin
_LEAST_EXPOSED = 0.2  # share of its outline that borders on the backdrop
_MARGIN = 2.5  # in cells


def rulers_against(main: Piece, patches: Patches) -> Mask:
    """The cells of black and white rectangles at the edge of the `main` piece."""
    solid = painted([main], patches.labels.shape)
    lighter = (patches.look[:, 0] - main.look[0])[patches.labels]
    black, white = solid & (lighter < _BLACK), solid & (lighter > _WHITE)
    boxes = []
    for mask in black, white, black | white:
        blocks = [
            piece.box
            for piece in pieces_of(mask, patches)
            if piece.boxiness > _BOXY and _exposed(piece.box, solid) > _LEAST_EXPOSED
        ]
        boxes += [box for box in blocks if box.area > _LEAST_ALONE * main.area]
        boxes += [(a | b).convex_hull for a, b in combinations(blocks, 2) if _are_twins(a, b)]
    cells = np.zeros_like(solid)
    for box in boxes:
        corners = shapely.get_coordinates(box.buffer(_MARGIN, join_style="mitre"))
        cells[polygon(corners[:, 0], corners[:, 1], cells.shape)] = True
    return cells


def _are_twins(one: shapely.Polygon, other: shapely.Polygon) -> bool:
    """Whether they are equal fields of a scale, with one between them."""
    both = (one | other).convex_hull
    return bool(
        0.75 < one.area / other.area < 1.33
        and both.area < 3.5 * one.area
        and both.area > _BOXY * both.oriented_envelope.area
    )


def _exposed(box: shapely.Polygon, solid: Mask) -> float:
    around = shapely.get_coordinates(box.buffer(2 * _MARGIN).exterior.segmentize(1))
    return float((ndimage.map_coordinates(solid, around.T, order=0, mode="nearest") == 0).mean())
