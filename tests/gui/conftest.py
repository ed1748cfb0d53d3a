"""One real napari window, which all tests share because opening one takes seconds."""

import pytest

from napari_stroke.samples import make_ostracon


@pytest.fixture(scope="session")
def window(qapp, tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        for name in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"):
            patch.setenv(name, str(home))
        import napari
        from napari.settings import NapariSettings

        patch.setattr("napari.settings._SETTINGS", NapariSettings(config_path=None))
        viewer = napari.Viewer()
        viewer.window.resize(1200, 700)
        yield viewer
        viewer.close()


@pytest.fixture
def viewer(window):
    """The shared viewer, with no layers."""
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
    from napari_stroke.gui.fitter import Fitter
    from napari_stroke.gui.scan_layers import add_scan_layers
    from napari_stroke.gui.session import Session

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
