"""Restoring from a layer of the user's own, the worker behind it, and the manifest."""

import threading
import warnings

import numpy as np
import pytest
from npe2 import PluginManifest

import napari_stroke as ns
from napari_stroke.gui.background import fitter
from napari_stroke.gui.plugin.launch import open_in, show_widget
from napari_stroke.model import Document, edits
from napari_stroke.samples import load_text
from tests.gui.hands import BAR, BROKEN, STEM, page_image

FEATURES = {"stroke": [4, 4, 4, 5, 5, 9, 9, 9], "character": [2] * 5 + [7] * 3}


@pytest.fixture
def points(hands):
    hands.viewer.add_image(page_image())
    return hands.viewer.add_points(BAR + STEM + BROKEN, features=FEATURES)


@pytest.fixture
def release(monkeypatch):
    """Holds a restoration back after its first stroke, until it is set."""
    event, real = threading.Event(), fitter.restore_strokes

    def held(*arguments):
        for stroke in real(*arguments):
            yield stroke
            event.wait(30)

    monkeypatch.setattr(fitter, "restore_strokes", held)
    yield event
    event.set()


def test_the_manifest_names_only_things_that_exist():
    PluginManifest.from_distribution("napari-stroke").validate_imports()


def test_a_sample_is_restored_by_one_button_to_the_pixels_of_the_library(hands):
    hands.viewer.open_sample("napari-stroke", "text")
    assert "Restore" in hands.hint
    hands.push("Restore")
    sample = load_text()
    expected = ns.restore(sample.scan, sample.characters)
    assert hands.document.characters == expected.characters
    np.testing.assert_array_equal(hands.layer("labels").data, expected.labels())
    assert hands.layer("nodes").size.max() < 2  # within this thin pen


def test_the_first_window_shows_the_sample_restored_with_nothing_to_recover(
    hands, sample, monkeypatch
):
    opened = sample.scan, Document(sample.info, sample.characters)
    monkeypatch.setattr("napari_stroke.samples.plate.sample_plate", lambda: opened)
    open_in(hands.viewer, None)
    hands.settle()
    assert hands.layer("labels").data.max() == 3
    hands.wait_until(lambda: "plate" in hands.viewer.layers)
    assert hands.editor.overlays.takes_clicks
    assert not hands.session.unsaved
    hands.push("Show the plate")
    assert "plate" not in hands.viewer.layers


def test_restoring_again_updates_in_place_and_keeps_later_edits(hands, points):
    hands.push("Restore")
    assert hands.viewer.layers.selection.active is points
    layers, first = list(hands.viewer.layers), hands.document
    assert [stroke.id for stroke in first.strokes] == [4, 5, 9]
    hands.push("Continue")
    hands.click((50, 75))
    hands.press("K", "Q")
    points.data = np.array([*BAR, *STEM, *BROKEN[:2], (165, 260)])
    hands.push("Restore")
    assert list(hands.viewer.layers) == layers
    assert hands.document.stroke(4).nodes[1].pinned
    assert hands.document.stroke(5) is first.stroke(5)
    assert hands.document.stroke(9).points[-1, 1] == 260
    np.testing.assert_array_equal(hands.layer("labels").data, hands.document.labels())
    hands.press("U")
    hands.push("Restore")
    assert hands.document.stroke(9).points[-1, 1] == 260
    hands.dock.settings.method.value = "paper"
    points.remove([5, 6, 7])
    hands.push("Restore")
    assert {s.id: s.fit.settings.method for s in hands.document.strokes} == {4: "paper", 5: "paper"}


def test_restore_neither_doubles_a_character_nor_brings_back_a_deleted_one(hands, points):
    hands.push("Start")
    hands.draw([(166, 162), (166, 278)])  # the layer's second character
    hands.push("Restore")
    assert [len(character.strokes) for character in hands.document.characters] == [1, 2]
    assert "left out" in hands.message
    hands.press("U")
    hands.push("Restore")
    hands.session.commit(edits.delete_strokes(hands.document, [4, 5]), "Delete strokes")
    hands.push("Restore")
    assert [stroke.id for stroke in hands.document.strokes] == [1]
    hands.session.commit(edits.set_status(hands.document, [1], "rejected"), "Reject")
    hands.push("Restore")
    assert hands.document.characters[1].strokes[0].points.tolist() == np.array(BROKEN).tolist()


def test_points_are_taken_where_they_are_seen_on_a_transformed_stack(hands):
    image = hands.viewer.add_image(
        np.stack([page_image()] * 2), scale=(1, 2, 2), translate=(0, 7, 9)
    )
    hands.viewer.add_points([image.data_to_world((k % 2, *at)) for k, at in enumerate(BAR)])
    hands.push("Restore")
    np.testing.assert_allclose(hands.document.stroke(1).points, BAR)


def test_paths_are_nodes_and_other_shapes_are_refused(hands):
    hands.viewer.add_image(page_image())
    shapes = hands.viewer.add_shapes([np.array(BAR), np.array(STEM)], shape_type=["path", "line"])
    hands.push("Restore")
    assert [s.points.tolist() for s in hands.document.strokes] == [
        np.array(p).tolist() for p in (BAR, STEM)
    ]
    shapes.add_rectangles([[(5, 5), (9, 9)]])
    hands.push("Restore")
    assert "Shape 3" in hands.message


@pytest.mark.parametrize(
    ("data", "words"),
    [([], "no nodes"), ([(5, 5), (900, 5)], "Node 2 of stroke 1 is off the image")],
)
def test_unusable_nodes_get_a_message(hands, data, words):
    hands.viewer.add_image(page_image())
    hands.viewer.add_points(np.reshape(data, (-1, 2)))
    hands.push("Restore")
    assert words in hands.message


def test_cancel_keeps_the_nodes_and_restore_finishes(hands, points, release):
    hands.push("Restore", settle=False)
    hands.wait_until(lambda: hands.dock.progress.bar.native.value() == 33)
    hands.push("Cancel", settle=False)
    release.set()
    hands.settle()
    assert [stroke.fit for stroke in hands.document.strokes] == [None] * 3
    assert not hands.dock.progress.isVisible()
    hands.push("Restore")
    assert all(stroke.fit for stroke in hands.document.strokes)


def test_closing_the_widget_in_mid_run_loses_nothing(hands, points, release):
    hands.push("Restore", settle=False)
    hands.viewer.window.remove_dock_widget(hands.workspace.widget.native)
    release.set()
    hands.settle()
    assert show_widget(hands.viewer) is hands.workspace
    hands.settle()
    assert hands.controls.isVisible()
    assert hands.controls.characters.model.rowCount() == 2
    assert hands.layer("labels").data.max() == 7


def test_warnings_and_errors_in_a_worker_leave_the_window_alive(started):
    hands = started
    jobs, results, hook = hands.session.jobs, [], warnings.showwarning

    def refuse():
        raise ns.StrokeError("<b>No.</b>")

    jobs.run("Dividing", lambda: np.ones(1) / 0, results.append)
    jobs.run("Refusing", refuse, results.append)
    jobs.run("Counting", lambda: 1, results.append)
    jobs.run("Counting", lambda: 2, results.append)
    hands.settle()
    assert sorted(float(np.squeeze(result)) for result in results) == [2, np.inf]
    assert "<b>No.</b>" in hands.message
    hands.wait_until(lambda: warnings.showwarning is hook)
