"""Views that tell things apart by their colour or spectrum."""

from collections.abc import Sequence

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.ink.views.pixels import view_of
from napari_stroke.ink.views.surveying import Survey
from napari_stroke.model import Floats
from napari_stroke.scan.band_names import RGB_NAMES
from napari_stroke.scan.scan import Scan

_CLIPPED = 0.005  # the share at each end that becomes black or white
_DEVIATIONS = 3  # from the middle of a decorrelation stretch to either end
_LEAST_VARIANCE = 1e-8  # of the first component's; less is rounding


def principal_component(surveyed: Survey, number: int) -> Scan:
    """One principal component of the standardised bands, counted from 0, as a grey view.

    The first is light where the scan is. In the others, what is rare is dark, as ink is rare.
    """
    _, axes = _components(surveyed, "Principal components need")
    if not 0 <= number < len(axes):
        raise StrokeError(f"These bands have {len(axes)} components. Choose one of those.")
    weights = axes[number] / band_deviations(surveyed)
    if number:
        is_right = np.sum((weights @ surveyed.samples - weights @ surveyed.means) ** 3) <= 0
    else:
        is_right = axes[0].sum() >= 0
    return _stretched(surveyed, (weights if is_right else -weights)[None])


def decorrelation_stretch(surveyed: Survey) -> Scan:
    """A colour view whose red, green and blue are uncorrelated, and vary alike.

    The first three components are scaled to one variance, and turned back as near as they go to
    the scan's own colours, or to the thirds of its spectrum.
    """
    variances, axes = _components(surveyed, "A decorrelation stretch needs")
    variances, axes = variances[:3], axes[:3]
    colours = np.array([np.isin(surveyed.bands, p) for p in _thirds(surveyed.scan, surveyed.bands)])
    left, _, right = np.linalg.svd(colours @ axes.T, full_matrices=False)
    weights = left @ right @ (axes / np.sqrt(variances)[:, None]) / band_deviations(surveyed)
    return view_of(surveyed, weights / (2 * _DEVIATIONS), np.full(3, 0.5))


def false_colour(surveyed: Survey, bands: Sequence[int]) -> Scan:
    """Three of the surveyed bands as red, green and blue, each stretched by itself."""
    scan = surveyed.scan
    if scan.band_count == 1:
        raise _too_few("False colour needs", "this scan has only one")
    for band in set(bands) - set(surveyed.bands):
        raise StrokeError(
            f"The band '{scan.info.band_names[band]}' has no data here. Choose another."
        )
    return _stretched(surveyed, np.equal.outer(bands, surveyed.bands).astype(float))


def usual_colours(scan: Scan, bands: Sequence[int]) -> list[int]:
    """The bands to show as red, green and blue until others are chosen."""
    return [part[len(part) // 2] for part in _thirds(scan, bands)]


def band_deviations(surveyed: Survey) -> Floats:
    """Each band's standard deviation; infinite for a flat one, so that dividing leaves it out."""
    deviations = surveyed.samples.std(axis=1)
    is_flat = np.ptp(surveyed.samples, axis=1) == 0
    if is_flat.all():
        raise StrokeError("The scan is all one shade here. Choose another part, or other bands.")
    return np.where(is_flat, np.inf, deviations)


def _components(surveyed: Survey, what_needs: str) -> tuple[Floats, Floats]:
    """The variances, largest first, and the axes as rows. A band's gain has no say in them."""
    if surveyed.scan.band_count == 1:
        raise _too_few(what_needs, "this scan has only one")
    if len(surveyed.bands) == 1:
        raise StrokeError(f"{what_needs} two bands or more with data here. Tick another.")
    standard = (surveyed.samples - surveyed.means[:, None]) / band_deviations(surveyed)[:, None]
    variances, axes = np.linalg.eigh(standard @ standard.T / standard.shape[1])
    real = np.flatnonzero(variances > _LEAST_VARIANCE * variances[-1])[::-1]
    if len(real) == 1:
        raise _too_few(what_needs, "these all show the same grey picture")
    return variances[real], axes.T[real]


def _too_few(what_needs: str, why: str) -> StrokeError:
    return StrokeError(f"{what_needs} bands that differ, and {why}. Use local contrast.")


def _thirds(scan: Scan, bands: Sequence[int]) -> list[list[int]]:
    """The bands that stand for red, green and blue: the longest waves for red."""
    if scan.info.band_names[:3] == RGB_NAMES and {0, 1, 2} <= set(bands):
        return [[0], [1], [2]]
    waves = dict(zip(RGB_NAMES, (600, 540, 460), strict=True))
    known = [scan.wavelengths[band] or waves.get(scan.info.band_names[band]) for band in bands]
    order = np.argsort(np.array(known, float)) if all(known) else np.arange(len(bands))
    ordered = np.repeat(np.take(bands, order[::-1]), 3)  # so that two bands have thirds too
    return [part.tolist() for part in np.split(ordered, 3)]


def _stretched(surveyed: Survey, weights: Floats) -> Scan:
    mixes = weights @ surveyed.samples - (weights @ surveyed.means)[:, None]
    low, high = np.quantile(mixes, [_CLIPPED, 1 - _CLIPPED], axis=1)
    is_even = high == low  # but for a few marks
    low, high = np.where(is_even, [mixes.min(axis=1), mixes.max(axis=1)], [low, high])
    span = np.where(high > low, high - low, 1)
    return view_of(surveyed, weights / span[:, None], -low / span)
