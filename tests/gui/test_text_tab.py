"""The Text tab in a real window."""

from dataclasses import replace

import numpy as np
import pytest
from qtpy.QtCore import QEvent
from qtpy.QtGui import QKeyEvent
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication

import napari_stroke as ns
from napari_stroke.gui.canvas.layers.letters import LetterView
from napari_stroke.gui.controls import reveal
from napari_stroke.gui.text.panel import TextPanel
from napari_stroke.model import edits
from tests.gui.hands import LEFT, PLAIN
from tests.written import ids_of, rows_of, texts_of, typed


def show(hands, document):
    hands.session.commit(replace(document, scan=hands.document.scan), "Open")
    hands.settle()


@pytest.fixture
def panel(started):
    show(started, rows_of(3, 2))
    panel = started.controls.findChild(TextPanel)
    reveal(panel)
    QApplication.processEvents()
    yield panel
    for field in panel.lines.fields:
        field.revert()
        field.clearFocus()
    started.controls.tabs.setCurrentIndex(0)
    started.viewer.layers.remove(started.layer("lines"))


def write(field, text):
    QTest.mouseClick(field, LEFT)
    for sign in text:
        QApplication.sendEvent(field, QKeyEvent(QEvent.Type.KeyPress, 0, PLAIN, sign))


def test_a_line_is_dealt_out_only_when_it_fits_and_can_be_undone(started, panel, tmp_path):
    first, second = panel.lines.fields
    write(first, "אב")
    started.press("Enter")
    assert "2 signs typed for 3 characters" in panel.status.text()
    assert (texts_of(started.document), first.text()) == (["...", ".."], "אב")
    assert started.session.selection.character_id == 2
    write(first, "")
    first.end(False)
    first.insert(" [ה]ג")
    started.press("Enter")
    assert [c.letter for c in started.document.characters] == ["ג", "ב", "א", "", ""]
    assert second.hasFocus()
    started.press("Ctrl+Z")
    assert (texts_of(started.document), first.text()) == (["...", ".."], "")
    write(second, "αβ")
    started.session.save(path := tmp_path / "a.strokes.json")
    started.press("Ctrl+S")
    assert texts_of(ns.read_document(path)) == ["...", "αβ"]
    started.session.path = None


def test_text_selects_ink_and_ink_text(started, panel):
    show(started, typed(rows_of(3, 2), "𐤀[𐤄]𐤁𐤂", "𐤃𐤅"))
    first, second = panel.lines.fields
    write(first, "")
    first.setSelection(6, 4)
    assert (panel.lines.chosen, started.session.selection.character_id) == ([2, 1], 2)
    assert len(started.layer("lines").data) == 4  # two threads and two boxes
    started.push("Uncertain")
    assert first.text() == "𐤀[𐤄]𐤁\u0323𐤂\u0323"
    started.click((75, 20))
    assert (second.selectedText(), first.selectedText()) == ("𐤅", "")
    started.press("Q", "?")
    assert started.document.character(4).uncertain
    started.push("Select…")
    started.drag((30, 64), (30, 55), (30, 42))
    assert first.selectedText() == "𐤀[𐤄]𐤁\u0323"


def test_gaps_restored_text_and_lost_lines(started, panel):
    started.click((30, 42))
    started.push("[- - -]")
    assert texts_of(started.document)[0] == "..[- - -]."
    started.push("[abc]")
    panel.lines.fields[0].insert("αβ")
    started.push("Lost line before")
    assert [f.text() for f in panel.lines.fields] == ["[- - -]", "..[- - -][αβ].", ""]
    write(lost := panel.lines.fields[0], "")
    lost.clear()
    started.press("Enter")
    assert len(panel.lines.fields) == 2


def test_the_table_and_review_follow_the_corrected_order(started, panel):
    show(started, edits.set_status(rows_of(3, 2), [1, 2, 3, 4], "unreviewed"))
    panel.direction.setCurrentIndex(1)
    panel.direction.activated.emit(1)
    started.push("Draw a line…")
    started.drag((30, 20), (30, 42), (50, 42), (75, 42))
    assert sorted(map(sorted, ids_of(started.document))) == [[1, 2, 5], [3], [4]]
    started.push("Find again")
    started.click((30, 42))
    started.press("Q")
    started.push("Read earlier")
    started.push("Line later")
    assert [c.id for c in started.controls.characters.model.characters] == [5, 4, 2, 3, 1]
    started.press("Shift+X")
    assert started.session.selection.character_id == 3


def test_a_large_table_is_sorted_in_the_background(started, monkeypatch):
    monkeypatch.setattr("napari_stroke.gui.text.order._SORTED_AT_ONCE", 1)
    show(started, rows_of(3, letters="אבג"))
    model = started.controls.characters.model
    assert [c.id for c in model.characters] == [1, 2, 3]
    started.wait_until(lambda: model.characters[0].id != 1)
    assert [c.id for c in model.characters] == [3, 2, 1]


def test_a_line_that_does_not_fit_is_not_lost_unsaid(started, panel, tmp_path, monkeypatch):
    asked, editor = [], started.editor
    monkeypatch.setattr("napari_stroke.gui.dialogs.confirm", asked.append)
    write(panel.lines.fields[1], "")
    assert started.hint.startswith("Type the line")
    write(panel.lines.fields[1], "αβγ")
    started.session.save(tmp_path / "a.strokes.json")
    started.press("Ctrl+S")
    started.session.path = None
    assert "but not what is typed in line 2" in started.message
    started.push("Close")
    assert "line 2" in asked[0]
    assert started.editor is editor
    write(panel.lines.fields[1], "")
    started.press("Esc")
    assert started.session.drafts == []
    assert not started.hint.startswith("Type the line")


def test_the_threads_come_back_with_the_scan(started, panel):
    started.editor.overlays.withdraw()
    started.editor.overlays.resume()
    assert len(started.layer("lines").data) == 2


def test_labels_run_as_their_script_does_and_stay_above_after_a_turn(started):
    letters = ["אב", "שָׁלם", "αβ", "(א)12"]
    show(started, rows_of(4, letters=letters))
    started.editor.overlays.toggle(LetterView)
    layer, camera = started.layer("letters"), started.session.camera
    assert sorted(layer.text.values) == sorted(["בא", "םלשָׁ", "αβ", "12(א)"])
    assert layer.size[1] > layer.size[0] == layer.size[2]
    started.push("Turn 90°")
    middles = [character.middle for character in started.document.kept]
    down, across = (camera.to_world(layer.data) - camera.to_world(middles)).T
    started.press("U", "Shift+L")
    assert (down < 0).all()
    np.testing.assert_allclose(across, 0, atol=1)
