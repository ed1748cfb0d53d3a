"""Local contrast: how much darker each pixel is than the ground round it."""

import math

import numpy as np
from scipy import ndimage

from napari_stroke.ink.views.pixels import view_of
from napari_stroke.ink.views.spectral import band_deviations
from napari_stroke.ink.views.surveying import Survey
from napari_stroke.model import Floats
from napari_stroke.scan.planes import Mask, Plane, filled
from napari_stroke.scan.scan import Scan

_REACH = 1 / 7  # of the area's side, within which the ground is averaged
_DARKEST = 0.03  # the share that is taken for ink, to choose the mix
_ROUNDS = 3
_SHRINKAGE = 0.02  # of each band's own variance, or the mix would be the difference of two noises
_MARKED = 2  # deviations from the ground, beyond which a cell is not ground
_PLAINLY = 1  # deviations of darkness in the scan that the mix may cancel, as grain or a stain
_GROUND = 0.78  # its grey
# Black is this many of the ground's deviations below it at most, so that strong ink does not leave
# faint ink pale, and at least, so that a bare surface does not look written on.
_BLACK = (5, 9)


def local_contrast(surveyed: Survey) -> Scan:
    """A grey view with an even ground, in the mix of bands that best sets off the darkest marks.

    That mix may cancel a second ink, so whatever is plainly dark in the scan stays dark too.
    """
    deviations, counted = band_deviations(surveyed), surveyed.counted
    reach = _REACH * math.sqrt(counted.sum())
    scaled = (surveyed.values - surveyed.means[:, None, None]) / deviations[:, None, None]
    standard = np.where(counted, scaled, 0).astype(np.float32)
    mixes = np.ones((1, len(deviations)))
    if len(deviations) > 1:
        detail = (standard - _local_mean(standard, counted, reach))[:, counted]
        mixes = np.vstack([_mix_for_dark_marks(detail.astype(float)), mixes])
    planes = np.einsum("mb,brc->mrc", mixes.astype("f4"), standard)
    grounds, grains = map(np.array, zip(*(_ground(p, counted, reach) for p in planes), strict=True))
    darkest = np.quantile((grounds[0] - planes[0])[counted], 0.995) / grains[0]
    step = _GROUND / np.clip(darkest, *_BLACK)  # the grey of one deviation
    offsets = _GROUND - step * grounds / grains[:, None, None]
    offsets[1:] += step * _PLAINLY
    return view_of(surveyed, step * mixes / np.outer(grains, deviations), offsets, darkest=True)


def _ground(mix: Plane, counted: Mask, reach: float) -> tuple[Plane, float]:
    """The level of the bare ground under each cell, and the deviation of its grain."""
    bare = counted
    for _ in range(_ROUNDS):  # ink would darken the ground round it, and so get a light halo
        ground = _local_mean(mix, bare, reach)
        contrast = mix - ground
        grain = _deviation(contrast[counted])
        bare = counted & (np.abs(contrast - np.median(contrast[counted])) <= _MARKED * grain)
    return ground, grain


def _mix_for_dark_marks(detail: Floats) -> Floats:
    """From plain brightness, by turns: the darkest cells, and their discriminant from the rest."""
    weights = np.ones(len(detail))
    brightness = weights @ detail
    unmarked = brightness >= np.median(brightness) - _MARKED * _deviation(brightness)
    for _ in range(_ROUNDS):
        mix = weights @ detail
        dark = mix < np.quantile(mix, _DARKEST)
        if not dark.any():
            break
        covariance = np.cov(detail[:, unmarked & ~dark])
        covariance += np.diag(_SHRINKAGE * covariance.diagonal() + 1e-9)
        gap = detail[:, ~dark].mean(axis=1) - detail[:, dark].mean(axis=1)
        weights = np.linalg.solve(covariance, gap)
    return weights / np.linalg.norm(weights)


def _local_mean(values: Plane, known: Mask, reach: float) -> Plane:
    """The mean of the known cells round each, weighted by a triangle that ends at `reach`."""
    sums, share = np.where(known, values, 0), known.astype("f4")
    for _ in range(2):
        sums, share = (
            ndimage.uniform_filter(x, max(3, round(reach) | 1), mode="constant", axes=(-2, -1))
            for x in (sums, share)
        )
    return filled(sums / share.clip(1e-3), share > 1e-3)


def _deviation(values: Plane | Floats) -> float:
    """That of the ground, which ink hardly sways. A drawing has none, and gets a small one."""
    typical = 1.4826 * np.median(np.abs(values - np.median(values)))
    return float(max(typical, 0.05 * values.std(), 1e-6))
