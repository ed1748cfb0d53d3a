"""Pictures of strokes on the scan's grid, of which only the part on view is ever drawn."""

from collections.abc import Callable
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import shapely
from numpy.typing import DTypeLike, NDArray

from napari_stroke.gui.canvas.layers.layer_view import Shown, Strokes, differing
from napari_stroke.model import Area, Floats, Spline, Stroke, Window
from napari_stroke.model.discs import covering_parameter
from napari_stroke.model.document import FAINT, INFERRED, SEEN
from napari_stroke.render.areas import verdict_areas

WHOLE_SIDE = 4096  # px; up to here a picture is a plain array, which fits any graphics card
_COARSEST_SIDE = 1024

_VALUES = {"seen": SEEN, "faint": FAINT, "inferred": INFERRED}

Evidence = NDArray[np.uint8]  # as in the evidence image
# From a stroke and its evidence to the values of those pixels.
Paint = Callable[[Shown, Evidence], NDArray[Any]]


class _Patch(NamedTuple):
    shown: Shown
    window: Window
    values: NDArray[Any]


class Level:
    """One level of a picture: an array that is drawn as it is sliced. The highest value wins."""

    ndim = 2

    def __init__(self, picture: "Picture", shape: tuple[int, int]) -> None:
        self.shape = shape
        self.size = shape[0] * shape[1]
        self.dtype = picture.dtype
        self._picture = picture
        self._shrink = np.divide(shape, picture.shape)
        self._patches: dict[int, _Patch] = {}

    def __getitem__(self, key: Any) -> Any:
        keys = (*(key if isinstance(key, tuple) else (key,)), slice(None), slice(None))[:2]
        wanted = [range(n)[k] for n, k in zip(self.shape, keys, strict=True)]
        rows, columns = (w if isinstance(w, range) else range(w, w + 1) for w in wanted)
        if not rows or not columns:
            return np.zeros((len(rows), len(columns)), self.dtype)
        (top, bottom), (left, right) = (sorted((span[0], span[-1])) for span in (rows, columns))
        pixels = self.draw(Window(top, left, bottom + 1, right + 1))
        return pixels[
            tuple(slice(None, None, w.step) if isinstance(w, range) else 0 for w in wanted)
        ]

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self[:], dtype)

    def draw(self, area: Window) -> NDArray[Any]:
        pixels = np.zeros(area.shape, self.dtype)
        strokes, bounds = self._picture.contents
        reach = (np.array(area) + np.array([-2, -2, 2, 2])) / np.tile(self._shrink, 2)
        near = (bounds[:, :2] < reach[2:]).all(axis=1) & (bounds[:, 2:] > reach[:2]).all(axis=1)
        for index in np.flatnonzero(near):
            _, window, values = self._patch(strokes[index])
            if not (part := window.overlap(area)).is_empty:
                target = pixels[part.within(area)]
                np.maximum(target, values[part.within(window)], out=target)
        return pixels

    def _patch(self, shown: Shown) -> _Patch:
        patch = self._patches.get(shown.stroke.id)
        if patch is None or _look(patch.shown) != _look(shown):
            window, evidence = (
                self._as_ink(shown.stroke) if shown.shape == "ink" else self._as_pen(shown.stroke)
            )
            values = self._picture.paint(shown, evidence)
            patch = self._patches[shown.stroke.id] = _Patch(
                shown, window, values.astype(self.dtype)
            )
        return patch

    def _as_pen(self, stroke: Stroke) -> tuple[Window, Evidence]:
        assert stroke.fit
        spline = stroke.fit.spline
        if self.shape != self._picture.shape:
            centres = (spline.control[:, :2] + 0.5) * self._shrink - 0.5
            radii = np.maximum(spline.control[:, 2] * self._shrink.mean(), 0.6)
            spline = Spline(np.column_stack([centres, radii]))
        window = spline.window.overlap(Window.whole(self.shape))
        t = covering_parameter(spline, window)
        evidence = (t >= 0) * np.uint8(SEEN)
        for verdict in "faint", "inferred":
            evidence[(t >= 0) & stroke.has_verdict(verdict, t)] = _VALUES[verdict]
        return window, evidence

    def _as_ink(self, stroke: Stroke) -> tuple[Window, Evidence]:
        def shrunk(points: Floats) -> Floats:
            return (points + 0.5) * self._shrink - 0.5

        corners = shrunk(np.reshape(stroke.ink_window, (2, 2)))
        window = Window.around(corners, 1).overlap(Window.whole(self.shape))
        evidence = np.zeros(window.shape, np.uint8)
        for verdict, area in verdict_areas(stroke, "ink").items():
            if not area.is_empty:
                evidence[Area(shapely.transform(area, shrunk)).mask(window)] = _VALUES[verdict]
        return window, evidence


class Picture:
    """The data of a layer: one array for a small scan, and lazy levels for a large one."""

    def __init__(self, shape: tuple[int, int], dtype: DTypeLike, paint: Paint) -> None:
        self.shape = shape
        self.dtype = np.dtype(dtype)
        self.paint = paint
        # One value, so that napari's slicing thread never sees strokes and bounds that disagree.
        self.contents: tuple[list[Shown], NDArray[np.intp]] = ([], np.empty((0, 4), np.intp))
        self._strokes: Strokes = {}
        self._levels = [Level(self, shape)]
        self.multiscale = max(shape) > WHOLE_SIDE
        while self.multiscale and max(finer := self._levels[-1].shape) > _COARSEST_SIDE:
            self._levels.append(Level(self, (max(finer[0] // 2, 1), max(finer[1] // 2, 1))))
        self.data: Any = self._levels if self.multiscale else np.zeros(shape, dtype)

    def show(self, strokes: Strokes) -> bool:
        """Show the fitted strokes that are not rejected, and say whether any pixel may differ."""
        before, self._strokes = self._strokes, strokes
        stale = differing(before, strokes, _look)
        gone, new = ([s[i] for i in stale if i in s and _look(s[i])] for s in (before, strokes))
        if not (touched := gone + new):
            return False
        drawn, bounds = self.contents
        stays = [shown.stroke.id not in stale for shown in drawn]
        windows = [shown.stroke.ink_window for shown in new]
        bounds = np.vstack([bounds[stays], np.array(windows, np.intp).reshape(-1, 4)])
        self.contents = ([*compress(drawn, stays), *new], bounds)
        if not self.multiscale:
            whole = Window.whole(self.shape)
            windows = [shown.stroke.ink_window.overlap(whole) for shown in touched]
            for window in windows if len(windows) < 50 else [whole]:
                self.data[window.slices] = self._levels[0].draw(window)
        return True


def _look(shown: Shown) -> object:
    """What its pixels depend on; None if it has none."""
    is_drawn = shown.stroke.fit and shown.status != "rejected"
    return (shown.stroke, shown.character_id, shown.shape) if is_drawn else None
