from dataclasses import replace

import numpy as np
import pytest
from napari.layers import Labels
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QFileDialog

from napari_stroke.fit.edge import with_edges
from napari_stroke.gui import actions
from napari_stroke.gui.panels.export_panel import ExportPanel
from napari_stroke.gui.panels.similar_panel import SimilarPanel
from napari_stroke.io.document.document_file import write_document
from napari_stroke.io.exports.export import export
from napari_stroke.io.exports.kinds import SUFFIXES
from napari_stroke.model import edits
from napari_stroke.model.undo import Selection
from napari_stroke.samples import make_ostracon
from tests.gui.hands import button_for


@pytest.fixture
def panel(session, qtbot):
    panel = ExportPanel(session)
    qtbot.addWidget(panel)
    panel.show()
    return panel


@pytest.fixture
def save_as(panel, session, settle, monkeypatch):
    """Press Export, and answer the file dialog."""

    def save(kind, path, file_type=""):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), file_type))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))
        panel.choice.setCurrentIndex(panel.choice.findData(kind))
        panel.export_button.click()
        settle(session)

    return save


def test_every_export_is_in_the_panel(save_as, session, tmp_path):
    for kind, suffixes in SUFFIXES.items():
        save_as(kind, tmp_path / kind if suffixes else tmp_path)
        assert session.messages[-1].startswith("Exported")
        assert not suffixes or next(tmp_path.glob(f"{kind}.*")).stat().st_size
    save_as("crops", tmp_path)
    assert len(list(tmp_path.glob("* crops*/index.csv"))) == 2


def test_the_panel_gives_the_same_pixels_as_python(panel, save_as, session, tmp_path):
    panel.solid.setChecked(True)
    panel.scale.setValue(150)
    panel.band.setCurrentIndex(3)
    save_as("overlay", tmp_path / "a.png")
    options = {"scan": session.scan, "solid": True, "scale": 1.5, "band": 2, "shape": "ink"}
    export(session.document, tmp_path / "b.png", "overlay", **options)
    assert (tmp_path / "a.png").read_bytes() == (tmp_path / "b.png").read_bytes()


def test_only_the_options_of_the_chosen_export_show(panel):
    options = panel.solid, panel.scale, panel.band, panel.by, panel.y_up, panel.others
    assert panel.choice.currentData() == "plate"
    panel.choice.setCurrentIndex(panel.choice.findData("facsimile"))
    assert [option for option in options if option.isVisible()] == [panel.solid, panel.scale]
    panel.choice.setCurrentIndex(panel.choice.findData("labels"))
    assert [option for option in options if option.isVisible()] == [panel.by]


def test_a_suffix_that_is_added_replaces_no_file_unasked(save_as, session, tmp_path):
    save_as("labels", tmp_path / "a.tif", "OME-TIFF image (*.ome.tif)")
    before = (tmp_path / "a.ome.tif").read_bytes()
    save_as("mask", tmp_path / "a", "OME-TIFF image (*.ome.tif)")
    assert "a.ome.tif exists" in session.messages[-1]
    assert (tmp_path / "a.ome.tif").read_bytes() == before


def test_a_cancelled_dialog_does_nothing_and_a_failure_is_told(save_as, session, tmp_path):
    save_as("facsimile", "")
    assert session.messages == []
    (tmp_path / "file").touch()
    save_as("facsimile", tmp_path / "file" / "a.png")
    assert "Could not write" in session.messages[-1]


def test_unreviewed_suggestions_are_pointed_out_beforehand(panel, session):
    assert not panel.caveats.isVisible()
    session.commit(edits.set_status(session.document, [1, 2], "unreviewed"), "Suggest")
    assert panel.caveats.isVisible()
    assert panel.caveats.text() == "Unreviewed suggestions are included (2)."


def test_the_chart_takes_other_inscriptions(panel, save_as, session, tmp_path, monkeypatch):
    paths = [tmp_path / "own.strokes.json", tmp_path / "other.strokes.json"]
    for path in paths:
        write_document(with_edges(session.scan, session.document), path)
    session.path = paths[0]
    monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: (list(map(str, paths)), ""))
    panel.others.click()
    save_as("chart", tmp_path / "a.svg")
    assert (tmp_path / "a.svg").read_text("utf-8").count('-character-1"') == 2


@pytest.mark.parametrize(
    ("name", "plugin"),
    [("a.tif", "napari"), ("a.ome.tif", "napari"), ("a.labels.png", "napari-stroke")],
)
def test_labels_reopen_as_labels(viewer, sample, tmp_path, name, plugin):
    export(sample.truth, tmp_path / name, "labels")
    (layer,) = viewer.open(tmp_path / name, plugin=plugin)
    assert isinstance(layer, Labels)
    np.testing.assert_array_equal(layer.data, sample.truth.labels())


def test_find_similar_ranks_the_others_and_goes_to_them(make_session, settle, qtbot):
    sample = make_ostracon(text="אבגא", pen_radius=3)
    session = make_session(sample.scan, sample.truth)
    panel = SimilarPanel(session)
    qtbot.addWidget(panel)
    panel.show()
    button_for(actions.FIND_SIMILAR, panel).press()
    assert "No character is selected" in session.messages[-1]

    session.select(Selection(1))
    button_for(actions.FIND_SIMILAR, panel).click()
    settle(session)
    assert panel.ranking.count() == 3
    nearest = panel.ranking.item(0)
    assert not nearest.icon().isNull()

    def click_nearest():
        middle = panel.ranking.visualItemRect(nearest).center()
        qtbot.mouseClick(panel.ranking.viewport(), Qt.MouseButton.LeftButton, pos=middle)

    click_nearest()
    assert (session.character.id, session.character.letter) == (4, "א")
    session.commit(replace(session.document, characters=session.document.characters[:3]), "Delete")
    click_nearest()
    assert "has been deleted" in session.messages[-1]
