"""Pixels that a file marks as holding no data: by their opacity, or by a declared value."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_stroke.model import Window
from napari_stroke.scan.colour import probe
from napari_stroke.scan.pixels import Pixels


class PixelsWithAlpha(Pixels):
    """Pixels of which one sample is opacity. It is no band, and where it is 0 there is no data."""

    def __init__(self, stored: Pixels, alpha: int) -> None:
        self._stored, self._alpha = stored, alpha
        self.sources = (stored,)
        self.shape = (stored.shape[0] - 1, *stored.shape[1:])
        self.dtype = stored.dtype
        self.is_converted = stored.is_converted
        # Some programs leave the channel at 0 throughout, and mean nothing by it.
        self._is_used = bool(probe(stored, alpha).any())

    def read(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        return self._stored.read(window, self._samples(bands))

    def missing(self, window: Window, bands: Sequence[int]) -> NDArray[np.bool_] | None:
        marked = self._stored.missing(window, self._samples(bands))
        if not self._is_used:
            return marked
        clear = self._stored.read(window, [self._alpha]) == 0
        return clear if marked is None else clear | marked

    def _samples(self, bands: Sequence[int]) -> list[int]:
        return [band + (band >= self._alpha) for band in bands]


class _PixelsWithNoData(Pixels):
    """Floats show the value as NaN, so that it is kept from the screen's contrast too."""

    def __init__(self, stored: Pixels, value: np.generic) -> None:
        self._stored, self._value = stored, value
        self.sources = (stored,)
        self.shape, self.dtype = stored.shape, stored.dtype
        self.is_converted = True

    def read(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        values = self._stored.read(window, bands)
        return np.where(values == self._value, np.nan, values) if self.dtype.kind == "f" else values

    def missing(self, window: Window, bands: Sequence[int]) -> NDArray[np.bool_] | None:
        marked = self._stored.missing(window, bands)
        if self.dtype.kind == "f":
            return marked
        found = self._stored.read(window, bands) == self._value
        return found if marked is None else found | marked


def with_no_data(stored: Pixels, declared: object) -> Pixels:
    """`stored` with no data where it has the `declared` value, which may be text or None."""
    value = stored_value(declared, stored.dtype)
    return stored if value is None else _PixelsWithNoData(stored, value)


def stored_value(declared: object, dtype: np.dtype[Any]) -> np.generic | None:
    """A declared number as samples of this type hold it, or None if they cannot."""
    try:
        number = float(str(declared).strip("\0 ").replace(",", "."))
    except ValueError:
        return None
    if dtype.kind == "f":
        return dtype.type(number) if abs(number) <= float(np.finfo(dtype).max) else None
    fits = dtype.kind in "iu" and np.iinfo(dtype).min <= number <= np.iinfo(dtype).max
    return dtype.type(number) if fits and number.is_integer() else None
