"""Access to a scan's pixels, one window at a time."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_stroke.errors import StrokeError
from napari_stroke.model import ScanInfo, Window


class Scan:
    """One or more bands on one pixel grid, read by window and never altered.

    Make one with `read_scan`.
    """

    def __init__(self, pixels: Any, info: ScanInfo) -> None:
        self._pixels = pixels  # (band, row, column)
        self.info = info

    @property
    def shape(self) -> tuple[int, int]:
        """Height and width in pixels."""
        return self.info.shape

    @property
    def band_count(self) -> int:
        return len(self.info.band_names)

    def read(self, window: Window, bands: Sequence[int] | None = None) -> NDArray[np.float32]:
        """A new C-ordered (band, row, column) array of `window`, which must lie on the scan.

        Values keep the file's own units. Pixels with no data are NaN. Threads may call this at
        the same time.
        """
        pixels = np.asarray(self._pixels[(slice(None), *window.slices)])
        chosen = pixels if bands is None else pixels[list(bands)]
        return np.array(chosen, dtype=np.float32, order="C")


def as_scan(image: Any) -> Scan:
    """Wrap a 2-D or 3-D array as a scan. The shorter of the first and last axes holds the bands."""
    if isinstance(image, Scan):
        return image
    pixels = np.asarray(image)
    if pixels.ndim not in (2, 3):
        raise StrokeError(f"An image needs 2 axes, or 3 with bands, but has shape {pixels.shape}.")
    if pixels.ndim == 2:
        pixels = pixels[None]
    elif pixels.shape[2] < pixels.shape[0]:
        pixels = np.moveaxis(pixels, 2, 0)
    names = tuple(f"band {number + 1}" for number in range(len(pixels)))
    return Scan(pixels, ScanInfo(shape=pixels.shape[1:], band_names=names))
