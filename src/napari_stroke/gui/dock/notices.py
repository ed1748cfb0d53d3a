"""The parts of the widget that show only when there is something to tell."""

import time

from magicgui.widgets import ProgressBar, PushButton
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QHBoxLayout, QLabel, QVBoxLayout, QWidget

from napari_stroke.errors import StrokeError
from napari_stroke.gui import dialogs
from napari_stroke.gui.canvas.layers.layer_view import INFERRED_COLOUR, SEEN_COLOUR
from napari_stroke.gui.controls import plain_label, row
from napari_stroke.gui.state.opening import recover
from napari_stroke.gui.state.recovery import Abandoned, abandoned_work
from napari_stroke.gui.state.workspace import Workspace

_READING_TIME = 3.0  # s for which a message stays, whatever the user does


def push_button(text: str, tip: str) -> PushButton:
    made = PushButton(text=text, tooltip=tip)
    made.native.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return made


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
    """A bar with Cancel, for the current editor's long job."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._label = QLabel()
        self.bar = ProgressBar(min=0, max=100)
        self.cancel = push_button("Cancel", "Stop, and keep what there was before")
        self.cancel.clicked.connect(self._cancel)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        for widget in self._label, self.bar.native, self.cancel.native:
            layout.addWidget(widget)
        self.hide()

    def follow(self) -> None:
        editor = self._workspace.current
        job = editor.session.jobs.shown if editor else None
        self.setVisible(job is not None)
        if job:
            self._label.setText(job.label)
            self.bar.native.setMaximum(0 if job.progress is None else 100)
            self.bar.native.setValue(round(100 * (job.progress or 0)))

    def _cancel(self) -> None:
        if editor := self._workspace.current:
            editor.session.jobs.cancel()


class RecoveryOffer(QWidget):
    """Offers the unsaved work that a crash or a close left behind, the newest first."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._postponed: list[Abandoned] = []
        self.work: Abandoned | None = None
        self.text = plain_label()
        self.recover = push_button("Recover", "Open that work again")
        self.later = push_button("Later", "Keep it, and offer it again at the next start")
        self.discard = push_button("Discard", "Delete that work")
        self.recover.clicked.connect(self._recover)
        self.later.clicked.connect(self._postpone)
        self.discard.clicked.connect(self._discard)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 6)
        layout.addWidget(self.text)
        layout.addWidget(row(self.recover.native, self.later.native, self.discard.native))

    def look(self) -> None:
        self.work = next((work for work in abandoned_work() if work not in self._postponed), None)
        self.setVisible(self.work is not None)
        if self.work:
            when = f"{self.work.time:%d %B at %H:%M}"
            self.text.setText(f"Unsaved work on '{self.work.name}' was kept from {when}.")

    def _recover(self) -> None:
        try:
            if self.work:
                recover(self._workspace, self.work)
        except StrokeError as error:
            self._workspace.said.emit(str(error), True)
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
