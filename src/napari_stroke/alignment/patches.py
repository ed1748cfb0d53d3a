"""How far small patches of one image lie from their place in another, on the same grid."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import fft, ndimage

from napari_stroke.alignment.grey import Grey
from napari_stroke.alignment.through_points import agreeing
from napari_stroke.model import Floats

_LEAST_KNOWN = 0.4  # of a patch
_LEAST_CORRELATION = 0.3
_NOISE = 0.5  # cells
_MARKED = 0.25  # this share of the patches, those with most contrast, hold the object's marks


class Patches(NamedTuple):
    """For each patch that both images cover, in pixels of the first.

    Attributes
    ----------
    centres, shifts : (n, 2) ndarray
        The second image shows at ``centres + shifts`` what the first has at `centres`.
    is_found : (n,) ndarray of bool
        Whether the two are alike there, with a shift like those round it.
    is_marked : (n,) ndarray of bool
        Whether it is one of those with most contrast, as from ink.
    """

    centres: Floats
    shifts: Floats
    is_found: NDArray[np.bool_]
    is_marked: NDArray[np.bool_]

    @property
    def matched(self) -> float:
        """The share of the marked patches that are found."""
        return float(self.is_found[self.is_marked].mean()) if self.is_marked.any() else 0.0

    @property
    def distances(self) -> Floats:
        """The lengths of the shifts that were found."""
        return np.asarray(np.hypot(*self.shifts[self.is_found].T))


def compare_patches(
    first: Grey, second: Grey, *, side: int, reach: int, most: int, negative: bool = False
) -> Patches:
    """Correlate up to `most` patches of `side` cells, over shifts of up to `reach` cells."""
    cell = first.grid.cell
    stride = max(side // 2, math.ceil(math.sqrt(first.area / cell**2 / most)))
    both = ndimage.uniform_filter((first.known & second.known).astype("f4"), side, mode="constant")
    sites = np.argwhere(both[stride // 2 :: stride, stride // 2 :: stride] >= _LEAST_KNOWN)
    rows, columns = (sites * stride + stride // 2).T

    def cut(plane: NDArray[np.float32], margin: int) -> NDArray[np.float32]:
        size = side + 2 * margin
        return sliding_window_view(np.pad(plane, size // 2), (size, size))[rows, columns]

    sigma = side / 8
    # The rim's own contrast, which the first lacks, would pull the patches beside it.
    second = replace(second, values=np.where(first.known, second.values, np.nan))
    ours, known = cut(first.marks(sigma), 0), cut(first.known.astype("f4"), 0)
    theirs = cut(second.marks(sigma), reach) * (-1 if negative else 1)
    energy = np.square(ours).sum(axis=(1, 2))
    under = _correlated(np.square(theirs), known, reach)
    norm = np.sqrt(np.maximum(energy[:, None, None] * under, 1e-6))
    shifts, heights = _peaks(_correlated(theirs, ours, reach) / norm)
    # A shift is that of the place where the patch's contrast lies.
    weights, steps = (
        np.square(ours) / np.maximum(energy, 1e-9)[:, None, None],
        np.arange(side) - side // 2,
    )
    middles = np.column_stack(
        [rows + weights.sum(axis=2) @ steps, columns + weights.sum(axis=1) @ steps]
    )
    is_found = heights > _LEAST_CORRELATION
    is_found[is_found] = agreeing(middles[is_found], shifts[is_found], _NOISE)
    is_marked = energy >= (np.quantile(energy, 1 - _MARKED) if len(energy) else 0)
    return Patches(first.grid.to_pixels(middles), shifts * cell, is_found, is_marked)


def _correlated(
    large: NDArray[np.float32], small: NDArray[np.float32], reach: int
) -> NDArray[np.float32]:
    shape = [fft.next_fast_len(large.shape[1], real=True)] * 2
    product = fft.rfft2(large, shape) * fft.rfft2(small, shape).conj()
    return np.asarray(fft.irfft2(product, shape)[:, : 2 * reach + 1, : 2 * reach + 1])


def _peaks(surfaces: NDArray[np.float32]) -> tuple[Floats, Floats]:
    """Each one's highest point from its middle, and its height: 0 at the border or on a ridge."""
    count, size, _ = surfaces.shape
    top = np.column_stack(np.divmod(surfaces.reshape(count, size * size).argmax(axis=1), size))
    inner = top.clip(1, size - 2)
    near = sliding_window_view(surfaces, (3, 3), axis=(1, 2))[np.arange(count), *(inner - 1).T]
    slope = np.stack([near[:, 2, 1] - near[:, 0, 1], near[:, 1, 2] - near[:, 1, 0]], axis=-1) / 2
    down, across = near[:, :, 1] @ [-1, 2, -1], near[:, 1] @ [-1, 2, -1]
    skew = (near[:, 0, 2] + near[:, 2, 0] - near[:, 0, 0] - near[:, 2, 2]) / 4
    bend = np.stack([down, skew, skew, across], axis=-1).reshape(-1, 2, 2)
    step = (np.linalg.pinv(bend) @ slope[..., None])[..., 0]
    is_peak = (inner == top).all(axis=1) & (np.abs(step) < 1).all(axis=1)
    is_peak &= down * across - skew**2 > 0.03 * (down + across) ** 2
    return top + step - size // 2, np.where(is_peak, near[:, 1, 1], 0.0)
