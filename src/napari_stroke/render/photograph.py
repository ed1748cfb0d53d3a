"""A scan as an upright 8-bit picture."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from napari_stroke.errors import StrokeError
from napari_stroke.model import Document, Window
from napari_stroke.render.upright import upright_pixels
from napari_stroke.scan.scan import VALUES_AT_ONCE, Scan

_SAMPLE_SIDE = 96


class Photograph:
    """One band of a document's scan or, by default, its colours or the mean of the fitted bands.

    Eight-bit values stay as they are. Others are stretched linearly, alike in every window.
    Pixels with no data are white.
    """

    def __init__(self, scan: Scan, document: Document, band: int | None = None) -> None:
        if band is not None and not 0 <= band < scan.band_count:
            raise StrokeError(
                f"The scan has no such band: it has {scan.band_count}. Choose among those."
            )
        self._scan, self._info = scan, document.scan
        self._in_colour = band is None and scan.is_rgb
        fitted = [b for b in document.settings.bands or () if b < scan.band_count] or None
        self._bands = [band] if band is not None else None if self._in_colour else fitted
        self._black, self._white = self._levels(document)

    def crop(self, window: Window) -> Image.Image:
        return Image.fromarray(upright_pixels(self._pixels(window), self._info))

    def whole(self, reduction: int = 1) -> Image.Image:
        """The whole scan, with about `reduction` times fewer pixels along each side."""
        height, width = self._scan.shape
        size = max(width // reduction, 1), max(height // reduction, 1)
        rows = max(VALUES_AT_ONCE // (width * self._scan.band_count), 16)
        # Narrowed strip by strip, so that the scan is never in memory at its full size.
        narrow = Image.new("RGB" if self._in_colour else "L", (size[0], height))
        for top in range(0, height, rows):
            strip = Image.fromarray(self._pixels(Window(top, 0, min(top + rows, height), width)))
            narrow.paste(strip.resize((size[0], strip.height), Image.Resampling.BOX), (0, top))
        small = narrow.resize(size, Image.Resampling.BOX)
        return Image.fromarray(upright_pixels(np.asarray(small), self._info))

    def _pixels(self, window: Window) -> NDArray[np.uint8]:
        bands = self._scan.read(window, self._bands)
        values = np.moveaxis(bands, 0, -1) if self._in_colour else bands.mean(axis=0)
        levels = (values - self._black) * (255 / (self._white - self._black))
        return np.nan_to_num(levels.clip(0, 255), nan=255).round().astype(np.uint8)

    def _levels(self, document: Document) -> tuple[float, float]:
        if self._scan.pixels.dtype == np.uint8:
            return 0.0, 255.0
        windows = self._sample_windows(document)
        pixels = [self._scan.read(window, self._bands) for window in windows]
        values = np.concatenate([bands.reshape(len(bands), -1) for bands in pixels], axis=1)
        values = values[:, np.isfinite(values).all(axis=0)]
        if not values.size:
            return 0.0, 255.0
        shown = values if self._in_colour else values.mean(axis=0)
        black, white = np.percentile(shown, [0.05, 99.95]).tolist()
        return black, white if white > black else black + 1

    def _sample_windows(self, document: Document) -> Iterator[Window]:
        """Patches all over the scan, and more on the strokes so that the ink is among them."""
        height, width = self._scan.shape
        shares = (np.arange(5) + 0.5) / 5
        centres = [(row * height, column * width) for row in shares for column in shares]
        fits = [fit for character in document.kept for fit in character.fits]
        centres += [tuple(f.spline(f.spline.spans / 2)[:2]) for f in fits[:: len(fits) // 25 + 1]]
        for centre in centres:
            window = Window.around([centre], _SAMPLE_SIDE / 2).overlap(Window(0, 0, height, width))
            if not window.is_empty:
                yield window
