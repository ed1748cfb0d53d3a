import numpy as np
import pytest

import napari_stroke as ns
from napari_stroke.model import Grid, Window
from napari_stroke.scan import planes
from napari_stroke.scan.scan import as_scan
from tests import synthetic


def read(image, cell=1, mixes=None):
    scan = as_scan(image)
    bands = planes.Bands(scan, range(scan.band_count))
    return bands.read(Grid(bands.whole, cell), mixes)


def test_reading_in_strips_gives_the_block_means_of_the_mix(monkeypatch):
    monkeypatch.setattr(planes, "VALUES_AT_ONCE", 200)
    image = np.random.default_rng(0).random((2, 20, 30))
    grid = Grid(Window(1, 2, 20, 16), 3)
    (values,), known = planes.Bands(as_scan(image)).read(grid, np.array([[1.0, -2.0]]))
    mixed = (image[0] - 2 * image[1])[1:19, 2:14]
    assert values == pytest.approx(mixed.reshape(6, 3, 4, 3).mean(axis=(1, 3)), abs=1e-5)
    assert known.all()


def test_a_cell_of_a_ramp_holds_the_position_of_its_centre():
    image = np.indices((23, 31), float)
    grid = Grid.centred(Window(2, 3, 23, 30), 4)
    values = planes.Bands(as_scan(image)).read(grid).values
    assert np.moveaxis(values, 0, -1) == pytest.approx(grid.centres())
    assert grid.to_cells(grid.centres()[2, 3]) == pytest.approx((2, 3))


def test_a_cell_is_missing_only_where_no_band_has_data():
    image = np.stack([np.tile(np.arange(8.0), (4, 1))] * 3)
    image[0, :, 4:] = image[1] = image[2, :, 6:] = np.nan
    values, known = read(image)
    assert known[0].tolist() == [True] * 6 + [False] * 2
    assert values[:, 0].tolist() == [[0, 1, 2, 3, 3, 3, 3, 3], [0] * 8, [0, 1, 2, 3, 4, 5, 5, 5]]


def test_a_stray_pixel_with_no_data_does_not_lose_its_cell():
    image = np.full((4, 8), 5.0)
    image[0, 0] = image[:3, 4:] = np.nan
    values, known = read(image, 4)
    assert (values[0, 0, 0], known.tolist()) == (5, [[True, False]])


def test_a_dead_band_changes_no_fit_no_route_and_no_suggestion():
    bow = synthetic.arc((110, 100), 70, 200, 340, 30)
    band = synthetic.draw((160, 200), [bow, [(120, 40), (140, 160)]], 4, noise=3)
    dead = np.stack([band, np.full(band.shape, np.nan)])
    ends = np.asarray(bow)[[0, -1]]
    for work in (lambda image: ns.restore(image, [ends], trace=True)), ns.suggest:
        expected = work(band).labels()
        assert synthetic.iou(expected, band < band.mean() - 40) > 0.4
        assert synthetic.iou(work(dead).labels(), expected) > 0.98


@pytest.mark.parametrize(("dtype", "cell"), [("u1", 3), ("u1", 260), (">u2", 4), ("i2", 7)])
def test_whole_numbers_give_the_means_that_floats_do_with_hot_pixels_mended(dtype, cell):
    image = np.random.default_rng(0).integers(250, 254, (262, 270, 3)).astype(dtype)
    image[100, 101, 1] = image[261, 269, 0] = 0
    values = read(image, cell).values
    assert values == pytest.approx(read(image.astype(float), cell).values, abs=2e-4)
    assert values.min() >= 250
