import numpy as np
import pytest

from napari_stroke.ink.surface import surface_near
from napari_stroke.model import Rim, Window
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import as_scan
from tests.synthetic import coverage

SHAPE = (400, 480)
MIDDLE = np.array([(200.0, 240.0)])
ONE = np.ones(1)


def written(contrast):
    """A sixth of it is ink. The light rises by 24 from left to right; the noise is 4."""
    lines = [[(row, 60), (row, 420)] for row in range(60, 360, 40)]
    light = 150 + np.arange(SHAPE[1]) / 20
    noise = np.random.default_rng(0).normal(0, 4, SHAPE)
    return light + contrast * coverage(SHAPE, lines, 5) + noise


@pytest.mark.parametrize("contrast", [-70, 70])
def test_ground_ink_and_mottling_are_found_without_a_stroke(contrast):
    surface = surface_near(Bands(as_scan(written(contrast))), MIDDLE)
    ground = surface.ground_at(np.array([(100.0, 120.0), (220.0, 360.0)]))
    np.testing.assert_allclose(ground[0], (156, 168), atol=1.5)
    assert surface.ink[0] == pytest.approx(contrast, rel=0.1)
    assert surface.mottling(ONE, 0.5) == pytest.approx(4, rel=0.25)
    assert surface.mottling(ONE, 3) < surface.mottling(ONE, 0.5) / 2


def test_the_backdrop_is_not_taken_for_ink():
    image = written(-70)
    image[:, 340:] = 255
    rim = Rim.of_window(Window(0, 0, 400, 400)) - Rim.of_window(Window(10, 340, 400, 400))
    surface = surface_near(Bands(as_scan(image), None, rim), MIDDLE)
    assert surface.ink[0] == pytest.approx(-70, rel=0.1)


@pytest.mark.parametrize(
    ("contrast", "height", "is_ink"),
    [(-36, 24, True), (-36, 14, False), (36, 24, False), (0, 20, False), (0, 40, True)],
)
def test_a_faint_mark_is_ink_if_the_object_bears_ink_like_it(contrast, height, is_ink):
    surface = surface_near(Bands(as_scan(written(contrast))), MIDDLE)
    assert surface.is_ink(height, -ONE, 0.5) == is_ink
