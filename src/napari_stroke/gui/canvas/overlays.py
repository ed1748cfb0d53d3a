"""All the layers that one session lays over its scan."""

from typing import Any

from napari.layers import Image, Layer
from qtpy.QtCore import QObject, QTimer, Signal

from napari_stroke.gui.background.scout import Scout
from napari_stroke.gui.background.warming_up import hurry_shapes, shapes_ready, until_shapes_ready
from napari_stroke.gui.canvas.drawer import BREATH, Drawer
from napari_stroke.gui.canvas.layers.layer_view import LayerView
from napari_stroke.gui.canvas.layers.letters import LetterView
from napari_stroke.gui.canvas.layers.nodes import HandNodeView, NodeView
from napari_stroke.gui.canvas.layers.outlines import HandOutlineView, OutlineView
from napari_stroke.gui.canvas.layers.pictures import FacsimileView, LabelView
from napari_stroke.gui.canvas.pointer import Pointer
from napari_stroke.gui.canvas.scan_layers import add_scan_layers
from napari_stroke.gui.state.session import Session
from napari_stroke.gui.text.layer import LineView
from napari_stroke.gui.waiting import wait_for

# From the bottom up. Redrawing a large layer is slow, so the stroke in hand has two of its own.
_VIEWS = (
    LabelView,
    OutlineView,
    LineView,
    NodeView,
    FacsimileView,
    LetterView,
    HandOutlineView,
    HandNodeView,
)


class Overlays(QObject):
    """Shows, hides and orders a session's layers, and makes again those that were deleted."""

    changed = Signal()  # which layers there are, or how they take clicks

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._drawer = Drawer(session)
        self.view, self.redraw = self._drawer.view, self._drawer.redraw
        self.catch_up = self._drawer.catch_up
        self._pointer = Pointer(session, self._take_over)
        self._scout = Scout(session)
        self._hidden: list[Layer] = []
        self._withdrawn: list[tuple[type[LayerView], bool]] = []
        self._later = QTimer(self, singleShot=True, interval=BREATH)
        self._later.timeout.connect(self._add_outlines)
        session.viewer.cursor.events.position.connect(self._on_cursor)
        session.tool_changed.connect(self._on_tool)
        session.viewer.layers.events.removed.connect(self._on_removed)
        session.camera.scan_moved.connect(self._place)

    @property
    def views(self) -> list[LayerView]:
        return self._drawer.views

    @property
    def layers(self) -> list[Layer]:
        return [view.layer for view in self.views]

    @property
    def hidden(self) -> bool:
        return bool(self._hidden) and not any(layer.visible for layer in self.layers)

    @property
    def takes_clicks(self) -> bool:
        """Whether a click on the canvas now goes to the nodes."""
        hand, camera = self.view(HandNodeView), self.session.camera
        active = self.session.viewer.layers.selection.active
        is_ours = hand is not None and active is hand.layer
        return is_ours and active.mode == "add" and active.visible and camera.is_face_on

    def show(self) -> None:
        """Bring back any layer that is missing or that `hide` hid."""
        session, layers = self.session, self.session.viewer.layers
        if not any(layer in layers for layer in session.image_layers):
            affine = session.camera.affine
            session.show_in(add_scan_layers(session.viewer, session.own_scan))
            for layer in session.image_layers:
                layer.affine = affine
        self.hide(False)
        withdrawn, self._withdrawn = self._withdrawn, []
        for kind, visible in withdrawn:
            self._ensure(kind).layer.visible = visible
        is_early = not shapes_ready().done()
        for kind in _VIEWS:
            if not kind.is_optional and not (is_early and kind.is_shapes):
                self._ensure(kind)
        if is_early != self._drawer.is_tinting:  # the tint stands in for the outlines meanwhile
            self._drawer.set_tinting(is_early)
            if is_early:
                session.jobs.run(
                    "Preparing outlines", until_shapes_ready, self._add_outlines, quiet=True
                )
        self._raise()

    def resume(self) -> None:
        """Show the layers, and make the canvas take clicks."""
        self.show()
        session = self.session
        session.camera.turn_face_on()
        hand = self._ensure(HandNodeView).layer
        if not hand.visible:
            hand.visible = True
        session.viewer.layers.selection.active = hand
        selection = session.selection  # the change of mode drops the selected nodes
        hand.mode = "add"
        session.select(selection)
        self.changed.emit()

    def hide(self, hidden: bool) -> None:
        """Hide every overlay, the user's own among them, or show again those that this hid."""
        selection = self.session.selection
        if hidden:
            ours, layers = self.layers, self.session.viewer.layers
            covering = [x for x in layers if x.visible and (x in ours or not isinstance(x, Image))]
            self._hidden = covering or self._hidden
        for layer in self._hidden:
            layer.visible = not hidden
        if not hidden:
            self._hidden = []
        self.session.select(selection)
        self.changed.emit()

    def withdraw(self) -> None:
        """Take the overlays out of napari's list until `show`, while another scan is current."""
        self.hide(False)
        self._withdrawn += [(type(view), view.layer.visible) for view in self.views]
        for layer in self.layers:
            self.session.viewer.layers.remove(layer)

    @property
    def is_withdrawn(self) -> bool:
        return bool(self._withdrawn)

    def toggle(self, kind: type[LayerView]) -> None:
        """Add an optional layer, or take it away."""
        if view := self.view(kind):
            self.session.viewer.layers.remove(view.layer)
        else:
            self._ensure(kind)
            self.resume()

    def close(self) -> None:
        """Remove the overlays and stop following the session."""
        layers = self.session.viewer.layers
        self._drawer.close()
        self.session.viewer.cursor.events.position.disconnect(self._on_cursor)
        for layer in self.layers:
            if layer in layers:  # the removal of the last one may be what is closing the scan
                layers.remove(layer)
        layers.events.removed.disconnect(self._on_removed)

    def _add_outlines(self, _: None = None) -> None:
        if not self._drawer.is_tinting or self.is_withdrawn or not self.views:
            return
        if self.session.is_dragging or self.hidden:
            self._later.start()
            return
        layers, selection = self.session.viewer.layers, self.session.selection
        active = layers.selection.active
        if self.view(HandOutlineView):
            self.show()
        else:  # one at a time, since each takes napari a tenth of a second or more
            self._ensure(HandOutlineView if self.view(OutlineView) else OutlineView)
            self._later.start()
        layers.selection.active = active
        self.session.select(selection)
        self.changed.emit()

    def _ensure(self, kind: type[LayerView]) -> LayerView:
        if kind.is_shapes:
            wait_for(hurry_shapes())
        if view := self.view(kind):
            return view
        session, view = self.session, kind(self.session)
        taken = {layer.name for layer in session.viewer.layers if layer not in self.layers}
        is_first = taken.isdisjoint(each.name for each in _VIEWS)
        view.layer.name = kind.name if is_first else f"{kind.name}: {session.document.scan.name}"
        self._drawer.add(view)
        if kind.takes_clicks:
            view.layer.events.mode.connect(self._pointer.on_mode)
        view.layer.events.visible.connect(self._on_visible)
        view.layer.events.mode.connect(self._announce)
        view.add_to_viewer()
        return view

    def _raise(self) -> None:
        """Put the overlays on top, in their order."""
        layers = self.session.viewer.layers
        wanted = [view.layer for kind in _VIEWS for view in self.views if type(view) is kind]
        if list(layers)[-len(wanted) :] != wanted:
            for layer in wanted:
                layers.move(layers.index(layer), len(layers))

    def _on_cursor(self, event: Any) -> None:
        if self.takes_clicks:
            self._scout.expect_click(event.value)

    def _on_visible(self, _event: Any) -> None:
        self.catch_up()
        self.changed.emit()

    def _place(self) -> None:
        for view in self.views:
            view.place()

    def _take_over(self, clicked: Layer) -> None:
        """A click through the layer of finished nodes goes on in the layer of those in hand."""
        hand = self.view(HandNodeView)
        if hand is None or hand.layer is not clicked:
            self.resume()

    def _on_tool(self) -> None:
        if self.session.tool:
            self.resume()

    def _on_removed(self, event: Any) -> None:
        self._drawer.forget(event.value)
        self.changed.emit()

    def _announce(self, _event: Any) -> None:
        self.changed.emit()
