"""Windows of a scan at a lower resolution, with their bands mixed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_stroke.model import Floats, Window
from napari_stroke.scan.scan import VALUES_AT_ONCE, Scan

Plane = NDArray[np.float32]
Mask = NDArray[np.bool_]


@dataclass(frozen=True)
class Source:
    """A scan and the bands of it that may be used."""

    scan: Scan
    bands: Sequence[int] | None = None

    @property
    def band_count(self) -> int:
        return len(self.bands) if self.bands else self.scan.band_count

    def read(self, window: Window, step: int, mixes: Floats | None = None) -> Plane:
        """The means of blocks of `step` by `step` pixels, as (band or mix, row, column).

        `mixes` has one row of band weights for each plane wanted. Blocks that the window does not
        fill are left out, and those with missing data are NaN.
        """
        height, width = (size // step for size in window.shape)
        planes = np.empty((self.band_count if mixes is None else len(mixes), height, width), "f4")
        rows = max(1, VALUES_AT_ONCE // (self.band_count * step * step * max(width, 1)))
        for top in range(0, height if width else 0, rows):
            bottom = min(top + rows, height)
            strip = window._replace(
                top=window.top + top * step,
                bottom=window.top + bottom * step,
                right=window.left + width * step,
            )
            values = block_means(self.scan.read(strip, self.bands), step)
            planes[:, top:bottom] = values if mixes is None else np.tensordot(mixes, values, 1)
        return planes


def block_means(values: Plane, step: int) -> Plane:
    """Shrink the last two axes `step` times."""
    if step == 1:
        return values
    *planes, height, width = values.shape
    height, width = height // step, width // step
    rows = values[..., : height * step, : width * step].reshape(*planes, height, step, width * step)
    return rows.mean(axis=-2).reshape(*planes, height, width, step).mean(axis=-1)


def filled(plane: Plane) -> Plane:
    """The plane with its median where data is missing, which draws no line of its own."""
    known = np.isfinite(plane)
    if known.all():
        return plane
    return np.where(known, plane, np.median(plane[known]) if known.any() else 0).astype("f4")


def window_at(centre: Any, shape: Any, bounds: Window) -> Window:
    """A window of `shape` inside `bounds`, as near to `centre` as it can be."""
    size = np.minimum(shape, bounds.shape).astype(int)
    corner = np.clip(np.round(centre - size / 2), bounds[:2], np.subtract(bounds[2:], size))
    top, left = (int(value) for value in corner)
    return Window(top, left, top + int(size[0]), left + int(size[1]))


def share_inside(points: Floats, window: Window) -> float:
    """The share of the (n, 2) points that lie on pixels of `window`."""
    pixels = points + 0.5
    return float(((pixels >= window[:2]) & (pixels < window[2:])).all(axis=1).mean())
