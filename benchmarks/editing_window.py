"""Works a real window for editing.py, and prints its times as JSON.

It runs on today's code and on the released commit, whichever Python finds.
"""

import json
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from statistics import median

import napari
import numpy as np
import tifffile
from qtpy.QtCore import QEvent, QEventLoop, QPointF, Qt, QTimer
from qtpy.QtGui import QKeyEvent, QMouseEvent
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication
from vispy.scene import SceneCanvas

import napari_stroke as ns
from napari_stroke.model import Document, Spline, edits
from napari_stroke.samples import make_ostracon
from tests.gui.hands import CONTROL, LEFT, PLAIN, SHIFT, Hands

STATE = "napari_stroke.gui" if "released" in sys.argv else "napari_stroke.gui.state"
recovery, opening = (import_module(f"{STATE}.{name}") for name in ("recovery", "opening"))

SHAPE, STROKES, TRIALS = (6000, 8000), 2000, 6
PACE = 100  # ms between one answer and the next click


def shifted(character, shift):
    def move(stroke):
        nodes = (replace(n, row=n.row + shift[0], column=n.column + shift[1]) for n in stroke.nodes)
        spline = Spline(stroke.fit.spline.control + np.append(shift, 0))
        return replace(stroke, nodes=tuple(nodes), fit=replace(stroke.fit, spline=spline))

    return replace(character, strokes=tuple(move(stroke) for stroke in character.strokes))


def write_documents(folder):
    """An empty and a full document on one scan, and strokes to click where neither has any."""
    sample = make_ostracon()
    band = sample.bands[len(sample.bands) // 2]
    repeats = -(-np.array(SHAPE) // band.shape)
    tifffile.imwrite(folder / "scan.tif", np.tile(band, repeats)[: SHAPE[0], : SHAPE[1]])
    empty = full = Document(ns.read_scan(folder / "scan.tif").info)
    fitted = ns.restore(band, sample.characters)
    for tile in list(np.ndindex(*(np.array(SHAPE) // band.shape)))[1:]:
        shift = np.multiply(tile, band.shape).astype(float)
        full = edits.add_characters(full, (shifted(c, shift) for c in fitted.characters))
    full = edits.delete_strokes(full, [stroke.id for stroke in full.strokes[STROKES:]])
    assert len(full.strokes) == STROKES
    for name, document in ("empty", empty), ("full", full):
        ns.write_document(document, folder / f"{name}.strokes.json")
    return [stroke.points for stroke in fitted.strokes if len(stroke.nodes) >= 4][:TRIALS]


def wait(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def until(is_done, send):
    """Milliseconds from an event until it has had its effect."""
    start = time.perf_counter()
    send()
    while not is_done():
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    return 1000 * (time.perf_counter() - start)


def until_outlined(hands, send):
    """Until the layer holds the fit of the nodes that the event changed."""
    session, before = hands.session, hands.session.stroke
    return until(lambda: session.stroke not in (before, None) and session.stroke.fit, send)


class Pulse:
    """Notes how long the event loop is kept from a timer, whoever keeps it."""

    def __init__(self):
        self.gaps, self._last = [], time.perf_counter()
        self._timer = QTimer(interval=4, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._beat)
        self._timer.start()

    def _beat(self):
        last, self._last = self._last, time.perf_counter()
        self.gaps.append(1000 * (self._last - last))

    @contextmanager
    def paused(self):
        self._beat()
        self._timer.stop()
        yield
        self._last = time.perf_counter()
        self._timer.start()


def click_a_stroke(hands, points):
    canvas, none = hands.canvas, Qt.MouseButton.NoButton
    for number, point in enumerate(map(hands.on_canvas, points)):
        held = PLAIN if number else SHIFT  # or ink that the last stroke missed would be added to it
        place = QPointF(point)
        move = QMouseEvent(QEvent.Type.MouseMove, place, place, none, none, held)
        QApplication.sendEvent(canvas, move)
        wait(PACE if number else 4 * PACE)
        QTest.mousePress(canvas, LEFT, held, point)
        wait(20)
        yield until_outlined(hands, partial(QTest.mouseRelease, canvas, LEFT, held, point))


def drag_a_node(hands, position):
    wait(PACE)
    QTest.mousePress(hands.canvas, LEFT, PLAIN, hands.on_canvas(position))
    for point in (hands.on_canvas(position + step) for step in (2, 3, 4)):
        wait(PACE)
        yield until_outlined(hands, partial(QTest.mouseMove, hands.canvas, point))
    QTest.mouseRelease(hands.canvas, LEFT, PLAIN, point)


def end_the_stroke(hands):
    wait(PACE)
    key = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Q, PLAIN, "q")
    press = partial(QApplication.sendEvent, hands.canvas, key)
    return until(lambda: hands.session.stroke is None, press)


def take_in_hand(hands, position):
    where = hands.canvas, LEFT, CONTROL, hands.on_canvas(position)
    QTest.mousePress(*where)
    wait(20)
    return until(lambda: hands.session.stroke is not None, partial(QTest.mouseRelease, *where))


def look_at(hands, points, pulse):
    with pulse.paused():
        hands.viewer.scene.camera.center, hands.viewer.scene.camera.zoom = points.mean(axis=0), 4
        hands.canvas.grabFramebuffer()
    wait(PACE)


def outlined_strokes(hands):
    return set(hands.viewer.layers["outlines"].features.get("stroke", ())) - {0}


def measure(hands, path, strokes):
    hands.viewer.layers.clear()
    hands.canvas.setUpdatesEnabled(False)
    wait(PACE)
    opened = until(
        lambda: len(outlined_strokes(hands)) == len(hands.document.strokes),
        lambda: (opening.open_files(hands.workspace, [path]), QApplication.processEvents()),
    )
    pulse, clicks, drags, endings, takings = Pulse(), [], [], [], []
    for number, points in enumerate(strokes):
        look_at(hands, points, pulse)
        clicks += click_a_stroke(hands, points)
        drags += drag_a_node(hands, points[1])
        endings.append(end_the_stroke(hands))
        hands.settle()
        old = hands.document.strokes[number * len(hands.document.strokes) // len(strokes)].points
        look_at(hands, old, pulse)
        takings.append(take_in_hand(hands, old[0]))
        drags += drag_a_node(hands, hands.session.stroke.points[0])
        endings.append(end_the_stroke(hands))
        hands.settle()
    wait(2000)  # for the autosave, and whatever else has been put off
    hands.settle()
    assert outlined_strokes(hands) == {stroke.id for stroke in hands.document.strokes}
    return {
        "click, median": median(clicks),
        "click, slowest": max(clicks),
        "drag, median": median(drags),
        "drag, slowest": max(drags),
        "ending a stroke, median": median(endings),
        "ending a stroke, slowest": max(endings),
        "taking a stroke in hand, median": median(takings),
        "longest stall of the window": max(pulse.gaps),
        "opening": opened,
    }


def main():
    # At each press vispy paints the scene once more, to find the visual that should pan.
    SceneCanvas.visual_at = lambda *_: None
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        recovery.recovery_folder = lambda: folder / "recovery"
        strokes = write_documents(folder)
        viewer = napari.Viewer()
        viewer.window.resize(1366, 700)
        hands = Hands(viewer)
        hands.wait_until(lambda: hands.workspace.jobs.idle)
        viewer.add_points()  # napari loads pandas and its units for the first layer of any kind
        times = [measure(hands, folder / f"{n}.strokes.json", strokes) for n in ("empty", "full")]
        viewer.close()
    print(json.dumps(times))


if __name__ == "__main__":
    main()
