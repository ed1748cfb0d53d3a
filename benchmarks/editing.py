"""How quickly the window answers a click or a drag, on an empty document and on a full one.

Run ``python benchmarks/editing.py``, under ``xvfb-run -a`` where there is no display. It opens a
real napari window on a 48-megapixel scan tiled from the synthetic ostracon, and sends it real
mouse events. The clock runs from the release or move until the new outline is in its layer. The
canvas is kept from painting meanwhile, because that time depends on the graphics card alone.
"""

import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import median

import napari
import numpy as np
import tifffile
from qtpy.QtCore import QEventLoop
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication

import napari_stroke as ns
from napari_stroke.gui import actions
from napari_stroke.gui.state import recovery
from napari_stroke.gui.state.opening import open_files
from napari_stroke.io.document.document_file import write_document
from napari_stroke.io.scans.scan_file import read_scan
from napari_stroke.model import Document, Spline, edits
from napari_stroke.samples import make_ostracon

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))
from tests.gui.hands import LEFT, PLAIN, SHIFT, Hands

SHAPE, STROKES, TRIALS = (6000, 8000), 2000, 8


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
    empty = full = Document(read_scan(folder / "scan.tif").info)
    fitted = ns.restore(band, sample.characters)
    for tile in list(np.ndindex(*(np.array(SHAPE) // band.shape)))[1:]:
        shift = np.multiply(tile, band.shape).astype(float)
        full = edits.add_characters(full, (shifted(c, shift) for c in fitted.characters))
    full = edits.delete_strokes(full, [stroke.id for stroke in full.strokes[STROKES:]])
    assert len(full.strokes) == STROKES
    for name, document in ("empty", empty), ("full", full):
        write_document(document, folder / f"{name}.strokes.json")
    return [stroke.points for stroke in fitted.strokes if len(stroke.nodes) >= 4][:TRIALS]


def until_outlined(hands, send):
    """Milliseconds from an event until the layer holds the fit of the nodes that it changed."""
    before, start = hands.session.stroke, time.perf_counter()
    send()
    while hands.session.stroke is before or hands.session.stroke.fit is None:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    return 1000 * (time.perf_counter() - start)


def measure(hands, path, strokes):
    hands.viewer.layers.clear()
    hands.canvas.setUpdatesEnabled(False)
    start = time.perf_counter()
    open_files(hands.workspace, [path])
    QApplication.processEvents()
    opening = time.perf_counter() - start
    canvas, clicks, drags, endings = hands.canvas, [], [], []
    for points in strokes:
        hands.viewer.scene.camera.center, hands.viewer.scene.camera.zoom = points.mean(axis=0), 4
        canvas.setUpdatesEnabled(True)
        QTest.qWait(100)
        canvas.setUpdatesEnabled(False)
        hands.click(
            points[0], modifiers=SHIFT
        )  # or ink that the last stroke missed would be added to it
        for point in map(hands.on_canvas, points[1:]):
            QTest.mousePress(canvas, LEFT, PLAIN, point)
            release = partial(QTest.mouseRelease, canvas, LEFT, PLAIN, point)
            clicks.append(until_outlined(hands, release))
            QTest.qWait(100)
        QTest.mousePress(canvas, LEFT, PLAIN, hands.on_canvas(points[1]))
        for point in (hands.on_canvas(points[1] + step) for step in (2, 3, 4)):
            QTest.qWait(100)
            drags.append(until_outlined(hands, partial(QTest.mouseMove, canvas, point)))
        QTest.mouseRelease(canvas, LEFT, PLAIN, point)
        start = time.perf_counter()
        hands.dock.press(actions.END_CHARACTER)
        endings.append(1000 * (time.perf_counter() - start))
        hands.settle()
    canvas.setUpdatesEnabled(True)
    return {
        "click, median (ms)": median(clicks),
        "click, slowest (ms)": max(clicks),
        "drag, median (ms)": median(drags),
        "drag, slowest (ms)": max(drags),
        "ending a stroke, median (ms)": median(endings),
        "opening (ms)": 1000 * opening,
    }


def main():
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        recovery.recovery_folder = lambda: folder / "recovery"
        strokes = write_documents(folder)
        viewer = napari.Viewer()
        viewer.window.resize(1366, 700)
        hands = Hands(viewer)
        hands.wait_until(lambda: hands.workspace.jobs.idle)
        viewer.add_points()  # napari loads pandas and its units for the first layer of any kind
        empty, full = (
            measure(hands, folder / f"{n}.strokes.json", strokes) for n in ("empty", "full")
        )
        viewer.close()
    print(f"| on 48 megapixels | empty document | {STROKES:,} strokes | ratio |\n|---|---|---|---|")
    for name, time_taken in empty.items():
        print(f"| {name} | {time_taken:.0f} | {full[name]:.0f} | {full[name] / time_taken:.1f} |")


if __name__ == "__main__":
    main()
