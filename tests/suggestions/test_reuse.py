from dataclasses import replace

import numpy as np
import pytest

from napari_stroke import StrokeError, restore
from napari_stroke.model import Character, Node, Stroke
from napari_stroke.progress import finish
from napari_stroke.scan.scan import as_scan
from napari_stroke.suggestions.reuse import reuse_letter
from tests import synthetic

SHAPE = (120, 330)
RADIUS = 3
LETTER = [np.array(path, float) for path in ([(-30, -18), (-28, 16), (32, 8)], [(0, -20), (2, 24)])]


def written(centre, size=1.0, slant=0.0):
    return [path @ (size * np.array([[1, slant], [0, 1]])) + centre for path in LETTER]


def with_prototype(paths, **options):
    home = written((60, 50))
    scan = as_scan(synthetic.draw(SHAPE, home + paths, RADIUS, noise=6, blur=0.6, **options))
    strokes = [Stroke(n, tuple(Node(*p) for p in path)) for n, path in enumerate(home, start=1)]
    return scan, restore(scan, [Character(1, tuple(strokes), letter="ז")])


def overlap(document, character, paths):
    labels = replace(document, characters=(character,)).labels()
    return synthetic.iou(labels, synthetic.coverage(SHAPE, paths, RADIUS) > 0.5)


@pytest.mark.parametrize(("size", "slant"), [(1, 0), (1.3, 0.25), (0.75, -0.3)])
def test_a_letter_is_found_shifted_scaled_and_slanted(size, slant):
    example = written((58, 150), size, slant)
    scan, document = with_prototype(example)
    copy = finish(reuse_letter(scan, document, 1, 48, 143))
    assert overlap(document, copy, example) > 0.85
    assert (copy.letter, copy.status, len(copy.strokes)) == ("ז", "unreviewed", 2)
    assert all(node.proposed for stroke in copy.strokes for node in stroke.nodes)


def test_the_copy_crosses_a_loss_and_keeps_off_its_neighbour():
    example, neighbour = written((60, 150)), written((60, 205))
    scan, document = with_prototype(example + neighbour, gaps=[(45, 164, 8)])
    assert overlap(document, finish(reuse_letter(scan, document, 1, 60, 155)), example) > 0.8


def test_the_pen_direction_is_carried_over():
    scan, document = with_prototype(written((60, 150)))
    stem = document.stroke(1)
    backwards = replace(stem, fit=replace(stem.fit, spline=stem.fit.spline.reversed()))
    copy = finish(reuse_letter(scan, document.with_strokes([backwards]), 1, 60, 150))
    assert copy.strokes[0].points[0] == pytest.approx((92, 158), abs=RADIUS)


@pytest.mark.parametrize(
    ("click", "message"),
    [((60, 280), "No ink"), ((61, 52), "already"), ((-9, 9), "off"), ((np.nan, 9), "off")],
)
def test_a_useless_click_is_explained(click, message):
    scan, document = with_prototype([])
    with pytest.raises(StrokeError, match=message):
        finish(reuse_letter(scan, document, 1, *click))


def test_a_prototype_must_be_restored():
    scan, document = with_prototype([])
    unfitted = document.with_strokes(replace(stroke, fit=None) for stroke in document.strokes)
    with pytest.raises(StrokeError, match="no ink to go by"):
        finish(reuse_letter(scan, unfitted, 1, 60, 150))
