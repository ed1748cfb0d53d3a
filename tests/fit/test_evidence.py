import numpy as np
import pytest
from scipy import ndimage

import napari_stroke as ns
from tests.synthetic import draw

SHAPE = (200, 240)
BAR = [(60, 20), (60, 220)]


def clay(seed, grain):
    noise = np.random.default_rng(seed).normal(size=(2, *SHAPE))
    mottle = ndimage.gaussian_filter(noise[0], grain)
    return 150 + 8 * mottle / mottle.std() + 4 * noise[1]


@pytest.mark.parametrize("method", ["adaptive", "paper"])
@pytest.mark.parametrize("grain", [0.5, 2, 6])
def test_a_first_stroke_on_bare_clay_is_inferred_and_flagged(grain, method):
    # Mottling now and then does look like a stroke, so this is a rate and not a rule.
    stroke = [(60, 60), (100, 110), (110, 170)]
    documents = [ns.restore(clay(seed, grain), [stroke], method) for seed in range(12)]
    bare = [document for document in documents if document.strokes[0].fit.share_seen == 0]
    assert len(bare) >= 10
    assert all("little ink" in document.strokes[0].fit.doubts for document in bare)
    assert all(document.characters[0].flagged for document in bare)


def test_the_rim_of_a_sherd_is_not_taken_for_a_light_stroke():
    image = clay(0, 2)
    image[:70] = 10
    for row in 80, 95, 120:
        assert ns.restore(image, [[(row, 80), (row + 5, 150)]]).strokes[0].fit.share_seen == 0


def test_a_stroke_on_bare_clay_beside_real_ink_is_inferred():
    image = clay(0, 3) + draw(SHAPE, [BAR], 5, ink=-70, ground=0)
    document = ns.restore(image, [BAR, [(150, 60), (150, 160)], [(120, 100)]])
    assert [stroke.fit.share_seen for stroke in document.strokes] == [1, 0, 0]


def test_faint_ink_on_mottled_clay_is_still_seen():
    image = clay(0, 3) + draw(SHAPE, [BAR], 5, ink=-32, ground=0)
    assert ns.restore(image, [BAR]).strokes[0].fit.share_seen > 0.85


def test_a_flat_image_shows_nothing():
    assert set(np.unique(ns.restore(np.full(SHAPE, 7), [BAR]).evidence())) == {0, 2}


def test_pixels_with_no_data_are_never_seen():
    image = draw(SHAPE, [BAR], 5, noise=3)
    image[:, 160:] = np.nan
    evidence = ns.restore(image, [BAR]).evidence()[60]
    assert (evidence[20:155] == 1).all()
    assert (evidence[165:220] == 2).all()


def test_a_radius_at_its_limit_is_doubted():
    narrow = ns.PaperSettings(character_size=350, max_radius=6)
    document = ns.restore(draw(SHAPE, [BAR], 12), [BAR], "paper", paper=narrow)
    assert document.strokes[0].fit.doubts == ("radius at a limit",)
