"""Pixels that are decoded a tile at a time, and kept within one budget for all scans."""

import math
import secrets
import threading
from abc import abstractmethod
from collections import OrderedDict
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_stroke.errors import StrokeError
from napari_stroke.model import Window
from napari_stroke.scan.pixels import Pixels, check_loadable

CACHE_BYTES = 256 * 2**20
_CHUNKS_AT_ONCE = 10  # that zarr decodes


class TileCache:
    """Keeps the tiles that were used last, up to `budget` bytes."""

    def __init__(self, budget: int) -> None:
        self.budget = budget
        self.nbytes = 0
        self._tiles: OrderedDict[tuple[int, ...], NDArray[Any]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: tuple[int, ...]) -> NDArray[Any] | None:
        with self._lock:
            tile = self._tiles.get(key)
            if tile is not None:
                self._tiles.move_to_end(key)
            return tile

    def put(self, key: tuple[int, ...], tile: NDArray[Any]) -> None:
        with self._lock:
            if key not in self._tiles:
                self._tiles[key] = tile
                self.nbytes += tile.nbytes
            while self.nbytes > self.budget:
                self.nbytes -= self._tiles.popitem(last=False)[1].nbytes


_cache = TileCache(CACHE_BYTES)


class TiledPixels(Pixels):
    """A source that is cheapest to read in whole tiles of `tile_shape` (bands, rows, columns)."""

    def __init__(
        self, shape: tuple[int, int, int], dtype: np.dtype[Any], tile_shape: tuple[int, int, int]
    ) -> None:
        self.shape = shape
        self.dtype = dtype.newbyteorder("=")
        self.tile_shape = tile_shape
        self._identity = secrets.randbits(128)  # stays unique if sent to another process

    @abstractmethod
    def load(self, first_band: int, tile: Window) -> NDArray[Any]:
        """Decode one tile as (band, row, column). Several threads may be here at once."""

    def read(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        depth, height, width = self.tile_shape
        values = np.empty((len(bands), *window.shape), self.dtype)
        for top in range(window.top - window.top % height, window.bottom, height):
            bottom = min(top + height, self.shape[1])
            for left in range(window.left - window.left % width, window.right, width):
                tile = Window(top, left, bottom, min(left + width, self.shape[2]))
                part = tile.overlap(window)
                source, target = part.within(tile), part.within(window)
                held = None
                for plane, band in zip(values, bands, strict=True):
                    first_band = band - band % depth
                    if first_band != held:
                        held, decoded = first_band, self._cached(first_band, tile)
                    plane[target] = decoded[band - first_band][source]
        return values

    def _cached(self, first_band: int, tile: Window) -> NDArray[Any]:
        key = (self._identity, first_band, tile.top, tile.left)
        decoded = _cache.get(key)
        if decoded is None:
            decoded = self.load(first_band, tile)
            _cache.put(key, decoded)
        return decoded


class LazyPixels(TiledPixels):
    """An array that loads what is sliced from it: zarr, dask and their like.

    Its `axes` hold the rows and the columns. All others count as bands.
    """

    def __init__(self, array: Any, axes: tuple[int, int]) -> None:
        self._array, self._axes = array, axes
        shape = [int(size) for size in array.shape]
        others = [axis for axis in range(len(shape)) if axis not in axes]
        bands = math.prod(shape[axis] for axis in others)
        chunks = getattr(array, "chunksize", None) or getattr(array, "chunks", None)
        chunk = [max(int(np.max(side)), 1) for side in chunks or [1] * len(shape)]
        deep = math.prod(math.ceil(shape[axis] / chunk[axis]) for axis in others)
        check_loadable(
            "Each chunk of the image" if deep == 1 else "A chunk of each band",
            min(deep, _CHUNKS_AT_ONCE) * math.prod(chunk) * np.dtype(array.dtype).itemsize,
            "Save it with smaller chunks, such as 1024 by 1024 pixels.",
        )
        # Slicing such an array has a fixed cost, so tiny chunks are read several at a time.
        height, width = (chunk[axis] * math.ceil(256 / chunk[axis]) for axis in axes)
        tile_bytes = bands * height * width * np.dtype(array.dtype).itemsize
        if tile_bytes > CACHE_BYTES // 8:
            height = width = max(64, math.isqrt(height * width * (CACHE_BYTES // 8) // tile_bytes))
        super().__init__(
            (bands, shape[axes[0]], shape[axes[1]]),
            np.dtype(array.dtype),
            (bands, height, width),
        )

    def load(self, first_band: int, tile: Window) -> NDArray[Any]:
        key = [slice(None)] * len(self._array.shape)
        key[self._axes[0]], key[self._axes[1]] = tile.slices
        try:
            values = np.asarray(self._array[tuple(key)])
        except Exception as error:  # each kind of store has errors of its own
            raise StrokeError(
                f"The scan's pixels near row {tile.top}, column {tile.left} could not be read "
                f"({' '.join(str(error).split())}). Check that its files are whole and in place."
            ) from error
        # A copy, so that the cache does not keep a larger array alive through a view.
        return np.moveaxis(values, self._axes, (-2, -1)).reshape(-1, *tile.shape).copy()
