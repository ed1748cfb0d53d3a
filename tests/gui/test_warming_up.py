import threading
from concurrent.futures import Future

import numpy as np
from qtpy.QtCore import QTimer
from qtpy.QtTest import QTest

from napari_stroke.compiled.kernel import Kernel, policy
from napari_stroke.compiled.orders import Order
from napari_stroke.gui.background import warming_up
from napari_stroke.gui.canvas import overlays
from napari_stroke.gui.state import workspace
from napari_stroke.ink.numerics import quantile
from napari_stroke.model import Document, Node
from napari_stroke.model.edits import add_stroke
from napari_stroke.scan.scan import as_scan
from tests.gui.hands import BAR, LEFT, PLAIN, page_image


def test_while_a_document_waits_for_napari_the_widget_says_so_and_drops_clicks(hands, monkeypatch):
    hands.start()
    first, shapes, said = hands.session, Future(), []
    monkeypatch.setattr(workspace, "hurry_shapes", lambda: shapes)

    def meanwhile():
        QTest.mouseClick(hands.canvas, LEFT, PLAIN, hands.on_canvas(BAR[0]))
        said.append(hands.dock.progress.isVisible() and hands.dock.progress.compiling.text())
        shapes.set_result(None)

    QTimer.singleShot(0, meanwhile)
    scan = as_scan(page_image())
    hands.workspace.add(scan, document=add_stroke(Document(scan.info), [Node(165, 160)]))
    assert "wait" in said[0]
    assert not first.document.strokes
    assert not hands.dock.progress.isVisible()
    hands.click(BAR[0])
    assert len(hands.document.strokes) == 2


def test_a_first_stroke_is_shown_as_a_tint_until_napari_can_draw_outlines(hands, monkeypatch):
    shapes = Future()
    for module in overlays, warming_up:
        monkeypatch.setattr(module, "shapes_ready", lambda: shapes)
    hands.viewer.add_image(page_image())
    hands.push("Start", settle=False)
    for node in BAR[:2]:
        QTest.mouseClick(hands.canvas, LEFT, PLAIN, hands.on_canvas(node))
    hands.wait_until(lambda: hands.session.stroke.fit)
    assert "outlines" not in hands.viewer.layers
    assert hands.layer("labels").visible
    assert hands.layer("labels").data[50, 60]
    shapes.set_result(None)
    hands.wait_until(lambda: not hands.layer("labels").visible)
    assert len(hands.layer("outline in hand").data)
    hands.click(BAR[2])
    assert len(hands.session.stroke.nodes) == 3


def test_the_widget_says_that_code_is_compiled_until_it_is(hands, monkeypatch):
    compiled = threading.Event()
    monkeypatch.setattr(warming_up, "_is_warm", threading.Event())
    monkeypatch.setattr(warming_up, "rehearse", list)
    monkeypatch.setattr(policy, "compiling_here", 0)
    monkeypatch.setattr(Order, "is_done", property(lambda _: compiled.is_set()))
    monkeypatch.setattr(Order, "place", lambda _: True)
    jobs, line = hands.workspace.jobs, hands.dock.progress.compiling
    jobs.run(warming_up.WARMING_UP, warming_up.warm_up, lambda _: None, quiet=True)
    assert line.isVisible()
    assert "once only" in line.text()
    compiled.set()
    hands.wait_until(lambda: jobs.idle)
    assert not line.isVisible()


def test_the_windows_thread_leaves_loading_to_another(monkeypatch):
    arguments = np.arange(5.0), 0.5, np.zeros(5)
    quantile(*arguments)
    loaders, answered = [], threading.Event()
    monkeypatch.setattr(quantile, "_loaded", set())
    monkeypatch.setattr(quantile, "_loading", set())
    monkeypatch.setattr(Order, "is_done", True)
    monkeypatch.setattr(Kernel, "load", lambda *_: loaders.append(answered.wait(60)))
    warming_up.spare_this_thread()
    assert quantile(*arguments) == 2
    assert not loaders
    answered.set()
