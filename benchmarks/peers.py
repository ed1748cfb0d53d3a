"""scikit-image's alternatives, each given the best band and the pen's width."""

from collections.abc import Callable
from functools import partial

import numpy as np
from cases import Case
from skimage import filters, segmentation

import napari_stroke as ns
from napari_stroke.ink.band_ranking import rank_bands, sample_ink
from napari_stroke.ink.numerics import lengths_along
from napari_stroke.model import Fit, Spline, Window

SNAKE_SPACING = 6  # px


def best_band_and_radius(case: Case) -> tuple[np.ndarray, float]:
    """The band from 0 to 1, and the pen's radius, both as the adaptive method finds them."""
    document = ns.restore(case.scan, case.characters)
    best = rank_bands(case.scan, sample_ink(case.scan, document))[0].band
    band = case.scan.read(Window.whole(case.scan.shape), [best])[0].astype(float)
    radii = np.concatenate([stroke.fit.spline.control[:, 2] for stroke in document.strokes])
    return (band - band.min()) / np.ptp(band), float(np.median(radii))


def otsu(case: Case) -> np.ndarray:
    band, _ = best_band_and_radius(case)
    return band < filters.threshold_otsu(band)


def sauvola(case: Case) -> np.ndarray:
    band, radius = best_band_and_radius(case)
    return band < filters.threshold_sauvola(band, 2 * round(8 * radius) + 1, k=0.2, r=0.5)


def snake(case: Case) -> np.ndarray:
    """A snake has no width, so it is drawn with the pen's."""
    band, radius = best_band_and_radius(case)
    document = ns.Document(case.scan.info, tuple(case.characters))
    drawn = []
    for stroke in document.strokes:
        work, corner = prepare_snake(band, stroke.points, radius)
        path = np.pad(work() + corner, ((2, 2), (0, 0)), mode="edge")
        spline = Spline(np.column_stack([path, np.full(len(path), radius)]))
        drawn.append(ns.Stroke(stroke.id, stroke.nodes, Fit(spline)))
    return document.with_strokes(drawn).labels()


def prepare_snake(
    band: np.ndarray, points: np.ndarray, radius: float
) -> tuple[Callable[[], np.ndarray], tuple[int, int]]:
    """The call that fits one snake on its own smoothed crop, and the crop's corner."""
    window = Window.around(points, 4 * radius + 4).overlap(Window.whole(band.shape))
    crop = filters.gaussian(band[window.slices], radius / 4)  # a wider blur makes it slower
    along = lengths_along(np.array(points))
    stations = np.linspace(0, along[-1], max(5, round(along[-1] / SNAKE_SPACING) + 1))
    start = np.column_stack([np.interp(stations, along, axis) for axis in points.T]) - window[:2]
    options = {"boundary_condition": "fixed", "w_line": -1, "w_edge": 0}
    return partial(segmentation.active_contour, crop, start, **options), window[:2]
