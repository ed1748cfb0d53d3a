"""The object in the window: found in the background, shown, and corrected."""

import logging
import threading

import numpy as np
import pytest

import napari_stroke as ns
from napari_stroke.gui.background import object_search
from napari_stroke.model import Rim, Window, edits
from tests.gui.hands import BAR, BROKEN, page_image

UPPER = Rim.of_window(Window(10, 10, 140, 290))  # of `page_image`, without the broken stroke


def test_work_begun_before_the_object_is_found_equals_the_command_lines(hands, sample, monkeypatch):
    may_end, find = threading.Event(), object_search.find_object
    monkeypatch.setattr(object_search, "find_object", lambda s: may_end.wait(60) and find(s))
    session = hands.workspace.add(sample.scan).session
    with monkeypatch.context() as hurry:
        hurry.setattr(hands, "settle", lambda: None)
        hands.click(*sample.truth.strokes[0].points)
        hands.press("Q", "Shift+S")
    assert session.document.strokes[0].fit is None
    assert not session.jobs.is_running("Suggesting strokes")
    may_end.set()
    hands.settle()
    expected = ns.restore(sample.scan, [session.document.strokes[0].points])
    assert session.document.rim == expected.rim is not None
    assert session.document.strokes[0].fit == expected.strokes[0].fit
    suggested = session.document.strokes[1:]
    assert suggested
    assert all(expected.rim.covers(stroke.points).all() for stroke in suggested)
    while session.undo_stack.past:
        session.undo()
    assert (session.document.strokes, session.document.rim) == ((), expected.rim)

    hands.push("Add to it")
    hands.click(expected.strokes[0].points[0])
    assert "on the object already" in hands.message
    hands.click((8, 8))
    assert session.document.rim.covers((8, 8))
    assert len(session.undo_stack.past) == 1


def test_the_rim_is_shown_and_corrected_and_no_stroke_changes_unasked(hands, monkeypatch):
    monkeypatch.setattr(object_search, "find_object", lambda _: UPPER)
    hands.start(page_image())
    session, outlines = hands.session, hands.layer("outlines")
    assert (session.unsaved, session.undo_stack.past) == (False, ())
    np.testing.assert_allclose(outlines.data[0], UPPER.rings[0])
    hands.draw(BAR[::2], BROKEN[::2])
    assert "off the object" in hands.message
    strokes, steps = hands.document.strokes, len(session.undo_stack.past)

    hands.push("Add to it")
    hands.drag((130, 140), (190, 140), (190, 295), (130, 295))
    assert hands.document.rim.covers(BROKEN).all()
    assert (hands.document.strokes, len(session.undo_stack.past)) == (strokes, steps + 1)
    assert hands.controls.object.refit.text().endswith("(1)")
    hands.press("U")
    assert not hands.controls.object.refit.isEnabled()
    hands.press("Shift+U")
    hands.push("Refit at the rim")
    assert hands.document.strokes[0] is strokes[0]
    assert hands.document.strokes[1].fit.share_seen > 0.5

    hands.push("Take from it")
    hands.drag((5, 5), (30, 5), (30, 30), (5, 30))
    assert not hands.document.rim.covers((20, 20))
    hands.push("Drop the rim")
    assert (hands.document.rim, "rim" in set(outlines.features["part"])) == (None, False)
    hands.push("Reset")
    assert hands.document.rim == UPPER


def test_neither_a_fit_nor_closing_waits_for_a_slow_search(
    make_session, sample, qtbot, monkeypatch
):
    may_end, ended = threading.Event(), []
    monkeypatch.setattr(object_search, "QUICK_PIXELS", 0)
    monkeypatch.setattr(object_search, "find_object", lambda _: ended.append(may_end.wait(30)))
    session = make_session(sample.scan)
    _search = object_search.ObjectSearch(session)
    session.commit(edits.add_stroke(session.document, sample.truth.strokes[0].nodes), "Add")
    qtbot.waitUntil(lambda: session.document.strokes[0].fit is not None, timeout=120_000)
    session.jobs.close()
    assert (session.search, ended) == ("slow", [])
    may_end.set()


@pytest.mark.parametrize("outcome", ["Exported.", None])
def test_what_a_job_logs_as_a_warning_is_shown(started, outcome):
    session, log = started.session, logging.getLogger("napari_stroke.io")
    session.jobs.run(
        "Job", lambda: log.warning("A copy is kept."), lambda _: outcome and session.say(outcome)
    )
    started.settle()
    assert started.message == "⚠ " + "\n".join(filter(None, [outcome, "A copy is kept."]))
