"""The dock widget."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from magicgui.widgets import Container, PushButton
from napari.layers import Image, Layer
from napari.viewer import Viewer
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel, QScrollArea, QSizePolicy, QStackedWidget, QVBoxLayout, QWidget

from napari_stroke.errors import StrokeError
from napari_stroke.gui import dialogs
from napari_stroke.gui.canvas.scan_layers import put_bands_first, scan_from_layers
from napari_stroke.gui.controls import Fold, guard_fields, plain_label, row, scrolling
from napari_stroke.gui.dock.hints import NODE_RULES, hint, hint_before_start
from napari_stroke.gui.dock.notices import Message, Progress, RecoveryOffer, push_button
from napari_stroke.gui.dock.pickers import FreeLayers, Pickers
from napari_stroke.gui.dock.scan_controls import ScanControls
from napari_stroke.gui.dock.settings_form import SettingsForm
from napari_stroke.gui.state import opening
from napari_stroke.gui.state.editor import Editor
from napari_stroke.gui.state.workspace import Workspace
from napari_stroke.model import Document


class StrokeWidget(Container[Any]):
    """Restore worn ink strokes from a few clicks on each."""

    def __init__(self, napari_viewer: Viewer) -> None:
        super().__init__(labels=False)
        workspace = Workspace.of(napari_viewer)
        # A widget that is opened again takes over the controls of the one that was closed.
        earlier, workspace.widget = workspace.widget, self
        self.area: QScrollArea = earlier.area if earlier is not None else scrolling(Dock(workspace))
        self.dock = self.area.widget()
        self.margins = (4, 4, 4, 2)
        self.native.layout().addWidget(self.area)
        self.native.setMinimumWidth(360)
        self.native.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)


class _Pages(QStackedWidget):
    def hasHeightForWidth(self) -> bool:
        return False  # or a scroll area would give the tallest page all the height it likes

    def heightForWidth(self, _width: int) -> int:
        return -1


class Dock(QWidget):
    """What serves every scan, around the page of the current one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.pages: dict[Editor, ScanControls] = {}
        self.recovery = RecoveryOffer(workspace)
        self.pickers = Pickers(workspace)
        self.open = self._button("Open…", self._open, "Open a scan or a document")
        self.save = self._button("Save", self._save, "Save the document")
        self.save_as = self._button(
            "Save as…", lambda: self._save(ask=True), "Save it under another name"
        )
        self.start = self._button("Start", self._start, "Click nodes on the scan")
        self.restore = self._button("Restore", self._restore, "Fit strokes to the nodes")
        self.hint = plain_label()
        self.hint.setStyleSheet("QLabel { font-weight: bold }")
        self.hint.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        self.hint.setMinimumHeight(2 * self.hint.fontMetrics().lineSpacing() + 10)
        self.settings = SettingsForm(workspace)
        self.progress = Progress(workspace)
        self.message = Message()
        self._stack = _Pages()
        self._stack.addWidget(QWidget())
        # The page gives way when a fold opens, so that the hint stays in view.
        self._stack.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self._stack.setMinimumHeight(170)
        self._steps = 0
        self._lay_out()
        guard_fields(self)
        workspace.changed.connect(self._on_editors)
        workspace.jobs.changed.connect(self._update)
        workspace.said.connect(self.message.say)
        self.destroyed.connect(workspace.close)
        self.pickers.scan.changed.connect(self._on_scan_picked)
        layers = workspace.viewer.layers
        for event in layers.events.inserted, layers.events.removed, layers.events.renamed:
            event.connect(self._on_layers, position="last")
        layers.selection.events.active.connect(self._on_active_layer)
        workspace.viewer.dims.events.ndisplay.connect(self._update)
        workspace.viewer.dims.events.order.connect(self._update)
        self._on_editors()

    def _lay_out(self) -> None:
        rules = QLabel(NODE_RULES)
        rules.setWordWrap(True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(4)
        for widget in (
            self.recovery,
            row(self.open.native, self.save.native, self.save_as.native),
            self.pickers.native,
            self.hint,
            row(self.start.native, self.restore.native),
            self._stack,
            self.progress,
            self.message,
            Fold("Where to click", rules),
            Fold("Advanced settings", self.settings.form.native),
        ):
            layout.addWidget(widget, int(widget is self._stack))

    def _button(self, text: str, action: Callable[[], None], tip: str) -> PushButton:
        def act() -> None:
            try:
                action()
            except StrokeError as error:
                self.message.say(str(error), True)

        made = push_button(text, tip)
        made.clicked.connect(act)
        return made

    def _open(self) -> None:
        editor = self.workspace.current
        folder = opening.usual_path(editor.session).parent if editor else None
        if paths := dialogs.ask_what_to_open(folder):
            opening.open_files(self.workspace, paths)

    def _save(self, ask: bool = False) -> None:
        if editor := self.workspace.current:
            opening.save(editor.session, ask=ask)

    def _start(self) -> None:
        self._editor().resume()

    def _restore(self) -> None:
        layer, selection = self.pickers.nodes.value, self.workspace.viewer.layers.selection
        active = selection.active
        editor = self._editor()
        editor.overlays.show()
        if active is not None:
            selection.active = active  # they may go on placing points in their own layer
        editor.restore(layer)

    def _editor(self) -> Editor:
        """The editor of the chosen scan, begun now if need be."""
        choice = self.pickers.scan.value
        if isinstance(choice, FreeLayers):
            _bring_into_view(self.workspace.viewer, choice.layers)
            put_bands_first(self.workspace.viewer, choice.layers)
            scan = scan_from_layers(choice.layers)
            settings = replace(self.settings.settings, bands=None)
            choice = self.workspace.add(scan, choice.layers, Document(scan.info, (), settings))
            opening.mention_saved_work(choice.session)
        if choice is None:
            raise StrokeError("There is no image. Press Open, or drop one on napari.")
        return choice

    def _on_editors(self) -> None:
        workspace = self.workspace
        for editor in set(self.pages) - set(workspace.editors):
            page = self.pages.pop(editor)
            self._stack.removeWidget(page)
            page.deleteLater()
        for editor in (editor for editor in workspace.editors if editor not in self.pages):
            self.pages[editor] = ScanControls(editor)
            self._stack.addWidget(self.pages[editor])
            session = editor.session
            for signal in (
                session.changed,
                session.saved,
                session.claim_changed,
                editor.overlays.changed,
                self.pages[editor].characters.typing_changed,
            ):
                signal.connect(self._update)
            session.jobs.changed.connect(self._on_jobs)
        current = workspace.current
        page = self.pages[current] if current else self._stack.widget(0)
        if page is not self._stack.currentWidget():
            self.message.dismiss()  # it was about another scan
            self._stack.setCurrentWidget(page)
        self.recovery.look()
        self.pickers.refresh()
        self._on_jobs()

    def _on_layers(self, event: Any) -> None:
        layer = event.value if event.type == "inserted" else None
        if isinstance(layer, Image) and (layer.source.path or layer.source.sample):
            self.workspace.switch_to(None)  # an image that was just opened is the next scan
        self.pickers.refresh(layer)
        self._update()

    def _on_active_layer(self, event: Any) -> None:
        """Selecting a layer of another scan goes over to that scan."""
        layer: Layer | None = event.value
        if layer is not None and (owner := self.workspace.owner_of(layer)):
            self.workspace.switch_to(owner)
        self._update()

    def _on_scan_picked(self, choice: Editor | FreeLayers | None) -> None:
        self.workspace.switch_to(choice if isinstance(choice, Editor) else None)
        if isinstance(choice, Editor):
            choice.overlays.resume()
            if choice.session.window_on_view().is_empty:
                choice.session.show_whole()

    def _on_jobs(self) -> None:
        self.progress.follow()
        self._update()

    def _update(self, *_: Any) -> None:
        editor = self.workspace.current
        has_image, has_nodes = bool(self.pickers.scan.choices), bool(self.pickers.nodes.choices)
        is_typing = editor in self.pages and self.pages[editor].characters.letter.hasFocus()
        self.hint.setText(
            hint(editor, is_warm=self.workspace.jobs.idle, is_typing=is_typing)
            if editor
            else hint_before_start(
                has_image=has_image, has_nodes=has_nodes, has_bands=self.pickers.has_bands
            )
        )
        self.save.enabled = self.save_as.enabled = editor is not None
        self.save.text = "Save •" if editor and editor.session.unsaved else "Save"
        self.start.text = "Continue" if editor else "Start"
        self.start.enabled = has_image
        self.start.visible = not (
            editor and (editor.overlays.takes_clicks or editor.overlays.hidden)
        )
        is_unfitted = False
        if editor:
            session = editor.session
            is_unfitted = session.jobs.idle and any(s.fit is None for s in session.document.strokes)
            if self._steps != len(session.history.past):
                self._steps = len(session.history.past)
                self.message.move_on()
        self.restore.visible = has_image and (has_nodes or is_unfitted)
        self.settings.follow()


def _bring_into_view(viewer: Viewer, chosen: tuple[Image, ...]) -> None:
    """Nobody should click on one image while another is fitted."""
    layers = viewer.layers
    if not any(layer.visible for layer in chosen):
        chosen[-1].visible = True
    shown = [layer for layer in layers if isinstance(layer, Image) and layer.visible]
    if shown[-1] not in chosen:
        layers.move_multiple([layers.index(layer) for layer in chosen], layers.index(shown[-1]) + 1)
