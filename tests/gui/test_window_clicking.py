"""The clicking loop, through real mouse and key events."""

import threading

import numpy as np
import pytest
import tifffile
from qtpy.QtCore import QPoint, QPointF, Qt, QTimer
from qtpy.QtGui import QWheelEvent
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QApplication, QFileDialog

import napari_stroke as ns
from napari_stroke.gui.background import fitter
from napari_stroke.gui.controls import reveal
from napari_stroke.gui.panels.export_panel import ExportPanel
from napari_stroke.model import edits
from tests import synthetic
from tests.gui.hands import ARCH, BAR, BROKEN, CONTROL, LEFT, PLAIN, RIGHT, SHIFT, STEM, page_image


def ids(document):
    return {c.id: [stroke.id for stroke in c.strokes] for c in document.characters}


def assert_near(points, expected):
    np.testing.assert_allclose(points, expected, atol=0.8)


def type_into_next_dialog(path):
    def answer():
        dialog = QApplication.activeModalWidget()
        if not isinstance(dialog, QFileDialog):
            QTimer.singleShot(10, answer)
            return
        field = dialog.focusWidget()
        field.setText(str(path))
        QTest.keyClick(field, Qt.Key.Key_Return)

    QTimer.singleShot(0, answer)


@pytest.fixture
def hands(started):
    return started


def test_a_whole_sitting(watched_hands, tmp_path):
    hands = watched_hands
    QApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    tifffile.imwrite(tmp_path / "sherd.tif", page_image())
    assert "Open" in hands.hint
    hands.viewer.open(tmp_path / "sherd.tif")
    assert "Start" in hands.hint
    hands.push("Start")

    hands.click(*BAR[:2])
    assert np.ptp(hands.layer("outline in hand").data[0], axis=0)[1] > 50
    hands.click(BAR[2])
    hands.press("W")
    hands.click(*STEM)  # it begins on the bar, and must not pick that up
    hands.press("Q", ";", "T", "Return")
    drawn = hands.document
    assert (ids(drawn), drawn.character(1).letter) == ({1: [1, 2]}, "t")
    assert synthetic.iou(drawn.labels(), synthetic.coverage((200, 300), [BAR, STEM], 5) > 0.5) > 0.7

    hands.click((100, 90))
    hands.drag(STEM[1], (125, 92), (115, 91), (110, 90))
    assert_near(hands.document.stroke(2).points[1], (110, 90))
    assert hands.document.stroke(1) is drawn.stroke(1)
    hands.press("U")
    assert hands.document == drawn

    type_into_next_dialog(tmp_path / "sherd")
    hands.push("Save")
    hands.viewer.layers.clear()
    type_into_next_dialog(tmp_path / "sherd.strokes.json")
    hands.push("Open")
    assert hands.document == drawn
    np.testing.assert_array_equal(hands.viewer.layers["sherd"].data, page_image())
    np.testing.assert_array_equal(hands.layer("labels").data, drawn.labels())

    hands.controls.findChild(ExportPanel).choice.setCurrentText("Label image")
    type_into_next_dialog(tmp_path / "out.tif")
    hands.push("Export")
    np.testing.assert_array_equal(tifffile.imread(tmp_path / "out.tif"), drawn.labels())


def test_a_drag_refits_on_the_way_and_a_drag_on_bare_ground_pans(watched_hands):
    hands = watched_hands
    hands.start()
    hands.click(*BAR)
    camera, reached = hands.viewer.scene.camera, []

    def look():
        hands.settle()
        reached.append(hands.layer("outline in hand").data[0][:, 1].max())

    centre = camera.center
    hands.drag(BAR[2], (50, 125), (50, 110), on_the_way=look)
    assert reached[0] > reached[1] + 5
    assert camera.center == centre
    before = hands.document
    hands.drag((120, 200), (120, 190), (120, 180), (120, 170))
    assert hands.document is before
    assert camera.center != centre
    hands.press("D")
    QTest.keyPress(hands.canvas, Qt.Key.Key_Space)
    for move in hands.drag, hands.write:  # while drawing, only with Space
        centre = camera.center
        move((120, 170), (120, 180), (120, 190))
        assert (camera.center != centre, hands.document) == (True, before)
    QTest.keyRelease(hands.canvas, Qt.Key.Key_Space)


def test_nodes_are_inserted_extended_and_deleted(hands):
    hands.click((50, 60), (50, 120))
    hands.click((53, 90), modifiers=SHIFT)
    hands.press("Q")
    hands.click((50, 105))  # takes it in hand
    assert len(hands.session.stroke.nodes) == 3
    hands.click((50, 105), (50, 40))
    assert_near(hands.session.stroke.points[:, 1], [40, 60, 90, 105, 120])
    hands.click((53, 90))
    hands.press("Del")
    assert_near(hands.session.stroke.points[:, 1], [40, 60, 105, 120])
    assert hands.session.stroke.fit
    assert len(hands.session.undo_stack.past) == 6


def test_backspace_takes_back_one_node_after_another(hands):
    hands.click(*BAR)
    hands.press("Backspace", "Backspace")
    assert_near(hands.session.stroke.points, BAR[:1])


def test_a_click_on_the_first_node_closes_a_loop_and_a_double_click_adds_one_node(hands):
    hands.click(*BAR, STEM[1], STEM[1], BAR[0])
    assert_near(hands.session.stroke.points, [*BAR, STEM[1], BAR[0]])


def test_the_habitual_keys_and_the_right_button(hands):
    hands.click(*BAR)
    hands.press("Return")
    hands.click(*STEM)
    hands.click((20, 20), (20, 20), button=RIGHT)
    hands.click(*BROKEN)
    hands.press("Ctrl+Z", "Ctrl+Z", "Ctrl+Shift+Z")
    assert ids(hands.document) == {1: [1, 2], 2: [3]}
    assert len(hands.session.stroke.nodes) == 2


def test_a_click_off_the_image_is_refused(hands):
    hands.click((-10, 100))
    assert "off the image" in hands.message
    assert not hands.document.characters


def test_pinned_and_resized_nodes_hold(hands):
    hands.click(BAR[0], (52, 90), BAR[2])
    hands.click((52, 90))
    hands.press("K", ".", ".", ".", ",")
    stroke = hands.session.stroke
    discs = stroke.fit.spline(np.linspace(0, stroke.fit.spline.spans, 5000))
    nearest = discs[np.argmin(np.hypot(*(discs[:, :2] - stroke.points[1]).T))]
    np.testing.assert_allclose(nearest, [*stroke.points[1], stroke.nodes[1].radius], atol=0.05)
    assert hands.layer("nodes in hand").size[1] == 2 * stroke.nodes[1].radius
    assert hands.layer("nodes in hand").symbol[1] == "square"
    hands.push("Free width")
    assert hands.session.stroke.nodes[1].radius is None


def test_whole_strokes_are_edited_and_each_edit_is_one_undo_step(hands):
    hands.draw(BAR)
    hands.draw(BROKEN)
    hands.click(BAR[1])
    states = [hands.document]
    for keys, target, expected in [
        (["Shift+R"], None, {1: [1], 2: [2]}),
        (["Shift+K"], None, {1: [1, 3], 2: [2]}),
        (["Shift+M"], BROKEN[0], {1: [3], 2: [2, 1]}),
        (["J", "Esc", "J"], BAR[0], {2: [2, 1]}),
        (["Shift+Del"], None, {2: [2]}),
    ]:
        hands.press(*keys)
        if target:
            hands.click(target)
        assert ids(hands.document) == expected
        states.append(hands.document)
    for state in states[-2::-1]:
        hands.press("U")
        assert hands.document.characters == state.characters
    hands.press(*["Shift+U"] * 5)
    assert hands.document == states[-1]


def test_control_click_picks_a_stroke_while_drawing(hands):
    hands.draw(BAR)
    hands.click(*BROKEN)
    hands.click(BAR[0], modifiers=CONTROL)
    assert hands.session.stroke.id == 1


def test_a_late_fit_never_overwrites_a_newer_edit(hands, monkeypatch):
    hands.click(BAR[0])
    release, real = threading.Event(), fitter.restore_strokes

    def slow(*arguments):
        release.wait(30)
        return real(*arguments)

    monkeypatch.setattr(fitter, "restore_strokes", slow)
    for position in BAR[1:]:
        QTest.mouseClick(hands.canvas, LEFT, pos=hands.on_canvas(position))
    assert len(hands.session.stroke.nodes) == 3  # the window is alive while the fit waits
    release.set()
    hands.settle()
    assert_near(hands.session.stroke.points, BAR)
    assert hands.session.stroke.fit.spline.length > 90
    hands.press("U")  # to a state whose fit was dropped
    assert 40 < hands.session.stroke.fit.spline.length < 70


def test_the_table_goes_to_a_character_and_takes_any_script(hands):
    hands.draw(BAR, STEM)
    hands.draw(BROKEN)
    characters = hands.controls.characters
    table, model = characters.table, characters.model
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(model.index(0, 0)).center())
    assert hands.session.character.id == 1
    np.testing.assert_allclose(hands.viewer.scene.camera.center[-2:], (90, 90), atol=8)
    hands.press(";")
    for sign in "שׁ<b>":
        characters.letter.insert(sign)
    hands.press("Return")
    model.setData(model.index(0, 1), "ξ")  # the Hebrew letter had put this one first
    assert [model.data(model.index(0, k)) for k in range(4)] == ["1", "שׁ<b>", "2", "100%"]
    hands.press("U")
    assert [c.letter for c in hands.document.characters] == ["שׁ<b>", ""]
    hands.press("U")
    assert hands.document.character(1).letter == ""
    hands.press(";", "A")
    assert "press Enter" in hands.hint
    QTest.mouseClick(table.viewport(), LEFT, pos=table.visualRect(model.index(1, 0)).center())
    hands.press("G")  # with no Enter before it
    assert [c.letter.lower() for c in hands.document.characters] == ["a", ""]
    assert hands.document.character(2).status == "accepted"


def test_flagged_and_suggested_characters_are_reviewed_in_turn(hands):
    hands.draw(BAR)
    hands.draw([(185, 20), (185, 100)])  # on bare ground
    hands.draw(STEM[::-1])
    hands.session.commit(edits.set_status(hands.document, [3], "unreviewed"), "Suggest")
    outlines = hands.layer("outlines")
    colours = [outlines.edge_color[outlines.features["character"] == k][0] for k in (1, 3)]
    assert not np.array_equal(*colours)
    hands.press("N")
    assert hands.session.character.id == 2
    assert "little ink" in hands.hint
    hands.press("Shift+X", "G")
    assert [c.status for c in hands.document.characters] == ["clicked", "rejected", "accepted"]
    assert set(np.unique(hands.layer("labels").data)) == {0, 1, 3}
    assert "Nothing is left" in hands.message
    hands.viewer.reset_view()
    hands.click((185, 60), modifiers=CONTROL)
    assert "rejected" in hands.hint
    hands.press("Q")
    hands.draw([(185, 20), (185, 100)])  # anew, over the rejected one
    assert [c.status for c in hands.document.characters[1::2]] == ["rejected", "clicked"]


def test_an_accepted_character_that_is_dragged_off_the_ink_is_flagged(hands):
    hands.draw(BAR[::2])
    hands.press("G")
    hands.click(BAR[1])
    hands.drag(BAR[0], (100, 30), (185, 20))
    hands.drag(BAR[2], (100, 120), (185, 100))
    assert hands.document.character(1).flagged
    assert hands.button("Review").text() == "Review (1)"


def test_following_the_ink_proposes_nodes_that_a_drag_makes_clicked(hands):
    hands.push("Follow the ink")
    hands.click(ARCH[0], ARCH[-1])
    nodes, layer = hands.session.stroke.nodes, hands.layer("nodes in hand")
    assert [node.proposed for node in nodes] == [False, *[True] * (len(nodes) - 2), False]
    assert hands.session.selection.node_indices == (len(nodes) - 1,)
    assert layer.symbol[0] != layer.symbol[1]
    start = hands.session.stroke.points[1]
    hands.drag(start, start + 2, start + 3)
    assert sum(not node.proposed for node in hands.session.stroke.nodes) == 3


def test_scrolling_past_a_setting_leaves_it_and_enter_gives_the_keys_back(hands):
    form, before = hands.dock.settings, hands.document.settings
    width, spot = form.adaptive["pen_width"].native, QPointF(5, 5)
    reveal(width)
    for field, turn in (form.method.native, -120), (width, 120):
        turned = QPoint(), QPoint(0, turn), Qt.MouseButton.NoButton, PLAIN
        wheel = QWheelEvent(spot, spot, *turned, Qt.ScrollPhase.NoScrollPhase, False)
        QApplication.sendEvent(field, wheel)
    assert hands.document.settings == before
    width.setFocus()
    width.selectAll()
    hands.press("8", "Return")
    assert hands.document.settings.pen_width == 8
    hands.press("U")
    assert hands.document.settings == before
    hands.push("Advanced settings")


def test_settings_change_no_finished_stroke_until_asked(hands):
    hands.draw(BAR)
    before = hands.document.stroke(1)
    hands.dock.settings.method.value = "paper"
    hands.dock.settings.pixel_size.value = 0.05
    hands.settle()
    assert hands.document.stroke(1) is before
    assert hands.document.scan.pixel_size == 0.05
    hands.push("Refit all")
    expected = ns.restore(page_image(), [before.points], "paper")
    assert hands.document.stroke(1).fit == expected.stroke(1).fit
    hands.press("U", "U", "U")
    assert hands.dock.settings.method.value == "adaptive"


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_diagnostics_step_through_the_iterations_and_change_nothing(hands, method):
    hands.dock.settings.method.value = method
    hands.click(*BAR)
    before, layer = hands.document, hands.layer("outline in hand")
    final = layer.data[0]
    hands.push("Diagnostics")
    panel = hands.controls.diagnostics
    energy, radius = panel.figure.axes
    assert {line.get_label() for line in energy.lines} > set(panel.steps.energies)
    assert 3 < np.median(radius.lines[0].get_ydata()) < 7
    panel.slider.setValue(0)
    assert not np.array_equal(layer.data[0], final)
    hands.push("Diagnostics")
    np.testing.assert_array_equal(layer.data[0], final)
    assert hands.document is before
