"""The pens that a scan's own lines suggest, where there are no nodes to go by."""

import math
from collections.abc import Generator, Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from napari_stroke.ink.lines import beyond_grain, grain_of, line_strength, smoothed
from napari_stroke.ink.pen import Pen
from napari_stroke.model import Floats, Grid, Window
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
_RIVAL = 0.45  # of the best promise; a pen with less is not worth trying
_MOST_GUESSES = 3


class Guess(NamedTuple):
    """A pen, and how strong its lines are beside those of the best, from 0 to 1."""

    pen: Pen
    promise: float


def pens_from_lines(
    bands: Bands, area: Window, radius: float | None
) -> Generator[float, None, list[Guess]]:
    """The widths and polarities that give the strongest long lines, the best first.

    If the `radius` is known, only the polarity is looked for. Yields progress, 0 to 1.
    """
    mix = _main_mix(bands, area)
    fitting = _RADII[_RADIUS * min(area.shape) >= _RADII * _SMALLEST_SIDE]
    radii = np.array([radius] if radius else fitting.tolist() or [_RADIUS])
    scores = np.zeros((2, len(radii)))
    for number, candidate in enumerate(radii.tolist()):
        energies = [energy for _, energy in _line_energies(bands, area, Pen(candidate, mix))]
        dark, light, cells = np.sum([np.zeros(3), *energies], axis=0)
        scores[:, number] = np.sqrt([dark, light]) / math.sqrt(cells + _FEW_CELLS)
        yield (number + 1) / len(radii)
    scores *= np.outer([1, 1 / _LIGHT_INK_HANDICAP], radii**-_BROAD_COST)
    peaks = (scores == ndimage.maximum_filter1d(scores, 3)) & (scores > _RIVAL * scores.max())
    guesses = [
        Guess(
            Pen(float(radii[number]), (1 - 2 * light) * mix), scores[light, number] / scores.max()
        )
        for light, number in np.argwhere(peaks).tolist()
    ]
    return sorted(guesses, key=lambda guess: -guess.promise)[:_MOST_GUESSES]


def written_places(bands: Bands, area: Window, pen: Pen) -> list[Floats]:
    """Points spread over `area`, those with the strongest lines round them first."""
    patches = sorted(_line_energies(bands, area, pen), key=lambda pair: -pair[1][0])
    return [window.centre for window, _ in patches]


def _line_energies(bands: Bands, area: Window, pen: Pen) -> Iterator[tuple[Window, Floats]]:
    """For patches of `area`: the summed squares of its dark and its light lines, and its cells."""
    for window in _sample(bands, area, _PATCH * max(1.0, pen.radius / _RADIUS)):
        ink, known = _patch(bands, window, pen)
        if (inside := ndimage.minimum_filter(known, 2 * _RIM_CELLS + 1)).any():
            dark, light = line_strength(ink, _RADIUS), line_strength(-ink, _RADIUS)
            energies = [
                np.square(beyond_grain(lines, grain_of(opposite, _RADIUS))[inside], dtype=float)
                for lines, opposite in ((dark, light), (light, dark))
            ]
            yield window, np.append(np.sum(energies, axis=1), inside.sum())


def _patch(bands: Bands, window: Window, pen: Pen) -> tuple[Plane, Mask]:
    """The window at the resolution where the pen has `_RADIUS`."""
    shrink = max(1.0, pen.radius / _RADIUS)
    step = max(1, min(int(shrink / 1.4), *window.shape))
    (ink,), known = bands.read(Grid(window, step), pen.weights[None])
    if shrink == 1:
        return ink, known
    ink = ndimage.zoom(smoothed(ink, 0.3 * shrink / step), step / shrink, order=1, mode="nearest")
    return ink, ndimage.zoom(known, step / shrink, order=0, mode="nearest")


def _sample(bands: Bands, area: Window, side: float) -> list[Window]:
    """Windows of about this side that tile the object in `area`, or are spread over a large one."""
    height, width = area.shape
    pitch = max(side, math.sqrt(height * width / _PATCHES))
    counts = np.clip(np.round(np.divide(area.shape, pitch)), 1, _PATCHES).astype(int)
    cell = area.shape / counts
    shape = cell if pitch == side else np.minimum(cell, side)
    centres = (area[:2] + np.add(index, 0.5) * cell for index in np.ndindex(*counts))
    return [w for centre in centres if bands.meets_object(w := area.part_at(centre, shape))]


def _main_mix(bands: Bands, area: Window) -> Floats:
    """The mix in which the bands vary most, turned so that darker is higher."""
    patches = (bands.read(Grid(window)) for window in _sample(bands, area, _PATCH))
    pixels = np.hstack([np.empty((len(bands), 0)), *(v[:, known][:, ::4] for v, known in patches)])
    if len(bands) == 1 or not pixels.size:
        return -np.ones(len(bands))
    mix = np.linalg.eigh(np.cov(pixels, bias=True))[1][:, -1]
    return mix if mix.sum() < 0 else -mix
