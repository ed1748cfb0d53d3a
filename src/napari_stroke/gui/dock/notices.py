"""The parts of the widget that show only when there is something to tell."""

import time
from pathlib import Path

from magicgui.widgets import ProgressBar
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QLabel, QSizePolicy, QWidget

from napari_stroke.gui import actions, dialogs
from napari_stroke.gui.background.warming_up import WARMING_UP, is_compiling
from napari_stroke.gui.canvas.layers.layer_view import INFERRED_COLOUR, SEEN_COLOUR
from napari_stroke.gui.canvas.scan_layers import name_and_files
from napari_stroke.gui.controls import Button, column, plain_label, row
from napari_stroke.gui.dock.pickers import FreeLayers
from napari_stroke.gui.state.editor import Editor
from napari_stroke.gui.state.opening import document_beside, open_document, recover
from napari_stroke.gui.state.recovery import Abandoned, abandoned_work
from napari_stroke.gui.state.workspace import Workspace

_COMPILING = "Setting up, once only: work is slow for a minute."
_WAITING = "Getting ready. Please wait a few seconds."
_READING_TIME = 3.0  # s for which a message stays, whatever the user does


class Message(QLabel):
    """The last thing said, until the user has had time to read it and has moved on."""

    def __init__(self) -> None:
        super().__init__()
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setWordWrap(True)
        self.setMinimumWidth(1)  # a long path must not widen the dock
        self._since = 0.0
        self.hide()

    def say(self, text: str, problem: bool) -> None:
        colour = INFERRED_COLOUR if problem else SEEN_COLOUR
        self.setStyleSheet(f"QLabel {{ border-left: 4px solid {colour}; padding: 2px 4px }}")
        self.setText(f"⚠ {text}" if problem else text)
        self._since = time.monotonic()
        self.show()

    def move_on(self) -> None:
        if self.text() and time.monotonic() - self._since > _READING_TIME:
            self.dismiss()

    def dismiss(self) -> None:
        self.clear()
        self.hide()


class Progress(QWidget):
    """A bar with Cancel for the current editor's long job, and a line while code is compiled."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._label = QLabel()
        self._label.setSizePolicy(QSizePolicy.Policy.Fixed, QSizePolicy.Policy.Preferred)
        self.bar = ProgressBar(min=0, max=100)
        cancel = Button(workspace, actions.CANCEL, self._cancel)
        self._job = row(self._label, self.bar.native, cancel)
        self.compiling = plain_label()
        column(self._job, self.compiling, within=self)
        workspace.jobs.changed.connect(self.follow)
        self.hide()

    def follow(self) -> None:
        editor = self._workspace.current
        job = editor.session.jobs.shown if editor else None
        is_waiting = self._workspace.is_waiting
        is_slow = is_waiting or (self._workspace.jobs.is_running(WARMING_UP) and is_compiling())
        self.compiling.setText(_WAITING if is_waiting else _COMPILING)
        self._job.setVisible(job is not None)
        self.compiling.setVisible(is_slow)
        self.setVisible(is_slow or job is not None)
        if job:
            self._label.setText(job.label)
            self.bar.native.setMaximum(0 if job.progress is None else 100)
            self.bar.native.setValue(round(100 * (job.progress or 0)))

    def _cancel(self) -> None:
        if editor := self._workspace.current:
            editor.session.jobs.cancel()


class DocumentOffer(QWidget):
    """Offers the document that lies beside the chosen scan, until other work on it has begun."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._scan: tuple[str, tuple[str, ...]] | None = None
        self._path: Path | None = None
        self.text = plain_label()
        row(self.text, Button(workspace, actions.OPEN_BESIDE, self._open), within=self)
        self.layout().setStretch(0, 1)
        self.text.setMinimumWidth(1)

    def follow(self, choice: Editor | FreeLayers | None) -> None:
        scan = None
        if isinstance(choice, FreeLayers):
            scan = name_and_files(choice.layers)
        elif choice and not (choice.session.path or choice.session.document.characters):
            scan = choice.session.scan.info.name, choice.session.scan.info.paths
        if scan != self._scan:  # the folder is not listed at every click
            self._scan, self._path = scan, document_beside(*scan) if scan and scan[1] else None
        self.setVisible(self._path is not None)
        if self._path:
            self.text.setText(f"This scan has saved work: {self._path.name}.")

    def _open(self) -> None:
        if self._path:
            open_document(self._workspace, self._path)


class RecoveryOffer(QWidget):
    """Offers the unsaved work that a crash or a close left behind, the newest first."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._postponed: list[Abandoned] = []
        self.work: Abandoned | None = None
        self.text = plain_label()
        answers = row(
            Button(workspace, actions.RECOVER, self._recover),
            Button(workspace, actions.LATER, self._postpone),
            Button(workspace, actions.DISCARD, self._discard),
        )
        column(self.text, answers, within=self)

    def look(self) -> None:
        self.work = next((work for work in abandoned_work() if work not in self._postponed), None)
        self.setVisible(self.work is not None)
        if self.work:
            when = f"{self.work.time:%d %B at %H:%M}"
            self.text.setText(f"Unsaved work on '{self.work.name}' was kept from {when}.")

    def _recover(self) -> None:
        if self.work:
            recover(self._workspace, self.work)
        self.look()

    def _postpone(self) -> None:
        self._postponed += [self.work] if self.work else []
        self.look()

    def _discard(self) -> None:
        if self.work and dialogs.confirm(
            f"Delete the unsaved work on '{self.work.name}' for good?"
        ):
            self.work.discard()
        self.look()
