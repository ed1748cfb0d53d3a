"""Which bands show the ink best, learnt from the strokes restored so far."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_stroke.errors import StrokeError
from napari_stroke.ink.mix import fisher_weights
from napari_stroke.model import Document, Fit, Floats, Grid, Spline, Window
from napari_stroke.model.discs import covering_parameter
from napari_stroke.scan.pixels import Pixels
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import Scan

_MOST_STROKES = 120
_PIXELS_PER_STROKE = 400
_FEWEST_PIXELS = 16
# In pen radii from the skeleton. The edge between them is neither ink nor ground.
_CORE, _RING = 0.7, (1.5, 3.0)


@dataclass(frozen=True)
class InkSamples:
    """The same pixels of every band, as (band, n) arrays: on seen ink, and on the ground by it."""

    ink: Floats
    ground: Floats


@dataclass(frozen=True)
class BandRank:
    """A band, counted from 0, and its Potential Contrast from 0 to 1."""

    band: int
    name: str
    wavelength: float | None
    contrast: float


def sample_ink(scan: Scan, document: Document) -> InkSamples:
    """Sample the cores of the restored strokes and rings round them, in equal numbers."""
    # A suggestion counts only while there is nothing that a person has looked at.
    reviewed = [character for character in document.kept if character.status != "unreviewed"]
    fits = [fit for c in reviewed or document.kept for fit in c.fits if fit.share_seen > 0]
    chosen = fits[:: max(1, math.ceil(len(fits) / _MOST_STROKES))]
    pairs = np.concatenate(
        [np.empty((2, scan.band_count, 0)), *(_sample(scan, document, fit) for fit in chosen)], 2
    )
    if pairs.shape[2] < _FEWEST_PIXELS:
        raise StrokeError("There is too little ink to compare bands. Restore a clear stroke first.")
    return InkSamples(*pairs)


def rank_bands(scan: Scan, samples: InkSamples) -> list[BandRank]:
    """All bands, the best first. Between equals, ink and ground that lie further apart win.

    A tracing would always win, so the bands that are no photographs come last.
    """
    ranks = [
        BandRank(band, name, wavelength, potential_contrast(ink, ground))
        for band, (name, wavelength, ink, ground) in enumerate(
            zip(scan.info.band_names, scan.wavelengths, samples.ink, samples.ground, strict=True)
        )
    ]
    gap = np.abs(samples.ink.mean(axis=1) - samples.ground.mean(axis=1))
    spread = np.sqrt(samples.ink.var(axis=1) + samples.ground.var(axis=1)) + 1e-30
    ranks.sort(key=lambda r: (-round(r.contrast, 9), -gap[r.band] / spread[r.band]))
    return sorted(ranks, key=lambda r: r.band not in scan.default_bands)


def potential_contrast(ink: Floats, ground: Floats) -> float:
    """Half the summed difference between the histograms of two samples, from 0 to 1.

    It is the contrast that the best mapping of grey levels could reach [1]_. The bins are few,
    since chance fills many unevenly, and hold equal shares, so that gain, gamma and stray bright
    pixels do not matter.

    References
    ----------
    .. [1] A. Shaus, S. Faigenbaum-Golovin, B. Sober and E. Turkel, "Potential Contrast", 2017.
    """
    bins = 2 * int(np.clip(math.sqrt(min(len(ink), len(ground))) / 8, 1, 16))
    edges = np.quantile(np.concatenate([ink, ground]), np.arange(1, bins) / bins)
    first, second = (
        # A value on an edge gets a bin of its own, so that dark and light ink are treated alike.
        np.bincount(edges.searchsorted(s) + edges.searchsorted(s, "right"), minlength=2 * bins)
        / len(s)
        for s in (ink, ground)
    )
    return float(np.abs(first - second).sum() / 2)


def enhanced(scan: Scan, samples: InkSamples, bands: Sequence[int] | None = None) -> Scan:
    """The mix of `bands` that best shows the ink, computed as it is read: ink 0, ground 1."""
    chosen = list(scan.default_bands if bands is None else bands)
    weights = fisher_weights(samples.ink[chosen], samples.ground[chosen])
    ink_level = float(weights @ samples.ink[chosen].mean(axis=1))
    return _mixed(scan, chosen, -weights, ink_level)


def single_band(scan: Scan, band: int) -> Scan:
    return _mixed(scan, [band], np.ones(1), 0)


def _mixed(scan: Scan, bands: list[int], weights: Floats, offset: float) -> Scan:
    levels = (
        Scan(p, replace(scan.info, shape=p.shape[1:])) for p in (scan.pixels, *scan.overviews)
    )
    full, *overviews = (_MixedPixels(Bands(level, bands), weights, offset) for level in levels)
    return Scan(full, replace(scan.info, band_names=("mix",), paths=(), fingerprint=""), overviews)


class _MixedPixels(Pixels):
    def __init__(self, bands: Bands, weights: Floats, offset: float) -> None:
        self._bands, self._weights, self._offset = bands, weights, np.float32(offset)
        self.shape, self.dtype = (1, *bands.scan.shape), np.dtype(np.float32)

    def read(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        mix, known = self._bands.read(Grid(window), self._weights[None])
        return np.where(known, mix + self._offset, np.nan)


def _sample(scan: Scan, document: Document, fit: Fit) -> Floats:
    """A (2, band, n) array of one stroke's ink and ground."""
    core = _widened(fit.spline, _CORE, 0.75)
    inner, outer = _widened(fit.spline, _RING[0], 2), _widened(fit.spline, _RING[1], 5)
    window = outer.window.overlap(Window.whole(scan.shape))
    t = covering_parameter(core, window)
    ring = (covering_parameter(outer, window) >= 0) & (covering_parameter(inner, window) < 0)
    values, known = Bands(scan, range(scan.band_count), document.rim).read(Grid(window))
    ink = np.flatnonzero(known & (t >= 0) & ~fit.is_inferred(t))
    ground = np.flatnonzero(known & ring & (document.evidence(window=window) == 0))
    count = min(len(ink), len(ground), _PIXELS_PER_STROKE)
    if not count:
        return np.empty((2, scan.band_count, 0))
    picked = np.array([s[np.arange(count) * len(s) // count] for s in (ink, ground)])
    return values.reshape(len(values), -1)[:, picked].swapaxes(0, 1).astype(float)


def _widened(spline: Spline, factor: float, least: float) -> Spline:
    control = spline.control.copy()
    control[:, 2] = np.maximum(control[:, 2] * factor, least)
    return Spline(control)
