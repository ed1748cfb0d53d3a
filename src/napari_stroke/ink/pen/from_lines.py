"""A first look at a scan that has no strokes yet: how wide is the pen, and is the ink dark?"""

import math
from collections.abc import Generator

import numpy as np
from scipy import ndimage

from napari_stroke.ink.lines import beyond_grain, grain_of, line_strength, smoothed
from napari_stroke.ink.pen import Pen
from napari_stroke.model import Floats, Grid, Window
from napari_stroke.scan.planes import Bands, Plane

_RADIUS = 1.75  # each pen is tried at the resolution that gives it this radius
_RADII = _RADIUS * 2 ** (np.arange(13) / 2)  # up to 112 px
_PATCH = 128
_PATCHES = 25
_SMALLEST_SIDE = 16
# Most ink is dark, and cracks that show a white backdrop are light lines too.
_LIGHT_INK_HANDICAP = 2.2
_BROAD_COST = 0.08


def pen_from_lines(bands: Bands, area: Window, radius: float | None) -> Generator[float, None, Pen]:
    """Find the pen and polarity that give the strongest long lines. Yields progress, 0 to 1.

    If the `radius` is known, only the polarity is looked for.
    """
    mix = _main_mix(bands, area)
    fitting = _RADII[_RADIUS * min(area.shape) >= _RADII * _SMALLEST_SIDE]
    radii = [radius] if radius else fitting.tolist() or [_RADIUS]
    best, best_score = Pen(radii[0], mix), 0.0
    for number, candidate in enumerate(radii):
        patches = [patch for _, patch in _patches(bands, area, Pen(candidate, mix))]
        dark, light = np.mean([_line_energies(patch) for patch in patches], axis=0)
        for sign, energy in (1, dark), (-1, light / _LIGHT_INK_HANDICAP**2):
            # Whole words and lines of text are dark lines too, so a tie goes to the finer pen.
            score = math.sqrt(energy) * candidate**-_BROAD_COST
            if score > best_score:
                best, best_score = Pen(candidate, sign * mix), score
        yield (number + 1) / len(radii)
    return best


def written_places(bands: Bands, area: Window, pen: Pen) -> list[Floats]:
    """Points spread over `area`, those with the strongest lines round them first."""
    patches = sorted(_patches(bands, area, pen), key=lambda pair: -_line_energies(pair[1])[0])
    return [window.centre for window, _ in patches]


def _line_energies(patch: Plane) -> tuple[float, float]:
    """The mean square strength of the dark lines, and of the light ones."""
    if not patch.size:
        return 0.0, 0.0
    dark, light = line_strength(patch, _RADIUS), line_strength(-patch, _RADIUS)
    return (
        float(np.square(beyond_grain(dark, grain_of(light, _RADIUS)), dtype=float).mean()),
        float(np.square(beyond_grain(light, grain_of(dark, _RADIUS)), dtype=float).mean()),
    )


def _patches(bands: Bands, area: Window, pen: Pen) -> list[tuple[Window, Plane]]:
    """The area, or an even sample of it, at the resolution where the pen has `_RADIUS`."""
    shrink = max(1.0, pen.radius / _RADIUS)
    step = max(1, min(int(shrink / 1.4), *area.shape))
    patches = []
    for window in _sample(area, _PATCH * shrink):
        ink = bands.read(Grid(window, step), pen.weights[None]).values[0]
        if shrink > 1:
            ink = smoothed(ink, 0.3 * shrink / step)
            ink = ndimage.zoom(ink, step / shrink, order=1, mode="nearest")
        patches.append((window, ink))
    return patches


def _sample(area: Window, side: float) -> list[Window]:
    """Windows of about this side that tile `area` or, if it is large, are spread over it."""
    height, width = area.shape
    pitch = max(side, math.sqrt(height * width / _PATCHES))
    counts = np.clip(np.round(np.divide(area.shape, pitch)), 1, _PATCHES).astype(int)
    cell = area.shape / counts
    shape = cell if pitch == side else np.minimum(cell, side)
    centres = (area[:2] + np.add(index, 0.5) * cell for index in np.ndindex(*counts))
    return [area.part_at(centre, shape) for centre in centres]


def _main_mix(bands: Bands, area: Window) -> Floats:
    """The mix in which the bands vary most, turned so that darker is higher."""
    if len(bands) == 1:
        return -np.ones(1)
    patches = (bands.read(Grid(window)) for window in _sample(area, _PATCH))
    pixels = np.hstack([values[:, known][:, ::4] for values, known in patches]).astype(float)
    if not pixels.size:
        return -np.ones(len(bands))
    mix = np.linalg.eigh(np.cov(pixels, bias=True))[1][:, -1]
    return mix if mix.sum() < 0 else -mix
