from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from napari_stroke import StrokeError
from napari_stroke.model import Spline
from napari_stroke.render.distance import character_distance, distance_matrix, most_similar
from napari_stroke.render.measurements import measure
from napari_stroke.samples.letters import ALPHABET, WORD_DIVIDER, write_letter
from tests.drawn import bar, document_of, polyline, ring


def written(letter, rng, **options):
    return [stroke.spline for stroke in write_letter(letter, rng, **options)]


def character(splines):
    return document_of(splines).characters[0]


def test_a_bar_has_its_closed_form():
    measured = measure([bar((40, 0), (0, 30), 5)])
    assert measured.length == pytest.approx(50)
    assert measured.width == pytest.approx(10)
    assert measured.slant == pytest.approx(np.degrees(np.arctan(3 / 4)))
    assert measured.curvature == pytest.approx(0, abs=1e-9)
    assert (measured.box_height, measured.box_width) == pytest.approx((50, 40))


@pytest.mark.parametrize(("end", "slant"), [((9, 0), 0), ((9, 9), -45), ((0, 9), 90)])
def test_slant_ignores_the_drawing_direction(end, slant):
    assert measure([bar((0, 0), end)]).slant == pytest.approx(slant)
    assert measure([bar(end, (0, 0))]).slant == pytest.approx(slant)


def test_a_circle_has_curvature_and_no_slant():
    measured = measure([ring((0, 0), 40)])
    assert measured.curvature == pytest.approx(1 / 40, rel=0.01)
    assert measured.slant is None


def test_a_sharp_corner_counts_as_turning():
    measured = measure([polyline([(0, 0), (60, 0), (60, 40)])])
    assert measured.curvature * measured.length == pytest.approx(np.pi / 2)


def test_a_character_is_weighted_by_length():
    measured = measure([bar((0, 0), (30, 0), 2), bar((0, 9), (10, 9), 6)])
    assert (measured.length, measured.width) == pytest.approx((40, 6))
    assert (measured.min_width, measured.max_width) == pytest.approx((4, 12))


def test_a_dot_has_only_a_width():
    measured = measure([polyline([(7.1, 3.3)], 3)])
    assert (measured.length, measured.slant, measured.curvature) == (0, None, None)
    assert measured.width == pytest.approx(6)


@given(st.sampled_from(ALPHABET + WORD_DIVIDER), st.integers(0, 999), st.floats(0.1, 20))
def test_distance_ignores_position_size_order_and_direction(letter, seed, size):
    rng = np.random.default_rng(seed)
    splines = written(letter, rng)
    shift = [*rng.uniform(0, 5000, 2), 0]
    moved = [Spline(spline.control * [size, size, 1] + shift) for spline in splines]
    redrawn = [s.reversed() if rng.random() < 0.7 else s for s in rng.permutation(moved)]
    assert character_distance(character(splines), character(redrawn)) == 0


def test_distance_ignores_where_the_pen_was_lifted():
    whole = [polyline([(0, 0), (60, 0), (60, 40)])]
    pieces = [bar((60, 40), (60, 0)), bar((0, 0), (60, 0))]
    assert character_distance(character(whole), character(pieces)) < 0.01


def test_distance_sees_mirroring_and_a_dot():
    hook = polyline([(0, 0), (60, 0), (60, 40)])
    mirrored = Spline(hook.control * [1, -1, 1])
    assert character_distance(character([hook]), character([mirrored])) > 0.5
    assert character_distance(character([hook]), character([hook, polyline([(10, 40)])])) > 0.05


def test_distance_is_a_metric():
    rng = np.random.default_rng(0)
    characters = [character(written(letter, rng)) for letter in ALPHABET + WORD_DIVIDER]
    matrix = distance_matrix(characters, characters)
    np.testing.assert_array_equal(matrix, matrix.T)
    assert 0 == matrix.min() < matrix.max() <= 1
    assert (matrix[:, None] <= matrix[:, :, None] + matrix + 1e-5).all()


@pytest.mark.parametrize(("variation", "floor"), [(1, 0.99), (2, 0.9)])
def test_the_nearest_neighbour_is_nearly_always_the_same_letter(variation, floor):
    rng = np.random.default_rng(1)
    letters = np.array(list(ALPHABET * 8))
    characters = [
        character(written(letter, rng, variation=variation, pen_radius=rng.uniform(2, 12)))
        for letter in letters.tolist()
    ]
    matrix = distance_matrix(characters, characters) + 2 * np.eye(len(letters))
    assert (letters[matrix.argmin(axis=1)] == letters).mean() >= floor


def test_the_ranking_leaves_out_itself_and_the_rejected_and_unrestored():
    upright, leaning, lying = (bar((0, 0), end) for end in [(50, 0), (50, 9), (0, 50)])
    document = document_of(
        *([upright], [lying], [upright], [leaning], [None]),
        statuses=("clicked", "clicked", "rejected", "unreviewed", "clicked"),
    )
    assert [id_ for id_, _ in most_similar(document, 1)] == [4, 2]
    with pytest.raises(StrokeError, match="Character 5 has no restored stroke"):
        most_similar(document, 5)
    with pytest.raises(StrokeError, match="no other character"):
        most_similar(replace(document, characters=document.characters[:1]), 1)
