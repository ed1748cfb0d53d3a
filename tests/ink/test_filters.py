import numpy as np
import pytest
from scipy import ndimage

from napari_stroke import cores
from napari_stroke.ink import filters
from napari_stroke.ink.nearest import distances_to, read_filled
from napari_stroke.model import Grid, Rim
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import as_scan

SHAPES = [(1, 1), (2, 40), (37, 3), (45, 61)]


def noise(shape, seed=0):
    return np.random.default_rng(seed).random(shape, dtype="f4")


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("sigma", [0.1, 0.9, 6.0])
def test_a_blur_is_scipys(shape, sigma):
    expected = ndimage.gaussian_filter(noise(shape), sigma, mode="nearest", truncate=3)
    assert filters.smoothed(noise(shape), sigma) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("side", [1, 3, 11])
def test_extremes_are_scipys(shape, side):
    plane = noise(shape)
    assert np.array_equal(filters.highest(plane, side), ndimage.maximum_filter(plane, side))
    assert np.array_equal(filters.lowest(plane, side), ndimage.minimum_filter(plane, side))


def test_percentiles_at_a_short_reach_are_scipys():
    plane = noise((30, 41))
    for share, found in zip((30, 60), filters.local_percentiles(plane, (30, 60), 3), strict=True):
        assert np.array_equal(found, ndimage.percentile_filter(plane, share, 7))


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("share", [0.01, 0.3, 0.95])
def test_distances_and_surroundings_are_scipys(shape, share):
    mask = noise(shape) <= max(share, noise(shape).min())
    expected = ndimage.distance_transform_edt(~mask)
    assert distances_to(mask, np.nonzero(np.ones(shape))) == pytest.approx(expected.ravel())
    for distance in 0.5, 1.5, 5, 7.3:
        assert np.array_equal(filters.near(mask, distance), expected <= distance)


def test_nothing_is_near_an_empty_mask():
    assert np.isinf(distances_to(np.zeros((4, 4), bool), np.diag_indices(4))).all()
    assert not filters.near(np.zeros((4, 4), bool), 9).any()


@pytest.mark.parametrize("corners", [[(3, 30), (35, 4), (38, 44)], [(-9, -9), (-9, -5), (-5, -5)]])
def test_the_quick_read_fills_the_backdrop_as_the_fit_does(corners):
    bands = Bands(as_scan(noise((2, 40, 50))), [0, 1], Rim.from_pieces([[corners]]))
    arguments = Grid(bands.whole), np.array([[1.0, -2.0], [0.0, 1.0]])
    for quick, usual in zip(read_filled(bands, *arguments), bands.read(*arguments), strict=True):
        assert np.array_equal(quick, usual)


@pytest.mark.parametrize("count", [2, 3])
def test_strips_meet(monkeypatch, count):
    monkeypatch.setattr(cores, "usable_cores", lambda: count)
    plane, strips = noise((401, 250)), []

    def work(rows):
        strips.append(rows)
        return filters.highest(plane[rows], 9)

    assert np.array_equal(filters.by_strips(work, plane.shape, 4), filters.highest(plane, 9))
    assert len(strips) == count
