"""What is measured at each pixel in order to tell ink from everything else."""

from dataclasses import dataclass

import numpy as np

from napari_stroke.cores import together
from napari_stroke.ink.filters import highest, local_percentiles, lowest, smoothed
from napari_stroke.ink.nearest import read_filled
from napari_stroke.model import Floats, Grid, Window
from napari_stroke.scan.blocks import shrunk
from napari_stroke.scan.planes import Bands, Mask, Plane

_WORKING_RADIUS = 3.0
# In pen radii
_WIDEST_INK, _PEAK_SIDE = 6.3, 3.0
_GROUND_PERCENTILE, _GROUND_REACH = 30, 7.0


@dataclass(frozen=True)
class Resolution:
    """The working resolution, at which the pen's radius is about three pixels.

    Attributes
    ----------
    radius : float
        The pen's radius in working pixels.
    step : int
        The side of a working pixel, in pixels of the scan.
    detail : int
        Texture is measured this many times finer.
    """

    radius: float
    step: int
    detail: int

    @classmethod
    def for_pen(cls, radius: float) -> "Resolution":
        shrink = max(1, round(radius / _WORKING_RADIUS))
        detail = shrink if shrink <= 5 else 3
        step = detail * round(shrink / detail)
        return cls(max(radius / step, 1.5), step, detail)

    def grid(self, window: Window) -> Grid:
        return Grid(window, self.step)

    def fine_grid(self, window: Window) -> Grid:
        return Grid(window, self.step // self.detail)


@dataclass(frozen=True)
class Relief:
    """One window at the working resolution.

    Attributes
    ----------
    ink : (row, column) ndarray
        The mix in which ink is high.
    depth : (row, column) ndarray
        How far each pixel lies above the ground. Dark areas much wider than the pen, such as
        the backdrop and holes, are their own ground.
    peak : (row, column) ndarray
        The greatest depth nearby.
    known : (row, column) ndarray of bool
        Where the scan has data.
    """

    ink: Plane
    depth: Plane
    peak: Plane
    known: Mask


@dataclass(frozen=True)
class Appearance(Relief):
    """A relief, with all else that tells ink from stains.

    Attributes
    ----------
    colours : list of (row, column) ndarray
        The other mixes.
    features : (feature, row, column) ndarray
    """

    colours: list[Plane]
    features: Plane


def relief(bands: Bands, window: Window, resolution: Resolution, mix: Floats) -> Relief:
    """Measure `window` in a `mix` of bands in which ink is high."""
    (fine,), known = read_filled(bands, resolution.fine_grid(window), mix[None])
    return _relief(fine, known, resolution)[0]


def appearance(bands: Bands, window: Window, resolution: Resolution, mixes: Floats) -> Appearance:
    """Measure `window`. Ink is high in the first of `mixes`, and the others give its colour."""
    radius, detail = resolution.radius, resolution.detail
    (fine, *others), known = read_filled(bands, resolution.fine_grid(window), mixes)
    textures, (seen, ground), colours = together(
        lambda: [smoothed(plane, 0.5 * radius) for plane in _textures(fine, resolution)],
        lambda: _relief(fine, known, resolution),
        lambda: [smoothed(shrunk(plane, detail), 0.35 * radius) for plane in others],
    )
    features = [seen.depth, smoothed(seen.depth, 0.6 * radius), seen.peak, ground, *textures]
    return Appearance(**vars(seen), colours=colours, features=np.stack(features + colours))


def _relief(fine: Plane, known: Mask, resolution: Resolution) -> tuple[Relief, Plane]:
    """The relief and its ground."""
    radius, detail = resolution.radius, resolution.detail
    ink, widest = shrunk(fine, detail), round(_WIDEST_INK * radius) | 1
    (low,) = local_percentiles(
        smoothed(ink, 0.3 * radius), [_GROUND_PERCENTILE], _GROUND_REACH * radius
    )
    ground = np.maximum(highest(lowest(smoothed(ink, 0.4 * radius), widest), widest), low)
    depth = smoothed(ink, 0.25 * radius) - ground
    peak = smoothed(highest(depth, int(_PEAK_SIDE * radius) | 1), 0.5 * radius)
    return Relief(ink, depth, peak, shrunk(known, detail) > 0.5), ground


def _textures(fine: Plane, resolution: Resolution) -> list[Plane]:
    """Roughness, and light specks: worn ink flakes off, where stains and shadows are smooth."""
    radius = resolution.radius * resolution.detail
    sharp, side = smoothed(fine, 0.05 * radius), max(3, int(0.6 * radius) | 1)
    roughness = np.abs(sharp - smoothed(fine, max(1.0, 0.2 * radius)))
    specks = lowest(highest(sharp, side), side) - sharp
    return [shrunk(roughness, resolution.detail), shrunk(specks, resolution.detail)]
