"""Which of the things on the backdrop are pieces of the object, and not rulers, charts or dust."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from scipy import ndimage

from napari_stroke.ink.object.patches import Patches
from napari_stroke.model import Floats
from napari_stroke.scan.planes import Mask

_LEAST_RADIUS = 5  # in cells
_LEAST_SHARE = 0.003  # of the largest thing's area
_MOST_THINGS = 100
_BOXY = 0.9  # share of its bounding rectangle that a made thing fills, and a broken one does not
_SAME_SURFACE = np.array([0.5, 0.15, 0.15])  # as in `Patches.look`


@dataclass(frozen=True, eq=False)
class Piece:
    """Cells that hang together, with all that they enclose.

    Attributes
    ----------
    place : (slice, slice)
        Where `mask` lies on the overview.
    radius : float
        Of the largest disc that fits inside, in cells.
    look : (feature,) ndarray
        Its median.
    evenness : float
        The share of it that is near that look.
    hull : shapely.Polygon
        Its convex hull on the overview.
    """

    place: tuple[slice, slice]
    mask: Mask
    area: int
    radius: float
    look: Floats
    evenness: float
    hull: shapely.Polygon

    @cached_property
    def box(self) -> shapely.Polygon:
        """The smallest rectangle round it."""
        return self.hull.oriented_envelope

    @property
    def boxiness(self) -> float:
        return self.area / self.box.area

    @property
    def is_made(self) -> bool:
        """Whether it has the shape of a ruler, a chart or a label, or of a part of one."""
        return self.boxiness > _BOXY - 0.1


def pieces_of(mask: Mask, patches: Patches) -> list[Piece]:
    """The parts of `mask` that are thick enough to be written on, largest first."""
    labels, _ = ndimage.label(mask)
    areas = np.bincount(labels.ravel())[1:]
    places = ndimage.find_objects(labels)
    least = max(math.pi * _LEAST_RADIUS**2, _LEAST_SHARE * areas.max(initial=0))
    largest = [k for k in np.argsort(-areas, kind="stable")[:_MOST_THINGS] if areas[k] >= least]
    pieces = [_measured(labels[places[k]] == k + 1, places[k], patches) for k in largest]
    return [piece for piece in pieces if piece.radius >= _LEAST_RADIUS]


def of_the_object(pieces: list[Piece]) -> list[Piece]:
    """The piece that is most like a sherd, and after it those that may belong with it."""
    main = max(pieces, key=lambda p: p.area * p.evenness**2 * (0.15 if p.boxiness > _BOXY else 1))

    def belongs(piece: Piece) -> bool:
        if _is_near(piece.look, main.look) and piece.evenness > 0.5:
            return piece.boxiness < _BOXY or main.boxiness > _BOXY - 0.05
        # Pieces that were burnt or buried apart differ in colour.
        return not piece.is_made and piece.evenness > 0.7

    return [main, *(piece for piece in pieces if piece is not main and belongs(piece))]


def painted(pieces: list[Piece], shape: tuple[int, ...]) -> Mask:
    mask = np.zeros(shape, bool)
    for piece in pieces:
        mask[piece.place] |= piece.mask
    return mask


def filled_in(mask: Mask) -> Mask:
    """`mask` and all that it encloses."""
    labels, _ = ndimage.label(np.pad(~mask, 1, constant_values=True))
    return labels[1:-1, 1:-1] != labels[0, 0]


def _is_near(looks: Floats, look: Floats) -> Mask:
    return (np.abs(looks - look) / _SAME_SURFACE[: len(look)]).max(axis=-1) < 1


def _measured(mask: Mask, place: tuple[slice, slice], patches: Patches) -> Piece:
    looks = patches.look[patches.labels[place][mask][::5]]
    look = np.median(looks, axis=0)
    mask = filled_in(mask)
    radius = 2 * ndimage.distance_transform_edt(np.pad(mask[::2, ::2], 1)).max() - 1
    row_ends = np.argwhere(np.diff(mask, axis=1, prepend=False, append=False))
    hull = shapely.linestrings(
        row_ends + np.array([place[0].start, place[1].start - 0.5])
    ).convex_hull
    return Piece(place, mask, int(mask.sum()), radius, look, _is_near(looks, look).mean(), hull)
