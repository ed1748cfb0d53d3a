import numpy as np
import pytest
from PIL.ImageQt import ImageQt
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication

from napari_stroke.errors import StrokeError
from napari_stroke.gui.controls import reveal
from napari_stroke.gui.panels.export_panel import ExportPanel
from napari_stroke.gui.plate.panel import PlatePanel, millimetres
from napari_stroke.gui.plate.red_ink import RedInkSearch
from napari_stroke.io.exports.preview import preview
from napari_stroke.model.plate.edits import declare_ink
from napari_stroke.scan.scan import as_scan
from tests.gui.hands import BAR, RIGHT
from tests.ink.test_red import DOCUMENT, painted


def kinds(hands):
    return [each.kind for each in hands.document.plate.damage]


def test_damage_is_clicked_or_dragged_shown_deleted_and_undone(started):
    hands = started
    hands.push("Crack")
    hands.click((95, 180), (45, 230), (95, 280))
    hands.click((0, 0), button=RIGHT)
    (crack,) = hands.document.plate.damage
    assert np.abs(np.hypot(*np.subtract(crack.line, (95, 230)).T) - 50).max() < 6  # on the arch
    assert len(crack.line) > 8
    hands.push("Stain")
    hands.drag((140, 20), (140, 70), (180, 70), (180, 20))
    assert hands.document.plate.damage[1].area.area == pytest.approx(2000, rel=0.05)
    assert {"crack", "stain"} <= set(hands.layer("outlines").features["part"])
    hands.push("Delete damage")
    hands.click((160, 40))
    assert kinds(hands) == ["crack"]
    hands.press("Esc", "U", "U", "U")
    assert not kinds(hands)
    assert not hands.session.undo_stack.past
    assert "crack" not in set(hands.layer("outlines").features.get("part", ()))


def test_the_scale_is_two_clicks_and_a_distance(started):
    started.push("Set scale")
    started.click((20, 30), (20, 280))
    QTest.keyClicks(QApplication.focusWidget(), "2,5 cm")
    started.press("Return")
    assert started.document.scan.pixel_size == pytest.approx(0.1, rel=0.01)
    assert started.session.tool is None
    assert [millimetres(text) for text in ("2.5", " 2,5MM", ",5 in")] == [2.5, 2.5, 12.7]
    with pytest.raises(StrokeError, match="not a distance"):
        millimetres("1,000.5")


def test_upright_turns_the_view_and_naparis_turn_is_taken_in(hands):
    image = hands.start()
    own = hands.viewer.add_shapes([[(20, 20), (20, 80), (60, 80), (60, 20)]], shape_type="ellipse")
    hands.push("Set upright")
    hands.drag((120, 250), (100, 150), (80, 50))
    assert hands.document.scan.rotation == pytest.approx(11.3, abs=0.4)
    right, left = hands.session.camera.to_world([(120, 250), (80, 50)])
    assert right[0] == pytest.approx(left[0], abs=1.5)
    hands.draw(BAR)
    np.testing.assert_allclose(hands.document.strokes[0].points, BAR, atol=1)

    hands.controls.findChild(PlatePanel).shapes.actions()[2].trigger()
    (lost,) = hands.document.plate.damage
    assert lost.area.geometry.bounds == pytest.approx((20, 20, 60, 80), abs=0.5)
    assert lost.area.area == pytest.approx(np.pi * 600, rel=0.02)
    assert not own.visible
    own.visible = True
    hands.controls.findChild(PlatePanel).shapes.actions()[4].trigger()
    assert hands.document.rim.area == pytest.approx(lost.area.area, rel=0.01)

    before = hands.document.scan.rotation
    image.rotate = 20
    hands.wait_until(lambda: hands.document.scan.rotation != before)
    assert hands.document.scan.rotation == pytest.approx(before + 20)
    hands.press("U")
    assert hands.document.scan.rotation == before
    assert np.ptp(hands.session.camera.to_world([(120, 250), (80, 50)])[:, 0]) < 1.5
    hands.session.unsaved = False


def test_red_ink_is_measured_without_an_edit(make_session, settle):
    session = make_session(as_scan(painted((205, 195, 170))), DOCUMENT)
    search = RedInkSearch(session)
    settle(session)
    assert (session.document.plate.red, session.unsaved) == ({3, 4}, False)
    session.commit(declare_ink(session.document, [3], red=False), "Black ink")
    settle(session)
    assert session.document.plate.red == {4}
    del search


def test_the_export_tab_previews_what_is_chosen(started):
    hands = started
    hands.draw(BAR)
    hands.push("Red or black")
    hands.click(BAR[1])
    assert hands.document.plate.red == {1}
    hands.push("Legend")
    assert hands.document.plate.style.legend
    shown = hands.controls.findChild(ExportPanel).preview
    hands.wait_until(lambda: shown.redrawing.idle)
    wanted = preview([hands.document], "plate", hands.session.scan, shape="ink").content
    assert shown.picture.image == ImageQt(wanted.convert("RGB")).convertToFormat(
        shown.picture.image.format()
    )
    hands.press("Esc")


def test_esc_or_another_tab_puts_the_scale_tool_away(started):
    hands, panel = started, started.controls.findChild(PlatePanel)
    hands.push("Set scale")
    place = panel.beside.pos()
    hands.click((20, 20), (20, 220))
    assert (panel.distance.hasFocus(), panel.beside.pos()) == (True, place)
    hands.press("Esc")
    assert (hands.session.tool, panel.distance.isVisible()) == (None, False)
    hands.push("Set scale")
    hands.controls.tabs.setCurrentIndex(0)
    assert hands.session.tool is None


def test_a_preview_leaves_its_warnings_to_the_export(started):
    started.draw(BAR)
    panel = started.controls.findChild(ExportPanel)
    reveal(panel)
    panel.choice.setCurrentIndex(panel.choice.findData("epidoc"))
    started.wait_until(lambda: panel.preview.text.isVisible())
    panel.choice.setCurrentIndex(0)
    assert "no letter" not in started.message
