"""The pens that a scan's own lines suggest, where there are no nodes to go by."""

import math
from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from napari_stroke.cores import in_threads
from napari_stroke.ink.filters import lowest, smoothed
from napari_stroke.ink.lines import beyond_grain, both_line_strengths, grain_of
from napari_stroke.ink.nearest import read_filled
from napari_stroke.ink.pen import Pen
from napari_stroke.model import Floats, Grid, Window
from napari_stroke.scan.band_names import RGB_NAMES
from napari_stroke.scan.planes import Bands, Mask, Plane

_RADIUS = 1.75  # each pen is tried at the resolution that gives it this radius
_RADII = _RADIUS * 2 ** (np.arange(13) / 2)  # up to 112 px
_PATCH = 128
_PATCHES = 25
_SMALLEST_SIDE = 16
_RIM_CELLS = 2  # a rim casts a thin shadow, which is no line of ink
# Most ink is dark, and cracks that show a white backdrop are light lines too.
_LIGHT_INK_HANDICAP = 2.2
_BROAD_COST = 0.08  # whole words and lines of text are dark lines too
_FEW_CELLS = 1500  # on so few, a shadow or the object's own bulge is all the lines there are
_RIVAL = 0.35  # of the best promise; a pen with less is not worth trying
_MOST_GUESSES = 4
_PARTS_OF_SPECTRUM = 3


class Guess(NamedTuple):
    """A pen, and how strong its lines are beside those of the best, from 0 to 1."""

    pen: Pen
    promise: float


def pens_from_lines(
    bands: Bands, area: Window, radius: float | None
) -> Generator[float, None, list[Guess]]:
    """The widths, bands and polarities that give the strongest long lines, the best first.

    If the `radius` is known, it alone is tried. Yields progress, 0 to 1.
    """
    if not (mixes := _mixes(bands, area)):
        return []
    fitting = _RADII[_RADIUS * min(area.shape) >= _RADII * _SMALLEST_SIDE]
    radii = np.array([radius] if radius else fitting.tolist() or [_RADIUS])
    samples = [_patches(bands, area, size) for size in radii]
    trials = [(m, r, w) for m, r in np.ndindex(len(mixes), len(radii)) for w in samples[r]]
    sums = np.zeros((len(mixes), 3, len(radii)))
    energies = in_threads(lambda t: _energies(bands, t[2], Pen(radii[t[1]], mixes[t[0]])), trials)
    for done, found in enumerate(energies):
        mix, size, window = trials[done]
        sums[mix, :, size] += found
        if window == samples[size][-1]:
            yield (done + 1) / len(trials)
    by_mix = np.sqrt(sums[:, :2] / (sums[:, 2:] + _FEW_CELLS))  # for dark ink and for light
    scores, best_mix = by_mix.max(axis=0), by_mix.argmax(axis=0)
    scores *= np.outer([1, 1 / _LIGHT_INK_HANDICAP], radii**-_BROAD_COST)
    peaks = (scores == ndimage.maximum_filter1d(scores, 3)) & (scores > _RIVAL * scores.max())
    guesses = []
    for polarity, size in np.argwhere(peaks).tolist():
        weights = (1, -1)[polarity] * mixes[best_mix[polarity, size]]
        guesses.append(
            Guess(Pen(float(radii[size]), weights), scores[polarity, size] / scores.max())
        )
    return sorted(guesses, key=lambda guess: -guess.promise)[:_MOST_GUESSES]


def written_places(bands: Bands, area: Window, pen: Pen) -> list[Floats]:
    """Points spread over `area`, those with the strongest lines round them first."""
    windows = _patches(bands, area, pen.radius)
    found = zip(windows, in_threads(lambda w: _energies(bands, w, pen), windows), strict=True)
    ranked = sorted(found, key=lambda pair: -pair[1][0])
    return [window.centre for window, (_, _, cells) in ranked if cells]


def _patches(bands: Bands, area: Window, radius: float) -> list[Window]:
    return _sample(bands, area, _PATCH * max(1.0, radius / _RADIUS))


def _energies(bands: Bands, window: Window, pen: Pen) -> Floats:
    """For one patch: the summed squares of its dark and its light lines, and its cells."""
    ink, known = _at_pen_size(bands, window, pen)
    if not (inside := lowest(known, 2 * _RIM_CELLS + 1)).any():
        return np.zeros(3)
    dark, light = both_line_strengths(ink, _RADIUS)
    energies = [
        np.square(beyond_grain(lines, grain_of(opposite, _RADIUS))[inside], dtype=float).sum()
        for lines, opposite in ((dark, light), (light, dark))
    ]
    return np.array([*energies, np.count_nonzero(inside)])


def _at_pen_size(bands: Bands, window: Window, pen: Pen) -> tuple[Plane, Mask]:
    """The window at the resolution where the pen has `_RADIUS`."""
    shrink = max(1.0, pen.radius / _RADIUS)
    step = max(1, min(int(shrink / 1.4), *window.shape))
    (ink,), known = read_filled(bands, Grid(window, step), pen.weights[None])
    if shrink == 1:
        return ink, known
    ink = smoothed(ink, 0.3 * shrink / step)
    for axis, size in enumerate(known.shape):
        places = np.linspace(0, size - 1, round(size * step / shrink))
        before = places.astype(int)
        lower, upper = (ink.take(k, axis, mode="clip") for k in (before, before + 1))
        ink = lower + np.expand_dims(places - before, 1 - axis).astype("f4") * (upper - lower)
        known = known.take((places + 0.5).astype(int), axis)
    return ink, known


def _sample(bands: Bands, area: Window, side: float) -> list[Window]:
    """Windows of about this side that tile the object in `area`, or are spread over a large one."""
    height, width = area.shape
    pitch = max(side, math.sqrt(height * width / _PATCHES))
    counts = np.clip(np.round(np.divide(area.shape, pitch)), 1, _PATCHES).astype(int)
    cell = area.shape / counts
    shape = cell if pitch == side else np.minimum(cell, side)
    centres = (area[:2] + np.add(index, 0.5) * cell for index in np.ndindex(*counts))
    return [w for centre in centres if bands.meets_object(w := area.part_at(centre, shape))]


def _mixes(bands: Bands, area: Window) -> list[Floats]:
    """Mixes that may show the ink, in which darker is higher and the object's spread is 1.

    Colours are mixed as they vary most. Other bands are tried by parts of the spectrum, since ink
    that is plain in the infrared can be lost at the other end.
    """
    patches = (bands.read_unfilled(Grid(window)) for window in _sample(bands, area, _PATCH))
    pixels = np.hstack([np.empty((len(bands), 0)), *(v[:, known][:, ::4] for v, known in patches)])
    if not pixels.size:
        return []
    covariance = np.atleast_2d(np.cov(pixels, bias=True))
    live = np.flatnonzero(covariance.diagonal() > 1e-12 * covariance.max())
    mixes = []
    is_colour = {bands.scan.info.band_names[band] for band in bands.chosen} <= set(RGB_NAMES)
    for part in np.array_split(live, 1 if is_colour else _PARTS_OF_SPECTRUM):
        if part.size:
            variances, axes = np.linalg.eigh(covariance[np.ix_(part, part)])
            mixes.append(np.zeros(len(bands)))
            mixes[-1][part] = -np.abs(axes[:, -1]) / math.sqrt(variances[-1])
    return mixes
