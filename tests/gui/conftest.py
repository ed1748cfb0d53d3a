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


@pytest.fixture(scope="session")
def window(qapp):
    import napari
    from napari.settings import NapariSettings

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("napari.settings._SETTINGS", NapariSettings(config_path=None))
        patch.setattr("napari_stroke.gui.state.recovery.recovery_folder", lambda: HOME / "recovery")
        viewer = napari.Viewer()
        viewer.window.resize(1200, 700)
        yield viewer
        viewer.close()


@pytest.fixture
def viewer(window):
    """The shared viewer, with no layers."""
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
    from napari_stroke.gui.canvas.scan_layers import add_scan_layers
    from napari_stroke.gui.state.fitter import Fitter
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
def watched_hands(viewer, monkeypatch, tmp_path):
    """A user's hands on the open widget, with nothing left over from other tests."""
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
def hands(watched_hands, monkeypatch):
    """The same with a canvas that paints only for screenshots, as software OpenGL is slow."""
    # At each press vispy paints the scene once more, to find the visual that should pan.
    monkeypatch.setattr("vispy.scene.SceneCanvas.visual_at", lambda *_: None)
    watched_hands.canvas.setUpdatesEnabled(False)
    yield watched_hands
    watched_hands.viewer.layers.clear()
    watched_hands.canvas.setUpdatesEnabled(True)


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
    hands.canvas.setUpdatesEnabled(False)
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
    hands.canvas.setUpdatesEnabled(True)
