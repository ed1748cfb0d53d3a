"""The rim's masks agree with plane geometry, and the user's corrections outlast a new search."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from napari_stroke import StrokeError
from napari_stroke.model import Document, Node, Rim, ScanInfo, Window
from napari_stroke.model.edits import add_stroke
from napari_stroke.model.object_edits import (
    add_to_object,
    drop_object,
    reset_object,
    set_found_object,
    take_from_object,
)

EMPTY = Document(ScanInfo(shape=(40, 60)))


def box(*sides):
    return Rim.of_window(Window(*sides))


def test_pieces_and_holes_give_exactly_their_pixels():
    rim = (box(2, 3, 20, 30) - box(5, 6, 9, 12)) | box(25, 40, 40, 60)
    expected = np.zeros((40, 60), bool)
    expected[2:20, 3:30] = expected[25:, 40:] = True
    expected[5:9, 6:12] = False
    np.testing.assert_array_equal(set_found_object(EMPTY, rim).object_mask(), expected)
    assert (rim.window, rim.area) == ((2, 3, 40, 60), expected.sum())
    assert rim.holds(Window(9, 3, 20, 30))
    assert not rim.holds(Window(8, 3, 20, 30))
    assert Rim.from_pieces(rim.pieces) == rim == pickle.loads(pickle.dumps(rim))


@settings(max_examples=40)
@given(seed=st.integers(0, 1000), cell=st.integers(1, 5), top=st.integers(-9, 30))
def test_a_mask_is_the_rim_at_the_centres_of_its_cells(seed, cell, top):
    rim = Rim.from_pieces([[np.random.default_rng(seed).uniform(0, 50, (9, 2))]])
    mask = rim.mask(Window(top, 7, top + 23, 44), cell)
    assert mask.shape == (23 // cell, 37 // cell)
    centres = np.moveaxis(np.indices(mask.shape), 0, -1) * cell + (top, 7) + (cell - 1) / 2
    # A centre on the boundary itself goes with what lies just to its right.
    np.testing.assert_array_equal(mask, rim.covers(np.add(centres, (1e-10, 1e-6))))


def test_corrections_outlast_a_new_search():
    document = set_found_object(EMPTY, box(0, 0, 20, 20))
    document = take_from_object(add_to_object(document, box(30, 30, 50, 40)), box(0, 0, 5, 60))
    again = set_found_object(document, box(0, 0, 25, 25))
    assert again.rim == box(5, 0, 25, 25) | box(30, 30, 40, 40)
    assert reset_object(again).rim == box(0, 0, 25, 25)
    dropped = set_found_object(drop_object(again), box(0, 0, 9, 9))
    assert dropped.rim is None
    assert dropped.object_mask().all()


def test_corrections_where_there_is_no_rim():
    assert add_to_object(EMPTY, box(1, 1, 9, 9)).rim == box(1, 1, 9, 9)
    assert take_from_object(EMPTY, box(0, 0, 40, 9)).rim == box(0, 9, 40, 60)
    with pytest.raises(StrokeError, match="whole object"):
        take_from_object(EMPTY, box(-5, -5, 99, 99))


def test_a_rim_that_leaves_out_most_nodes_is_not_used():
    document = add_stroke(EMPTY, [Node(5, 5), Node(30, 30), Node(30, 40)])
    wrong = set_found_object(document, box(0, 0, 20, 20))
    assert (wrong.object.searched, wrong.rim) == (True, None)
    assert set_found_object(document, box(20, 20, 40, 60)).rim
