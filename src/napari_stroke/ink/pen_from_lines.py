"""A first look at a scan that has no strokes yet: how wide is the pen, and is the ink dark?"""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from napari_stroke.ink.lines import beyond_grain, line_strength, smoothed
from napari_stroke.model import Floats, Window
from napari_stroke.scan.planes import Plane, Source, filled, window_at

_RADIUS = 1.75  # each pen is tried at the resolution that gives it this radius
_RADII = _RADIUS * 2 ** (np.arange(13) / 2)  # up to 112 px
_PATCH = 128
_PATCHES = 25
_SMALLEST_SIDE = 16
# Most ink is dark, and cracks that show a white backdrop are light lines too.
_LIGHT_INK_HANDICAP = 2.2


@dataclass(frozen=True)
class Writing:
    """What is known of the writing before its look is learned.

    Attributes
    ----------
    radius : float
        In pixels of the scan.
    mix : (bands,) ndarray
        Band weights that make the ink darker than the ground.
    """

    radius: float
    mix: Floats


def survey(source: Source, area: Window, radius: float | None) -> Generator[float, None, Writing]:
    """Find the pen and polarity that give the strongest long lines. Yields progress, 0 to 1.

    If the `radius` is known, only the polarity is looked for.
    """
    mix = _main_mix(source, area)
    fitting = _RADII[_RADIUS * min(area.shape) >= _RADII * _SMALLEST_SIDE]
    radii = [radius] if radius else fitting.tolist() or [_RADIUS]
    best, best_score = Writing(radii[0], mix), 0.0
    for number, candidate in enumerate(radii):
        patches = [patch for _, patch in _patches(source, area, Writing(candidate, mix))]
        dark, light = np.mean([_line_energies(patch) for patch in patches], axis=0)
        for sign, energy in (1, dark), (-1, light / _LIGHT_INK_HANDICAP**2):
            # Whole words and lines of text are dark lines too, so a tie goes to the finer pen.
            score = math.sqrt(energy) * candidate**-0.08
            if score > best_score:
                best, best_score = Writing(candidate, sign * mix), score
        yield (number + 1) / len(radii)
    return best


def written_places(source: Source, area: Window, pen: Writing) -> list[Floats]:
    """Points spread over `area`, those with the strongest lines round them first."""
    patches = sorted(_patches(source, area, pen), key=lambda pair: -_line_energies(pair[1])[0])
    return [np.add(window[:2], window[2:]) / 2 for window, _ in patches]


def _line_energies(patch: Plane) -> tuple[float, float]:
    """The mean square strength of the dark lines, and of the light ones."""
    if not patch.size:
        return 0.0, 0.0
    dark, light = line_strength(patch, _RADIUS), line_strength(-patch, _RADIUS)
    return (
        float(np.square(beyond_grain(dark, light, _RADIUS), dtype=float).mean()),
        float(np.square(beyond_grain(light, dark, _RADIUS), dtype=float).mean()),
    )


def _patches(source: Source, area: Window, pen: Writing) -> list[tuple[Window, Plane]]:
    """The area, or an even sample of it, at the resolution where the pen has `_RADIUS`."""
    shrink = max(1.0, pen.radius / _RADIUS)
    step = max(1, min(int(shrink / 1.4), *area.shape))
    patches = []
    for window in _sample(area, _PATCH * shrink):
        grey = filled(source.read(window, step, pen.mix[None])[0])
        if shrink > 1:
            grey = smoothed(grey, 0.3 * shrink / step)
            grey = ndimage.zoom(grey, step / shrink, order=1, mode="nearest")
        patches.append((window, grey))
    return patches


def _sample(area: Window, side: float) -> list[Window]:
    """Windows of about this side that tile `area` or, if it is large, are spread over it."""
    height, width = area.shape
    pitch = max(side, math.sqrt(height * width / _PATCHES))
    counts = np.clip(np.round(np.divide(area.shape, pitch)), 1, _PATCHES).astype(int)
    cell = area.shape / counts
    shape = cell if pitch == side else np.minimum(cell, side)
    centres = (area[:2] + np.add(index, 0.5) * cell for index in np.ndindex(*counts))
    return [window_at(centre, shape, area) for centre in centres]


def _main_mix(source: Source, area: Window) -> Floats:
    """The mix in which the bands vary most, turned so that brighter is higher."""
    if source.band_count == 1:
        return np.ones(1)
    patches = [source.read(window, 1)[:, ::2, ::2] for window in _sample(area, _PATCH)]
    pixels = np.hstack([patch.reshape(len(patch), -1) for patch in patches]).astype(float)
    pixels = pixels[:, np.isfinite(pixels).all(axis=0)]
    if not pixels.size:
        return np.ones(source.band_count)
    mix = np.linalg.eigh(np.cov(pixels, bias=True))[1][:, -1]
    return mix if mix.sum() > 0 else -mix
