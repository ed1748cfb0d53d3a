"""Suggestions on a sherd with a backdrop, cracks and a shadowed rim."""

from dataclasses import replace

import numpy as np
import pytest

from napari_stroke import suggest
from napari_stroke.model import Document, Node, ObjectInfo, Rim, Window, edits
from napari_stroke.restoration import restore_strokes
from napari_stroke.scan.scan import as_scan
from tests import synthetic

SHAPE, RADIUS = (250, 330), 3
SHERD = Window(20, 20, 230, 310)
LETTERS = [
    path
    for left in (45, 105, 205, 260)
    for path in ([(60, left), (105, left + 30)], [(60, left + 30), (82, left + 15)])
]
INK = synthetic.coverage(SHAPE, LETTERS, RADIUS)


def photograph(*marks):
    """Black letters on red clay and grey card. A mark is (path, radius, what it lets through)."""
    image = np.full((*SHAPE, 3), 120.0)
    image[SHERD.slices] = 200, 140, 100
    image += INK[..., None] * (60 - image)
    for path, radius, passed in marks:
        image *= 1 - synthetic.coverage(SHAPE, [path], radius)[..., None] * (1 - np.array(passed))
    return image + np.random.default_rng(0).normal(0, 4, image.shape)


def on_sherd(image):
    scan = as_scan(image)
    return scan, Document(scan.info, object=ObjectInfo(True, Rim.of_window(SHERD)))


@pytest.mark.parametrize(
    "mark",
    [
        pytest.param(([(20, 165), (120, 172), (229, 160)], 3, 0.3), id="a join from rim to rim"),
        pytest.param(([(130, 60), (150, 160), (190, 230)], 1, 0.05), id="a hairline"),
        pytest.param(([(140, 80), (170, 200)], 3, (0.6, 0.3, 0.1)), id="a brown seam"),
        pytest.param(([(226, 120), (226, 190)], 2, 0.3), id="the shadow under the rim"),
        pytest.param(([(8, 60), (8, 200)], 3, 0.1), id="a line on the backdrop"),
    ],
)
def test_only_the_letters_are_suggested(mark):
    labels = suggest(*on_sherd(photograph(mark))).labels()
    assert synthetic.iou(labels, INK > 0.5) > 0.85
    assert not labels[synthetic.coverage(SHAPE, mark[:1], mark[1]) > 0.5].any()


@pytest.mark.parametrize(
    "mark",
    [
        pytest.param(([(150, 60), (155, 220)], 3, (0.3, 0.43, 0.6)), id="a long stroke"),
        pytest.param(([(150, 21), (150, 80)], 3, (0.3, 0.43, 0.6)), id="one that the rim cuts"),
    ],
)
def test_ink_that_shares_one_trait_with_a_crack_is_kept(mark):
    labels = suggest(*on_sherd(photograph(mark))).labels()
    assert (labels[synthetic.coverage(SHAPE, mark[:1], mark[1]) > 0.5] > 0).mean() > 0.8


def test_writing_is_found_when_the_strongest_lines_are_cracks():
    clay = synthetic.draw(SHAPE, LETTERS, 5, ink=165, noise=3)
    cracks = [[(20, 165), (229, 172)], [(140, 20), (150, 309)], [(200, 20), (190, 309)]]
    image = clay * (1 - 0.95 * synthetic.coverage(SHAPE, cracks, 1.5))
    labels = suggest(*on_sherd(image)).labels()
    assert synthetic.iou(labels, synthetic.coverage(SHAPE, LETTERS, 5) > 0.5) > 0.75


def test_the_band_that_shows_the_ink_is_found_whatever_the_gain_of_the_others():
    patches = 40 * synthetic.draw(SHAPE, [[(60, 60)], [(170, 230)]], 50, noise=2, seed=1)
    labels = suggest(np.stack([patches, synthetic.draw(SHAPE, LETTERS, RADIUS, noise=4)])).labels()
    assert synthetic.iou(labels, INK > 0.5) > 0.85


def test_ink_is_not_followed_off_the_object():
    ends = [(40, 140), (40, 200)]
    scan, document = on_sherd(photograph(([ends[0], (8, 150), (8, 190), ends[1]], 3, 0.2)))
    document = edits.add_stroke(edits.set_settings(document, trace=True), [Node(*e) for e in ends])
    (rimless,) = restore_strokes(scan, replace(document, object=ObjectInfo(True)))
    (stroke,) = restore_strokes(scan, document)
    assert rimless.points[:, 0].min() < 15
    assert SHERD.covers(stroke.points).all()


def test_finding_nothing_says_why_and_what_to_try(caplog):
    def why(*arguments, **options):
        caplog.clear()
        suggest(*arguments, **options)
        return caplog.text

    scan, document = on_sherd(photograph())
    blank = synthetic.draw(SHAPE, [[(20, 165), (229, 172)]], 2, noise=3)
    assert "off the object" in why(scan, document, region=(0, 0, 15, 300))
    assert "set another pen width" in why(scan, document, pen_width=500)
    assert "has strokes already" in why(scan, suggest(scan, document))
    assert "cracks or stains" in why(*on_sherd(blank))
    assert "Choose a band" in why(np.random.default_rng(0).normal(size=(90, 90)))
