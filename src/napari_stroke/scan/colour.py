"""Stored samples as the brightness that they stand for: grey, or red, green and blue."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_stroke.model import Window
from napari_stroke.scan.pixels import Pixels

Samples = NDArray[Any]  # (sample, row, column)


class ConvertedPixels(Pixels):
    """Pixels that pass through `convert` as they are read."""

    is_converted = True

    def __init__(self, stored: Pixels, convert: Callable[[Samples], Samples]) -> None:
        self._stored, self._convert = stored, convert
        self.sources = (stored,)
        example = convert(np.zeros((stored.shape[0], 1, 1), stored.dtype))
        self.shape = (len(example), *stored.shape[1:])
        self.dtype = example.dtype

    def read(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        return self._convert(self._stored.read(window, range(self._stored.shape[0])))[list(bands)]

    def missing(self, window: Window, bands: Sequence[int]) -> NDArray[np.bool_] | None:
        marked = self._stored.missing(window, range(self._stored.shape[0]))
        return None if marked is None else np.asarray(marked.all(axis=0, keepdims=True))


def probe(pixels: Pixels, band: int) -> NDArray[Any]:
    """Some values of one band, from nine small windows spread over it."""
    _, height, width = pixels.shape
    corners = [(height * i // 6, width * j // 6) for i in (1, 3, 5) for j in (1, 3, 5)]
    whole = Window.whole((height, width))
    windows = [Window(row - 32, col - 32, row + 32, col + 32) for row, col in corners]
    return np.concatenate([pixels.read(w.overlap(whole), [band]).ravel() for w in windows])


def full_scale(dtype: np.dtype[Any]) -> float:
    """The value that stands for white."""
    return int(np.iinfo(dtype).max) if dtype.kind in "iu" else 1


def inverted(samples: Samples, white: float) -> Samples:
    if samples.dtype.kind in "bi":
        return ~samples
    return samples.dtype.type(white) - samples


def from_palette(samples: Samples, palette: NDArray[Any]) -> Samples:
    """Look up a (3, n) `palette`. One that holds only greys gives one band."""
    channels = palette[:1] if (palette == palette[0]).all() else palette
    return np.take(channels, samples[0].astype(np.intp), axis=1, mode="clip")


def from_cmyk(samples: Samples) -> Samples:
    white = full_scale(samples.dtype)
    light = 1 - samples[:4].astype(np.float32) / white
    return _in_type(light[:3] * light[3] * white, samples.dtype)


def from_ycbcr(samples: Samples) -> Samples:
    middle = (full_scale(samples.dtype) + 1) // 2
    luma, blue, red = samples[:3].astype(np.float32)
    blue, red = blue - middle, red - middle
    rgb = [luma + 1.402 * red, luma - 0.344136 * blue - 0.714136 * red, luma + 1.772 * blue]
    return _in_type(np.stack(rgb), samples.dtype)


def from_lab(samples: Samples) -> Samples:
    """TIFF's CIE L*a*b*, whose a* and b* are signed and whose white is D50, as sRGB."""
    white = full_scale(samples.dtype)
    chroma = samples[1:3].astype(f"i{samples.dtype.itemsize}") * (256 / (white + 1))
    y = (samples[0] * (100 / white) + 16) / 116
    roots = np.stack([y + chroma[0] / 500, y, y - chroma[1] / 200])
    xyz = np.where(roots > 6 / 29, roots**3, (roots - 4 / 29) * 108 / 841)
    linear = np.clip(np.tensordot(_RGB_FROM_RELATIVE_XYZ, xyz, 1), 0, 1)
    rgb = np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)
    return _in_type(rgb * white, samples.dtype)


# scikit-image's lab2rgb does not adapt the white point, and warns of colours out of gamut.
_RGB_FROM_RELATIVE_XYZ = np.array(
    [[3.13386, -1.61687, -0.49061], [-0.97877, 1.91614, 0.03345], [0.07195, -0.22899, 1.40524]]
) * [0.96422, 1, 0.82521]


def _in_type(values: NDArray[Any], dtype: np.dtype[Any]) -> Samples:
    if dtype.kind == "f":
        return values.astype(dtype)
    return np.clip(np.rint(values), 0, full_scale(dtype)).astype(dtype)
