import numpy as np
import pytest

from napari_stroke.model import Window
from napari_stroke.scan.scan import as_scan

RNG = np.random.default_rng(0)
WHOLE = Window(0, 0, 300, 600)


def ground(level):
    image = RNG.normal(level, 20, WHOLE.shape).round()
    image[100:110, 50:500] -= 800
    return image


@pytest.mark.parametrize(("level", "stuck"), [(1500, 65535), (30000, 0)])
def test_stuck_pixels_are_mended_alike_in_every_window(level, stuck):
    clean = ground(level)
    is_stuck = np.random.default_rng(1).random(clean.shape) < 5e-4
    scan = as_scan(np.where(is_stuck, stuck, clean).astype(np.uint16))
    part = Window(97, 250, 280, 523)
    first, whole = scan.read(part)[0], scan.read(WHOLE)[0]
    np.testing.assert_array_equal(first, whole[part.slices])
    np.testing.assert_array_equal(whole[~is_stuck], clean[~is_stuck])
    assert np.abs(whole - clean).max() < 1000
    assert np.median(np.abs(whole - clean)[is_stuck]) < 30


def test_a_cluster_and_a_corner_are_mended_beside_missing_data():
    image = ground(1500)
    image[0, 0] = image[255:257, 255:257] = 65535
    image[257] = np.nan
    assert np.nanmax(as_scan(image).read(WHOLE)) < 1700


def test_hairlines_and_dots_of_ink_stay():
    image = RNG.normal(30000, 20, WHOLE.shape).round()
    image[40, 30:90] = image[60:62, 60:62] = image[range(70, 99), range(70, 99)] = 0
    np.testing.assert_array_equal(as_scan(image).read(WHOLE)[0], image)
