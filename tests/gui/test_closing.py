"""Closing a scan, the widget or napari, and going on to the next scan."""

import subprocess
import sys
from pathlib import Path

import pytest
from qtpy.QtGui import QCloseEvent
from qtpy.QtWidgets import QApplication, QPushButton

import napari_stroke as ns
from napari_stroke.gui import dialogs
from napari_stroke.gui.state import recovery
from tests.gui.hands import BAR, answer_next_question

# Every way to be rid of a scan, with the canvas painting as it does for a user.
SCAN_AFTER_SCAN = """
import gc, sys
from pathlib import Path
import napari, tifffile
from qtpy.QtTest import QTest
from napari_stroke.gui.state import recovery, workspace
from tests.gui.hands import BAR, Hands, answer_next_question, page_image

folder = Path(sys.argv[1])
recovery.recovery_folder = lambda: folder / "recovery"
tifffile.imwrite(folder / "sherd.tif", page_image())
sys.excepthook = lambda *error: print("raised", error)
workspace.warm_up = lambda: None  # most of what it loads is not used here
hands = Hands(napari.Viewer())
layers = hands.viewer.layers

def with_the_bin():
    layers.select_all()
    layers.remove_selected()

def from_the_bottom():
    while layers:
        del layers[0]

def by_closing():
    answer_next_question("Don't save")
    hands.push("Close")

for be_rid in layers.clear, with_the_bin, from_the_bottom, by_closing, layers.clear:
    gc.freeze()  # napari collects garbage at each removal of a layer
    hands.viewer.open(folder / "sherd.tif")
    QTest.qWait(100)
    hands.push("Start")
    hands.draw(BAR[::2])
    QTest.qWait(100)
    print(len(hands.document.strokes), end=" ")
    hands.window.repaint()
    be_rid()
    QTest.qWait(100)
    print(len(layers), hands.editor)
hands.viewer.close()
"""


@pytest.fixture
def two_unsaved(hands, tmp_path, monkeypatch):
    monkeypatch.setattr(dialogs, "ask_where_to_save", lambda usual: tmp_path / usual.name)
    for name in "first", "<b>second":
        hands.workspace.switch_to(None)
        hands.start(name=name)
        hands.click(BAR[0])
    return hands


def may_quit(hands):
    """Whether the window's own `closeEvent` would be reached."""
    return not hands.dock._guard.eventFilter(hands.window, QCloseEvent())


def test_scan_follows_scan_in_a_window_that_paints(tmp_path):
    ended = subprocess.run(
        [sys.executable, "-c", SCAN_AFTER_SCAN, str(tmp_path)],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
        timeout=600,
    )
    assert (ended.returncode, ended.stdout) == (0, "1 0 None\n" * 5), ended.stderr[-2000:]


def test_quitting_names_every_unsaved_scan_and_waits_until_all_are_saved(
    two_unsaved, tmp_path, monkeypatch
):
    hands = two_unsaved
    asked = answer_next_question("Cancel")
    assert not hands.window.close()
    assert hands.window.isVisible()
    assert "first" in asked[0]
    assert "<b>second" in asked[0]
    with monkeypatch.context() as patch:
        places = iter([tmp_path / "first.strokes.json", None])  # the second dialog is cancelled
        patch.setattr(dialogs, "ask_where_to_save", lambda _: next(places))
        answer_next_question("Save")
        assert not may_quit(hands)
    asked = answer_next_question("Save")
    assert may_quit(hands)
    assert "first" not in asked[0]
    assert [len(ns.read_document(path).strokes) for path in tmp_path.glob("*.json")] == [1, 1]


def test_a_closed_scan_takes_its_layers_and_leaves_the_other_scan(two_unsaved):
    hands = two_unsaved
    first, second = hands.workspace.editors
    asked = answer_next_question("Cancel")
    hands.push("Close")
    assert hands.editor is second
    assert "first" not in asked[0]
    answer_next_question("Don't save")
    hands.push("Close")
    assert (hands.editor, list(hands.viewer.layers)) == (first, first.layers)
    assert [x.name for x in first.layers if not x.visible] == ["labels", "nodes"]
    assert first.overlays.takes_clicks
    assert [work.name for work in recovery.abandoned_work()] == ["<b>second"]
    hands.push("Save")
    hands.push("Close")
    assert (hands.editor, len(hands.viewer.layers)) == (None, 0)


def test_closing_the_widget_asks_and_cancel_brings_it_back(two_unsaved):
    hands = two_unsaved
    dock = hands.workspace.widget.native.parentWidget()
    asked = answer_next_question("Cancel")
    dock.findChild(QPushButton, "QTitleBarCloseButton").click()
    hands.wait_until(lambda: asked and hands.dock.isVisible())
    assert "first" in asked[0]
    assert "second" in asked[0]
    assert QApplication.activeModalWidget() is None
