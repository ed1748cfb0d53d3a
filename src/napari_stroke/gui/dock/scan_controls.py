"""The controls for one scan: the buttons of the clicking loop, and the tabs below them."""

from collections.abc import Callable
from functools import partial

from qtpy.QtCore import Qt
from qtpy.QtWidgets import (
    QCheckBox,
    QPushButton,
    QScrollArea,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from napari_stroke.gui.controls import Fold, button, column, guard_fields, plain_tip, row, scrolling
from napari_stroke.gui.panels.bands_panel import BandsPanel
from napari_stroke.gui.panels.characters_panel import CharactersPanel
from napari_stroke.gui.panels.diagnostics_panel import DiagnosticsPanel
from napari_stroke.gui.panels.edit_panel import EditPanel
from napari_stroke.gui.panels.export_panel import ExportPanel
from napari_stroke.gui.panels.similar_panel import SimilarPanel
from napari_stroke.gui.panels.suggest_panel import SuggestPanel
from napari_stroke.gui.state import commands
from napari_stroke.gui.state.editor import Editor
from napari_stroke.model import edits


class ScanControls(QWidget):
    """The controls for one editor."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        session, overlays = editor.session, editor.overlays
        make = partial(button, session)
        self._undo = make(
            "Undo", partial(commands.undo, session), "Take back the last change", key="U"
        )
        self._redo = make(
            "Redo", partial(commands.redo, session), "Do again what Undo took back", key="Shift-U"
        )
        self._hide = self._switch("Bare ink", overlays.hide, "Hide everything but the scan", "H")
        self._facsimile = self._switch(
            "Facsimile", overlays.show_facsimile, "Show the strokes black on white", "Shift-H"
        )
        self.follow = QCheckBox("Follow the ink")
        self.follow.setToolTip(
            plain_tip("Click only the ends and corners: the bends between them are found for you")
        )
        self.follow.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.follow.clicked.connect(self._on_follow)
        loop = row(
            make(
                "End stroke",
                partial(commands.end_stroke, session),
                "The next click begins another stroke of this character",
                key="W",
            ),
            make(
                "End character",
                partial(commands.end_character, session),
                "The next click begins a new character",
                key="Q",
            ),
            self._undo,
            self._redo,
        )
        self.characters = CharactersPanel(session)
        self.diagnostics = DiagnosticsPanel(session, overlays.preview)
        self.tabs = self._make_tabs()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        layout.addWidget(loop)
        layout.addWidget(row(self._hide, self._facsimile, self.follow))
        layout.addWidget(self.tabs, 1)
        guard_fields(self)
        session.changed.connect(self._update)
        overlays.changed.connect(self._update)
        self._update()

    def _make_tabs(self) -> QTabWidget:
        session = self._editor.session
        diagnostics = Fold("Diagnostics", self.diagnostics)
        tabs = QTabWidget()
        tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        similar = Fold("Similar characters", SimilarPanel(session))
        tabs.addTab(_tab(column(self.characters, similar), fill=True), "Characters")
        tabs.addTab(_tab(column(EditPanel(session, self._editor.fitter), diagnostics)), "Edit")
        tabs.addTab(_tab(SuggestPanel(session)), "Suggest")
        tabs.addTab(_tab(BandsPanel(session)), "Bands")
        tabs.addTab(_tab(ExportPanel(session)), "Export")
        return tabs

    def _switch(self, text: str, action: Callable[[bool], None], tip: str, key: str) -> QPushButton:
        made = button(self._editor.session, text, lambda: action(made.isChecked()), tip, key=key)
        made.setCheckable(True)
        return made

    def _update(self) -> None:
        session, overlays = self._editor.session, self._editor.overlays
        self._undo.setEnabled(bool(session.history.past))
        self._redo.setEnabled(bool(session.history.future))
        self._hide.setChecked(overlays.hidden)
        self._facsimile.setChecked("facsimile" in overlays.views)
        self.follow.setChecked(session.document.settings.trace)

    def _on_follow(self, trace: bool) -> None:
        session = self._editor.session
        session.commit(edits.set_settings(session.document, trace=trace), "Follow the ink")


def _tab(content: QWidget, *, fill: bool = False) -> QScrollArea:
    holder = QWidget()
    layout = QVBoxLayout(holder)
    layout.setContentsMargins(4, 6, 4, 4)
    layout.addWidget(content)
    if not fill:
        layout.addStretch(1)
    return scrolling(holder)
