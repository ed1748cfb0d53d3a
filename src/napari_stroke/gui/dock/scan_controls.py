"""The controls for one scan: the buttons of the clicking loop, and the tabs below them."""

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QCheckBox, QScrollArea, QTabWidget, QWidget

from napari_stroke.gui import actions
from napari_stroke.gui.canvas.layers.letters import LetterView
from napari_stroke.gui.canvas.layers.pictures import FacsimileView
from napari_stroke.gui.controls import (
    Button,
    Fold,
    buttons,
    column,
    guard_fields,
    plain_tip,
    row,
    scrolling,
)
from napari_stroke.gui.panels.bands_panel import BandsPanel
from napari_stroke.gui.panels.characters_panel import CharactersPanel
from napari_stroke.gui.panels.diagnostics_panel import DiagnosticsPanel
from napari_stroke.gui.panels.edit_panel import EditPanel
from napari_stroke.gui.panels.export_panel import ExportPanel
from napari_stroke.gui.panels.object_panel import ObjectPanel
from napari_stroke.gui.panels.similar_panel import SimilarPanel
from napari_stroke.gui.panels.suggest_panel import SuggestPanel
from napari_stroke.gui.panels.touch_up_panel import TouchUpPanel
from napari_stroke.gui.photographs.panel import PhotographsPanel
from napari_stroke.gui.plate.panel import PlatePanel
from napari_stroke.gui.state.editor import Editor
from napari_stroke.gui.text.panel import TextPanel
from napari_stroke.model import edits


class ScanControls(QWidget):
    """The controls for one editor."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        session, overlays = editor.session, editor.overlays
        self._bare = Button(session, actions.BARE_INK, lambda: overlays.hide(not overlays.hidden))
        self._facsimile = Button(session, actions.FACSIMILE, self._toggle_facsimile)
        self._letters = Button(session, actions.LETTERS, lambda: overlays.toggle(LetterView))
        for switch in self._bare, self._facsimile, self._letters:
            switch.setCheckable(True)
        self.follow = QCheckBox("Follow the ink")
        self.follow.setToolTip(
            plain_tip("Click only the ends and corners: the bends between them are found for you")
        )
        self.follow.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.follow.clicked.connect(self._on_follow)
        self.characters = CharactersPanel(session)
        self.diagnostics = DiagnosticsPanel(session)
        self.object = ObjectPanel(editor)
        self.photographs = PhotographsPanel(editor)
        self.text = TextPanel(editor)
        self.tabs = self._make_tabs()
        # A tool would go on taking clicks with its button out of sight.
        self.tabs.currentChanged.connect(self._put_tool_away)
        loop = actions.END_STROKE, actions.END_CHARACTER, actions.UNDO, actions.REDO
        ways = row(buttons(session, actions.CLICK, actions.DRAW), self.follow)
        ways.layout().setStretch(0, 1)
        shape = Button(session, actions.INK_SHAPE)
        self._views = row(self._bare, shape, self._facsimile, self._letters)
        policy = self._views.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self._views.setSizePolicy(policy)
        column(ways, buttons(session, *loop), self._views, self.tabs, within=self)
        self.layout().setStretchFactor(self.tabs, 1)
        guard_fields(self)
        session.changed.connect(self._update)
        overlays.changed.connect(self._update)
        self._update()

    @property
    def typing_hint(self) -> str | None:
        """What to do in the field that has the keys, if one has."""
        if self.characters.is_typing:
            return "Type the character's letter, then press Enter."
        if self.text.lines.is_typing and not self._editor.session.tool:
            return "Type the line, a sign for each character, and press Enter. Esc leaves it."
        return None

    def _make_tabs(self) -> QTabWidget:
        session = self._editor.session
        diagnostics = Fold("Diagnostics", self.diagnostics)
        tabs = QTabWidget()
        tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.NoFocus)
        tabs.setStyleSheet("QTabBar::tab { padding: 3px 2px; min-width: 0 }")
        similar = Fold("Similar characters", SimilarPanel(session))
        tabs.addTab(_tab(column(self.characters, similar), fill=True), "Characters")
        edit = column(TouchUpPanel(session), EditPanel(session, self._editor.fitter))
        tabs.addTab(_tab(column(edit, Fold("Object", self.object), diagnostics)), "Edit")
        tabs.addTab(_tab(SuggestPanel(session)), "Suggest")
        tabs.addTab(_tab(column(self.photographs, BandsPanel(session))), "Bands")
        tabs.addTab(_tab(self.text, fill=True), "Text")
        tabs.addTab(_tab(PlatePanel(self._editor)), "Plate")
        tabs.addTab(_tab(ExportPanel(session), fill=True), "Export")
        return tabs

    def _update(self) -> None:
        session, overlays = self._editor.session, self._editor.overlays
        self._bare.setChecked(overlays.hidden)
        self._facsimile.setChecked(overlays.view(FacsimileView) is not None)
        self._letters.setChecked(overlays.view(LetterView) is not None)
        is_any_on = any(button.isChecked() for button in self._views.findChildren(Button))
        self._views.setVisible(bool(session.document.characters) or is_any_on)
        self.follow.setChecked(session.document.settings.trace)

    def _put_tool_away(self) -> None:
        if self._editor.session.tool:
            self._editor.session.use(None)

    def _toggle_facsimile(self) -> None:
        overlays = self._editor.overlays
        if overlays.view(FacsimileView) is None:
            overlays.session.show_shape("ink")
        overlays.toggle(FacsimileView)

    def _on_follow(self, trace: bool) -> None:
        session = self._editor.session
        session.commit(edits.set_settings(session.document, trace=trace), "Follow the ink")


def _tab(content: QWidget, *, fill: bool = False) -> QScrollArea:
    holder = column(content)
    holder.layout().setContentsMargins(4, 6, 4, 4)
    if not fill:
        holder.layout().addStretch(1)
    return scrolling(holder)
