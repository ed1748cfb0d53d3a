"""What is measured at each pixel in order to tell ink from everything else."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import ndimage

from napari_stroke.ink.lines import local_percentile, smoothed
from napari_stroke.model import Floats, Window
from napari_stroke.scan.planes import Mask, Plane, Source, block_means, filled

_WORKING_RADIUS = 3.0


@dataclass(frozen=True)
class Grid:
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
    def for_pen(cls, radius: float) -> "Grid":
        shrink = max(1, round(radius / _WORKING_RADIUS))
        detail = shrink if shrink <= 5 else 3
        step = detail * round(shrink / detail)
        return cls(max(radius / step, 1.5), step, detail)

    def to_scan(self, points: Any, window: Window) -> Floats:
        return (np.asarray(points) + 0.5) * self.step - 0.5 + window[:2]

    def from_scan(self, points: Any, window: Window) -> Floats:
        return (np.asarray(points) - window[:2] + 0.5) / self.step - 0.5


@dataclass(frozen=True)
class Appearance:
    """One window at the working resolution.

    Attributes
    ----------
    grey : (row, column) ndarray
        The mix in which ink is dark.
    depth : (row, column) ndarray
        How much darker than the ground each pixel is. Dark areas much wider than the pen, such as
        the backdrop and holes, are their own ground.
    peak : (row, column) ndarray
        The greatest depth nearby.
    features : (row, column, feature) ndarray
    known : (row, column) ndarray of bool
        Where the scan has data.
    """

    grey: Plane
    depth: Plane
    peak: Plane
    features: Plane
    known: Mask


def appearance(source: Source, window: Window, grid: Grid, mixes: Floats) -> Appearance:
    """Measure `window`. Ink is dark in the first of `mixes`, and the others give its colour."""
    radius = grid.radius
    planes = source.read(window, grid.step // grid.detail, mixes)
    known = np.isfinite(block_means(planes[0], grid.detail))
    fine = filled(planes[0])
    grey = block_means(fine, grid.detail)
    ground = np.minimum(
        ndimage.grey_closing(smoothed(grey, 0.4 * radius), size=round(6.3 * radius) | 1),
        local_percentile(smoothed(grey, 0.3 * radius), 70, 7 * radius),
    )
    depth = ground - smoothed(grey, 0.25 * radius)
    peak = smoothed(ndimage.maximum_filter(depth, int(3 * radius) | 1), 0.5 * radius)
    features = [depth, smoothed(depth, 0.6 * radius), peak, ground]
    features += [smoothed(plane, 0.5 * radius) for plane in _textures(fine, grid)]
    features += [smoothed(filled(block_means(p, grid.detail)), 0.35 * radius) for p in planes[1:]]
    return Appearance(grey, depth, peak, np.stack(features, axis=-1), known)


def _textures(fine: Plane, grid: Grid) -> list[Plane]:
    """Roughness, and light specks: worn ink flakes off, where stains and shadows are smooth."""
    radius = grid.radius * grid.detail
    sharp = smoothed(fine, 0.05 * radius)
    roughness = np.abs(sharp - smoothed(fine, max(1.0, 0.2 * radius)))
    specks = sharp - ndimage.grey_opening(sharp, size=max(3, int(0.6 * radius) | 1))
    return [block_means(roughness, grid.detail), block_means(specks, grid.detail)]
