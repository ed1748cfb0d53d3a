from dataclasses import replace

import numpy as np
import pytest

from napari_stroke import StrokeError
from napari_stroke.model import Character, Document, Fit, Node, ScanInfo, Spline, Stroke, Window
from napari_stroke.model.discs import covering_parameter


def line(stroke_id, start, stop, inferred=()):
    start, stop = np.array([*start, 3.0]), np.array([*stop, 3.0])
    spline = Spline([2 * start - stop, start, stop, 2 * stop - start])
    return Stroke(stroke_id, (Node(*start[:2]), Node(*stop[:2])), Fit(spline, inferred))


@pytest.fixture
def cross():
    across = Character(7, (line(2, (20, 0), (20, 40), inferred=((0.25, 0.75),)),))
    down = Character(3, (line(5, (5, 20), (35, 20)),))
    return Document(ScanInfo(shape=(40, 41)), (across, down))


def test_the_higher_id_wins_where_labels_overlap(cross):
    assert cross.labels().shape == (40, 41)
    assert [cross.labels()[at] for at in [(20, 20), (8, 20), (0, 0)]] == [7, 3, 0]
    assert [cross.labels("stroke")[at] for at in [(20, 20), (20, 2)]] == [5, 2]


def test_evidence_is_cut_straight_across_and_seen_wins(cross):
    assert cross.evidence()[22, [9, 11, 20, 29, 31]].tolist() == [1, 2, 1, 2, 1]
    np.testing.assert_array_equal(cross.evidence() > 0, cross.labels() > 0)
    assert cross.stroke(2).fit.share_seen == pytest.approx(0.5)


def test_a_window_is_a_crop_of_the_whole(cross):
    window = (15, 10, 30, 35)
    np.testing.assert_array_equal(cross.labels(window=window), cross.labels()[15:30, 10:35])
    np.testing.assert_array_equal(cross.evidence(window=window), cross.evidence()[15:30, 10:35])


def test_rejected_characters_are_not_drawn(cross):
    rejected = replace(cross.characters[0], status="rejected")
    document = replace(cross, characters=(rejected, cross.characters[1]))
    assert np.unique(document.labels()).tolist() == [0, 3]


def test_large_ids_get_a_larger_type(cross):
    document = replace(cross, characters=(replace(cross.characters[0], id=70_000),))
    assert document.labels().max() == 70_000


def test_ids_are_not_handed_out_again_after_a_deletion(cross):
    emptied = replace(cross, characters=())
    assert (emptied.next_character_id, emptied.next_stroke_id) == (8, 6)


def test_an_unknown_grouping_is_refused(cross):
    with pytest.raises(StrokeError, match="'character' or 'stroke'"):
        cross.labels("letter")


def test_a_large_stroke_is_drawn_in_parts_that_leave_no_seam():
    turns = np.linspace(0, 9, 40)
    spline = Spline(np.column_stack([750 + 700 * np.sin(turns), 160 * turns, 5 + 3 * turns]))
    fit = Fit(spline, ((3, 9), (20, 21)))
    document = Document(ScanInfo(shape=(1500, 1500)), (Character(1, (Stroke(1, (), fit),)),))
    t = covering_parameter(spline, Window(0, 0, 1500, 1500))
    np.testing.assert_array_equal(document.labels(), t >= 0)
    np.testing.assert_array_equal(document.evidence(), (t >= 0) * (1 + fit.is_inferred(t)))
