"""Asking about unsaved work before a scan, the widget or napari is closed."""

from collections.abc import Sequence
from typing import Any

from qtpy.QtCore import QEvent, QObject
from qtpy.QtWidgets import QMessageBox

from napari_stroke.gui import dialogs
from napari_stroke.gui.state import opening
from napari_stroke.gui.state.editor import Editor
from napari_stroke.gui.state.workspace import Workspace
from napari_stroke.model import Document

_SAVE, _DONT_SAVE = QMessageBox.StandardButton.Save, QMessageBox.StandardButton.Discard


def close_scan(workspace: Workspace) -> None:
    if (editor := workspace.current) and _may_close(workspace, [editor]):
        workspace.remove(editor, with_scan=True)
        if workspace.current:  # the view was chosen for the scan that has gone
            workspace.current.session.camera.show_whole()


class ClosingGuard(QObject):
    """Install it as an event filter on napari's window."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self._box: QMessageBox | None = None

    def eventFilter(self, watched: Any, event: Any) -> bool:
        workspace = self._workspace
        if event.type() != QEvent.Type.Close or _may_close(workspace, workspace.editors):
            return False
        event.ignore()
        return True

    def widget_closed(self) -> None:
        """napari lets nobody refuse that, so Cancel opens the widget again."""
        if self._box is None and (unsaved := _unsaved(self._workspace.editors)):
            self._box = _question(self._workspace, unsaved)
            self._box.finished.connect(self._on_answer)
            self._box.open()  # without waiting, since a script may have closed the widget

    def widget_opened(self) -> None:
        if box := self._box:
            self._box = None
            box.close()

    def _on_answer(self, _code: int) -> None:
        box, self._box, workspace = self._box, None, self._workspace
        if box and not _follow(box, workspace, _unsaved(workspace.editors)):
            workspace.show_widget()


def _unsaved(editors: Sequence[Editor]) -> list[Editor]:
    """Those with something to lose. A setting on a scan with no strokes and no file is nothing."""
    edited = ((e, e.session.document) for e in editors if e.session.unsaved)
    return [e for e, d in edited if d.characters or _is_drawn_on(d) or e.session.path]


def _is_drawn_on(document: Document) -> bool:
    return bool(document.object.corrections or document.plate.damage)


def _may_close(workspace: Workspace, editors: Sequence[Editor]) -> bool:
    for session in (editor.session for editor in editors):
        if session.drafts and not dialogs.confirm(
            f"What is typed in line {session.drafts[0]} of '{session.document.scan.name}' is not "
            "in its document until you finish it in the Text tab. Close, and lose it?"
        ):
            return False
    if not (unsaved := _unsaved(editors)):
        return True
    box = _question(workspace, unsaved)
    box.exec()
    return _follow(box, workspace, unsaved)


def _question(workspace: Workspace, unsaved: Sequence[Editor]) -> QMessageBox:
    names = [editor.session.document.scan.name for editor in unsaved]
    return dialogs.unsaved_work_box(names, workspace.window)


def _follow(box: QMessageBox, workspace: Workspace, unsaved: Sequence[Editor]) -> bool:
    """Act on the answer, and say whether closing may go on. A save that fails stops it."""
    answer = box.standardButton(box.clickedButton())
    box.deleteLater()
    if answer != _SAVE:
        return bool(answer == _DONT_SAVE)
    for editor in unsaved:
        with workspace.reporting():
            opening.save_session(editor.session)
        if editor.session.unsaved:
            return False
    return True
