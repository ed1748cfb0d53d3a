"""Finding strokes by their place."""

from collections.abc import Iterable
from functools import cached_property
from itertools import chain, compress

import numpy as np
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from napari_stroke.model.character import Character
from napari_stroke.model.stroke import Stroke
from napari_stroke.model.window import Window


class NearbyStrokes:
    """Those strokes of some characters that lie on a scan of `shape`, by their nodes' bounds."""

    def __init__(self, characters: Iterable[Character], shape: tuple[int, int]) -> None:
        strokes = [stroke for character in characters for stroke in character.strokes]
        bounds = np.fromiter(chain.from_iterable([s.bounds for s in strokes]), float).reshape(-1, 4)
        on_scan = ((bounds >= -0.5) & (bounds <= np.tile(shape, 2) - 0.5)).all(axis=1)
        self._strokes = list(compress(strokes, on_scan.tolist()))
        self._bounds = bounds[on_scan]

    def within(self, window: Window) -> list[Stroke]:
        """The strokes whose bounds meet `window`, in the document's order."""
        return [self._strokes[k] for k in sorted(self._boxes.query(shapely.box(*window)).tolist())]

    def nearest(self, bounds: ArrayLike, count: int) -> list[Stroke]:
        """Up to `count` strokes, the nearest to the middle of (top, left, bottom, right) first."""
        _, found = self._centres.query(np.reshape(bounds, (2, 2)).mean(axis=0), count)
        return [self._strokes[k] for k in np.ravel(found).tolist() if k < len(self._strokes)]

    @cached_property
    def _boxes(self) -> shapely.STRtree:
        return shapely.STRtree(shapely.linestrings(self._bounds.reshape(-1, 2, 2)))

    @cached_property
    def _centres(self) -> KDTree:
        return KDTree((self._bounds[:, :2] + self._bounds[:, 2:]) / 2)
