"""The scans being worked on in one napari window."""

import atexit
from collections.abc import Callable, Sequence
from functools import partial
from itertools import takewhile
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from napari.layers import Image, Layer, Points
from napari.utils.notifications import show_error
from napari.viewer import Viewer
from qtpy.QtCore import QObject, Signal
from qtpy.QtWidgets import QApplication

from napari_stroke.errors import StrokeError
from napari_stroke.gui.canvas.scan_layers import add_scan_layers
from napari_stroke.gui.controls import HABITS
from napari_stroke.gui.state.editor import Editor
from napari_stroke.gui.state.jobs import Jobs
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Document
from napari_stroke.restoration import warm_up
from napari_stroke.scan.scan import Scan

_workspaces: "WeakValueDictionary[int, Workspace]" = WeakValueDictionary()  # by id of the viewer


class Workspace(QObject):
    """One editor for each scan, and which of them the keys and the widget serve.

    It lasts as long as the viewer, so that closing the widget loses nothing.
    """

    changed = Signal()  # the editors, or which is current
    said = Signal(str, bool)

    @classmethod
    def of(cls, viewer: Viewer) -> "Workspace":
        # napari hands widgets a proxy, through which no layer is identical with itself.
        viewer = getattr(viewer, "__wrapped__", viewer)
        workspace = _workspaces.get(id(viewer))
        if workspace is None:
            workspace = _workspaces[id(viewer)] = cls(viewer)
        return workspace

    def __init__(self, viewer: Viewer) -> None:
        super().__init__()
        self.viewer = viewer
        self.editors: list[Editor] = []
        self.current: Editor | None = None
        self.widget: Any = None  # the last dock widget, whose contents the next one takes over
        self.jobs = Jobs()
        self._bound: set[str] = set()
        self._put_away: dict[Editor, list[Layer]] = {}
        # Unlike a bound method, a lambda is held strongly: the viewer keeps its workspace alive.
        viewer.layers.events.removed.connect(lambda _: self._close_emptied(), position="last")
        viewer.layers.events.inserted.connect(self._bind_habits)
        if application := QApplication.instance():
            application.aboutToQuit.connect(self.close)
        self.jobs.run("Warming up", warm_up, lambda _: None, quiet=True)

    def add(
        self, scan: Scan, layers: Sequence[Image] = (), document: Document | None = None
    ) -> Editor:
        """Begin work on a scan, in these layers or in new ones."""
        is_new = not layers
        session = Session(self.viewer, scan, layers or add_scan_layers(self.viewer, scan), document)
        session.said.connect(self.said)
        session.keys_changed.connect(self._bind_keys)
        editor = Editor(session)
        self.editors.append(editor)
        self.switch_to(editor)
        editor.overlays.resume()
        if is_new or session.window_on_view().is_empty:
            session.show_whole()
        return editor

    def switch_to(self, editor: Editor | None) -> None:
        """Make an editor current, and hide the other scans that lie in the same place."""
        if editor is self.current:
            return
        if self.current:
            self.current.session.set_claim(None)
        self.current = editor
        if editor:
            for other in self.editors:
                if other is not editor and _overlap(other.session.image_layers[0], editor):
                    self.put_away(other)
            self._uncover(editor)
            for layer in self._put_away.pop(editor, []):
                layer.visible = True
        self.changed.emit()

    def put_away(self, editor: Editor) -> None:
        """Hide an editor's layers until it is current again."""
        for layer in (*editor.layers, *editor.companions):
            if layer.visible:
                self._put_away.setdefault(editor, []).append(layer)
                layer.visible = False

    def owner_of(self, layer: Layer) -> Editor | None:
        return next((editor for editor in self.editors if layer in editor.layers), None)

    def remove(self, editor: Editor) -> None:
        """End the work on a scan and take its overlays away. Unsaved work can be recovered."""
        self.editors.remove(editor)
        self._put_away.pop(editor, None)
        _reporting(editor.close)
        editor.overlays.close()
        if editor is self.current:
            self.switch_to(self.editors[-1] if self.editors else None)
        else:
            self.changed.emit()

    def close(self) -> None:
        """Stop every thread and write what is unsaved, because the window is going."""
        self.jobs.close()
        editors, self.editors, self.current = self.editors, [], None
        for editor in editors:
            _reporting(editor.close)

    def press(self, key: str, _source: Any = None) -> None:
        if self.current and (action := self.current.session.keys.get(key)):
            action()

    def _uncover(self, editor: Editor) -> None:
        """Hide images that lie over the scan, lest the user click on one and fit another."""
        own = (*editor.layers, *editor.companions)
        layers = reversed(self.viewer.layers)
        above = takewhile(lambda layer: layer not in editor.session.image_layers, layers)
        for layer in list(above):
            if isinstance(layer, Image) and layer not in own and _overlap(layer, editor):
                layer.visible = False

    def _bind_keys(self) -> None:
        for key in {key for e in self.editors for key in e.session.keys} - self._bound:
            self._bound.add(key)
            self.viewer.bind_key(key, _named(partial(self.press, key)), overwrite=True)

    def _bind_habits(self, event: Any) -> None:
        for editor in self.editors:
            if isinstance(event.value, Points) and event.value in editor.overlays.layers:
                for habit, key in HABITS.items():
                    event.value.bind_key(habit, _named(partial(self._press_habit, habit, key)))

    def _press_habit(self, habit: str, key: str, _source: Any) -> None:
        if habit == "Escape" and self.current and self.current.session.claim:
            self.current.session.set_claim(None)
        else:
            self.press(key)

    def _close_emptied(self) -> None:
        for editor in [editor for editor in self.editors if not editor.layers]:
            self.remove(editor)


@atexit.register
def _close_all() -> None:
    """For a script or a notebook, which may end without Qt's being told to quit."""
    for workspace in list(_workspaces.values()):
        workspace.close()


def _named(action: Callable[[Any], None]) -> Callable[[Any], None]:
    """napari wants a plain function for a key."""
    return lambda source: action(source)


def _reporting(close: Callable[[], None]) -> None:
    try:
        close()
    except StrokeError as error:
        show_error(str(error))


def _overlap(image: Image, editor: Editor) -> bool:
    (low, high), (other_low, other_high) = (
        layer.extent.world[:, -2:] for layer in (image, editor.session.image_layers[0])
    )
    return bool(np.all(low < other_high) and np.all(other_low < high))
