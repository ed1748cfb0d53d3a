"""One real napari window, which all tests share because opening one takes seconds."""

import atexit
import gc
import os
import shutil
import tempfile
from pathlib import Path

import pytest

from napari_stroke.samples import make_ostracon

# napari chooses its folders when it is imported, which is before any fixture runs.
HOME = Path(tempfile.mkdtemp(prefix="napari-stroke-tests-"))
atexit.register(shutil.rmtree, HOME, ignore_errors=True)
os.environ["NAPARI_CONFIG"] = str(HOME / "napari.yaml")
os.environ.update(dict.fromkeys(["XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"], str(HOME)))
# By default Python looks for garbage every 700 objects, and a layer is made of thousands.
gc.set_threshold(50_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Two windows on one display would take the keyboard from each other.

    With Xvfb each process has a display of its own, and the files are shared out among them.
    """
    has_own_display = getattr(config.pluginmanager.get_plugin("xvfb"), "xvfb_instance", None)
    for item in items:
        if item.path.parent == Path(__file__).parent:
            group = item.path.stem if has_own_display else "window"
            item.add_marker(pytest.mark.xdist_group(group))


def _remember_signatures(patch):
    """napari inspects each callback afresh, thousands of times for the layers of one scan."""
    from napari.utils.events import EventEmitter

    if not (check := getattr(EventEmitter, "_check_signature", None)):
        return
    known = {}

    def takes_event(callback):
        function = getattr(callback, "__func__", None)
        if function is None:
            return check(callback)
        if function not in known:
            known[function] = check(callback)
        return known[function]

    patch.setattr(EventEmitter, "_check_signature", staticmethod(takes_event))


def _set_painting(is_on):
    """Of the canvas and napari's own panels. Our widget always paints, and so do screenshots."""
    from qtpy.QtWidgets import QApplication, QOpenGLWidget

    for widget in QApplication.allWidgets():
        is_panel = widget.objectName() in ("layer controls", "layer list")
        if is_panel or isinstance(widget, QOpenGLWidget):
            widget.setUpdatesEnabled(is_on)


@pytest.fixture(scope="session")
def window(qapp):
    import napari
    from napari.settings import NapariSettings

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("napari.settings._SETTINGS", NapariSettings(config_path=None))
        patch.setattr("napari_stroke.gui.state.recovery.recovery_folder", lambda: HOME / "recovery")
        _remember_signatures(patch)
        viewer = napari.Viewer()
        viewer.window.resize(1200, 700)
        qapp.processEvents()
        _set_painting(False)  # software OpenGL is slow
        yield viewer
        viewer.close()


@pytest.fixture
def viewer(window):
    """The shared viewer, with no layers. Its canvas paints only for screenshots."""
    from qtpy.QtCore import QCoreApplication, QEvent

    window.layers.clear()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    # napari collects garbage at each removal of a layer, which is quick only among few objects.
    gc.collect()
    gc.freeze()
    yield window
    window.layers.clear()


@pytest.fixture(scope="session")
def sample():
    """A small synthetic ostracon with three letters and five bands."""
    return make_ostracon(text="אבג", pen_radius=3)


@pytest.fixture
def settle(qtbot):
    """Wait until a session's jobs have ended and their results have landed."""
    return lambda session: qtbot.waitUntil(lambda: session.jobs.idle, timeout=120_000)


@pytest.fixture
def make_session(viewer):
    """Make a session on a scan, with a document if one is given. `.messages` lists what it said."""
    from napari_stroke.gui.background.fitter import Fitter
    from napari_stroke.gui.canvas.scan_layers import add_scan_layers
    from napari_stroke.gui.state.session import Session

    made = []

    def make(scan, document=None):
        session = Session(viewer, scan, add_scan_layers(viewer, scan), document)
        session.messages = []
        session.said.connect(lambda message, _: session.messages.append(message))
        made.append((session, Fitter(session)))
        return session

    yield make
    for session, _ in made:
        session.jobs.close()


@pytest.fixture
def session(make_session, sample):
    """A session on `sample`, whose document holds the true strokes."""
    return make_session(sample.scan, sample.truth)


@pytest.fixture
def open_widget(viewer, monkeypatch, tmp_path):
    from napari_stroke.model import Settings
    from tests.gui.hands import Hands

    monkeypatch.setattr(
        "napari_stroke.gui.state.recovery.recovery_folder", lambda: tmp_path / "recovery"
    )
    hands = Hands(viewer)
    hands.dock.message.clear()
    hands.dock.recovery.look()
    hands.dock.settings.show(Settings(), None)
    hands.wait_until(lambda: hands.workspace.jobs.idle)
    yield hands
    viewer.layers.clear()


@pytest.fixture
def hands(open_widget, monkeypatch):
    """A user's hands on the open widget, with nothing left over from other tests."""
    # At each press vispy paints the scene once more, to find the visual that should pan.
    monkeypatch.setattr("vispy.scene.SceneCanvas.visual_at", lambda *_: None)
    return open_widget


@pytest.fixture
def watched_hands(open_widget):
    """The same in a window that paints all that it does for a user."""
    _set_painting(True)
    yield open_widget
    open_widget.viewer.layers.clear()
    _set_painting(False)


@pytest.fixture
def started(window, monkeypatch):
    """Hands that have pressed Start on `page_image`, with an empty document.

    Making layers takes napari longer than most tests, so those of the test before are kept.
    """
    from qtpy.QtCore import QCoreApplication, QEvent

    from napari_stroke.model import Document
    from napari_stroke.model.undo import Step, UndoStack
    from tests.gui.hands import Hands

    monkeypatch.setattr("vispy.scene.SceneCanvas.visual_at", lambda *_: None)
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    hands = Hands(window)
    hands.wait_until(lambda: hands.workspace.jobs.idle)
    if hands.editor is None:
        hands.start()
    hands.session.undo_stack = UndoStack(Step(Document(hands.session.scan.info)))
    hands.session.draws, hands.session.shape, hands.session.brush_width = False, "pen", 12
    hands.session.use(None)
    hands.session.changed.emit()
    hands.dock.message.clear()
    hands.controls.tabs.setCurrentIndex(0)
    hands.editor.resume()
    window.reset_view()
    yield hands
    hands.settle()
    hands.session.unsaved = False
