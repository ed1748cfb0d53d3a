import numpy as np
import pytest

from napari_stroke.ink.red import with_red_ink
from napari_stroke.model.plate.edits import declare_ink
from napari_stroke.scan.scan import as_scan
from tests.drawn import bar, document_of

BLACK, OCHRE = (30, 30, 32), (165, 65, 45)
DOCUMENT = document_of(*([bar((row, 20), (row, 180))] for row in (15, 45, 75, 105)))


def painted(clay):
    """Thick black, thin black, thick red and thin red."""
    image = np.random.default_rng(0).normal(clay, 3, (120, 200, 3))
    for label, (ink, cover) in enumerate([(BLACK, 0.9), (BLACK, 0.3), (OCHRE, 0.9), (OCHRE, 0.5)]):
        on = DOCUMENT.labels() == label + 1
        image[on] += cover * (ink - image[on])
    return image.clip(0, 255).astype(np.uint8)


@pytest.mark.parametrize("clay", [(205, 195, 170), (195, 130, 85), (180, 100, 70)])
@pytest.mark.parametrize("lamp", [(1, 1, 1), (1, 0.8, 0.5)])
def test_red_is_told_from_black_on_any_clay_in_any_light(clay, lamp):
    scan = as_scan((painted(clay) * lamp).astype(np.uint8))
    assert with_red_ink(scan, DOCUMENT).plate.red == {3, 4}


def test_the_users_word_outlasts_a_new_measurement_and_grey_says_nothing():
    image = painted((205, 195, 170))
    document = declare_ink(declare_ink(DOCUMENT, [1, 3], red=True), [3], red=False)
    assert with_red_ink(as_scan(image), document).plate.red == {1, 4}
    assert with_red_ink(as_scan(image[..., 1]), document) is document


def test_bands_are_chosen_by_wavelength():
    bands = np.moveaxis(painted((205, 195, 170)), -1, 0)[::-1]
    scan = as_scan(bands, rgb=False).with_info(band_names=("450 nm", "550 nm", "650 nm"))
    assert with_red_ink(scan, DOCUMENT).plate.red == {3, 4}
