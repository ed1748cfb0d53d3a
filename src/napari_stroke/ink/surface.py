"""What a whole object shows before any stroke: its bare ground, its mottling and its usual ink."""

import math
import threading
from dataclasses import dataclass
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import ndimage

from napari_stroke.ink.mix import discriminant
from napari_stroke.model import Floats, Grid, Window
from napari_stroke.scan.blocks import shrunk
from napari_stroke.scan.planes import Bands, Mask, Plane, filled
from napari_stroke.scan.scan import Scan

# Amounts of values, which are pixels times bands. A larger area is studied a part at a time.
_READ_OF_AN_OBJECT, _READ_OF_A_SCAN = 100_000_000, 24_000_000
_OVERVIEW = 750_000
_MOST_REMEMBERED = 64
_SAMPLES = 4096  # of each scale
_FEWEST_SAMPLES = 200
_GROUND_CELLS = 24  # along the side of the map of the ground, at most
_LEAST_GROUND_CELL = 48  # px
_BROADEST_INK = 400  # px; the first guess at the ground passes over anything half as broad
_SHRINKAGE = 0.2
# In deviations of the mottling.
_OUTLYING = 3.0
_STANDS_OUT = 6.0
_PLAIN_INK = 5.0
_RAREST_INK = 0.005  # of the area
_BROAD_STAINS = 1.3  # times the finest mottling
# As shares of the ink's contrast.
_DARKEST_STAIN = 0.35
NEARLY_AS_DARK = 0.5
_FAIR_MIX = 0.7  # of what the best mix shows


@dataclass(frozen=True, eq=False)
class Surface:
    """A summary of an object, or of one part of a very large scan.

    Attributes
    ----------
    grid : Grid
        The cells of `ground`.
    ground : (bands, rows, columns) ndarray
        The level of the bare surface, which follows the light.
    cell : int
        The side, in pixels, of the squares whose means are the first of `samples`.
    samples : tuple of (bands, n) ndarray
        Departures from the ground all over the object, ink included. Each is of squares twice
        as wide as the one before.
    covariance : (bands, bands) ndarray
        Of the bare surface about its level.
    ink : (bands,) ndarray
        The commonest strong departure: ink minus ground, unless there is more of something else.
    """

    grid: Grid
    ground: Plane
    cell: int
    samples: tuple[Floats, ...]
    covariance: Floats
    ink: Floats

    def ground_at(self, points: Floats) -> Floats:
        """The (bands, n) level of the bare surface at (n, 2) points."""
        cells = self.grid.to_cells(points).T
        return np.array(
            [ndimage.map_coordinates(b, cells, float, 1, "nearest") for b in self.ground]
        )

    def mix_for(self, difference: Floats) -> Floats:
        """The weights that give `difference` the value 1 and best subdue the mottling."""
        return discriminant(difference, self.covariance, _SHRINKAGE)

    def is_ink(self, height: float, weights: Floats, radius: float, credit: float = 0) -> bool:
        """Whether a mark, so high above the ground in a mix of bands, is more than mottling.

        It must stand out from that, less a `credit` of so many deviations for other signs of
        ink. Or it must be nearly as dark as the object's usual ink, if that stands out.
        """
        mottling = self.mottling(weights, radius)
        if height > mottling * (_STANDS_OUT - credit):
            return True
        usual = float(weights @ self.ink)
        # A mix that hardly shows the usual ink cannot tell what is like it.
        least = self.mottling(self.mix_for(self.ink), radius)
        shows_it = usual > _PLAIN_INK * mottling and usual * least > _FAIR_MIX * mottling
        return shows_it and height > NEARLY_AS_DARK * usual

    def mottling(self, weights: Floats, radius: float) -> float:
        """The deviation of the bare surface in a mix of bands, over spots of this radius."""
        octave = round(math.log2(max(1.5 * radius / self.cell, 1)))
        spots = self.samples[min(octave, len(self.samples) - 1)]
        # The ground follows broad stains in part, so the samples understate those.
        broad = min(2 * radius / self.grid.cell, _BROAD_STAINS)
        return max(_deviation(weights @ spots), broad * _deviation(weights @ self.samples[0]))


_surfaces: WeakKeyDictionary[Scan, dict[object, Surface]] = WeakKeyDictionary()
_lock = threading.Lock()


def surface_near(bands: Bands, points: Floats) -> Surface:
    """The surface on which (row, column) `points` lie. It depends on no stroke."""
    window = _part_holding(bands, points.mean(axis=0))
    key = bands.chosen, bands.rim, window
    with _lock:
        remembered = _surfaces.setdefault(bands.scan, {})
        if key not in remembered:
            if len(remembered) >= _MOST_REMEMBERED:
                del remembered[next(iter(remembered))]
            remembered[key] = _study(bands, window)
        return remembered[key]


def bare_level(beside: ArrayLike, surface: Floats | float, contrast: float) -> Floats:
    """The ground under ink: the level `beside` it, unless by the `surface`'s that is ink too."""
    return np.minimum(beside, surface + _DARKEST_STAIN * contrast)


def _part_holding(bands: Bands, point: Floats) -> Window:
    area = bands.surface
    most = (_READ_OF_AN_OBJECT if bands.rim else _READ_OF_A_SCAN) / max(len(bands), 3)
    if math.prod(area.shape) <= most:
        return area
    size = np.divide(area.shape, np.ceil(np.divide(area.shape, math.sqrt(most))))
    middle = area[:2] + ((point - area[:2]) // size + 0.5) * size
    return area.part_at(middle, size)


def _study(bands: Bands, window: Window) -> Surface:
    cell = math.ceil(math.sqrt(math.prod(window.shape) * max(len(bands), 3) / _OVERVIEW))
    grid = Grid.centred(window, cell)
    values, known = bands.read(grid)
    # The rim is broken, shaded and only roughly placed.
    inner = ndimage.minimum_filter(known, 2 * (min(known.shape) // 64) + 1, mode="nearest")
    known = inner if inner.any() else np.ones_like(known)

    block = max(math.sqrt(known.size) / _GROUND_CELLS, _LEAST_GROUND_CELL / grid.cell)
    block = min(math.ceil(block), *known.shape)
    ground_grid = Grid(grid.window, block * grid.cell)
    ground, covariance = _bare_ground(values, known, block, _BROADEST_INK / ground_grid.cell)
    departures = np.where(known, values - _spread(ground, block, known.shape), np.nan)
    samples = [_sampled(departures)]
    while min(departures.shape[1:]) >= 2:
        departures = shrunk(departures, 2)
        if (sample := _sampled(departures)).shape[1] < _FEWEST_SAMPLES:
            break
        samples.append(sample)
    ink = _commonest_outlier(samples[0], covariance)
    return Surface(ground_grid, ground, int(grid.cell), tuple(samples), covariance, ink)


def _bare_ground(values: Plane, known: Mask, block: int, broadest: float) -> tuple[Plane, Floats]:
    """The ground in each square of `block` cells, and the covariance about it.

    A broad median finds what is bare. Means of that alone then follow the light more closely.
    """
    rows, columns = (size // block for size in known.shape)
    step = max(block // 5, 1)

    def by_square(array: NDArray[Any]) -> NDArray[Any]:
        squares = array[..., : rows * block, : columns * block]
        squares = squares.reshape(-1, rows, block, columns, block).swapaxes(2, 3)
        return squares[..., ::step, ::step].reshape(len(squares), rows, columns, -1)

    values, known = by_square(values).astype(float), by_square(known)[0]
    medians = filled(np.median(values, axis=-1), known.mean(axis=-1) >= 0.5 * known.mean())
    reach = int(np.clip(broadest / 2, 4, _GROUND_CELLS / 2))
    ground = ndimage.median_filter(medians, 2 * reach + 1, mode="reflect", axes=(1, 2))
    covariance = np.zeros((len(values), len(values)))
    if not known.any():
        return ground, covariance
    for _ in range(3):
        departures = values - ground[..., None]
        bare = known.copy()
        bare[known], covariance = _inliers(departures[:, known])
        sums = ndimage.gaussian_filter((departures * bare).mean(axis=-1), 1.0, axes=(1, 2))
        ground += sums / (ndimage.gaussian_filter(bare.mean(axis=-1), 1.0) + 0.02)
    return ground, covariance


def _inliers(departures: Floats) -> tuple[Mask, Floats]:
    """Which of the (bands, n) departures are of the bare surface, and their covariance."""
    usual = np.median(np.abs(departures), axis=1, keepdims=True) / 0.675
    near = ((departures / (usual + 1e-30)) ** 2).mean(axis=0) <= (_OUTLYING - 0.5) ** 2
    kept = departures[:, near]
    return near, kept @ kept.T / max(kept.shape[1], 1)


def _spread(ground: Plane, block: int, shape: tuple[int, ...]) -> Plane:
    """Interpolate from the middles of squares of `block` cells to every cell."""
    down, across = (
        np.array([np.interp((np.arange(n) + 0.5) / block - 0.5, range(m), e) for e in np.eye(m)])
        for n, m in zip(shape, ground.shape[1:], strict=True)
    )
    return (down.T @ ground @ across).astype("f4")


def _sampled(departures: Plane) -> Floats:
    flat = departures.reshape(len(departures), -1)
    places = np.flatnonzero(~np.isnan(flat[0]))
    if len(places) > _SAMPLES:
        # Steps of the golden ratio cover evenly, and fall in with no ruling of the page.
        places = places[(np.arange(_SAMPLES) * 0.6180339887 % 1 * len(places)).astype(int)]
    return flat[:, places].astype(float)


def _commonest_outlier(departures: Floats, covariance: Floats) -> Floats:
    scale = np.sqrt(covariance.diagonal())[:, None] + 1e-6 * np.abs(departures).max() + 1e-30
    sizes = np.sqrt(((departures / scale) ** 2).mean(axis=0))
    outlying = sizes >= min(_OUTLYING + 1, np.quantile(sizes, 1 - _RAREST_INK))
    outliers = departures[:, outlying]
    directions = outliers / scale / (sizes[outlying] + 1e-30)
    alike = outliers[:, directions.mean(axis=1) @ directions >= 0]
    return np.asarray(np.median(alike, axis=1))


def _deviation(values: Floats) -> float:
    """From the narrowest range that holds 40 % of the values, outside which ink and holes lie."""
    values, span = np.sort(values), len(values) * 2 // 5
    return float((values[span:] - values[: len(values) - span]).min()) / 1.05  # if they are normal
