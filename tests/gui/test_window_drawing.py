"""Drawing, touching up and declaring, through real mouse and tablet events."""

import threading
from dataclasses import replace

import numpy as np
import pytest
from qtpy.QtCore import QPoint, Qt
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QAbstractButton, QApplication

from napari_stroke.gui.background import fitter, inspector
from napari_stroke.gui.panels.export_panel import ExportPanel
from tests.gui.hands import ARCH, BAR, BROKEN, LEFT, PLAIN, STEM

WOBBLY_BAR = [(52, 40), (48, 65), (52, 90), (48, 115), (52, 140)]
either_device = pytest.mark.parametrize("device", ["drag", "write"])


@pytest.fixture
def hands(started):
    return started


def ink(hands):
    shown = hands.layer("labels").data
    np.testing.assert_array_equal(shown, hands.document.labels(shape="ink"))
    return shown


@either_device
def test_a_drag_becomes_a_few_nodes_on_the_ink_in_one_step(hands, device):
    if device == "drag":  # a stylus needs no button
        hands.push("Draw")
    centre = hands.viewer.scene.camera.center
    getattr(hands, device)(*WOBBLY_BAR)
    getattr(hands, device)(*STEM)
    (character,) = hands.document.characters
    bar = character.strokes[0]
    assert (len(character.strokes), len(hands.session.undo_stack.past)) == (2, 2)
    assert len(bar.nodes) <= 4
    np.testing.assert_allclose(bar.points[:, 0], 50, atol=1.2)
    assert (bar.share_seen, hands.viewer.scene.camera.center) == (1, centre)
    hands.press("Q")
    hands.click(BAR[1] - np.array([0, 25]))
    getattr(hands, device)(bar.points[-1], (50, 130), (50, 120))
    assert hands.document.stroke(1).points[-1] == pytest.approx((50, 120), abs=1.5)


def test_a_hand_that_is_ahead_of_the_fits_loses_nothing(hands, monkeypatch):
    release, real = threading.Event(), fitter.restore_strokes
    monkeypatch.setattr(fitter, "restore_strokes", lambda *a: release.wait(30) and real(*a))
    with monkeypatch.context() as hurry:
        hurry.setattr(hands, "settle", lambda: None)
        hands.write(*WOBBLY_BAR)
        hands.press("Q")
        hands.write(*ARCH[:: len(ARCH) // 6])
    release.set()
    hands.settle()
    assert [character.share_seen for character in hands.document.characters] == [1, 1]


@pytest.mark.parametrize(
    ("mode", "device"), [("Click", "drag"), ("Draw", "drag"), ("Click", "write")]
)
def test_a_tap_that_slips_is_a_click(hands, mode, device):
    hands.push(mode)
    slip = 6 * hands.session.camera.screen_pixel
    getattr(hands, device)((50, 60), (50, 60 + slip))
    np.testing.assert_allclose(hands.session.stroke.points, [(50, 60)], atol=0.8)


def test_a_longer_slip_is_told(hands):
    hands.drag((50, 60), (50, 60 + 14 * hands.session.camera.screen_pixel))
    assert (hands.document.characters, "a drag" in hands.message) == ((), True)


def test_the_middle_button_moves_the_view_and_space_suspends_drawing(hands):
    hands.press("D")
    camera = hands.viewer.scene.camera
    start = camera.center
    hands.drag((120, 200), (110, 190), (100, 170), button=Qt.MouseButton.MiddleButton)
    np.testing.assert_allclose(np.subtract(camera.center, start)[-2:], (20, 30), atol=1)
    hands.canvas.setFocus()
    QTest.keyPress(hands.canvas, Qt.Key.Key_Space)
    assert not hands.editor.overlays.takes_clicks  # napari has the mouse
    hands.write((120, 200), (120, 180), (120, 160))
    QTest.keyRelease(hands.canvas, Qt.Key.Key_Space)
    assert (hands.editor.overlays.takes_clicks, hands.document.characters) == (True, ())


@either_device
def test_brush_and_eraser_change_the_ink_shape_and_survive_a_refit(hands, device):
    hands.draw(BAR[::2])
    sweep, steps = getattr(hands, device), len(hands.session.undo_stack.past)
    usual = hands.canvas.cursor().pixmap().width()
    hands.push("Brush")
    assert hands.canvas.cursor().pixmap().width() == hands.session.brush_width + 4
    sweep((50, 60), (40, 60), (30, 60))
    hands.press("E", "]")
    sweep((40, 120), (60, 120))
    assert (ink(hands)[30, 60], ink(hands)[50, 120], ink(hands)[50, 100]) == (1, 0, 1)
    assert len(hands.session.undo_stack.past) == steps + 2
    hands.press("Esc")
    assert hands.canvas.cursor().pixmap().width() == usual
    hands.push("Refit")
    assert (ink(hands)[30, 60], ink(hands)[50, 120]) == (1, 0)
    hands.push("Clear")
    assert (ink(hands)[30, 60], ink(hands)[50, 120]) == (0, 1)


def test_the_back_of_a_stylus_erases_and_quick_dabs_all_count(hands):
    hands.draw(BAR[::2])
    hands.write((40, 120), (60, 120), end="Eraser")
    assert ink(hands)[50, 120] == 0
    hands.press("B")
    QTest.mouseDClick(hands.canvas, LEFT, PLAIN, hands.on_canvas((30, 60)))
    QTest.mouseRelease(hands.canvas, LEFT, PLAIN, hands.on_canvas((30, 60)))
    assert ink(hands)[30, 60] == 1


@either_device
def test_a_stretch_is_declared_and_taken_back(hands, device):
    hands.draw(BROKEN[::2])
    measured, sweep = hands.document.evidence(), getattr(hands, device)
    for button, first, last in ("Seen", 195, 245), ("Faint", 162, 180), ("Inferred", 260, 278):
        hands.push(button)
        sweep((165, first), (166, last))
    assert measured[165, [220, 170, 270]].tolist() == [2, 1, 1]
    assert hands.document.evidence()[165, [220, 170, 270]].tolist() == [1, 3, 2]
    assert {"faint", "inferred", "declared"} < set(hands.layer("outlines").features["part"])
    hands.push("Take back")
    sweep((165, 155), (165, 220), (165, 285))
    np.testing.assert_array_equal(hands.document.evidence(), measured)


def test_a_drag_that_stops_just_short_leaves_no_sliver(hands):
    hands.draw(BROKEN[::2])
    fit = hands.document.stroke(1).fit
    first, last = fit.spline(np.ravel(fit.inferred))[:, 1]
    hands.push("Faint")
    hands.drag((165, first + 4), (165, last - 4))
    assert [s.verdict for s in hands.document.stroke(1).stretches] == ["seen", "faint", "seen"]


@pytest.mark.parametrize("device", ["click", "write"])
def test_uncovered_ink_is_pointed_out_and_one_click_adds_it(hands, device):
    hands.click(*STEM)
    hands.press("W")
    hands.click(BAR[0], (50, 115))
    assert not hands.session.missed  # the next click belongs to the stroke
    hands.press("Q")
    assert "+" in hands.hint
    getattr(hands, device)((50, 135))
    assert (ink(hands)[50, 135], len(hands.document.strokes), hands.session.missed) == (1, 2, [])


def test_a_verdict_that_later_strokes_would_change_is_flagged_and_kept(hands, monkeypatch):
    def recheck(_scan, document, changed):
        asked.append([stroke.id for stroke in changed])
        old = document.stroke(1)
        return [replace(old, fit=replace(old.fit, doubts=("evidence out of date",)))]

    asked = []
    monkeypatch.setattr(inspector, "recheck_evidence", recheck)
    hands.draw(BAR[::2])
    before, model = hands.document.stroke(1).fit, hands.controls.characters.model
    hands.draw(STEM[::-1])
    assert (asked, len(hands.session.undo_stack.past)) == ([[2]], 4)
    assert replace(hands.document.stroke(1).fit, doubts=()) == before
    assert "seen has changed" in model.data(model.index(0, model.columnCount() - 1))


def test_typing_in_a_letter_cell_fires_no_shortcut_and_the_canvas_shows_it(hands):
    hands.draw(BAR[::2])
    table, model = hands.controls.characters.table, hands.controls.characters.model
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(model.index(0, 1)).center())
    hands.press("U")
    hands.session.show_shape("ink")  # whose edges arrive meanwhile
    hands.settle()
    hands.press("G", "Return")
    hands.press("Shift+L")
    assert [(c.letter, c.status) for c in hands.document.characters] == [("ug", "clicked")]
    assert hands.layer("letters").text.values.tolist() == ["ug"]
    hands.press("Shift+L")


def test_no_button_shifts_for_a_message_a_job_or_a_first_stroke(hands):
    def places():
        QApplication.processEvents()
        shown = (b for b in hands.dock.findChildren(QAbstractButton) if b.isVisible())
        return {button: button.mapTo(hands.dock, QPoint()) for button in shown}

    before, release = places(), threading.Event()
    assert not hands.button("Facsimile").isVisible()
    hands.draw(BROKEN[::2])
    hands.session.say("A long message. " * 40)
    hands.session.jobs.run("Working", lambda: release.wait(30), lambda _: None)
    hands.viewer.layers.selection.active = hands.session.image_layers[0]  # which offers Continue
    after = places()
    release.set()
    assert {button: after[button] for button in before} == before


def test_the_ink_shape_is_preselected_for_facsimiles_alone(hands):
    panel = hands.controls.findChild(ExportPanel)
    for title, shape in ("Label image", "pen"), ("Facsimile over the photograph", "ink"):
        panel.choice.setCurrentText(title)
        assert panel.shape.currentData() == shape


def test_outlines_can_be_seen_from_afar_and_are_fine_close_up(started):
    started.draw(BAR)
    started.press("Q")
    outlines, camera = started.layer("outlines"), started.viewer.scene.camera
    fine = min(outlines.edge_width)
    camera.zoom = 0.15
    started.wait_until(lambda: min(outlines.edge_width) * camera.zoom > 0.6)
    camera.zoom = 3
    started.wait_until(lambda: min(outlines.edge_width) == fine)
    assert fine < 1
