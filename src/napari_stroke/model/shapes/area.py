"""Areas of the scan, as polygons."""

import math
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from napari_stroke.model.spline import Floats
from napari_stroke.model.window import Window

# GEOS builds its index on first use, which two threads must not do at once.
_index_lock = threading.Lock()


@dataclass(frozen=True)
class Area:
    """An area of the scan: one or more polygons, each perhaps with holes.

    Make one with `from_pieces` or `from_geometry`. A pixel lies on it when its centre does.

    Attributes
    ----------
    geometry : shapely.MultiPolygon
        Valid, and in normal form. Its x is the row and its y the column.
    """

    PRECISION: ClassVar[float] = 0.01  # of a pixel

    geometry: shapely.MultiPolygon

    @classmethod
    def from_pieces(cls, pieces: Iterable[Sequence[ArrayLike]]) -> Self:
        """Each piece is its outer ring and then its holes, as (n, 2) arrays of (row, column).

        A ring may cross itself, as one drawn by hand does.
        """
        polygons = [shapely.Polygon(outer, holes) for outer, *holes in pieces]
        return cls.from_geometry(shapely.MultiPolygon(polygons))

    @classmethod
    def from_geometry(cls, geometry: shapely.Geometry) -> Self:
        valid = shapely.make_valid(geometry, method="structure", keep_collapsed=False)
        parts = shapely.get_parts(shapely.get_parts(shapely.set_precision(valid, cls.PRECISION)))
        return cls(shapely.normalize(shapely.MultiPolygon([p for p in parts if p.area > 0])))

    @classmethod
    def of_window(cls, window: Window) -> Self:
        return cls.from_geometry(shapely.box(*(side - 0.5 for side in window)))

    def __hash__(self) -> int:
        return self._hash

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {len(self.pieces)} pieces, {self.area:,.0f} pixels>"

    def __or__(self, other: "Area") -> Self:
        return self.from_geometry(self.geometry | other.geometry)

    def __and__(self, other: "Area") -> Self:
        return self.from_geometry(self.geometry & other.geometry)

    def __sub__(self, other: "Area") -> Self:
        return self.from_geometry(self.geometry - other.geometry)

    @property
    def area(self) -> float:
        """In pixels."""
        return self.geometry.area

    @cached_property
    def pieces(self) -> tuple[tuple[Floats, ...], ...]:
        """Each piece's outer ring and then its holes. A ring ends on the point where it starts."""
        return tuple(
            tuple(_read_only(shapely.get_coordinates(ring)) for ring in shapely.get_rings(polygon))
            for polygon in self.geometry.geoms
        )

    @property
    def rings(self) -> list[Floats]:
        """The rings of all pieces, to draw."""
        return [ring for piece in self.pieces for ring in piece]

    @cached_property
    def window(self) -> Window:
        """The smallest window outside which none of its pixels lies."""
        if self.geometry.is_empty:
            return Window(0, 0, 0, 0)
        return Window(*(math.ceil(side) for side in self.geometry.bounds))

    def covers(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Which of the (..., 2) points, as (row, column), lie on it or on its boundary."""
        places = np.asarray(points, dtype=float)
        with _index_lock:
            shapely.prepare(self.geometry)
            return shapely.intersects_xy(self.geometry, places[..., 0], places[..., 1])

    def holds(self, window: Window) -> bool:
        """Whether all of `window` lies on it. This takes microseconds."""
        top, left, bottom, right = window
        centres = shapely.box(top - 0.01, left - 0.01, bottom - 0.99, right - 0.99)
        with _index_lock:
            shapely.prepare(self.geometry)
            return bool(shapely.covers(self.geometry, centres))

    def mask(self, window: Window, cell: int = 1) -> NDArray[np.bool_]:
        """Which blocks of `cell` by `cell` pixels in `window` have their centres on it.

        Blocks that the window does not fill are left out, so the shape is
        ``window.shape // cell``.
        """
        height, width = (size // cell for size in window.shape)
        if self.holds(window):
            return np.ones((height, width), bool)
        edges = (self._edges - np.add(window[:2], (cell - 1) / 2)) / cell
        first, stop = np.ceil(edges[:, :, 0]).clip(0, height).astype(int).T
        counts = stop - first
        rows = np.arange(counts.sum()) + np.repeat(stop - counts.cumsum(), counts)
        (row, column), (end_row, end_column) = np.repeat(edges, counts, axis=0).transpose(1, 2, 0)
        crossings = column + (rows - row) * (end_column - column) / (end_row - row)
        # Along a row, each edge that is crossed turns off into on, or on into off.
        turns = np.zeros((height, width + 1), bool)
        np.logical_xor.at(turns, (rows, np.ceil(crossings).clip(0, width).astype(int)), True)
        return np.logical_xor.accumulate(turns[:, :-1], axis=1)

    @cached_property
    def _hash(self) -> int:
        """shapely would write out all its points each time."""
        return hash((self.window, self.area))

    @cached_property
    def _edges(self) -> Floats:
        """(edge, upper or lower end, row or column)."""
        sides = [np.stack([ring[:-1], ring[1:]], axis=1) for ring in self.rings]
        edges = np.concatenate([np.empty((0, 2, 2)), *sides])
        return np.where(edges[:, :1, :1] <= edges[:, 1:, :1], edges, edges[:, ::-1])


def _read_only(array: Floats) -> Floats:
    array.flags.writeable = False
    return array
