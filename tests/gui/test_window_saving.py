"""Nothing is lost: saving, opening, autosave and recovery."""

import errno
import os
import subprocess
import sys
import time
import unicodedata
from pathlib import Path

import numpy as np
import pytest
import tifffile

import napari_stroke as ns
from napari_stroke.gui import dialogs
from napari_stroke.gui.state import recovery
from napari_stroke.gui.state.opening import document_beside, open_files
from napari_stroke.model import Node, edits
from tests.gui.hands import BAR, BROKEN, page_image

# Clicks a stroke, says when autosave has written it, and waits, or closes in mid-job.
DOOMED = """
import gc, sys, time
gc.set_threshold(50_000)
from pathlib import Path
import napari
from qtpy.QtCore import QTimer
from napari_stroke.gui.plugin import launch
from napari_stroke.gui.state import recovery, workspace
from tests.gui.hands import BAR, Hands, answer_next_question

folder = Path(sys.argv[1])
recovery.recovery_folder = lambda: folder / "recovery"
workspace.warm_up = lambda: None  # most of what it loads is not used here
hands = Hands(napari.Viewer())
hands.canvas.setUpdatesEnabled(sys.argv[2] == "close")  # OpenGL has a say only in closing
launch.open_in(hands.viewer, folder / "sherd.tif")
hands.click(*BAR)
hands.press("Q")
if sys.argv[2] == "close":
    hands.session.jobs.run("Endless", lambda: (time.sleep(0.01) or 0 for _ in range(10**6)), print)
    QTimer.singleShot(0, hands.window.close)
    answer_next_question("Don't save")
else:
    hands.wait_until(lambda: hands.editor.autosave._written is hands.document)
    print("autosaved", flush=True)
napari.run()
"""


@pytest.fixture
def scan_path(tmp_path):
    tifffile.imwrite(tmp_path / "sherd.tif", page_image())
    return tmp_path / "sherd.tif"


@pytest.fixture
def saved(hands, scan_path, monkeypatch):
    """The path of a saved document of one stroke, which is still open."""
    monkeypatch.setattr(dialogs, "ask_where_to_save", lambda suggestion: suggestion)
    open_files(hands.workspace, [scan_path])
    hands.draw(BAR)
    hands.push("Save")
    return scan_path.with_name("sherd.strokes.json")


@pytest.fixture
def stored(scan_path):
    """The path of such a document, which has not been open in the window."""
    path = scan_path.with_name("sherd.strokes.json")
    ns.write_document(ns.restore(ns.read_scan(scan_path), [BAR]), path)
    return path


def start_doomed(folder, ending):
    environment = {**os.environ, "NAPARI_CONFIG": str(folder / "napari.yaml")}
    return subprocess.Popen(
        [sys.executable, "-c", DOOMED, str(folder), ending],
        cwd=Path(__file__).parents[2],
        env=environment,
        stdout=subprocess.PIPE,
        text=True,
    )


def test_work_is_recovered_after_the_process_is_killed(hands, scan_path, tmp_path):
    with start_doomed(tmp_path, "wait") as process:
        try:
            assert process.stdout.readline() == "autosaved\n"
            assert recovery.abandoned_work() == []  # it is not ours to take while it runs
        finally:
            process.kill()
    hands.dock.recovery.look()
    assert "'sherd'" in hands.dock.recovery.text.text()
    hands.push("Recover")
    np.testing.assert_allclose(hands.document.stroke(1).points, BAR, atol=1)
    assert hands.layer("labels").data.any()
    assert hands.session.unsaved
    assert not hands.dock.recovery.isVisible()
    assert len(list((tmp_path / "recovery").glob("*/*.json"))) == 1


def test_closing_the_window_in_mid_run_ends_cleanly_and_keeps_the_work(hands, scan_path, tmp_path):
    with start_doomed(tmp_path, "close") as process:
        try:
            assert process.wait(120) == 0
        finally:
            process.kill()
    (work,) = recovery.abandoned_work()
    assert len(work.read().stroke(1).nodes) == 3


def test_autosave_keeps_up_with_every_kind_of_edit(hands, scan_path, monkeypatch, tmp_path):
    monkeypatch.setattr(recovery, "PAUSE", 0)
    open_files(hands.workspace, [scan_path])
    session, files = hands.session, []
    for edit in [
        lambda d: edits.add_stroke(d, [Node(50, 50)]),
        lambda d: edits.add_stroke(d, [Node(100, 90)]),
        lambda d: edits.set_letter(d, 1, "א"),
        lambda d: edits.delete_strokes(d, [1]),
        lambda d: edits.set_settings(d, trace=True),
    ]:
        session.commit(edit(session.document), "Edit")
        hands.settle()
        hands.wait_until(lambda: hands.editor.autosave._written is session.document)
        (folder,) = (tmp_path / "recovery").iterdir()
        assert recovery.Abandoned(folder, "", None, None).read() == session.document
        files.append(sorted(file.name.split(".")[0] for file in folder.glob("*.json")))
    assert files[2:4] == [["changes-000001", "whole-000001"], ["whole-000002"]]


def test_a_dropped_document_brings_back_scan_and_work(hands, saved):
    document = hands.document
    hands.viewer.layers.clear()
    assert recovery.abandoned_work() == []
    for _ in range(2):
        hands.viewer.open(saved, plugin=None)
    assert hands.document == document
    assert (hands.session.path, hands.session.unsaved) == (saved.resolve(), False)
    assert len(hands.workspace.editors) == 1


@pytest.mark.parametrize("started_first", [False, True])
def test_opening_the_scan_offers_its_document_which_then_uses_the_same_layer(
    hands, stored, scan_path, started_first
):
    (image,) = hands.viewer.open(scan_path)
    assert "sherd.strokes.json" in hands.dock.document_offer.text.text()
    if started_first:
        hands.push("Start")
    hands.push("Open its document")
    assert not hands.dock.document_offer.isVisible()
    assert hands.session.image_layers == [image]
    assert (len(hands.workspace.editors), len(hands.document.strokes)) == (1, 1)


def test_a_document_is_found_whatever_its_accents_and_beside_a_folder_of_bands(tmp_path):
    composed, apart = (unicodedata.normalize(form, "tesson é") for form in ("NFC", "NFD"))
    (tmp_path / composed).mkdir()
    (document := tmp_path / f"{apart}.strokes.json").touch()
    assert document_beside(composed, [str(tmp_path / f"{composed}.tif")]) == document
    assert document_beside(composed, [str(tmp_path / composed / "940nm.tif")]) == document
    assert document_beside("tesson e", [str(tmp_path / "tesson e.tif")]) is None


def test_a_moved_scan_is_asked_for(hands, stored, scan_path, monkeypatch):
    moved = scan_path.rename(scan_path.with_name("renamed.tif"))
    monkeypatch.setattr(dialogs, "ask_for_scan", lambda *_: [])
    hands.viewer.open(stored, plugin=None)
    assert "no longer at" in hands.message
    monkeypatch.setattr(dialogs, "ask_for_scan", lambda *_: [moved])
    hands.viewer.open(stored, plugin=None)
    assert hands.document.scan.paths == (str(moved),)
    assert "changed" not in hands.message


def test_a_changed_scan_is_reported_and_no_stroke_moves(hands, stored, scan_path):
    strokes = ns.read_document(stored).strokes
    tifffile.imwrite(scan_path, page_image()[::-1])
    open_files(hands.workspace, [stored])
    hands.settle()
    assert "scan has changed" in hands.message
    assert hands.document.strokes == strokes


def test_a_document_on_a_sample_finds_it_again(hands, tmp_path):
    hands.viewer.open_sample("napari-stroke", "text")
    hands.push("Start")
    hands.session.save(tmp_path / "text.strokes.json")
    hands.viewer.layers.clear()
    open_files(hands.workspace, [tmp_path / "text.strokes.json"])
    assert hands.session.scan.shape == (172, 448)


def test_a_full_disk_leaves_the_old_file_and_says_so(hands, saved, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    old = saved.read_bytes()
    monkeypatch.setattr(recovery, "PAUSE", 0)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        hands.draw(BROKEN)
        hands.wait_until(lambda: "Autosave failed" in hands.message)
        hands.settle()
        hands.push("Save")
    assert "No space left" in hands.message
    assert saved.read_bytes() == old
    assert hands.session.unsaved


@pytest.mark.parametrize(
    ("old", "new", "words"), [("}", "", "damaged"), ('"version": 2', '"version": 99', "newer")]
)
def test_an_unreadable_document_is_refused_and_not_overwritten(
    hands, saved, monkeypatch, old, new, words
):
    monkeypatch.setattr(dialogs, "confirm", lambda _: True)
    saved.write_text(content := saved.read_text().replace(old, new))
    hands.viewer.open(saved, plugin=None)
    assert words in hands.message
    hands.push("Save")
    assert "not overwritten" in hands.message
    assert saved.read_text() == content


def test_save_asks_before_it_replaces_later_work(hands, saved, monkeypatch):
    def save_elsewhere(letter):
        ns.write_document(edits.set_letter(ns.read_document(saved), 1, letter), saved)
        os.utime(saved, (later := time.time() + 10, later))

    monkeypatch.setattr(dialogs, "confirm", lambda _: False)
    hands.draw(BROKEN)
    save_elsewhere("a")
    hands.push("Save")
    hands.viewer.layers.clear()
    save_elsewhere("b")
    hands.push("Recover")
    hands.push("Save")
    assert [c.letter for c in ns.read_document(saved).characters] == ["b"]
    monkeypatch.setattr(dialogs, "confirm", lambda _: True)
    hands.push("Save")
    assert len(ns.read_document(saved).characters) == 2
    assert not hands.session.file_has_other_work


def test_deleting_every_layer_offers_the_unsaved_work_back(hands, saved, monkeypatch):
    hands.draw(BROKEN)
    hands.viewer.layers.clear()
    assert len(ns.read_document(saved).strokes) == 1
    hands.push("Recover")
    assert (len(hands.document.strokes), hands.session.path) == (2, saved.resolve())
    assert not hands.session.file_has_other_work
    hands.viewer.layers.clear()
    for answer in False, True:
        monkeypatch.setattr(dialogs, "confirm", lambda _, answer=answer: answer)
        hands.push("Discard")
        assert len(recovery.abandoned_work()) == (not answer)
