"""What is measured at each pixel in order to tell ink from everything else."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from napari_stroke.ink.lines import local_percentile, smoothed
from napari_stroke.model import Floats, Grid, Window
from napari_stroke.scan.planes import Bands, Mask, Plane, shrunk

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


@dataclass(frozen=True)
class Appearance:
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
    colours : list of (row, column) ndarray
        The other mixes.
    features : (row, column, feature) ndarray
    known : (row, column) ndarray of bool
        Where the scan has data.
    """

    ink: Plane
    depth: Plane
    peak: Plane
    colours: list[Plane]
    features: Plane
    known: Mask


def appearance(bands: Bands, window: Window, resolution: Resolution, mixes: Floats) -> Appearance:
    """Measure `window`. Ink is high in the first of `mixes`, and the others give its colour."""
    radius, detail = resolution.radius, resolution.detail
    (fine, *colours), known = bands.read(Grid(window, resolution.step // detail), mixes)
    ink = shrunk(fine, detail)
    ground = np.maximum(
        ndimage.grey_opening(smoothed(ink, 0.4 * radius), size=round(_WIDEST_INK * radius) | 1),
        local_percentile(smoothed(ink, 0.3 * radius), _GROUND_PERCENTILE, _GROUND_REACH * radius),
    )
    depth = smoothed(ink, 0.25 * radius) - ground
    peak = smoothed(ndimage.maximum_filter(depth, int(_PEAK_SIDE * radius) | 1), 0.5 * radius)
    features = [depth, smoothed(depth, 0.6 * radius), peak, ground]
    features += [smoothed(plane, 0.5 * radius) for plane in _textures(fine, resolution)]
    colours = [smoothed(shrunk(plane, detail), 0.35 * radius) for plane in colours]
    known = shrunk(known.astype("f4"), detail) > 0.5
    return Appearance(ink, depth, peak, colours, np.stack(features + colours, axis=-1), known)


def _textures(fine: Plane, resolution: Resolution) -> list[Plane]:
    """Roughness, and light specks: worn ink flakes off, where stains and shadows are smooth."""
    radius = resolution.radius * resolution.detail
    sharp = smoothed(fine, 0.05 * radius)
    roughness = np.abs(sharp - smoothed(fine, max(1.0, 0.2 * radius)))
    specks = ndimage.grey_closing(sharp, size=max(3, int(0.6 * radius) | 1)) - sharp
    return [shrunk(roughness, resolution.detail), shrunk(specks, resolution.detail)]
