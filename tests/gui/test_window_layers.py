"""Our layers as views of the document, and the traps that napari sets for them."""

import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from napari.settings import get_settings
from PIL import Image

from napari_stroke.gui.canvas.layers.layer_view import Shown
from napari_stroke.gui.canvas.layers.raster import Picture
from napari_stroke.gui.canvas.tools.tool import AskForBox
from napari_stroke.gui.state import commands
from napari_stroke.gui.state.opening import open_files
from napari_stroke.model import Character, Document, Fit, Node, Spline, Stroke
from napari_stroke.scan.scan import as_scan
from tests import synthetic
from tests.gui.hands import BAR, BROKEN, STEM, page_image


def fitted(number, points, radius=5, inferred=()):
    spline = Spline(np.insert(np.repeat(np.array(points, float), 4, axis=0), 2, radius, axis=1))
    nodes = tuple(Node(*point) for point in points)
    return Character(number, (Stroke(number, nodes, Fit(spline, inferred)),))


def show(hands, *characters, image=None):
    scan = as_scan(page_image() if image is None else image)
    hands.workspace.add(scan, document=Document(scan.info, characters))


def colour_at(hands, position):
    shot = hands.viewer.screenshot(flash=False)
    point = hands.on_canvas(position) * (shot.shape[1] / hands.canvas.width())
    return shot[point.y(), point.x(), :3].astype(int)


def test_results_lie_on_a_scaled_shifted_and_turned_image_and_follow_it(hands):
    image = hands.start(scale=(0.02, 0.03), translate=(5, -7), rotate=30, units="mm")
    hands.draw(BAR)
    np.testing.assert_allclose(hands.document.stroke(1).points, BAR, atol=1)
    image.translate = (1, 2)
    for layer in hands.editor.overlays.layers:
        np.testing.assert_allclose(layer.data_to_world((9, 70)), image.data_to_world((9, 70)))
    hands.layer("labels").affine = np.diag([2, 2, 1])  # as napari's transform tool would
    np.testing.assert_allclose(
        hands.layer("labels").data_to_world((9, 7)), image.data_to_world((9, 7))
    )


def test_a_photograph_opens_upright_and_its_nodes_stay_in_the_stored_grid(hands, tmp_path):
    exif = Image.Exif()
    exif[274] = 6
    Image.fromarray(page_image()).save(tmp_path / "turned.jpg", exif=exif)
    open_files(hands.workspace, [tmp_path / "turned.jpg"])
    np.testing.assert_allclose(hands.session.camera.to_world((0, 0)), (0, 199))
    hands.click(*BAR)
    np.testing.assert_allclose(hands.session.stroke.points, BAR, atol=1)


def test_nodes_on_different_bands_are_one_stroke_and_stay_in_view(hands):
    hands.start(np.stack([page_image()] * 3), rgb=False)  # three bands, which are not colours
    assert (hands.session.scan.band_count, hands.session.scan.is_rgb) == (3, False)
    for band, position in enumerate(BAR):
        hands.viewer.dims.set_point(0, band)
        hands.click(position)
    assert [len(stroke.nodes) for stroke in hands.document.strokes] == [3]
    hands.press("Q")
    hands.layer("labels").visible = True
    for band in range(3):
        hands.viewer.dims.set_point(0, band)
        red, _, blue = colour_at(hands, (52, 65))
        assert blue > red + 30
    hands.viewer.dims.roll()
    assert "turned" in hands.hint
    hands.push("Continue")
    assert hands.viewer.dims.displayed == (1, 2)
    hands.viewer.dims.transpose()
    commands.go_to(hands.session, 1)
    np.testing.assert_allclose(hands.viewer.scene.camera.center[-2:], (90, 50), atol=3)
    hands.viewer.scene.camera.zoom = 50
    window = hands.session.camera.window_on_view()
    assert window.top < 50 < window.bottom < window.left < 90 < window.right
    hands.viewer.dims.transpose()


def test_several_layers_can_be_the_bands_of_one_scan(hands):
    for name in "b1", "b2":
        hands.viewer.add_image(page_image(), name=name)
    hands.dock.pickers.scan.value = hands.dock.pickers.scan.choices[-1]
    hands.push("Start")
    hands.click(*BAR[:2])
    hands.viewer.layers.selection.active = hands.viewer.layers["b1"]
    assert "Continue" in hands.hint
    hands.push("Continue")
    hands.click(BAR[2])
    assert (hands.session.scan.band_count, len(hands.session.stroke.nodes)) == (2, 3)


def test_naparis_own_tools_edit_the_document(hands):
    hands.start()
    layer = hands.layer("nodes in hand")
    layer.add(BAR[0])
    layer.add(BAR[1:])
    np.testing.assert_array_equal(hands.session.stroke.points, BAR)

    layer.mode, layer.selected_data = "select", set()
    steps = len(hands.session.undo_stack.past)
    hands.drag(BAR[2], (50, 130), (50, 120))
    assert hands.session.stroke.points[2] == pytest.approx((50, 120), abs=1)
    for size in 12, 14:
        layer.current_size = size
    assert [node.radius for node in hands.session.stroke.nodes] == [None, None, 7]
    assert len(hands.session.undo_stack.past) == steps + 2

    hands.press("A", "Ctrl+C", "Ctrl+V")
    original, copy = hands.document.strokes
    np.testing.assert_array_equal(copy.points, original.points)
    assert hands.session.stroke is copy
    assert len(layer.data) == 3

    hands.layer("nodes").remove([1])
    np.testing.assert_array_equal(hands.document.stroke(1).points, original.points[[0, 2]])
    hands.layer("nodes").data = hands.layer("nodes").data - 1000
    assert "off the image" in hands.message
    np.testing.assert_array_equal(hands.layer("nodes").data, original.points[[0, 2]])
    hands.viewer.layers.selection.active = hands.layer("nodes")
    hands.press("Ctrl+Z")
    assert (len(hands.document.stroke(1).nodes), hands.message) == (3, "Undone: Delete node.")


def test_a_panel_can_ask_for_a_box(hands):
    hands.start()
    boxes = []
    hands.session.use(AskForBox(hands.session, "Drag a box.", boxes.append))
    assert "Drag a box." in hands.hint
    hands.drag((20, 30), (40, 60), (80, 150))
    np.testing.assert_allclose(boxes, [(20, 30, 81, 151)], atol=1)
    assert (hands.session.tool, hands.document.characters) == (None, ())


def test_a_new_node_does_not_rewrite_the_features_of_the_last(hands):
    hands.start()
    hands.draw(BAR, STEM)
    hands.draw(BROKEN)
    features = hands.layer("nodes").features
    assert features["stroke"].tolist() == [1, 1, 1, 2, 2, 3, 3, 3]
    assert features["character"].tolist() == [1] * 5 + [2] * 3
    hands.dock.settings.label_by.value = "stroke"
    np.testing.assert_array_equal(hands.layer("labels").data, hands.document.labels("stroke"))


def test_nodes_can_shrink_under_asynchronous_slicing(hands):
    get_settings().experimental.async_ = True
    try:
        hands.start()
        hands.click(*BAR)
        hands.press("U", "Backspace", "Q")
        hands.wait_until(lambda: all(layer.loaded for layer in hands.viewer.layers))
    finally:
        get_settings().experimental.async_ = False
    assert [len(stroke.nodes) for stroke in hands.document.strokes] == [1]


def test_loops_keep_their_holes_and_degenerate_strokes_are_drawn(hands):
    loop = synthetic.arc((130, 200), 25, 0, 360).tolist()
    hairpin, dot = [(20, 20), (20, 90), (20, 20)], [(100, 20)]
    show(hands, fitted(1, loop), fitted(2, hairpin, 0.01, ((0, 9),)), fitted(3, dot, 4, ((0, 1),)))
    layer = hands.layer("outlines")
    assert set(layer.shape_type) == {"path"}
    assert all(np.diff(path, axis=0).any(axis=1).all() for path in layer.data)
    assert layer.features.query("stroke == 1")["part"].tolist() == ["outline"] * 2
    assert np.ptp(colour_at(hands, (130, 200))) == 0


def test_inferred_ink_is_hatched_and_the_facsimile_draws_it_hollow(hands):
    show(hands, fitted(1, BROKEN[::2], inferred=((2.3, 2.7),)))
    layer = hands.layer("outlines")
    assert layer.features["part"].tolist() == ["outline", "inferred"]
    assert 190 < layer.data[1][:, 1].min() < layer.data[1][:, 1].max() < 250
    hands.press("Shift+H")
    shades = [colour_at(hands, at).max() for at in [(165, 175), (165, 220), (50, 90)]]
    assert shades == [0, 255, 255]
    hands.press("Shift+H")
    assert "facsimile" not in hands.viewer.layers


def test_one_key_shows_the_bare_ink(hands):
    hands.start()
    hands.viewer.add_points(STEM)
    hands.push("Continue")
    hands.draw(BAR)
    hands.layer("labels").visible = True
    hands.click(*BROKEN)
    hands.press("H", "U")
    assert [layer.name for layer in hands.viewer.layers if layer.visible] == ["Image"]
    hands.press("H")
    assert [layer.name for layer in hands.viewer.layers if not layer.visible] == ["nodes"]
    hands.click(BROKEN[2])
    assert len(hands.session.stroke.nodes) == 3


def test_renaming_or_deleting_layers_loses_nothing(hands):
    image = hands.start(translate=(3, 4))
    hands.draw(BAR)
    hands.layer("labels").name = "mine"
    for layer in image, hands.layer("outlines"), hands.layer("nodes"), hands.layer("nodes in hand"):
        hands.viewer.layers.remove(layer)
    hands.push("Continue")
    hands.draw(BROKEN)
    np.testing.assert_array_equal(hands.viewer.layers["mine"].data, hands.document.labels())
    assert set(hands.layer("outlines").features["stroke"]) == {1, 2}
    np.testing.assert_allclose(hands.session.camera.to_world((0, 0)), (3, 4))
    assert len(hands.viewer.layers) == 6


def test_the_results_cannot_be_painted_or_drawn_on(hands):
    hands.start()
    hands.draw(BAR)
    hands.click(*BROKEN)
    hands.viewer.dims.ndisplay = 3
    hands.press("W", "U", "Q")  # strokes change hands where napari cannot draw them
    hands.push("Continue")
    assert hands.viewer.dims.ndisplay == 2
    assert set(hands.layer("outlines").features["stroke"]) == {1, 2}
    assert len(hands.layer("outline in hand").data) == 1  # the box
    for kind, mode in ("labels", "paint"), ("outlines", "add_path"):
        hands.layer(kind).mode = mode
        assert hands.layer(kind).mode == "pan_zoom"


def test_two_scans_keep_separate_documents(hands, tmp_path):
    hands.viewer.add_image(np.stack([page_image()] * 2), name="first")
    points = hands.viewer.add_points(BAR)
    hands.push("Restore")
    hands.push("Continue")
    hands.click(BAR[1], (50, 20))
    assert "was extended" in hands.message
    first, points.visible = hands.editor, True
    tifffile.imwrite(tmp_path / "second.tif", page_image()[::-1])
    (second_image,) = hands.viewer.open(tmp_path / "second.tif")
    hands.dock.pickers.scan.value = first
    assert not second_image.visible
    hands.dock.pickers.scan.value = hands.dock.pickers.scan.choices[-1]
    hands.push("Start")
    assert (points.visible, hands.message) == (False, "")
    hands.draw(BAR[:2])
    hands.draw(BROKEN)
    second = hands.editor
    hands.viewer.scene.camera.center = (5000, 5000)
    second.session.band_view = hands.viewer.add_image(page_image())
    hands.dock.pickers.scan.value = first
    assert not second.session.band_view.visible
    assert hands.session.camera.window_on_view() == (0, 0, 200, 300)
    assert not second_image.visible
    assert (second.layers, len(first.layers)) == ([second_image], 6)
    hands.press("U")
    counts = [[len(s.nodes) for s in e.session.document.strokes] for e in (first, second)]
    assert counts == [[3], [2, 3]]
    open_files(hands.workspace, [tmp_path / "second.tif"])  # it has fewer axes than the first
    assert hands.session.camera.window_on_view() == (0, 0, 200, 300)


def test_a_huge_multiscale_scan_is_fitted_at_full_size_with_no_full_size_copy(hands):
    import dask.array as da

    full = da.pad(da.from_array(page_image()), [(20_000, 9_800)] * 2, constant_values=200)
    levels = [full.rechunk(2048), *(da.zeros(np.array(full.shape) // k, "u1") for k in (8, 32))]
    hands.viewer.add_image(levels, contrast_limits=(0, 255))
    tracemalloc.start()
    hands.push("Start")
    hands.viewer.scene.camera.center, hands.viewer.scene.camera.zoom = (20_100, 20_150), 2
    hands.draw(np.add(BAR, 20_000))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 150e6  # the label image would take 1,800 MB
    assert hands.document.stroke(1).fit.share_seen == 1
    window = (20_000, 20_000, 20_200, 20_300)
    shown = hands.layer("labels").data[0][20_000:20_200, 20_000:20_300]
    np.testing.assert_array_equal(shown, hands.document.labels(window=window))
    hands.layer("labels").visible = True
    red, _, blue = colour_at(hands, (20_052, 20_065))
    assert blue > red + 30
    hands.press("B")
    hands.drag(*np.add([(50, 90), (30, 90)], 20_000))
    hands.press("E")
    hands.click((20_050, 20_060))
    labels = hands.layer("labels").data[0]
    assert (labels[20_030, 20_090], labels[20_050, 20_060], labels[20_050, 20_120]) == (1, 0, 1)


@pytest.mark.parametrize("shape", ["pen", "ink"])
def test_each_level_of_a_picture_has_the_stroke_in_its_place(shape):
    character = fitted(7, [(3000, 1000), (3000, 1400)], radius=40)
    shown = Shown.of(character, character.strokes[0], shape)
    picture = Picture((5001, 4503), np.uint16, lambda _, evidence: (evidence > 0) * 7)
    picture.show({7: shown})
    for level in picture.data[1:]:
        shrink = np.divide(level.shape, picture.shape)
        centre = np.argwhere(np.asarray(level) == 7).mean(axis=0)
        np.testing.assert_allclose(centre, np.add((3000, 1200), 0.5) * shrink - 0.5, atol=0.5)
    assert (picture.data[0][3000, 1200], picture.data[0][3000, ::600].tolist()[:3]) == (
        7,
        [0, 0, 7],
    )
    picture.show({7: shown._replace(stroke=replace(shown.stroke, fit=None))})
    assert not np.asarray(picture.data[-1]).any()


def test_ids_past_sixteen_bits_are_shown(hands):
    show(hands, fitted(70_000, BAR))
    assert hands.layer("labels").data.max() == 70_000


@pytest.mark.parametrize("theme", ["dark", "light"])
def test_the_widget_fits_a_small_screen(hands, theme):
    hands.viewer.theme = theme
    hands.start(np.stack([page_image()] * 5))
    hands.click(*BAR)
    tabs, shell = hands.controls.tabs, hands.workspace.widget.native
    for index in range(tabs.count()):
        tabs.setCurrentIndex(index)
        hands.settle()
        assert not tabs.currentWidget().horizontalScrollBar().isVisible()
        assert hands.dock.height() <= shell.height() <= 700
    assert tabs.tabBar().sizeHint().width() <= tabs.width() <= shell.width() <= 400
    assert hands.window.minimumSizeHint().height() <= 700
    hands.viewer.theme = "dark"
