from dataclasses import replace

import numpy as np
import pytest

from napari_stroke import StrokeError
from napari_stroke.model import Document, Fit, Node, ScanInfo, Spline, edits


def nodes(*points):
    return tuple(Node(*point) for point in points)


@pytest.fixture
def document():
    """Strokes 1 and 2 in character 1 and stroke 3 in character 2, all fitted."""
    document = Document(ScanInfo(shape=(60, 60)))
    document = edits.add_stroke(document, nodes((10, 10), (10, 20), (10, 30)))
    document = edits.add_stroke(document, nodes((30, 40), (12, 32)), 1)
    document = edits.add_stroke(document, nodes((50, 10), (50, 50)))
    return document.with_strokes(
        replace(s, fit=Fit(Spline(np.insert(np.repeat(s.points, 3, 0), 2, 3, 1)), ((0.5, 1.75),)))
        for s in document.strokes
    )


def ids(document):
    return {c.id: [stroke.id for stroke in c.strokes] for c in document.characters}


def test_an_edit_drops_that_strokes_fit_and_no_other(document):
    edited = edits.change_nodes(document, 1, [1], row=12.0)
    assert edited.stroke(1).fit is None
    assert edited.stroke(1).nodes[1] == Node(12, 20)
    assert edited.strokes[1:] == document.strokes[1:]
    assert edits.change_nodes(document, 1, [1], row=10.0) is document


def test_ids_neither_shift_nor_come_back(document):
    document = edits.delete_strokes(document, [1, 3])
    assert ids(document) == {1: [2]}
    assert ids(edits.add_stroke(document, nodes((5, 5)))) == {1: [2], 3: [4]}
    assert ids(edits.add_characters(document, document.characters)) == {1: [2], 3: [4]}


def test_deleting_the_last_node_deletes_stroke_and_character(document):
    assert ids(edits.delete_nodes(document, 3, [0, 1])) == {1: [1, 2]}


def test_reversal_keeps_every_pixel_and_its_evidence(document):
    turned = edits.reverse_stroke(document, 1)
    assert turned.stroke(1).nodes == document.stroke(1).nodes[::-1]
    assert turned.stroke(1).fit.inferred == ((4.25, 5.5),)
    np.testing.assert_array_equal(turned.evidence(), document.evidence())


def test_join_undoes_split(document):
    split = edits.split_stroke(document, 1, 1)
    assert ids(split) == {1: [1, 2, 4], 2: [3]}
    assert edits.join_strokes(split, 1, 4).stroke(1).nodes == document.stroke(1).nodes


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (1, 2, [(10, 10), (10, 20), (10, 30), (12, 32), (30, 40)]),
        (2, 1, [(30, 40), (12, 32), (10, 30), (10, 20), (10, 10)]),
        (3, 2, [(50, 10), (50, 50), (30, 40), (12, 32)]),
        (2, 3, [(50, 10), (50, 50), (30, 40), (12, 32)]),
    ],
)
def test_strokes_join_at_their_nearest_ends(document, first, second, expected):
    assert edits.join_strokes(document, first, second).stroke(first).nodes == nodes(*expected)


def test_impossible_edits_say_why(document):
    with pytest.raises(StrokeError, match="at its end"):
        edits.split_stroke(document, 1, 2)
    with pytest.raises(StrokeError, match="itself"):
        edits.join_strokes(document, 1, 1)


def test_a_moved_stroke_keeps_its_id_and_fit(document):
    moved = edits.move_stroke(document, 3, 1)
    assert ids(moved) == {1: [1, 2, 3]}
    assert moved.stroke(3) is document.stroke(3)
    assert ids(edits.move_stroke(document, 2, None)) == {1: [1], 2: [3], 3: [2]}


def test_insertion_goes_between_the_nearest_pair(document):
    assert [edits.insertion_index(document.stroke(1), 14, column) for column in (12, 26)] == [1, 2]


def test_proposed_nodes_become_clicked_or_stay_away(document):
    document = edits.insert_node(document, 3, 1, Node(48, 30, proposed=True))
    assert not edits.change_nodes(document, 3, [1], row=47.0).stroke(3).nodes[1].proposed
    assert [n.settled for n in edits.delete_nodes(document, 3, [1]).stroke(3).nodes] == [True] * 2


def test_an_edited_suggestion_is_the_users_own(document):
    document = edits.set_status(document, [1, 2], "unreviewed")
    edited = edits.change_nodes(document, 3, [0], pinned=True)
    assert [c.status for c in edited.characters] == ["unreviewed", "clicked"]


def refitted(document, radius):
    stroke = document.stroke(1)
    spline = Spline(np.insert(stroke.fit.spline.control[:, :2], 2, radius, axis=1))
    return edits.set_fits(document, [replace(stroke, fit=replace(stroke.fit, spline=spline))])


@pytest.mark.parametrize(
    ("edit", "still_accepted"),
    [
        (lambda d: edits.change_nodes(d, 1, [0], row=40), [2]),
        (lambda d: edits.delete_nodes(d, 1, [1]), [2]),
        (lambda d: edits.split_stroke(d, 1, 1), [2]),
        (lambda d: edits.add_stroke(d, nodes((5, 5)), 2), [1]),
        (lambda d: edits.delete_strokes(d, [2]), [2]),
        (lambda d: edits.move_stroke(d, 2, 2), []),
        (lambda d: edits.join_strokes(d, 3, 2), []),
        (lambda d: refitted(d, 5), [2]),
        (lambda d: refitted(d, 3), [1, 2]),
        (lambda d: edits.reverse_stroke(d, 1), [1, 2]),
        (lambda d: edits.set_letter(d, 1, "א"), [1, 2]),
    ],
)
def test_a_change_of_shape_reopens_review_and_takes_no_rejection_back(
    document, edit, still_accepted
):
    after = edit(edits.set_status(document, [1, 2], "accepted"))
    assert [c.id for c in after.characters if c.status != "clicked"] == still_accepted
    after = edit(edits.set_status(document, [1, 2], "rejected"))
    assert {character.status for character in after.characters} == {"rejected"}
