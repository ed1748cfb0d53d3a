import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

import napari_stroke as ns
from napari_stroke.model import Node, edits
from napari_stroke.model.text import edits as text_edits
from napari_stroke.model.text import leiden
from napari_stroke.render.lines import lines_of
from tests.drawn import AWKWARD_LETTERS
from tests.written import ids_of, rows_of, texts_of, typed


def letters_of(document):
    return [character.letter for character in document.characters]


@pytest.mark.parametrize(
    ("text", "letters"),
    [
        ("αβ γ", ["α", "β", "γ"]),
        ("אבג", ["ג", "ב", "א"]),
        ("שָׁלֹם", ["ם", "לֹ", "שָׁ"]),
        ("𐤀𐤁·", ["·", "𐤁", "𐤀"]),
        ("G17-Aa1 N35A", ["G17", "Aa1", "N35A"]),
        ('a-"nfr"-b', ["a", "nfr", "b"]),
        ("ḥtp", ["ḥ", "t", "p"]),
        ("α.γ", ["α", "", "γ"]),
        ("]α[βγ δ]ε vac. ζ[", ["α", "ε", "ζ"]),
        ("κα]ὶ ⟦τ⟧ο(ῦ)⟨ς⟩-", ["ὶ", "τ", "ο"]),
    ],
)
def test_a_typed_line_is_dealt_out_and_comes_back_as_typed(text, letters):
    document = typed(rows_of(3), text)
    assert letters_of(document) == letters
    assert texts_of(document, to_edit=True) == [text]


def test_pasted_marks_of_direction_are_no_letters():
    assert texts_of(typed(rows_of(2), "\u202b\u200fאב\u202c\n")) == ["אב"]


def test_any_words_are_signs_if_the_user_says_so():
    document = typed(text_edits.set_codes(rows_of(4), True), "lugal-e [x] 196 .")
    assert letters_of(document) == ["lugal", "e", "196", ""]
    assert texts_of(document) == ["lugal-e [x] 196 ."]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("αβ", "2 signs typed for 3 characters in line 1"),
        ("ab cd ef", "6 signs typed for 3 characters"),
        ("α[β]γ]δ", "has no partner"),
        ("α" * 10_001, "up to 10,000"),
    ],
    ids=range(4),
)
def test_a_mismatch_is_not_guessed_at(text, message):
    with pytest.raises(ns.StrokeError, match=message):
        typed(rows_of(3), text)


def test_an_underdot_is_an_uncertain_reading_and_no_part_of_the_letter():
    document = typed(rows_of(3), "ά\u0323βG\u032317")
    assert letters_of(document) == ["ά", "β", "G17"]
    assert [c.uncertain for c in document.characters] == [True, False, True]
    assert texts_of(text_edits.set_uncertain(document, [1, 3], False)) == ["άβ-G17"]


@pytest.mark.parametrize("codes", [False, True])
@given(letters=st.lists(st.sampled_from([*AWKWARD_LETTERS, *'[]()"<>.vac G1\u0301']), min_size=1))
def test_a_line_that_is_entered_unchanged_changes_nothing(codes, letters):
    document = text_edits.set_codes(rows_of(len(letters), letters=letters), codes)
    assert typed(document, *texts_of(document, to_edit=True)) == document


def test_letters_do_not_break_up_the_line_that_they_are_typed_into():
    assert ids_of(typed(rows_of(3, 3), "一二三")) == [[1, 2, 3], [4, 5, 6]]


def test_restored_text_outlives_its_neighbour_and_brackets_close_when_the_line_grows():
    document = typed(rows_of(4), "α]βγ[δ]εζ[")
    document = edits.delete_strokes(document, [2])
    assert texts_of(document) == ["α]β[δ]εζ["]
    document = edits.add_stroke(document, [Node(20, 110), Node(40, 120)])
    assert texts_of(document) == ["α]β[δ]εζ[]."]
    assert texts_of(typed(document, "βεζη")) == ["βεζη"]


def test_lines_without_ink_are_counted():
    document = rows_of(2, 2)
    document = text_edits.set_lost_lines(document, lines_of(document)[0], "below", ["[αβ]", ""])
    assert [line.number for line in lines_of(document)] == [1, 3]
    with pytest.raises(ns.StrokeError, match="no ink"):
        text_edits.set_lost_lines(document, lines_of(document)[0], "above", ["αβ"])


def test_the_text_is_saved_and_a_document_without_one_has_no_such_fields(tmp_path):
    path, document = tmp_path / "a.strokes.json", rows_of(2, 2)
    ns.write_document(document, path)
    assert not {"text", "uncertain"} & set(path.read_text("utf-8").split('"'))
    document = text_edits.set_direction(typed(document, "[א]ב\u0323 ג"), "rtl")
    document = text_edits.move_line(document, lines_of(document), 0, 1)
    document = text_edits.move_in_line(document, lines_of(document)[0], 3, -1)
    ns.write_document(document := text_edits.set_codes(document, True), path)
    assert ns.read_document(path) == document
    tree = json.loads(path.read_text("utf-8"))
    tree["text"]["direction"] = "up"
    path.write_text(json.dumps(tree))
    with pytest.raises(ns.StrokeError, match="text/direction"):
        ns.read_document(path)


def test_signs_know_where_they_stand_in_the_text():
    reading = leiden.written(lines_of(typed(rows_of(2), "[α]β\u0323 γ"))[0], to_edit=True)
    assert [(sign.start, sign.stop) for sign in reading.signs] == [(3, 5), (6, 7)]
