"""The views of faint ink, in the Bands tab."""

import threading

import numpy as np
import pytest
from qtpy.QtCore import Qt

from napari_stroke.gui.canvas import scan_display
from napari_stroke.gui.panels.bands_panel import BandsPanel
from napari_stroke.gui.panels.views_panel import COMPONENTS, FALSE_COLOUR, LOCAL, PLAIN, STRETCH
from napari_stroke.ink import views
from napari_stroke.model import Document, Window
from napari_stroke.progress import finish
from napari_stroke.scan.scan import as_scan, join_scans


def choose(chooser, text):
    chooser.setCurrentText(text)
    chooser.activated.emit(chooser.currentIndex())


def colours_at(hands, *positions):
    shot = hands.viewer.screenshot(flash=False)
    points = (hands.on_canvas(at) * (shot.shape[1] / hands.canvas.width()) for at in positions)
    return np.array([shot[point.y(), point.x()] for point in points])


@pytest.fixture
def panel_on(make_session, qtbot):
    def make(scan):
        session = make_session(scan, Document(scan.info))
        panel = BandsPanel(session)
        qtbot.addWidget(panel)
        panel.show()
        return session, panel

    return make


def test_views_cover_the_object_change_nothing_and_go_with_the_scan(hands, sample):
    hands.start(sample.rgb)
    session, panel = hands.session, hands.controls.findChild(BandsPanel).views
    scan, document, hand = session.scan, hands.document, hands.viewer.layers.selection.active
    count = len(hands.viewer.layers)
    middle, corner = document.rim.window.centre.astype(int), (3, 3)
    plain = colours_at(hands, middle, corner)
    choose(panel.kind, STRETCH)
    hands.settle()
    assert (colours_at(hands, middle, corner) == plain).all(axis=1).tolist() == [False, True]
    on_object = document.rim.mask(Window.whole(scan.shape))
    np.testing.assert_array_equal(session.band_view.data[..., 3] > 0, on_object)
    panel.in_view.click()
    hands.viewer.scene.camera.zoom *= 6
    choose(panel.kind, LOCAL)
    hands.settle()
    surveyed = finish(views.survey(scan, None, document.rim, session.camera.window_on_view()))
    assert surveyed.area.area < document.rim.area / 2
    (expected,) = views.local_contrast(surveyed).pixels.read_all()
    np.testing.assert_array_equal(session.band_view.data, expected)
    assert (panel.kind.currentText(), len(hands.viewer.layers)) == (LOCAL, count + 1)
    assert (session.scan, session.unsaved) == (scan, False)
    assert hands.document is document
    assert hands.viewer.layers.selection.active is hand
    assert hands.dock.pickers.scan.choices == (hands.editor,)
    hands.workspace.remove(hands.editor, with_scan=True)
    assert not hands.viewer.layers


def test_components_and_colours_come_from_the_bands_that_are_chosen(sample, panel_on, settle):
    session, bands = panel_on(sample.scan)
    panel = bands.views
    choose(panel.kind, COMPONENTS)
    panel.component.stepUp()
    bands.choices.item(0).setCheckState(Qt.CheckState.Unchecked)
    settle(session)
    surveyed = finish(views.survey(sample.scan, [1, 2, 3, 4]))
    (expected,) = views.principal_component(surveyed, 1).pixels.read_all()
    np.testing.assert_array_equal(session.band_view.data, expected)
    assert panel.component.maximum() == 4
    choose(panel.kind, FALSE_COLOUR)
    choose(panel.colours[2], sample.info.band_names[0])
    settle(session)
    assert np.corrcoef(session.band_view.data[..., 2].ravel(), sample.bands[0].ravel())[0, 1] > 0.99
    session.viewer.dims.set_current_step(0, 0)
    assert panel.kind.currentText() == PLAIN
    session.band_view.visible = True
    assert panel.kind.currentText() == FALSE_COLOUR
    choose(panel.kind, PLAIN)
    assert list(session.viewer.layers) == session.image_layers


def test_a_grey_scan_says_why_not_and_the_tab_follows_when_it_gains_bands(sample, panel_on, settle):
    session, bands = panel_on(as_scan(sample.bands[0]))
    choose(bands.views.kind, STRETCH)
    settle(session)
    assert "only one. Use local contrast" in session.messages[-1]
    assert (bands.views.kind.currentText(), bands.choices.isVisible()) == (PLAIN, False)
    session.scan = join_scans([session.scan, as_scan(sample.bands[4])], ["old", "infrared"])
    session.changed.emit()
    assert bands.choices.isVisible()
    assert bands.choices.item(1).checkState() == Qt.CheckState.Checked
    assert bands.views.colours[0].currentText() == "infrared"
    choose(bands.views.kind, STRETCH)
    settle(session)
    assert session.band_view.rgb


def test_only_the_region_in_view_goes_ahead_of_a_slow_search(sample, panel_on, settle):
    session, bands = panel_on(sample.scan)
    session.search = "slow"
    choose(bands.views.kind, LOCAL)
    assert (session.jobs.idle, bands.views.kind.currentText()) == (True, LOCAL)
    bands.views.in_view.click()
    settle(session)
    assert session.band_view.visible
    session.viewer.layers.remove(session.band_view)
    assert bands.views.kind.currentText() == PLAIN


@pytest.mark.parametrize("by_button", [True, False])
def test_a_view_can_be_cancelled(sample, panel_on, settle, monkeypatch, by_button):
    session, bands = panel_on(sample.scan)
    go_on, make = threading.Event(), views.local_contrast
    monkeypatch.setattr(views, "local_contrast", lambda s: go_on.wait() and make(s))
    choose(bands.views.kind, LOCAL)
    session.jobs.cancel() if by_button else choose(bands.views.kind, PLAIN)
    go_on.set()
    settle(session)
    assert (bands.views.kind.currentText(), session.band_view) == (PLAIN, None)


def test_a_large_colour_view_is_a_pyramid_of_the_same_pixels(sample, monkeypatch):
    view = views.decorrelation_stretch(finish(views.survey(sample.scan)))
    (whole,) = finish(scan_display.view_levels(view))
    monkeypatch.setattr(scan_display, "WHOLE_BELOW_SIDE", 10)
    monkeypatch.setattr(scan_display, "COARSEST_SIDE", max(view.shape) // 3)
    for level, step in zip(finish(scan_display.view_levels(view)), (1, 2, 4), strict=True):
        assert isinstance(level, np.ndarray) == (step > 1)
        np.testing.assert_array_equal(level, whole[::step, ::step])
