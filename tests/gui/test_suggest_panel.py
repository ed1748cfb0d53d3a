import threading
from dataclasses import replace

import numpy as np
import pytest

import napari_stroke as ns
from napari_stroke.gui import actions
from napari_stroke.gui.background import suggesting
from napari_stroke.gui.panels.suggest_panel import SuggestPanel
from napari_stroke.model import Character, Node, Stroke, edits
from napari_stroke.model.undo import Selection
from napari_stroke.scan.scan import as_scan
from tests import synthetic
from tests.gui.hands import button_for

HOOKS = [np.add([(20, 15), (20, 50), (75, 35)], (0, shift)) for shift in (0, 70)]
PAGE = synthetic.draw((95, 140), HOOKS, 3, noise=5)
SCAN = as_scan(PAGE)


@pytest.fixture
def session(make_session):
    session = make_session(SCAN)
    session.viewer.reset_view()
    return session


@pytest.fixture
def panel(session, qtbot):
    panel = SuggestPanel(session)
    qtbot.addWidget(panel)
    return panel


def draw_first_hook(session):
    stroke = Stroke(1, tuple(Node(*point) for point in HOOKS[0].tolist()))
    drawn = edits.add_characters(session.document, [Character(1, (stroke,), letter="ג")])
    session.commit(drawn, "Draw", Selection(1))


def statuses(session):
    return [character.status for character in session.document.characters]


def test_the_view_is_suggested_reviewed_and_undone_by_key(session, panel, settle):
    assert not button_for(actions.ACCEPT_ALL, panel).isEnabled()
    button_for(actions.SUGGEST, panel).click()
    settle(session)
    assert statuses(session) == ["unreviewed"] * 2
    assert panel.waiting.text().endswith(" 2")
    for key, status in ("Shift+G", "accepted"), ("Shift+D", "rejected"):
        button_for(actions.BY_KEY[key], panel).click()
        assert statuses(session) == [status] * 2
        session.undo()
    session.undo()
    assert statuses(session) == []


def test_a_region_is_suggested_accepted_and_reused_with_mouse_and_keys(hands):
    hands.start(PAGE)
    hands.push("In a region")
    hands.drag((5, 72), (50, 100), (90, 135))
    (stroke,) = hands.document.strokes
    assert synthetic.distance_to(HOOKS[1], stroke.points).max() < 2
    hands.press("N", "G")
    assert statuses(hands.session) == ["accepted"]
    hands.click(stroke.points[:2].mean(axis=0))
    hands.press("Shift+C")
    hands.click((45, 30))
    assert statuses(hands.session) == ["accepted", "unreviewed"]


def test_cancel_leaves_the_document_alone(session, panel, settle):
    before = session.document
    button_for(actions.SUGGEST, panel).press()
    session.jobs.cancel()
    settle(session)
    assert session.document is before


def test_a_stroke_drawn_during_the_job_is_kept_and_not_duplicated(session, panel, settle):
    button_for(actions.SUGGEST, panel).press()
    draw_first_hook(session)
    settle(session)
    assert statuses(session) == ["clicked", "unreviewed"]
    button_for(actions.REJECT_ALL, panel).press()
    assert statuses(session) == ["clicked", "rejected"]
    button_for(actions.SUGGEST, panel).press()
    settle(session)
    assert "has strokes already" in session.messages[-1]


@pytest.fixture
def go_on(session, panel, qtbot, monkeypatch):
    """Suggest, and hold the search once the first hook shows. Calling this lets it go on."""
    gate, search = threading.Event(), suggesting.suggest_characters

    def held(*arguments):
        *given, on_found = arguments
        found = []
        for share in search(*given, lambda character: (found.append(1), on_found(character))):
            yield share
            assert not found or gate.wait(60)

    monkeypatch.setattr(suggesting, "suggest_characters", held)
    button_for(actions.SUGGEST_ALL, panel).press()
    qtbot.waitUntil(lambda: statuses(session) == ["unreviewed"], timeout=120_000)
    assert 0 < session.jobs.shown.progress < 1
    yield gate.set
    gate.set()


def test_suggestions_that_appear_one_by_one_are_pythons_and_one_step(session, go_on, settle):
    session.mark_saved(None)
    go_on()
    settle(session)
    assert session.document.characters == ns.suggest(SCAN).characters
    assert session.unsaved
    assert "suggested: 2" in session.messages[-1]
    session.undo()
    assert statuses(session) == []


def test_edits_among_arriving_suggestions_are_steps_of_their_own(session, go_on, settle):
    first = session.document.characters[0].id
    for status in "accepted", "rejected":
        session.commit(edits.set_status(session.document, [first], status), status)
    session.undo()
    go_on()
    settle(session)
    session.redo()
    for status in "rejected", "accepted", "unreviewed":
        assert statuses(session) == [status, "unreviewed"]
        session.undo()
    assert statuses(session) == []


def test_cancel_keeps_what_has_appeared(session, go_on, settle):
    session.jobs.cancel()
    go_on()
    settle(session)
    assert statuses(session) == ["unreviewed"]
    assert "so far: 1" in session.messages[-1]


def test_undo_ends_the_search(session, go_on, settle):
    session.undo()
    go_on()
    settle(session)
    assert statuses(session) == []


def test_a_second_search_takes_over_and_repeats_nothing(session, panel, go_on, settle):
    button_for(actions.SUGGEST_ALL, panel).press()
    go_on()
    settle(session)
    assert statuses(session) == ["unreviewed"] * 2


def test_a_letter_is_reused_with_one_click(session, panel, settle):
    button_for(actions.REUSE, panel).press()
    assert "No character is selected" in session.messages[-1]
    draw_first_hook(session)
    settle(session)
    button_for(actions.REUSE, panel).click()
    session.tool.answer(45.0, 100.0)
    settle(session)
    copy = session.character
    assert (copy.id, copy.letter, copy.status) == (2, "ג", "unreviewed")
    labels = replace(session.document, characters=(copy,)).labels()
    assert synthetic.iou(labels, synthetic.coverage(SCAN.shape, HOOKS[1:], 3) > 0.5) > 0.85
    session.undo()
    assert statuses(session) == ["clicked"]
