import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from napari_stroke import StrokeError
from napari_stroke.alignment.pairs import mended, through_pairs
from napari_stroke.model import Window
from napari_stroke.model.photographs import Registration
from napari_stroke.model.photographs.warp import Warp
from napari_stroke.render.upright import rotation_matrix

SURFACE = Window(0, 0, 400, 600)
SPOTS = np.array(
    [
        (50, 60),
        (350, 500),
        (60, 520),
        (340, 80),
        (200, 300),
        (120, 200),
        (280, 400),
        (100, 400),
        (300, 220),
    ],
    float,
)


def placed(targets):
    pairs = np.hstack([SPOTS[: len(targets)], targets])
    return through_pairs([tuple(pair) for pair in pairs], SURFACE)


@given(st.floats(-180, 180), st.floats(0.2, 5), st.integers(2, 9))
def test_any_number_of_pairs_gives_back_a_turn_and_a_scale(degrees, scale, count):
    def true(points):
        return scale * np.asarray(points) @ rotation_matrix(degrees).T + (30, -70)

    found = placed(true(SPOTS[:count]))
    np.testing.assert_allclose(
        found.warp([(0, 0), (399, 10)]), true([(0, 0), (399, 10)]), atol=0.05
    )
    assert found.error is None if count < 4 else found.error < 0.05


def test_a_bent_drawing_passes_through_every_pair_and_its_error_shows_the_bend():
    targets = SPOTS + 8 * np.sin(SPOTS[:, ::-1] / 70)
    found = placed(targets)
    np.testing.assert_allclose(found.warp(SPOTS), targets, atol=0.2)
    np.testing.assert_allclose(found.warp.back(found.warp(SPOTS + 9)), SPOTS + 9, atol=1e-4)
    assert 2 < found.error < 20


def test_three_pairs_can_mirror():
    np.testing.assert_allclose(placed(SPOTS[:3] * (1, -1)).warp((7, 9)), (7, -9), atol=1e-6)


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        (SPOTS[[0, 1, 2, 3, 5, 4]], "fold"),
        (SPOTS[[0, 0]], "paired already"),
        (SPOTS[:1], "two pairs"),
    ],
)
def test_pairs_that_contradict_each_other_are_refused(targets, message):
    with pytest.raises(StrokeError, match=message):
        placed(targets)


def test_a_pair_bends_a_measured_mapping_only_near_itself():
    measured = Registration(Warp(np.eye(3), np.zeros((41, 61, 2)), SURFACE), 0.2, 0.9)
    first = mended(measured, [(50, 60, 54, 57)])
    both = mended(first, [(50, 60, 54, 57), (100, 120, 100, 125)])
    wanted = [(54, 57), (100, 125), (350, 500)]
    np.testing.assert_allclose(both.warp([(50, 60), (100, 120), (350, 500)]), wanted, atol=0.05)
