"""Other photographs and bands out of register, in the real window."""

import numpy as np
import pytest
import tifffile
from PIL import Image
from qtpy.QtCore import Qt

from napari_stroke.gui import dialogs
from napari_stroke.gui.controls import reveal
from napari_stroke.gui.panels.bands_panel import BandsPanel
from napari_stroke.gui.panels.export_panel import ExportPanel
from napari_stroke.gui.state.opening import open_files
from tests.shots import ostracon, shot, view

STROKE = max(ostracon().truth.strokes, key=lambda s: (s.share_seen, s.fit.spline.length))


@pytest.fixture
def choose(monkeypatch, tmp_path):
    """Write an image, and have it chosen in the next dialog."""

    def write(name, image):
        Image.fromarray(image).save(path := tmp_path / name)
        monkeypatch.setattr(dialogs, "ask_for_photograph", lambda *_: [path])
        return path

    return write


def open_scan(hands, *paths):
    open_files(hands.workspace, paths)
    hands.settle()


def test_a_photograph_is_added_clicked_on_fitted_saved_and_found_again(
    watched_hands, choose, tmp_path, monkeypatch
):
    hands = watched_hands
    open_scan(hands, choose("colour.png", ostracon().rgb))
    shape, origin = view(140, 2)
    file = choose("infrared.png", shot(ostracon().bands[4], shape, origin))
    hands.push("Add a photograph")
    layer = hands.viewer.layers["infrared"]
    assert layer.visible
    assert "It fits to about 0." in hands.controls.photographs.verdict.text()
    on_ink = np.round(STROKE.fit.spline(np.linspace(0, 1, 9))[:, :2]).astype(int)
    shown = [layer.get_value(hands.session.camera.to_world(p), world=True) for p in on_ink]
    np.testing.assert_allclose(np.multiply(shown, 255), ostracon().bands[4][*on_ink.T], atol=15)

    hands.controls.findChild(BandsPanel).choices.item(3).setCheckState(Qt.CheckState.Checked)
    hands.draw(STROKE.points)
    (stroke,) = hands.document.strokes
    assert (stroke.fit.settings.bands, stroke.share_seen) == ((0, 1, 2, 3), 1)
    np.testing.assert_allclose(stroke.points, STROKE.points, atol=1)
    hands.press("F")
    assert not layer.visible
    hands.press("F")
    assert layer.visible
    exports = hands.controls.findChild(ExportPanel)
    reveal(exports)
    hands.settle()
    assert exports.photograph.itemText(1) == "infrared"

    monkeypatch.setattr(dialogs, "ask_where_to_save", lambda suggestion: suggestion)
    hands.press("Ctrl+S")
    saved, path = hands.document, hands.session.path
    hands.push("Close")
    assert not len(hands.viewer.layers)
    moved = file.rename(tmp_path / "renamed.png")
    open_scan(hands, path)
    assert hands.document == saved
    assert "'infrared' was not found" in hands.message
    stranger = choose("stranger.png", np.zeros(shape, np.uint8))
    monkeypatch.setattr(dialogs, "ask_for_scan", lambda *_: [stranger])
    hands.press("F")
    assert "not the file that was added" in hands.message
    assert "the scan is shown" in hands.controls.photographs.verdict.text()
    monkeypatch.setattr(dialogs, "ask_for_scan", lambda *_: [moved])
    hands.press("F", "F")
    assert hands.viewer.layers["infrared"].visible
    assert hands.document.photographs[0].info.paths == (str(moved),)

    hands.push("Remove")
    assert "infrared" not in hands.viewer.layers
    assert (hands.session.scan.band_count, hands.document.settings.bands) == (3, (0, 1, 2))
    hands.press("U")
    assert hands.session.scan.band_count == 4


def test_what_is_refused_can_be_placed_by_points(hands, choose):
    open_scan(hands, choose("colour.png", ostracon().rgb))
    before = len(hands.viewer.layers)
    choose("drawing.png", ostracon(1).bands[0])
    hands.push("Add a photograph")
    assert "'drawing' was not recognised" in hands.message
    assert not hands.document.photographs

    hands.push("Place by points")
    beside, camera = hands.viewer.layers["drawing to place"], hands.session.camera
    spots = np.array([(40, 50), (200, 220), (50, 230), (190, 60)])
    hands.click((99, 99), camera.to_scan(beside.data_to_world((9, 9))))
    hands.press("U")
    assert not len(hands.viewer.layers["pairs"].data)
    for spot in spots:
        hands.click(spot)
        assert "same spot on the other image" in hands.hint
        hands.click(camera.to_scan(beside.data_to_world(0.8 * spot + 10)))
    assert "Placed by 4 pairs" in hands.message
    hands.click(spots[3])
    assert (
        len(hands.viewer.layers["pairs"].data) == 2 * len(hands.document.photographs[0].pairs) == 6
    )
    hands.press("Esc")
    (photograph,) = hands.document.photographs
    np.testing.assert_allclose(photograph.registration.warp((100, 100)), (90, 90), atol=2)
    assert not hands.document.strokes
    assert hands.viewer.layers["drawing"].visible
    assert len(hands.viewer.layers) == before + 1


def test_cancel_adds_nothing_and_a_late_photograph_covers_no_other_scan(hands, choose):
    open_scan(hands, choose("other.png", ostracon(1).rgb))
    open_scan(hands, choose("colour.png", ostracon().rgb))
    other, editor = hands.workspace.editors
    choose("infrared.png", ostracon().bands[4])
    hands.button("Add a photograph").press()
    assert hands.dock.progress.isVisible()
    hands.button("Cancel").press()
    hands.settle()
    assert not hands.document.photographs
    hands.button("Add a photograph").press()
    hands.dock.pickers.scan.value = other
    hands.settle()
    assert (hands.editor, hands.viewer.layers["infrared"].visible) == (other, False)
    hands.dock.pickers.scan.value = editor
    assert hands.viewer.layers["infrared"].visible


def test_bands_out_of_register_are_noticed_registered_and_put_back_by_undo(hands, choose, tmp_path):
    bands = ostracon().bands[2:].copy()
    bands[0] = np.roll(bands[0], 12, axis=1)
    tifffile.imwrite(path := tmp_path / "cube.tif", bands, photometric="minisblack")
    open_scan(hands, path)
    assert "up to 12 pixels" in hands.message
    (stored,) = hands.session.image_layers
    choose("colour.png", ostracon().rgb)
    hands.push("Add a photograph")
    hands.viewer.dims.set_point(0, 0)
    hands.push("Register bands")
    warp = hands.document.photographs[0].registration.warp
    np.testing.assert_allclose(warp(STROKE.points), STROKE.points - (0, 12), atol=0.5)
    (layer,) = hands.session.image_layers
    sherd, wanted = np.roll(ostracon().sherd, 12, axis=1), np.roll(bands[2], 12, axis=1)
    assert np.abs(layer.data[2] - wanted)[sherd].mean() < 2
    assert stored not in hands.viewer.layers
    assert not hands.button("Register bands").isVisible()
    hands.draw(np.add(STROKE.points, (0, 12)))
    assert hands.document.strokes[0].share_seen == 1
    while hands.document.registered_bands:
        hands.press("U")
    assert hands.session.image_layers == [stored]
    assert hands.editor.overlays.takes_clicks
    assert hands.button("Register bands").isVisible()
