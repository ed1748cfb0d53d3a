"""Finding strokes by their place."""

from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from itertools import chain

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_stroke.model.character import Character
from napari_stroke.model.spline import Floats
from napari_stroke.model.stroke import Stroke
from napari_stroke.model.window import Window

_NOWHERE = (np.nan,) * 4


class NearbyStrokes:
    """Those strokes of some characters that lie on a scan of `shape`.

    Comparing thousands of boxes takes less time than asking a tree, which an edit would outdate.
    """

    def __init__(self, characters: Iterable[Character], shape: tuple[int, int]) -> None:
        self._shape = shape
        self._strokes = [stroke for character in characters for stroke in character.strokes]
        self._bounds = self._bounds_of(self._strokes)

    def within(self, window: Window) -> list[Stroke]:
        """The strokes whose nodes' bounds meet `window`, in the document's order."""
        top, left, bottom, right = self._bounds
        down = (top <= window.bottom) & (bottom >= window.top)
        return self._at(np.flatnonzero(down & (left <= window.right) & (right >= window.left)))

    def drawn_in(self, window: Window) -> list[Stroke]:
        """The restored strokes that may cover a pixel of `window`, in the document's order."""
        top, left, bottom, right = self._windows
        down = (top < window.bottom) & (bottom > window.top)
        return self._at(np.flatnonzero(down & (left < window.right) & (right > window.left)))

    def nearest(self, bounds: ArrayLike, count: int) -> list[Stroke]:
        """Up to `count` strokes, the nearest to the middle of (top, left, bottom, right) first."""
        top, left, bottom, right = np.ravel(bounds).tolist()
        rows, columns = self._bounds[:2] + self._bounds[2:]
        far = (rows - (top + bottom)) ** 2 + (columns - (left + right)) ** 2
        farthest = np.partition(far, count - 1)[count - 1] if count < len(far) else np.inf
        near = np.flatnonzero(far <= np.fmin(farthest, np.inf))
        return self._at(near[np.argsort(far[near], kind="stable")[:count]])

    def with_strokes(self, strokes: Iterable[Stroke]) -> "NearbyStrokes":
        """The same, with `strokes` in place of any that have their ids."""
        new = [stroke for stroke in strokes if stroke.id in self._places]
        places, changed = [self._places[stroke.id] for stroke in new], copy(self)
        changed._strokes, changed._bounds = self._strokes.copy(), self._bounds.copy()
        changed._bounds[:, places] = self._bounds_of(new)
        if "_windows" in vars(changed):
            changed._windows = self._windows.copy()
            changed._windows[:, places] = _windows_of(new)
        for place, stroke in zip(places, new, strict=True):
            changed._strokes[place] = stroke
        return changed

    def _at(self, places: NDArray[np.intp]) -> list[Stroke]:
        return [self._strokes[place] for place in places.tolist()]

    def _bounds_of(self, strokes: Sequence[Stroke]) -> Floats:
        sides = _sides([stroke.bounds for stroke in strokes])
        limits = np.array([*self._shape, *self._shape])[:, None] - 0.5
        return np.where(((sides >= -0.5) & (sides <= limits)).all(axis=0), sides, np.nan)

    @cached_property
    def _windows(self) -> Floats:
        return _windows_of(self._strokes)

    @cached_property
    def _places(self) -> dict[int, int]:
        return {stroke.id: place for place, stroke in enumerate(self._strokes)}


def _windows_of(strokes: Sequence[Stroke]) -> Floats:
    return _sides([stroke.ink_window if stroke.fit else _NOWHERE for stroke in strokes])


def _sides(boxes: Iterable[Sequence[float]]) -> Floats:
    """Rows of tops, lefts, bottoms and rights."""
    return np.fromiter(chain.from_iterable(boxes), float).reshape(-1, 4).T.copy()
