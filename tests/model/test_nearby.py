from dataclasses import replace

import numpy as np

from napari_stroke.model import (
    Character,
    Document,
    Fit,
    Node,
    ScanInfo,
    Spline,
    Stroke,
    Window,
    edits,
)

SHAPE = (400, 500)


def stroke_at(number, row, column, *, fitted=True):
    control = [(row, column + step, 2) for step in (0, 0, 10, 10)]
    nodes = Node(row, column), Node(row, column + 10)
    return Stroke(number, nodes, Fit(Spline(control)) if fitted else None)


def scattered():
    """Some lie off the scan, and every seventh is rejected."""
    places = np.random.default_rng(1).uniform(-20, 420, (60, 2)).tolist()
    characters = (
        Character(k, (stroke_at(k, *place),), status="clicked" if k % 7 else "rejected")
        for k, place in enumerate(places, start=1)
    )
    return Document(ScanInfo(shape=SHAPE), tuple(characters))


def test_strokes_are_found_as_by_looking_at_each():
    document, window = scattered(), Window(100, 100, 300, 250)
    kept = [stroke for character in document.kept for stroke in character.strokes]
    on_scan = [s for s in kept if Window.whole(SHAPE).covers(s.points).all()]
    by_distance = sorted(on_scan, key=lambda s: np.hypot(*(s.points.mean(axis=0) - window.centre)))
    assert len(on_scan) < len(kept)
    for count in 5, len(on_scan) + 1, 100:
        assert document.nearby.nearest(window, count) == by_distance[:count]
    assert document.nearby.drawn_in(window) == [
        stroke for stroke in kept if not stroke.window.overlap(window).is_empty
    ]


def test_what_an_edit_hands_on_is_what_would_be_found_anew():
    def answers(document):
        window, nearby = Window(0, 0, 250, 250), document.nearby
        found = nearby.within(window), nearby.drawn_in(window), nearby.nearest(window, 9)
        return found, document.strokes, document.unfitted, document.character_of(7)

    document = scattered()
    first, before = document, answers(document)
    for number, is_fitted in (9, False), (3, False), (7, True), (9, True):
        document = document.with_strokes([stroke_at(number, 120, 9 * number, fitted=is_fitted)])
        assert answers(document) == answers(replace(document))
    assert [stroke.id for stroke in document.unfitted] == [3]
    assert answers(first) == before


def test_characters_that_only_change_their_place_are_not_changed():
    before = scattered()
    after = edits.set_letter(edits.delete_strokes(before, [2]), 5, "a")
    gone, new = edits.changed_characters(before.characters, after.characters)
    assert (gone, new) == ([before.character(2), before.character(5)], [after.character(5)])
