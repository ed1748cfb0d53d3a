"""A photograph as the data of an Image layer: on the scan's grid, or on its own."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from napari_stroke.gui.canvas.band_view import LayerWork, view_layer_data
from napari_stroke.gui.canvas.scan_display import contrast_limits
from napari_stroke.io.document.photographs import open_photograph
from napari_stroke.model import ScanInfo, Window
from napari_stroke.model.photographs import Photograph
from napari_stroke.scan.band_names import RGB_NAMES, spread_over
from napari_stroke.scan.pixels import Pixels
from napari_stroke.scan.planes import Plane
from napari_stroke.scan.scan import Scan
from napari_stroke.scan.warped import warped_scan

_MOST_BANDS = 6  # in the mean that stands for a cube
_FINEST = 3  # so many times the scan's resolution


def fineness(photograph: Photograph) -> int:
    """Into how many parts a side of the scan's pixel is cut, so that no detail is lost."""
    warp = photograph.registration.warp
    return int(np.clip(np.round(warp.scale(warp.window.centre)), 1, _FINEST))


def on_scan(photograph: Photograph, scan: ScanInfo, band: int | None) -> LayerWork:
    """One `band`, or else its colours or their mean. It is clear where it does not reach."""
    picture, warp = _picture(open_photograph(photograph.info), band), photograph.registration.warp
    info = replace(picture.info, shape=scan.shape, name=photograph.info.name)
    bands = range(picture.band_count)
    warped = warped_scan(lambda: picture, bands, warp, info, cell=1 / fineness(photograph))
    return (yield from view_layer_data(warped, "on the scan", (0, 1)))


def as_it_is(image: Scan) -> LayerWork:
    """On its own grid, and on white where it is clear, as a drawing may be."""
    return (yield from view_layer_data(_picture(image, None, blank=1), "to place", (0, 1)))


def _picture(image: Scan, band: int | None, blank: float = np.nan) -> Scan:
    is_colour = image.is_rgb and band is None
    bands = spread_over(image.default_bands, _MOST_BANDS) if band is None else [band]
    bands = [0, 1, 2] if is_colour else bands
    is_plain = image.pixels.dtype == np.uint8 and image.band_count == 1
    limits = (0, 255) if is_plain else contrast_limits(image, bands)
    names = RGB_NAMES if is_colour else ("grey",)
    return Scan(
        _Shown(image, bands, len(names), limits, blank), replace(image.info, band_names=names)
    )


class _Shown(Pixels):
    """Colours, or the mean of some bands, from 0 to 1."""

    def __init__(
        self, image: Scan, bands: list[int], count: int, limits: tuple[float, float], blank: float
    ) -> None:
        self._image, self._bands, self._limits, self._blank = image, bands, limits, blank
        self.shape, self.dtype = (count, *image.shape), np.dtype(np.float32)

    def read(self, window: Window, bands: Sequence[int]) -> Plane:
        low, high = self._limits
        values = self._image.read_unmended(window, self._bands)
        values = values[list(bands)] if self.shape[0] > 1 else values.mean(axis=0, keepdims=True)
        return np.nan_to_num((values - low) / (high - low), nan=self._blank)
