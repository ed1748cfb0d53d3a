"""A view's pixels: a weighted sum of bands that is computed by window, and has no seams."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage

from napari_stroke.ink.views.surveying import Level, Survey, levels_of
from napari_stroke.model import Floats, Window
from napari_stroke.scan.band_names import RGB_NAMES
from napari_stroke.scan.pixels import Pixels
from napari_stroke.scan.planes import Plane
from napari_stroke.scan.scan import VALUES_AT_ONCE, Scan


def view_of(surveyed: Survey, weights: Floats, offset: Floats, *, darkest: bool = False) -> Scan:
    """``weights @ (bands - their means) + offset``, with a band for each row of weights.

    `offset` has a number for each row, or a plane of the survey's cells. With `darkest`, there is
    one band, which holds the least of them.
    """
    offset = offset if offset.ndim == 3 else offset[:, None, None]
    scan = surveyed.scan
    full, *overviews = (_ViewPixels(surveyed, x, weights, offset, darkest) for x in levels_of(scan))
    names = RGB_NAMES if full.shape[0] == 3 else ("view",)
    return Scan(full, replace(scan.info, band_names=names, paths=(), fingerprint=""), overviews)


class _ViewPixels(Pixels):
    def __init__(
        self, surveyed: Survey, level: Level, weights: Floats, offset: Floats, darkest: bool
    ) -> None:
        self._level, self._area = level, level.place(surveyed.area)
        self._bands, self._means = surveyed.bands, surveyed.means.astype("f4")[:, None, None]
        self._weights, self._offset = weights.astype("f4"), offset.astype("f4")
        self._origin, self._pitch = surveyed.origin, surveyed.pitch
        self._blur = surveyed.blur  # in the pixels of whichever level is on the screen
        self._darkest = darkest
        self.shape = (1 if darkest else len(weights), *level.scan.shape)
        self.dtype = np.dtype(np.float32)

    def read(self, window: Window, bands: Sequence[int]) -> Plane:
        values = np.full((len(bands), *window.shape), np.nan, np.float32)
        covered = window.overlap(self._area.window)
        rows = max(16, VALUES_AT_ONCE // (len(self._bands) * max(covered.shape[1], 1)))
        for top in range(covered.top, covered.bottom, rows) if not covered.is_empty else ():
            strip = covered._replace(top=top, bottom=min(top + rows, covered.bottom))
            mix = self._mix(strip) + self._offset_in(strip)
            mix = mix.min(axis=0) if self._darkest else mix[list(bands)]
            np.copyto(values[:, *strip.within(window)], mix, where=self._area.mask(strip))
        return values

    def _mix(self, window: Window) -> Plane:
        reach = math.ceil(3 * self._blur)
        wider = window.grown(reach).overlap(Window.whole(self.shape[1:]))
        values = self._level.scan.read(wider, self._bands)
        values -= self._means
        mix = np.einsum("mb,brc->mrc", self._weights, values)
        known = np.isfinite(mix[:1])

        def blurred(values: Plane) -> Plane:
            return ndimage.gaussian_filter(values, self._blur, radius=reach, axes=(1, 2))

        if known.all():
            mix = blurred(mix)
        else:
            share = np.where(known, blurred(known.astype("f4")), np.nan)
            mix = blurred(np.where(known, mix, 0)) / share
        return mix[:, *window.within(wider)]

    def _offset_in(self, window: Window) -> Plane:
        """Interpolated between the cells, down and then across."""
        offset = self._offset
        for axis, span in enumerate(window.slices) if offset.size > len(offset) else ():
            on_scan = (np.arange(span.start, span.stop) + 0.5) * self._level.scale[axis] - 0.5
            last = offset.shape[axis + 1] - 1
            place = np.clip((on_scan - self._origin[axis]) / self._pitch[axis], 0, last)
            before = place.astype(int)
            low, high = (offset.take(n, axis + 1, mode="clip") for n in (before, before + 1))
            offset = low + np.expand_dims((place - before).astype("f4"), 1 - axis) * (high - low)
        return offset
