"""A scan as an upright 8-bit picture."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from napari_stroke.errors import StrokeError
from napari_stroke.model import Document, Grid, Window
from napari_stroke.render.upright import (
    stored_points,
    upright_picture,
    upright_pixels,
    upright_shape,
)
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import Scan

_SAMPLE_SIDE = 96


class ScanPicture:
    """One band of a document's scan or, by default, its colours or the mean of the fitted bands.

    Eight-bit values stay as they are. Others are stretched linearly, alike in every window.
    Pixels with no data are white.
    """

    def __init__(self, scan: Scan, document: Document, band: int | None = None) -> None:
        if band is not None and not 0 <= band < scan.band_count:
            raise StrokeError(
                f"The scan has no such band: it has {scan.band_count}. Choose among those."
            )
        self._info = document.scan
        if band is None and scan.is_rgb:
            self._bands, self._mixes = Bands(scan, range(3)), np.eye(3)
        else:
            fitted = [b for b in document.settings.bands or () if b < scan.band_count]
            self._bands = Bands(scan, fitted if band is None else [band])
            self._mixes = np.full((1, len(self._bands)), 1 / len(self._bands))
        self._black, self._white = self._levels(document)

    def crop(self, window: Window) -> Image.Image:
        return Image.fromarray(upright_pixels(self._pixels(Grid(window)), self._info))

    def upright_crop(self, window: Window) -> Image.Image:
        """A window of the upright grid, resampled. What lies off the scan is white."""
        corners = np.array(window)[[[0, 1], [0, 3], [2, 1], [2, 3]]]
        read = Window.around(stored_points(corners, self._info), 3).overlap(self._bands.whole)
        return upright_picture(self._pixels(Grid(read)), read, self._info, window)

    def whole(self, reduction: int = 1) -> Image.Image:
        """The whole scan, with `reduction` times fewer pixels along each side."""
        grid, info = Grid.centred(self._bands.whole, reduction), self._info
        if not info.rotation:
            return Image.fromarray(upright_pixels(self._pixels(grid), info))
        wanted = Window.whole(upright_shape(info))
        return upright_picture(self._pixels(grid), grid.window, info, wanted, reduction)

    def _pixels(self, grid: Grid) -> NDArray[np.uint8]:
        strips = []
        for values, known in self._bands.strips(grid, self._mixes):
            levels = (values - self._black) * (255 / (self._white - self._black))
            strips.append(np.where(known, levels.clip(0, 255), 255).round().astype(np.uint8))
        pixels = np.concatenate(strips, axis=1)
        return np.moveaxis(pixels, 0, -1) if len(pixels) == 3 else np.asarray(pixels[0])

    def _levels(self, document: Document) -> tuple[float, float]:
        if self._bands.scan.pixels.dtype == np.uint8:
            return 0.0, 255.0
        patches = (self._bands.read(Grid(w), self._mixes) for w in self._sample_windows(document))
        shown = np.hstack([values[:, known] for values, known in patches])
        if not shown.size:
            return 0.0, 255.0
        black, white = np.percentile(shown, [0.05, 99.95]).tolist()
        return black, white if white > black else black + 1

    def _sample_windows(self, document: Document) -> Iterator[Window]:
        """Patches all over the scan, and more on the strokes so that the ink is among them."""
        height, width = self._info.shape
        shares = (np.arange(5) + 0.5) / 5
        centres = [(row * height, column * width) for row in shares for column in shares]
        fits = [fit for character in document.kept for fit in character.fits]
        centres += [tuple(f.spline(f.spline.spans / 2)[:2]) for f in fits[:: len(fits) // 25 + 1]]
        for centre in centres:
            window = Window.around([centre], _SAMPLE_SIDE / 2).overlap(self._bands.whole)
            if not window.is_empty:
                yield window
