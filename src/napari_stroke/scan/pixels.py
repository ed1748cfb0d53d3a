"""The places that a scan's pixels come from, behind one way to read a window."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_stroke.errors import StrokeError
from napari_stroke.limits import MAX_BANDS, MAX_LOADED_BYTES, MAX_PIXELS
from napari_stroke.model import Window


class Pixels(ABC):
    """Stored values with the axes (band, row, column)."""

    shape: tuple[int, int, int]
    dtype: np.dtype[Any]
    is_converted = False  # the file stores other numbers, such as CMYK or a palette's indices
    sources: Sequence["Pixels"] = ()  # that these are made from

    @abstractmethod
    def read(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        """The values in `window`, in their stored type. The array must not be written to."""

    def missing(self, window: Window, bands: Sequence[int]) -> NDArray[np.bool_] | None:
        """What the file marks as holding no data, if it marks any: a plane for each band or all."""
        return None

    def preload(self) -> None:
        """Decode now what would be decoded by window, which is faster and finds damage early."""
        for source in self.sources:
            source.preload()

    def read_all(self) -> NDArray[Any]:
        return self.read(Window.whole(self.shape[1:]), range(self.shape[0]))

    @property
    def nbytes(self) -> int:
        return math.prod(self.shape) * self.dtype.itemsize


class ArrayPixels(Pixels):
    """A (band, row, column) NumPy array, which may be memory-mapped."""

    def __init__(self, array: NDArray[Any]) -> None:
        self._array = array.view(np.ndarray)
        self._array.flags.writeable = False
        self._all_bands = range(len(array))
        self.shape = array.shape
        self.dtype = array.dtype

    def read(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        part = self._array[:, window.top : window.bottom, window.left : window.right]
        if len(bands) == 1:
            return part[bands[0]][None]
        return part if bands == self._all_bands else part[list(bands)]


class StackedPixels(Pixels):
    """The bands of several sources of one size, one after the other."""

    def __init__(self, parts: Sequence[Pixels]) -> None:
        self.sources = parts
        self._bands = [(part, band) for part in parts for band in range(part.shape[0])]
        self.shape = (len(self._bands), *parts[0].shape[1:])
        self.dtype = np.result_type(*{part.dtype for part in parts})
        self.is_converted = any(part.is_converted for part in parts)

    def read(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        values = np.empty((len(bands), *window.shape), self.dtype)
        for plane, band in zip(values, bands, strict=True):
            part, band_in_part = self._bands[band]
            plane[...] = part.read(window, [band_in_part])[0]
        return values

    def missing(self, window: Window, bands: Sequence[int]) -> NDArray[np.bool_] | None:
        marked = None
        for index, band in enumerate(bands):
            part, band_in_part = self._bands[band]
            if (mask := part.missing(window, [band_in_part])) is not None:
                marked = np.zeros((len(bands), *window.shape), bool) if marked is None else marked
                marked[index] = mask[0]
        return marked


def stacked(parts: Sequence[Pixels]) -> Pixels:
    return parts[0] if len(parts) == 1 else StackedPixels(parts)


def check_size(name: str, shape: tuple[int, int, int]) -> None:
    """Refuse a (band, row, column) `shape` that is empty or past the limits."""
    bands, height, width = shape
    if min(shape) < 1:
        raise StrokeError(f"{name} has no pixels. Choose another image.")
    if height * width > MAX_PIXELS:
        raise StrokeError(
            f"{name} has {height:,} rows and {width:,} columns, and the limit is "
            f"{MAX_PIXELS:,} pixels. Crop it to the inscription."
        )
    if bands > MAX_BANDS:
        raise StrokeError(
            f"{name} has {bands:,} bands, and the limit is {MAX_BANDS}. Leave some out."
        )


def check_loadable(name: str, nbytes: int, cure: str = "Save it as a tiled TIFF.") -> None:
    """Refuse to decode so many bytes in one piece."""
    if nbytes > MAX_LOADED_BYTES:
        raise StrokeError(
            f"{name} would have to be loaded whole, which takes {nbytes / 2**30:.1f} GB, and the "
            f"limit is {MAX_LOADED_BYTES // 2**30} GB. {cure}"
        )
