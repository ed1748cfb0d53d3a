"""Fits a first stroke in a real window for startup.py, and prints its times as JSON.

Its arguments are a scan, and the stroke's nodes as JSON. It runs on today's code and on the
released commit, and imports the plugin only by opening it, as a user does.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import napari
import numpy as np
import platformdirs
from qtpy.QtCore import QEventLoop, QPoint, Qt, QTimer
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QAbstractButton, QOpenGLWidget

PACE = 300  # ms between clicks, once the first stroke is there


class Pulse:
    """Notes how long the event loop is kept from a timer, whoever keeps it."""

    def __init__(self):
        self._longest, self._last = 0.0, time.perf_counter()
        self._timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
        self._timer.timeout.connect(self._beat)
        self._timer.start()

    def _beat(self):
        last, self._last = self._last, time.perf_counter()
        self._longest = max(self._longest, self._last - last)

    def longest_gap(self):
        """In seconds, since the last call."""
        self._beat()
        longest, self._longest = self._longest, 0.0
        return longest


def wait(milliseconds):
    loop = QEventLoop()
    QTimer.singleShot(milliseconds, loop.quit)
    loop.exec()


def click(viewer, canvas, position):
    offset = (position - viewer.scene.camera.center[-2:]) * viewer.scene.camera.zoom
    y, x = offset + np.array([canvas.height(), canvas.width()]) / 2
    where = canvas, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
    QTest.mousePress(*where, QPoint(round(x), round(y)))
    wait(20)
    QTest.mouseRelease(*where, QPoint(round(x), round(y)))
    wait(20)


def main(path, nodes):
    viewer = napari.Viewer()
    viewer.window.resize(1366, 700)
    viewer.open(path, plugin="napari")
    viewer.scene.camera.center, viewer.scene.camera.zoom = (
        nodes.mean(axis=0),
        400 / np.ptp(nodes, axis=0).max(),
    )
    wait(500)
    pulse, times, start = Pulse(), {}, time.perf_counter()

    frame, widget = viewer.window.add_plugin_dock_widget("napari-stroke", "Restore strokes")
    wait(20)
    times["opening"] = pulse.longest_gap()
    next(b for b in frame.findChildren(QAbstractButton) if b.text() == "Start").click()
    wait(20)
    times["starting"] = pulse.longest_gap()

    workspace, canvas = widget.dock.workspace, frame.window().findChild(QOpenGLWidget)
    session = workspace.current.session
    for node in nodes:
        click(viewer, canvas, node)
    assert len(session.stroke.nodes) == len(nodes)
    while session.stroke.fit is None:
        wait(10)
    times["first stroke"] = time.perf_counter() - start

    def place_the_last_node_again():
        wait(PACE)
        QTest.keyClick(canvas, Qt.Key.Key_Backspace)
        wait(PACE)
        click(viewer, canvas, nodes[-1])

    while not workspace.jobs.idle:
        place_the_last_node_again()
    times["compiling"] = pulse.longest_gap()
    for _ in range(5):
        place_the_last_node_again()
    times["compiled"] = pulse.longest_gap()
    assert len(session.stroke.nodes) == len(nodes)
    print(json.dumps(times), flush=True)
    workspace.close()
    viewer.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        platformdirs.user_data_path = lambda *_, **__: Path(folder)  # for the unsaved work
        main(sys.argv[1], np.array(json.loads(sys.argv[2])))
