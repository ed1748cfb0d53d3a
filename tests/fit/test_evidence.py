import numpy as np
import pytest

import napari_stroke as ns
from napari_stroke.fit import fit_strokes
from napari_stroke.model import Rim, Window
from napari_stroke.model.object_edits import add_to_object
from tests.synthetic import clay, coverage, draw, unfitted

SHAPE = (200, 240)
BAR = [(60, 20), (60, 220)]


@pytest.mark.parametrize("method", ["adaptive", "paper"])
@pytest.mark.parametrize("grain", [0.5, 2, 6])
def test_a_first_stroke_on_bare_clay_is_inferred_and_flagged(grain, method):
    # Mottling now and then does look like a stroke, so this is a rate and not a rule.
    stroke = [(60, 60), (100, 110), (110, 170)]
    documents = [ns.restore(clay(SHAPE, seed, grain), [stroke], method) for seed in range(12)]
    bare = [document for document in documents if document.strokes[0].fit.share_seen == 0]
    assert len(bare) >= 10
    assert all("little ink" in document.strokes[0].fit.doubts for document in bare)
    assert all(document.characters[0].flagged for document in bare)


def test_the_rim_of_a_sherd_is_not_taken_for_a_light_stroke():
    image = clay(SHAPE, 0, 2)
    image[:70] = 10
    for row in 80, 95, 120:
        assert ns.restore(image, [[(row, 80), (row + 5, 150)]]).strokes[0].fit.share_seen == 0


def test_a_stroke_on_bare_clay_beside_real_ink_is_inferred():
    image = clay(SHAPE, 0, 3) + draw(SHAPE, [BAR], 5, ink=-70, ground=0)
    document = ns.restore(image, [BAR, [(150, 60), (150, 160)], [(120, 100)]])
    assert [stroke.fit.share_seen for stroke in document.strokes] == [1, 0, 0]


def test_faint_ink_on_mottled_clay_is_still_seen():
    image = clay(SHAPE, 0, 3) + draw(SHAPE, [BAR], 5, ink=-32, ground=0)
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


def test_a_stub_in_the_heavy_head_of_a_sign_is_seen():
    cover = np.maximum(coverage(SHAPE, [BAR], 4), coverage(SHAPE, [[(140, 120)]], 22))
    stub = [(140, 116), (140, 124)]
    for strokes in [stub], [stub, BAR]:
        document = ns.restore(clay(SHAPE) - 80 * cover, strokes, pen_width=8)
        assert document.stroke(1).fit.share_seen == 1


def test_ink_that_only_a_mix_of_bands_shows_is_seen():
    rng = np.random.default_rng(0)
    stains = 7 * clay(SHAPE)
    cube = np.linspace(-40, 0, 8)[:, None, None] * coverage(SHAPE, [BAR], 5) + stains
    document = ns.restore(cube + rng.normal(0, 3, cube.shape), [BAR])
    assert document.strokes[0].fit.share_seen == 1


def within(window, image, strokes, **settings):
    scan, document = unfitted(image, strokes, **settings)
    document = add_to_object(document, Rim.of_window(Window(*window)))
    return document.with_strokes(fit_strokes(scan, document, [s.id for s in document.strokes]))


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_a_stroke_carried_past_the_rim_is_inferred_there(method):
    image = draw(SHAPE, [BAR], 5, noise=3)
    evidence = within((0, 0, 200, 140), image, [BAR], method=method).evidence()[60]
    assert (evidence[20:135] == 1).all()
    assert (evidence[145:218] == 2).all()


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_nothing_is_learnt_off_the_object(method):
    off = [[(row, 20), (row, 220)] for row in (125, 150, 175)]
    image = draw(SHAPE, [BAR], 5, noise=3)
    marked = image - 150 * coverage(SHAPE, off, 9)
    plain, ruled = (
        within((0, 0, 100, 240), scan, [BAR, *off], method=method) for scan in (image, marked)
    )
    assert plain.strokes == ruled.strokes
    assert [stroke.fit.share_seen for stroke in ruled.strokes] == [1, 0, 0, 0]


def test_a_new_rim_is_heeded_on_a_scan_that_was_fitted_before():
    image = draw(SHAPE, [BAR], 5, noise=3)
    scan, document = unfitted(image, [BAR])
    list(fit_strokes(scan, document, [1]))
    fresh = within((0, 0, 200, 140), image, [BAR])
    assert tuple(fit_strokes(scan, fresh, [1])) == fresh.strokes
