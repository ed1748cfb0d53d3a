"""A scan as the data of an Image layer: an array if it is small, else a lazy pyramid."""

import math
from collections.abc import Generator, Sequence
from typing import Any

import numpy as np
from dask.array.core import from_array
from numpy.typing import NDArray

from napari_stroke.model import Window
from napari_stroke.scan.colour import probe
from napari_stroke.scan.pixels import ArrayPixels, Pixels
from napari_stroke.scan.scan import Scan

WHOLE_BELOW_BYTES = 256 * 2**20
WHOLE_BELOW_SIDE = 8192  # what every graphics card takes as one texture
COARSEST_SIDE = 2048
_PIECE = 1024
_SAMPLED_ROWS = 128
_OUTLIERS = 0.0005  # the share at each end that may be hot or dead pixels


def display_levels(scan: Scan) -> list[Any]:
    """Arrays for napari, finest first: (row, column), (row, column, RGB) or (band, row, column)."""
    pixels = scan.pixels
    if _is_shown_whole(scan):
        levels = [pixels.read_all().astype(pixels.dtype.newbyteorder("="), copy=False)]
    else:
        levels = _pyramid([pixels, *scan.overviews], 3 if scan.is_rgb else 1)
    if scan.is_rgb:
        return [level.transpose(1, 2, 0) for level in levels]
    return [level[0] if scan.band_count == 1 else level for level in levels]


def view_levels(view: Scan) -> Generator[float, None, list[Any]]:
    """As `display_levels`, for a grey or colour picture that is computed as it is read.

    The small levels are loaded in one pass, which yields its progress: napari would compute them
    on the GUI thread, each from all of the scan. Colours go from 0 to 1, and become RGBA.
    """
    sources = [_WithOpacity(p) if view.is_rgb else p for p in (view.pixels, *view.overviews)]
    levels = _pyramid(sources, sources[0].shape[0])
    levels = [level.transpose(1, 2, 0) if view.is_rgb else level[0] for level in levels]
    lazy = []
    if max(view.shape) > WHOLE_BELOW_SIDE or sources[0].nbytes > WHOLE_BELOW_BYTES:
        lazy = [x for x in levels[:-1] if x.nbytes > WHOLE_BELOW_BYTES // 2] or levels[:-1][:1]
    source = levels[len(lazy)]
    loaded, top = [np.empty(source.shape, source.dtype)], 0
    for strip, rows in enumerate(source.chunks[0]):
        loaded[0][top : top + rows] = source.blocks[strip]
        top += rows
        yield top / len(source)
    while lazy and max(loaded[-1].shape) > COARSEST_SIDE:
        loaded.append(loaded[-1][::2, ::2])
    return lazy + loaded


def contrast_limits(scan: Scan, bands: Sequence[int]) -> tuple[float, float]:
    """A range that shows these bands, found from a sample of them."""
    if scan.pixels.dtype == np.uint8 and scan.is_rgb:
        return 0, 255
    height, width = scan.shape
    if _is_shown_whole(scan):
        rows = range(0, height, math.ceil(height / _SAMPLED_ROWS))
        parts = [scan.read_unmended(Window(row, 0, row + 1, width), bands) for row in rows]
    else:
        parts = [probe(scan.pixels, band) for band in bands]
    values = np.concatenate([part.ravel() for part in parts]).astype(float)
    values = values[np.abs(values) < 1e38]
    if not values.size:
        return 0, 1
    low, high = np.quantile(values, [_OUTLIERS, 1 - _OUTLIERS], method="nearest")
    if low == high:
        low, high = values.min(), values.max()
    return float(low), float(high if high > low else low + max(1, abs(low)))


def _is_shown_whole(scan: Scan) -> bool:
    pixels = scan.pixels
    is_held = isinstance(pixels, ArrayPixels) and pixels.dtype.isnative
    return max(scan.shape) <= WHOLE_BELOW_SIDE and (is_held or pixels.nbytes <= WHOLE_BELOW_BYTES)


def _pyramid(stored: Sequence[Pixels], bands_at_once: int) -> list[Any]:
    sources = [(source, 1) for source in stored]
    while max(sources[-1][0].shape[1:]) / sources[-1][1] > COARSEST_SIDE:
        sources.append((sources[-1][0], 2 * sources[-1][1]))
    return [_lazy(source, step, bands_at_once) for source, step in sources]


def _lazy(pixels: Pixels, step: int, bands_at_once: int) -> Any:
    level = _EveryNth(pixels, step)
    side = max(_PIECE // step, 256)
    meta = np.empty((0, 0, 0), level.dtype)
    return from_array(level, (bands_at_once, side, side), name=False, fancy=False, meta=meta)


class _WithOpacity(Pixels):
    """Colours from 0 to 1 as bytes, with a fourth that is clear where they have no data."""

    def __init__(self, colours: Pixels) -> None:
        self._colours = colours
        self.shape, self.dtype = (4, *colours.shape[1:]), np.dtype(np.uint8)

    def read(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        colours = self._colours.read(window, range(3))
        values, known = np.zeros((4, *window.shape), np.uint8), ~np.isnan(colours[0])
        if known.any():
            np.copyto(values[:3], 255 * colours.clip(0, 1) + 0.5, "unsafe", known)
            values[3, known] = 255
        return values[list(bands)]


class _EveryNth:
    """Every `step`-th row and column, as an array that dask can cut blocks from."""

    ndim = 3

    def __init__(self, pixels: Pixels, step: int) -> None:
        self._pixels, self._step = pixels, step
        bands, height, width = pixels.shape
        self.shape = (bands, math.ceil(height / step), math.ceil(width / step))
        self.dtype = pixels.dtype.newbyteorder("=")

    def __deepcopy__(self, memo: dict[int, Any]) -> "_EveryNth":
        return self  # napari copies a layer's data to duplicate it

    def __getitem__(self, key: tuple[slice | int, ...]) -> NDArray[Any]:
        spans = [part if isinstance(part, slice) else slice(part, part + 1) for part in key]
        bands, rows, columns = (range(n)[span] for n, span in zip(self.shape, spans, strict=True))
        step = self._step
        values = np.empty((len(bands), len(rows), len(columns)), self.dtype)
        # A coarse block covers much of the scan, so it is gathered a few rows at a time.
        count = max(1, 256 // (step * rows.step))
        for first in range(0, len(rows) if values.size else 0, count):
            some = rows[first : first + count]
            window = Window(
                some[0] * step, columns[0] * step, some[-1] * step + 1, columns[-1] * step + 1
            )
            part = self._pixels.read(window, bands)
            values[:, first : first + count] = part[:, :: step * rows.step, :: step * columns.step]
        return values[tuple(slice(None) if isinstance(part, slice) else 0 for part in key)]
