"""Clicks that the display's server queues up while the window is frozen."""

import shutil
import subprocess

import numpy as np
import pytest
from qtpy.QtCore import QEvent, QPointF, Qt
from qtpy.QtGui import QCursor, QMouseEvent
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication

from napari_stroke.gui.canvas import late_clicks
from tests.gui.hands import BAR, LEFT, PLAIN, STEM

CLICK = ("click", "1")


@pytest.fixture
def hands(started):
    if not shutil.which("xdotool") or QApplication.platformName() != "xcb":
        pytest.skip("needs xdotool and X11")
    for position in BAR:  # as a hand does on its way to a click
        while_frozen(started, to(started, position))
    yield started
    while_frozen(started, ("mousemove", 1900, 1070))


def to(hands, position):
    place = hands.canvas.mapToGlobal(hands.on_canvas(position))
    return "mousemove", place.x(), place.y()


def while_frozen(hands, *steps, then=lambda: None):
    """The event loop stands still until all is sent."""
    subprocess.run(["xdotool", *(str(word) for step in steps for word in step)], check=True)
    QCursor.pos()  # the answer comes behind the events
    then()
    QTest.qWait(30)
    hands.settle()


def nodes(hands):
    return [stroke.points for stroke in hands.document.strokes]


def test_quick_clicks_in_a_pause_are_all_taken_where_they_were_made(hands, monkeypatch):
    monkeypatch.setattr(late_clicks, "PATIENCE", 60)
    steps = [step for position in BAR for step in (to(hands, position), CLICK)]
    while_frozen(hands, *steps, to(hands, STEM[1]), ("sleep", 0.3))
    np.testing.assert_allclose(nodes(hands), [BAR], atol=0.8)
    assert not hands.message


def test_impatient_clicks_are_left_out_and_that_is_said(hands, monkeypatch):
    hands.click(BAR[0])
    monkeypatch.setattr(late_clicks, "PATIENCE", 0.2)
    steps = to(hands, STEM[1]), CLICK, to(hands, BAR[2]), CLICK
    while_frozen(hands, ("sleep", 0.3), *steps, ("sleep", 0.1))
    np.testing.assert_allclose(nodes(hands), [BAR[:1]], atol=0.8)
    assert "2 clicks were left out" in hands.message
    monkeypatch.setattr(late_clicks, "PATIENCE", 60)
    while_frozen(hands, to(hands, BAR[1]), CLICK)
    np.testing.assert_allclose(nodes(hands), [BAR[:2]], atol=0.8)


def test_a_click_on_a_view_that_has_moved_since_is_left_out(hands, monkeypatch):
    monkeypatch.setattr(late_clicks, "PATIENCE", 60)
    steps = to(hands, BAR[0]), CLICK, ("sleep", 0.3)
    while_frozen(hands, *steps, then=lambda: hands.session.camera.move_by(np.array([40.0, 0])))
    assert not nodes(hands)
    assert "A click was left out" in hands.message


def test_a_drag_whose_course_is_lost_draws_no_straight_stroke(hands, monkeypatch):
    monkeypatch.setattr(late_clicks, "PATIENCE", 60)
    hands.press("D")
    course = to(hands, STEM[1]), to(hands, BAR[2])
    while_frozen(
        hands, to(hands, BAR[0]), ("mousedown", 1), *course, ("mouseup", 1), ("sleep", 0.6)
    )
    assert not nodes(hands)
    assert "left out" in hands.message


def test_a_move_that_napari_held_back_does_not_turn_the_next_click_into_a_drag(started):
    canvas = started.canvas
    for position in STEM:  # napari keeps the second for when its timer fires
        QApplication.instance().thread().msleep(15)
        place, none = QPointF(started.on_canvas(position)), Qt.MouseButton.NoButton
        move = QMouseEvent(QEvent.Type.MouseMove, place, place, none, none, PLAIN)
        QApplication.sendEvent(canvas, move)
    QTest.mousePress(canvas, LEFT, PLAIN, started.on_canvas(BAR[0]))
    QTest.qWait(30)
    QTest.mouseRelease(canvas, LEFT, PLAIN, started.on_canvas(BAR[0]))
    started.settle()
    np.testing.assert_allclose(nodes(started), [BAR[:1]], atol=0.8)


def test_a_stroke_may_begin_at_once_where_the_last_one_ended(started):
    started.click(*BAR[:2])
    started.press("W")
    QTest.mouseDClick(started.canvas, LEFT, PLAIN, started.on_canvas(BAR[1]))
    QTest.mouseRelease(started.canvas, LEFT, PLAIN, started.on_canvas(BAR[1]))
    started.settle()
    assert [len(points) for points in nodes(started)] == [2, 1]
