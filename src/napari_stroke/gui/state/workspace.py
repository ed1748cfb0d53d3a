"""The scans being worked on in one napari window."""

import atexit
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from functools import partial
from itertools import takewhile
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from napari.layers import Image, Layer
from napari.utils.notifications import show_error
from napari.viewer import Viewer
from qtpy.QtCore import QTimer
from qtpy.QtWidgets import QApplication, QOpenGLWidget, QWidget

from napari_stroke.errors import StrokeError
from napari_stroke.gui.background.warming_up import (
    WARMING_UP,
    hurry_shapes,
    shapes_ready,
    spare_this_thread,
    warm_up,
)
from napari_stroke.gui.canvas.scan_layers import add_scan_layers
from napari_stroke.gui.state.editor import Editor
from napari_stroke.gui.state.jobs import Jobs
from napari_stroke.gui.state.reporter import Reporter
from napari_stroke.gui.state.session import Session
from napari_stroke.gui.waiting import Result, wait_for
from napari_stroke.model import Document
from napari_stroke.scan.scan import Scan

_workspaces: "WeakValueDictionary[int, Workspace]" = WeakValueDictionary()  # by id of the viewer


class Workspace(Reporter):
    """One editor for each scan, and which of them the keys and the widget serve.

    It lasts as long as the viewer, so that closing the widget loses nothing.
    """

    @classmethod
    def of(cls, viewer: Viewer) -> "Workspace":
        # napari hands widgets a proxy, through which no layer is identical with itself.
        viewer = getattr(viewer, "__wrapped__", viewer)
        workspace = _workspaces.get(id(viewer))
        if workspace is None:
            workspace = _workspaces[id(viewer)] = cls(viewer)
        return workspace

    @staticmethod
    def session_in(viewer: Viewer | None) -> Session | None:
        """The viewer's current session, without starting anything where there is none."""
        workspace = _workspaces.get(id(viewer))
        return workspace.current.session if workspace and workspace.current else None

    def __init__(self, viewer: Viewer) -> None:
        super().__init__()
        self.viewer = viewer
        self.editors: list[Editor] = []
        self.current: Editor | None = None
        self.widget: Any = None  # the last dock widget, whose contents the next one takes over
        self.window: QWidget | None = None  # napari's, once the widget has been docked in it
        self.jobs = Jobs(self)
        self.is_waiting = False
        self._is_tidying = False
        self._put_away: dict[Editor, list[Layer]] = {}
        # Unlike a bound method, a lambda is held strongly: the viewer keeps its workspace alive.
        viewer.layers.events.removed.connect(lambda _: self._close_emptied(), position="last")
        viewer.layers.events.removing.connect(self._make_canvas_current)
        viewer.layers.events.removed.connect(self._make_canvas_current, position="first")
        if application := QApplication.instance():
            application.aboutToQuit.connect(self.close)
        spare_this_thread()
        shapes_ready()
        self.jobs.run(WARMING_UP, warm_up, lambda _: None, quiet=True)

    @property
    def canvas(self) -> QOpenGLWidget | None:
        return None if self.window is None else self.window.findChild(QOpenGLWidget)

    def show_widget(self) -> None:
        dock, _ = self.viewer.window.add_plugin_dock_widget("napari-stroke", "Restore strokes")
        dock.show()

    def wait_for(self, future: "Future[Result]") -> Result:
        """Have the widget ask for patience until there is a result, and drop clicks meanwhile."""
        if future.done():
            return future.result()
        self.is_waiting = True
        self.jobs.changed.emit()
        try:
            return wait_for(future)
        finally:
            self.is_waiting = False
            self.jobs.changed.emit()

    def add(
        self, scan: Scan, layers: Sequence[Image] = (), document: Document | None = None
    ) -> Editor:
        """Begin work on a scan, in these layers or in new ones."""
        if document and document.characters:  # a new one can begin without outlines
            self.wait_for(hurry_shapes())
        is_new = not layers
        session = Session(self.viewer, scan, layers or add_scan_layers(self.viewer, scan), document)
        session.said.connect(self.said)
        editor = Editor(session)
        session.jobs.changed.connect(partial(self._keep_away, editor))
        self.editors.append(editor)
        self.switch_to(editor)
        self.tidy()
        editor.overlays.resume()
        if scan.notes:
            session.say(" ".join(scan.notes), problem=True)
        if is_new or session.camera.window_on_view().is_empty:
            session.camera.show_whole()
        return editor

    def switch_to(self, editor: Editor | None) -> None:
        """Make an editor current, and hide the other scans that lie in the same place."""
        if editor is self.current or self._is_tidying:
            return
        if self.current:
            self.current.session.use(None)
        self.current = editor
        if editor:
            for other in self.editors:
                if other is not editor and _overlap(other.session.image_layers[0], editor):
                    self.put_away(other)
            self._uncover(editor)
            for layer in self._put_away.pop(editor, []):
                layer.visible = True
        QTimer.singleShot(0, self.tidy)  # not now: napari may be amid a change of its list
        self.changed.emit()

    def tidy(self) -> None:
        """Leave only the current scan's overlays in the list. The others keep just their image."""
        if self._is_tidying:
            return
        layers, current = self.viewer.layers, self.current
        active, self._is_tidying = layers.selection.active, True
        try:
            for editor in self.editors:
                has_image = any(layer in layers for layer in editor.session.image_layers)
                if editor is not current and editor.overlays.views:
                    if has_image:
                        editor.overlays.withdraw()
                    else:  # with no layer left, it would count as closed
                        for layer in editor.overlays.layers:
                            self._put_out_of_sight(editor, layer)
            if current and current.overlays.is_withdrawn:
                current.overlays.resume()
            elif active in layers and layers.selection.active is not active:
                layers.selection.active = active
        finally:
            self._is_tidying = False

    def put_away(self, editor: Editor) -> None:
        """Hide an editor's scan, and what goes with it, until it is current again."""
        for layer in (*editor.session.image_layers, *editor.companions):
            self._put_out_of_sight(editor, layer)

    def _keep_away(self, editor: Editor) -> None:
        """A picture that a job brings must not cover the scan that is now at work."""
        if editor in self._put_away:
            self.put_away(editor)

    def _put_out_of_sight(self, editor: Editor, layer: Layer) -> None:
        if layer.visible:
            self._put_away.setdefault(editor, []).append(layer)
            layer.visible = False

    def owner_of(self, layer: Layer) -> Editor | None:
        return next((editor for editor in self.editors if layer in editor.layers), None)

    def remove(self, editor: Editor, *, with_scan: bool = False) -> None:
        """End the work on a scan and take its overlays away. Unsaved work can be recovered."""
        self.editors.remove(editor)
        self._put_away.pop(editor, None)
        _reporting(editor.close)
        editor.overlays.close()
        layers, session = self.viewer.layers, editor.session
        for layer in (session.band_view, *(session.image_layers if with_scan else ())):
            if layer in layers and not self.owner_of(layer):
                layers.remove(layer)
        if editor is self.current:
            self.switch_to(self.editors[-1] if self.editors else None)
        else:
            self.changed.emit()

    def close(self) -> None:
        """Stop every thread and write what is unsaved, because the window is going."""
        self.jobs.close()
        editors, self.editors, self.current, self.window = self.editors, [], None, None
        for editor in editors:
            _reporting(editor.close)

    def _uncover(self, editor: Editor) -> None:
        """Hide images that lie over the scan, lest the user click on one and fit another."""
        own = (*editor.layers, *editor.companions)
        layers = reversed(self.viewer.layers)
        above = takewhile(lambda layer: layer not in editor.session.image_layers, layers)
        for layer in list(above):
            if isinstance(layer, Image) and layer not in own and _overlap(layer, editor):
                layer.visible = False

    def _make_canvas_current(self, _event: Any) -> None:
        """napari frees a layer's buffers in whichever OpenGL context is current.

        Freeing them in the window's own ends the process when the next layer is painted.
        """
        if canvas := self.canvas:
            canvas.makeCurrent()

    def _close_emptied(self) -> None:
        for editor in [editor for editor in self.editors if not editor.layers]:
            self.remove(editor)


@atexit.register
def _close_all() -> None:
    """For a script or a notebook, which may end without Qt's being told to quit."""
    for workspace in list(_workspaces.values()):
        workspace.close()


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
