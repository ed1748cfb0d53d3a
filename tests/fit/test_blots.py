import numpy as np
import pytest
from scipy import ndimage
from skimage.draw import polygon2mask

import napari_stroke as ns
from napari_stroke.model import Character, Node, Stroke
from napari_stroke.restoration import restore_strokes
from tests.synthetic import arc, clay, coverage, iou, unfitted

SHAPE = (240, 260)
CLICK = (120, 130)


def clicked(cover, *others, node=CLICK, contrast=-80, **options):
    # Not by `restore`, which may take a lone blot for the object.
    scan, document = unfitted(clay(SHAPE) + contrast * cover, [[node], *others], **options)
    document = document.with_strokes(restore_strokes(scan, document))
    return document.labels() == 1, document.strokes[0].fit


def flaked(radius):
    flakes = ndimage.gaussian_filter(np.random.default_rng(1).normal(size=SHAPE), 1.2)
    disc = coverage(SHAPE, [[CLICK]], radius)
    return disc * (flakes < np.quantile(flakes, 0.85)), disc > 0.5


@pytest.mark.parametrize("contrast", [-80, 80])
@pytest.mark.parametrize("radius", [12, 20, 45])
def test_a_click_fills_a_flaked_blot(radius, contrast):
    cover, disc = flaked(radius)
    found, fit = clicked(cover, node=(120 + radius / 2, 130), contrast=contrast)
    assert iou(found, disc) > 0.75
    assert (fit.share_seen, fit.doubts) == (1, ())


def test_a_blot_owes_nothing_to_thin_strokes_near_it():
    thin = [[(row, 20), (row, 240)] for row in (20, 40, 200, 220)]
    cover = coverage(SHAPE, thin, 3) + flaked(25)[0]
    assert clicked(cover, *thin)[1] == clicked(cover)[1]


def test_the_papers_method_starts_from_the_blot_too():
    cover, disc = flaked(25)
    found, fit = clicked(cover, method="paper")
    assert iou(found, disc) > 0.7
    assert fit.share_seen == 1


def test_a_click_fills_a_wedge():
    wedge = polygon2mask(SHAPE, [(100, 105), (140, 105), (120, 190)])
    found, fit = clicked(wedge)
    assert iou(found, wedge) > 0.75  # the greatest disc in it gives 0.47
    assert fit.share_seen == 1


def test_a_click_in_a_head_leaves_its_tail_to_the_user():
    head = coverage(SHAPE, [[CLICK]], 16)
    found, _ = clicked(np.maximum(head, coverage(SHAPE, [[CLICK, (235, 130)]], 6)))
    assert found[head > 0.5].mean() > 0.9
    assert not found[150:].any()


def test_a_click_on_a_loop_does_not_fill_its_eye():
    loop = coverage(SHAPE, [arc(CLICK, 14, 0, 360)], 6)
    found, _ = clicked(loop, node=(120, 144))
    assert not found[CLICK]
    assert loop[found].mean() > 0.85


def test_a_pinned_click_stays_one_disc_in_its_place():
    wedge = polygon2mask(SHAPE, [(100, 105), (140, 105), (120, 190)])
    pinned = Character(1, (Stroke(1, (Node(*CLICK, pinned=True),)),))
    control = ns.restore(clay(SHAPE) - 80 * wedge, [pinned]).strokes[0].fit.spline.control
    assert (control[:, :2] == CLICK).all()


def test_a_streak_in_a_broad_stroke_is_not_taken_for_the_stroke():
    path = [(120, 60), (120, 200)]
    cover = coverage(SHAPE, [path], 30) + 0.3 * coverage(SHAPE, [path], 3)
    image = 200 - 100 * cover + np.random.default_rng(0).normal(0, 9, SHAPE)
    fit = ns.restore(image, [[(120, 120), (120, 134)]]).strokes[0].fit
    assert fit.spline.radius(fit.spline.spans / 2) == pytest.approx(30, rel=0.15)


def test_a_click_beside_writing_does_not_fill_a_pale_stain():
    thin = [[(row, 20), (row, 240)] for row in (20, 40, 200, 220)]
    stain = coverage(SHAPE, [[CLICK]], 25)
    assert clicked(0.5 * stain, contrast=-120)[0].sum() > 0.7 * stain.sum()
    found, _ = clicked(coverage(SHAPE, thin, 3) + 0.5 * stain, *thin, contrast=-120)
    assert found.sum() < 0.2 * stain.sum()
