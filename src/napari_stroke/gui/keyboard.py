"""Taking the keys of our actions from a napari window."""

from collections.abc import Callable
from typing import Any

from napari.layers import Labels, Shapes
from qtpy.QtCore import QEvent, QObject, Qt
from qtpy.QtGui import QKeyEvent, QKeySequence
from qtpy.QtWidgets import QAbstractItemView, QApplication, QDockWidget, QWidget

from napari_stroke.gui.actions import BY_KEY, SHARED_KEYS, Action
from napari_stroke.gui.state.workspace import Workspace

_KEY_EVENTS = (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)


class Keyboard(QObject):
    """Sees each key before napari does, and while a scan is current passes ours to `press`."""

    def __init__(self, workspace: Workspace, press: Callable[[Action], None]) -> None:
        super().__init__(workspace)
        self._workspace, self._press = workspace, press
        QApplication.instance().installEventFilter(self)

    def eventFilter(self, watched: Any, event: Any) -> bool:
        if event.type() not in _KEY_EVENTS or not isinstance(watched, QWidget):
            return False
        editor, key = self._workspace.current, key_name(event)
        if editor is None or key not in BY_KEY or not self._is_ours(key, watched):
            return False
        event.accept()
        if event.type() == QEvent.Type.KeyPress and not event.isAutoRepeat():
            if key == "Esc" and editor.session.tool:
                editor.session.use(None)
            else:
                self._press(BY_KEY[key])
        return True

    def _is_ours(self, key: str, watched: QWidget) -> bool:
        window, active = watched.window(), self._workspace.viewer.layers.selection.active
        if isinstance(window, QDockWidget):  # a floating one
            window = window.parentWidget()
        focus = QApplication.focusWidget() or watched
        is_typing = focus.testAttribute(Qt.WidgetAttribute.WA_InputMethodEnabled)
        is_typing &= not isinstance(focus, QAbstractItemView)  # the layer list, which can rename
        is_users = isinstance(active, Labels | Shapes) and not self._workspace.owner_of(active)
        is_theirs = is_typing or (key in SHARED_KEYS and is_users)
        return window is self._workspace.window and not is_theirs


def key_name(event: QKeyEvent) -> str:
    """The key with its modifiers, as the table of actions writes it."""
    name = QKeySequence(event.key()).toString().replace("Return", "Enter")
    is_sign = len(name) == 1 and not name.isalpha()  # some layouts need Shift to type it
    held, keys = event.modifiers(), Qt.KeyboardModifier
    modifiers = {
        "Meta": held & keys.MetaModifier,
        "Ctrl": held & keys.ControlModifier,
        "Alt": held & keys.AltModifier,
        "Shift": held & keys.ShiftModifier and not is_sign,
    }
    return "+".join([*(modifier for modifier, is_held in modifiers.items() if is_held), name])
