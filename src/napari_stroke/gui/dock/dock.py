"""The contents of the dock widget."""

from dataclasses import replace
from typing import Any

from napari.layers import Image, Layer
from napari.viewer import Viewer
from qtpy.QtCore import Qt, QTimer
from qtpy.QtWidgets import QLabel, QSizePolicy, QStackedWidget, QWidget

from napari_stroke.errors import StrokeError
from napari_stroke.gui import actions
from napari_stroke.gui.actions import Action
from napari_stroke.gui.background.promptness import Promptness
from napari_stroke.gui.canvas.devices import Devices
from napari_stroke.gui.canvas.late_clicks import LateClicks
from napari_stroke.gui.canvas.scan_layers import put_bands_first, scan_from_layers
from napari_stroke.gui.controls import (
    Button,
    Fold,
    column,
    guard_fields,
    plain_label,
    row,
    scrolling,
)
from napari_stroke.gui.dock.hints import NODE_RULES, hint, hint_before_start
from napari_stroke.gui.dock.notices import DocumentOffer, Message, Progress, RecoveryOffer
from napari_stroke.gui.dock.pickers import FreeLayers, Pickers
from napari_stroke.gui.dock.scan_controls import ScanControls
from napari_stroke.gui.dock.settings_form import SettingsForm
from napari_stroke.gui.keyboard import Keyboard
from napari_stroke.gui.state.closing import ClosingGuard
from napari_stroke.gui.state.editor import Editor
from napari_stroke.gui.state.session import Session
from napari_stroke.gui.state.workspace import Workspace
from napari_stroke.model import Document
from napari_stroke.scan.photographs import Look


class _Stack(QStackedWidget):
    def hasHeightForWidth(self) -> bool:
        return False  # or a scroll area would give the tallest controls all the height

    def heightForWidth(self, _width: int) -> int:
        return -1


class Dock(QWidget):
    """What serves every scan, around the controls of the current one."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.controls: dict[Editor, ScanControls] = {}
        self.recovery = RecoveryOffer(workspace)
        self.document_offer = DocumentOffer(workspace)
        self.pickers = Pickers(workspace)
        self.save = Button(workspace, actions.SAVE)
        self.start = Button(workspace, actions.START, lambda: self._editor().resume())
        self.restore = Button(workspace, actions.RESTORE, self._restore)
        self._guard = ClosingGuard(workspace)
        self._promptness = Promptness(workspace)
        self._keyboard = Keyboard(workspace, self.press)
        self._devices = Devices(self._session_at_work)
        self._late_clicks = LateClicks(self._session_at_work)
        self.hint = plain_label()
        self.hint.setStyleSheet("QLabel { font-weight: bold }")
        self.hint.setAlignment(Qt.AlignmentFlag.AlignVCenter)
        self.settings = SettingsForm(workspace)
        self.progress = Progress(workspace)
        self.message = Message()
        self._stack = _Stack()
        self._stack.addWidget(QWidget())
        # The tabs give way when a fold opens, so that the hint stays in view.
        self._stack.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)
        self._stack.setMinimumHeight(200)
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
        workspace = self.workspace
        others = (Button(workspace, action) for action in (actions.SAVE_AS, actions.CLOSE))
        # These have one height whatever they hold, so that no button shifts under the mouse.
        line = self.hint.fontMetrics().lineSpacing()
        next_step = row(self.hint, column(self.start, self.restore))
        next_step.layout().setStretch(0, 1)
        next_step.setFixedHeight(max(3 * line + 4, 2 * self.start.sizeHint().height() + 4))
        notices = column(self.progress, self.document_offer, self.message)
        notices.layout().addStretch(1)
        notice_board = scrolling(notices)
        notice_board.setFixedHeight(3 * line + 14)
        for button in self.start, self.restore:
            button.setMinimumWidth(5 * line)
        column(
            row(Button(workspace, actions.OPEN), self.save, *others),
            self.pickers.native,
            next_step,
            self._stack,
            self.recovery,  # below the buttons, which must not shift when it appears
            notice_board,
            Fold("Where to click", rules),
            Fold("Advanced settings", self.settings.form.native),
            within=self,
        ).layout().setStretchFactor(self._stack, 1)

    def press(self, action: Action) -> None:
        """Do what the current scan's button for `action` does, or else the widget's own."""
        own, every = self._stack.currentWidget().findChildren(Button), self.findChildren(Button)
        next(button for button in (*own, *every) if button.action is action).press()

    def showEvent(self, _event: Any) -> None:
        # The dock may be floating.
        self.workspace.window = window = self.window().parentWidget() or self.window()
        window.installEventFilter(self._guard)
        self._keyboard.watch(window)  # it gets the keys while no widget has the focus
        if canvas := self.workspace.canvas:
            canvas.installEventFilter(self._devices)
            self._keyboard.watch(canvas)
            self._late_clicks.watch(canvas)
        self._guard.widget_opened()

    def hideEvent(self, _event: Any) -> None:
        QTimer.singleShot(0, self._after_hiding)

    def _after_hiding(self) -> None:
        top = self.window()
        if top.parentWidget() is None and top is not self.workspace.window:
            self._guard.widget_closed()

    def _session_at_work(self) -> Session | None:
        editor = self.workspace.current
        return editor.session if editor and editor.overlays.takes_clicks else None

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
            if self.pickers.has_bands and min(scan.looks) >= Look.DRAWING:
                scan = scan.with_notes(
                    f"'{scan.info.name}' looks like a label image, mask or tracing, and all its "
                    "lines would count as seen. To fit the photograph, choose that under Scan."
                )
            settings = replace(self.settings.settings, bands=None)
            choice = self.workspace.add(scan, choice.layers, Document(scan.info, (), settings))
        if choice is None:
            raise StrokeError("There is no image. Press Open, or drop one on napari.")
        return choice

    def _on_editors(self) -> None:
        workspace = self.workspace
        for editor in set(self.controls) - set(workspace.editors):
            self._stack.removeWidget(closed := self.controls.pop(editor))
            closed.deleteLater()
        for editor in (editor for editor in workspace.editors if editor not in self.controls):
            self.controls[editor] = ScanControls(editor)
            self._stack.addWidget(self.controls[editor])
            session = editor.session
            for signal in (
                session.changed,
                session.saved,
                session.tool_changed,
                editor.overlays.changed,
                self.controls[editor].characters.typing_changed,
                self.controls[editor].text.lines.changed,
            ):
                signal.connect(self._update)
            session.jobs.changed.connect(self._on_jobs)
            session.changed.connect(self._promptness.put_off)
        current = workspace.current
        shown = self.controls[current] if current else self._stack.widget(0)
        if shown is not self._stack.currentWidget():
            self.message.dismiss()  # it was about another scan
            self._stack.setCurrentWidget(shown)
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
            self.workspace.tidy()
            choice.overlays.resume()
            if choice.session.camera.window_on_view().is_empty:
                choice.session.camera.show_whole()
        self._update()

    def _on_jobs(self) -> None:
        self.progress.follow()
        self._update()

    def _update(self, *_: Any) -> None:
        editor = self.workspace.current
        has_image, has_nodes = bool(self.pickers.scan.choices), bool(self.pickers.nodes.choices)
        typing_hint = self.controls[editor].typing_hint if editor in self.controls else None
        self.document_offer.follow(editor or self.pickers.scan.value)
        self.hint.setText(
            typing_hint or hint(editor, is_warm=self.workspace.jobs.idle)
            if editor
            else hint_before_start(
                has_image=has_image,
                has_nodes=has_nodes,
                has_bands=self.pickers.has_bands,
                has_document=not self.document_offer.isHidden(),
            )
        )
        self.save.setText("Save •" if editor and editor.session.unsaved else "Save")
        self.start.setText("Continue" if editor else "Start")
        self.start.setEnabled(has_image)
        is_at_work = editor and (editor.overlays.takes_clicks or editor.overlays.hidden)
        self.start.setVisible(not is_at_work)
        is_unfitted = False
        if editor:
            session = editor.session
            is_unfitted = session.jobs.idle and bool(session.document.unfitted)
            if self._steps != len(session.undo_stack.past):
                self._steps = len(session.undo_stack.past)
                self.message.move_on()
        self.restore.setVisible(has_image and (has_nodes or is_unfitted))
        self.settings.follow()
        if canvas := self.workspace.canvas:
            self._devices.show_cursor(canvas)


def _bring_into_view(viewer: Viewer, chosen: tuple[Image, ...]) -> None:
    """Nobody should click on one image while another is fitted."""
    layers = viewer.layers
    if not any(layer.visible for layer in chosen):
        chosen[-1].visible = True
    shown = [layer for layer in layers if isinstance(layer, Image) and layer.visible]
    if shown[-1] not in chosen:
        layers.move_multiple([layers.index(layer) for layer in chosen], layers.index(shown[-1]) + 1)
