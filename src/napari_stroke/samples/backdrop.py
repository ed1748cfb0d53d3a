"""What a synthetic potsherd is photographed on: grey card, with its shadow and a ruler."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from napari_stroke.samples.clay import Plane

_CARD, _BLACK, _WHITE = 0.38, 0.06, 0.88  # reflectances, the same in every band
_FIELD_MM = 5
_MOST_FIELDS = 9


def make_backdrop(sherd: NDArray[np.bool_], radius: float, pixels_per_mm: float) -> Plane:
    """The light that the card gives back. It has more rows than `sherd`, for the ruler."""
    top, width = sherd.shape
    lying = np.pad(sherd, ((0, round(11 * radius)), (0, 0))).astype(np.float32)
    # The lamp stands at the upper left, as the clay's relief shows.
    cast = np.roll(lying, (round(2.5 * radius), round(1.8 * radius)), axis=(0, 1))
    light = _CARD * (1 - 0.6 * ndimage.gaussian_filter(cast, 1.8 * radius))

    field = _FIELD_MM * pixels_per_mm
    length = round(field * min(_MOST_FIELDS, 0.8 * width // field))
    left = (width - length) // 2
    ruler = np.s_[top + round(2 * radius) : top + round(7 * radius), left : left + length]
    light[ruler] = np.where(np.arange(length) // field % 2, _WHITE, _BLACK)

    rows, columns = (np.linspace(-1, 1, size, dtype=np.float32) for size in light.shape)
    lamp = 1 - 0.07 * rows[:, None] - 0.05 * columns - 0.08 * columns**2
    return ndimage.gaussian_filter(light, 0.7) * lamp
