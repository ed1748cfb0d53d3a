"""A scan with its bands put in register, and other photographs as further bands."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from napari_stroke.model import Document, Grid, ScanInfo, Window
from napari_stroke.model.photographs.warp import Warp
from napari_stroke.scan.blocks import shrunk
from napari_stroke.scan.pixels import Pixels
from napari_stroke.scan.planes import Plane
from napari_stroke.scan.scan import Scan
from napari_stroke.scan.warped import WarpedPixels


class _Moved(NamedTuple):
    """The `bands` that are those `there` in a `source`, to which `warp` takes the scan."""

    bands: Sequence[int]
    source: Callable[[], Scan]
    there: Sequence[int]
    warp: Warp


class LayeredScan(Scan):
    """Make one with `in_register` or `with_photographs`.

    A band that has not moved reads exactly as it does from `stored`, and the same bands are
    fitted unless others are chosen.
    """

    def __init__(self, stored: Scan, moved: list[_Moved], names: tuple[str, ...]) -> None:
        self.stored = stored
        self._full, *overviews = (
            _LayeredPixels(stored, level, moved, len(names))
            for level in (stored.pixels, *stored.overviews)
            if level.shape[0] == stored.band_count
        )
        info = replace(stored.info, band_names=names)
        super().__init__(self._full, info, overviews, remarks=stored.remarks)

    @property
    def default_bands(self) -> tuple[int, ...]:
        return self.stored.default_bands

    @property
    def notes(self) -> tuple[str, ...]:
        return self.stored.notes

    def read(self, window: Window, bands: Sequence[int] | None = None, cell: int = 1) -> Plane:
        bands = range(self.band_count) if bands is None else bands
        return self._full.gathered(partial(self.stored.read, cell=cell), window, bands, cell)


def as_stored(scan: Scan) -> Scan:
    """The scan as its files hold it."""
    return scan.stored if isinstance(scan, LayeredScan) else scan


def in_register(scan: Scan, document: Document) -> Scan:
    """The scan's own bands, each where the document has registered it."""
    stored = as_stored(scan)
    moved = _registered(stored, document)
    return LayeredScan(stored, moved, stored.info.band_names) if moved else stored


def with_photographs(scan: Scan, document: Document, opener: Callable[[ScanInfo], Scan]) -> Scan:
    """All of the document's `band_names`. A photograph is opened only when a band of it is read."""
    if not document.photographs:
        return in_register(scan, document)
    stored = as_stored(scan)
    moved = _registered(stored, document)
    for index, photograph in enumerate(document.photographs):
        bands, source = document.bands_of(index), partial(opener, photograph.info)
        moved.append(_Moved(bands, source, range(len(bands)), photograph.registration.warp))
    return LayeredScan(stored, moved, document.band_names)


def _registered(stored: Scan, document: Document) -> list[_Moved]:
    return [
        _Moved(each.bands, lambda: stored, each.bands, each.registration.warp)
        for each in document.registered_bands
    ]


class _LayeredPixels(Pixels):
    """At the resolution of one `level` of the stored scan."""

    def __init__(self, stored: Scan, level: Pixels, moved: list[_Moved], count: int) -> None:
        self.shape, self.dtype = (count, *level.shape[1:]), np.dtype(np.float32)
        self._level = Scan(level, replace(stored.info, shape=level.shape[1:]))
        cell = stored.shape[1] / level.shape[2]
        grid = Grid(
            Window(0, 0, *(math.ceil((size + 0.5) * cell) for size in level.shape[1:])), cell
        )
        self._moved: dict[int, tuple[Pixels, int]] = {}
        for each in moved:
            pixels = WarpedPixels(each.source, each.there, each.warp, grid)
            self._moved |= {band: (pixels, index) for index, band in enumerate(each.bands)}

    def read(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        return self.gathered(self._level.read_unmended, window, bands)

    def gathered(
        self,
        read: Callable[[Window, Sequence[int]], Plane],
        window: Window,
        bands: Sequence[int],
        cell: int = 1,
    ) -> Plane:
        """The `bands`, of which those that have not moved come from `read`."""
        in_place = [band for band in bands if band not in self._moved]
        if len(in_place) == len(bands):
            return read(window, bands)
        planes = dict(zip(in_place, read(window, in_place), strict=True)) if in_place else {}
        for band in set(bands) - set(in_place):
            pixels, index = self._moved[band]
            planes[band] = shrunk(pixels.read(window, [index])[0], cell)
        return np.stack([planes[band] for band in bands])
