from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from layouts import HANDS, layout

import napari_stroke as ns
from napari_stroke.model import Character, Document, Node, ScanInfo, Stroke, edits
from napari_stroke.model.text import edits as text_edits
from napari_stroke.render.lines import in_reading_order, lines_of
from tests.written import ids_of, rows_of, typed


@pytest.mark.parametrize("name", [name for name in HANDS if "touch" not in name])
def test_synthetic_layouts_are_read_whatever_the_order_of_clicking(name):
    for seed in range(1, 5):
        document, truth = layout(HANDS[name], seed)
        assert ids_of(document) == truth


def test_the_size_of_the_writing_does_not_matter():
    document, truth = layout(HANDS["all of these"], 3)
    larger = (
        replace(s, nodes=tuple(Node(*point) for point in 7 * s.points)) for s in document.strokes
    )
    assert ids_of(document.with_strokes(larger)) == truth


@given(st.lists(st.tuples(st.integers(0, 60), st.integers(0, 60)), max_size=12), st.booleans())
def test_any_scatter_of_dots_has_each_in_one_line(places, in_columns):
    dots = (Character(k, (Stroke(k, (Node(*p),)),)) for k, p in enumerate(places, start=1))
    lines = lines_of(Document(ScanInfo(shape=(61, 61)), tuple(dots)), "ttb" if in_columns else None)
    assert sorted(i for line in lines for i in line.ids) == list(range(1, len(places) + 1))
    assert all(np.isfinite(line.baseline).all() for line in lines)


@pytest.mark.parametrize(
    ("letters", "expected"),
    [
        ("אבגד", [[2, 1], [4, 3]]),
        ("𐤀𐤁𐤂𐤃", [[2, 1], [4, 3]]),
        ("αβγδ", [[1, 2], [3, 4]]),
        (["", "", "", ""], [[1, 2], [3, 4]]),
        (["א", "ב", "Z1", "V20"], [[2, 1], [4, 3]]),
        ("אבαβ", [[2, 1], [3, 4]]),
        ("一二三四", [[2, 4], [1, 3]]),
        ("ᠠᠡᠢᠣ", [[1, 3], [2, 4]]),
    ],
)
def test_the_script_gives_the_direction(letters, expected):
    assert ids_of(rows_of(2, 2, letters=letters)) == expected


def test_a_direction_that_is_set_overrules_the_script():
    document = text_edits.set_direction(rows_of(3, letters="אבג"), "ltr")
    assert ids_of(document) == [[1, 2, 3]]
    assert ids_of(document, "rtl") == [[3, 2, 1]]
    with pytest.raises(ns.StrokeError, match="no direction 'up'"):
        lines_of(document, "up")


@pytest.mark.parametrize("orientation", [1, 3])
def test_the_baseline_is_in_the_stored_grid_and_starts_where_the_line_does(orientation):
    (line,) = lines_of(rows_of(5, orientation=orientation), "rtl")
    expected = [(40, 113), (40, 15)] if orientation == 1 else [(20, 15), (20, 113)]
    np.testing.assert_allclose(line.baseline[[0, -1]], expected, atol=0.5)


def test_rejected_characters_are_in_no_line_and_come_last():
    document = edits.set_status(rows_of(3), [1], "rejected")
    assert ids_of(document) == [[2, 3]]
    assert [c.id for c in in_reading_order(document)] == [2, 3, 1]


def test_corrections_survive_adding_and_deleting_characters():
    document = rows_of(4, 4, 2)
    document = text_edits.set_line(document, lines_of(document), [1, 2, 3, 4, 8], "ltr")
    document = text_edits.move_in_line(document, lines_of(document)[0], 2, -1)
    document = text_edits.move_line(document, lines_of(document), 2, -1)
    assert ids_of(document) == [[2, 1, 3, 4, 8], [9, 10], [5, 6, 7]]
    document = edits.delete_strokes(document, [3, 5, 9])
    document = edits.add_stroke(document, [Node(65, 15), Node(85, 25)])
    document = edits.add_stroke(document, [Node(20, 61), Node(40, 71)])
    assert ids_of(document) == [[2, 1, 12, 4, 8], [10], [11, 6, 7]]
    assert ids_of(text_edits.forget_lines(document)) == [[1, 2, 12, 4], [11, 6, 7, 8], [10]]


def test_a_line_that_was_split_stays_so_when_its_script_turns_it():
    document = rows_of(5)
    document = text_edits.set_line(document, lines_of(document), [4, 5], "ltr")
    assert ids_of(typed(document, "אבג")) == [[5, 4], [3, 2, 1]]


@pytest.mark.parametrize("name", ["original-1-17", "original-1-32"])
def test_two_lines_of_hieratic_with_stacked_signs_are_two(shared, name):
    characters = ns.read_nodes(shared / "bench/sherds/photographs" / f"{name}.csv")
    assert len(lines_of(Document(ScanInfo(shape=(4000, 6000)), tuple(characters)))) == 2
