import numpy as np
import pytest
from qtpy.QtCore import QPoint, Qt

from napari_stroke.gui import actions
from napari_stroke.gui.canvas import scan_display
from napari_stroke.gui.panels.bands_panel import BandsPanel
from napari_stroke.model import Document
from napari_stroke.scan.scan import as_scan
from tests.gui.hands import button_for


@pytest.fixture
def panel_for(qtbot):
    def make(session):
        panel = BandsPanel(session)
        qtbot.addWidget(panel)
        panel.show()
        return panel

    return make


def test_the_slider_goes_to_the_best_band_or_a_clicked_one(session, panel_for, settle, qtbot):
    panel = panel_for(session)
    button_for(actions.GO_TO_BEST, panel).press()
    settle(session)
    assert session.viewer.dims.current_step[0] == session.scan.info.band_names.index("750 nm")
    assert "750 nm" in panel.caption.text()
    assert not panel.plot.grab().isNull()
    qtbot.mouseClick(panel.plot, Qt.MouseButton.LeftButton, pos=QPoint(3, 40))
    assert session.viewer.dims.current_step[0] == 0
    assert session.document.settings.bands is None


def test_the_mix_lies_on_the_scan_under_the_work(session, panel_for, settle):
    viewer, panel = session.viewer, panel_for(session)
    session.image_layers[0].translate = (0, 30, 50)
    points = viewer.add_points()
    for _ in range(2):
        button_for(actions.ENHANCE, panel).press()
        settle(session)
    _, mix, top = viewer.layers
    assert top is points is viewer.layers.selection.active
    np.testing.assert_allclose(mix.data_to_world((0, 0)), (30, 50))
    assert np.median(mix.data[session.document.evidence() == 1]) < 0.3
    assert mix.visible
    viewer.dims.set_current_step(0, 0)
    assert not mix.visible


def test_the_mix_of_a_large_scan_is_a_pyramid_of_the_same_pixels(
    session, panel_for, settle, monkeypatch
):
    panel = panel_for(session)
    panel.enhance()
    settle(session)
    whole = session.viewer.layers[1].data
    monkeypatch.setattr(scan_display, "WHOLE_BELOW_SIDE", 10)
    monkeypatch.setattr(scan_display, "COARSEST_SIDE", max(whole.shape) // 3)
    panel.enhance()
    settle(session)
    for level, step in zip(session.viewer.layers[1].data, (1, 2, 4), strict=True):
        assert isinstance(level, np.ndarray) == (step > 1)
        np.testing.assert_array_equal(level, whole[::step, ::step])


def test_one_colour_of_a_photograph_gets_a_layer(sample, make_session, panel_for, settle):
    session = make_session(as_scan(sample.rgb))
    panel_for(session).go_to(2)
    settle(session)
    np.testing.assert_array_equal(session.viewer.layers[1].data, sample.rgb[..., 2])


def test_ticks_choose_the_bands_to_fit_and_change_no_stroke(session, panel_for):
    panel, strokes = panel_for(session), session.document.strokes
    for band in range(5):
        panel.choices.item(band).setCheckState(Qt.CheckState.Unchecked)
    assert (session.document.settings.bands, session.document.strokes) == ((4,), strokes)
    assert "at least one band" in session.messages[-1]
    session.undo()
    ticks = [panel.choices.item(band).checkState() == Qt.CheckState.Checked for band in range(5)]
    assert ticks == [False, False, False, True, True]


def test_ranking_without_strokes_says_what_to_do(sample, make_session, panel_for, settle):
    session = make_session(sample.scan, Document(sample.info))
    button_for(actions.RANK_BANDS, panel_for(session)).click()
    settle(session)
    assert "Restore a clear stroke first" in session.messages[-1]
