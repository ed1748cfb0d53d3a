"""All the layers that one session lays over its scan."""

from typing import Any, TypeVar

from napari.layers import Image, Layer
from qtpy.QtCore import QObject, Signal

from napari_stroke.gui.canvas.layers.layer_view import LayerView, Shown, Strokes
from napari_stroke.gui.canvas.layers.letters import LetterView
from napari_stroke.gui.canvas.layers.nodes import HandNodeView, NodeView
from napari_stroke.gui.canvas.layers.outlines import HandOutlineView, OutlineView
from napari_stroke.gui.canvas.layers.pictures import FacsimileView, LabelView
from napari_stroke.gui.canvas.pointer import Pointer
from napari_stroke.gui.canvas.scan_layers import add_scan_layers
from napari_stroke.gui.state.session import Session
from napari_stroke.gui.text.layer import LineView
from napari_stroke.model import Character, Floats, Stroke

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
_View = TypeVar("_View", bound=LayerView)


class Overlays(QObject):
    """Redraws a session's layers from its document, and makes again those that were deleted."""

    changed = Signal()  # which layers there are, or how they take clicks

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.views: list[LayerView] = []
        self._pointer = Pointer(session, self._take_over)
        self._hidden: list[Layer] = []
        self._withdrawn: list[tuple[type[LayerView], bool]] = []
        self._shape = session.shape
        self._resting: Strokes = {}
        self._resting_characters: list[Character] = []
        self._resting_beside: Strokes = {}
        self._rim = session.document.rim
        self._plate = session.document.plate
        session.changed.connect(self._draw)
        session.tool_changed.connect(self._on_tool)
        session.previewed.connect(self._preview)
        session.sketched.connect(self._sketch)
        session.viewer.layers.events.removed.connect(self._on_removed)
        session.viewer.dims.events.ndisplay.connect(self.redraw, position="last")
        session.camera.scan_moved.connect(self._place)

    def view(self, kind: type[_View]) -> _View | None:
        """The view of this class, unless its layer is missing."""
        return next((view for view in self.views if type(view) is kind), None)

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
            session.show_in(add_scan_layers(session.viewer, session.scan))
            for layer in session.image_layers:
                layer.affine = affine
        self.hide(False)
        withdrawn, self._withdrawn = self._withdrawn, []
        for kind, visible in withdrawn:
            self._ensure(kind).layer.visible = visible
        for kind in _VIEWS:
            if not kind.is_optional:
                self._ensure(kind)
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

    def redraw(self, _event: Any = None) -> None:
        """Draw what the document does not announce, such as shapes that waited out a 3D view."""
        for view in self.views:
            view.draw(self._in_hand() if view.in_hand else self._resting)

    def close(self) -> None:
        """Remove the overlays and stop following the session."""
        layers = self.session.viewer.layers
        self.session.changed.disconnect(self._draw)
        for layer in self.layers:
            if layer in layers:  # the removal of the last one may be what is closing the scan
                layers.remove(layer)
        self.session.viewer.dims.events.ndisplay.disconnect(self.redraw)
        layers.events.removed.disconnect(self._on_removed)

    def _ensure(self, kind: type[LayerView]) -> LayerView:
        if view := self.view(kind):
            return view
        session, view = self.session, kind(self.session)
        taken = {layer.name for layer in session.viewer.layers if layer not in self.layers}
        is_first = taken.isdisjoint(each.name for each in _VIEWS)
        view.layer.name = kind.name if is_first else f"{kind.name}: {session.document.scan.name}"
        self._find_resting()
        view.draw(self._in_hand() if kind.in_hand else self._resting)
        self.views.append(view)
        if kind.takes_clicks:
            view.layer.events.mode.connect(self._pointer.on_mode)
        view.layer.events.visible.connect(self._announce)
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

    def _in_hand(self) -> Strokes:
        character, stroke = self.session.character, self.session.stroke
        return (
            {stroke.id: Shown.of(character, stroke, self.session.shape)}
            if character and stroke
            else {}
        )

    def _find_resting(self) -> bool:
        """Collect the strokes that are not in hand, and say whether they have changed."""
        selected, in_hand = self.session.character, self.session.stroke
        shape = self.session.shape
        is_same_shape, self._shape = shape == self._shape, shape
        others = [c for c in self.session.document.characters if c is not selected]
        beside = {
            stroke.id: Shown.of(selected, stroke, shape)
            for stroke in (selected.strokes if selected else ())
            if selected and stroke is not in_hand
        }
        # Unchanged characters are the same objects, so on a click this costs next to nothing.
        if is_same_shape and others == self._resting_characters and beside == self._resting_beside:
            return False
        self._resting_characters, self._resting_beside = others, beside
        resting = {
            stroke.id: Shown.of(character, stroke, shape)
            for character in self.session.document.characters
            for stroke in character.strokes
            if stroke is not in_hand
        }
        changed, self._resting = resting != self._resting, resting
        return changed

    def _draw(self) -> None:
        resting_changed, in_hand = self._find_resting(), self._in_hand()
        if self._rim is not self.session.document.rim:
            self._rim, resting_changed = self.session.document.rim, True
        if self._plate is not self.session.document.plate:
            self._plate, resting_changed = self.session.document.plate, True
        for view in self.views:
            if view.in_hand:
                view.draw(in_hand)
            elif resting_changed:
                view.draw(self._resting)

    def _preview(self, stroke: Stroke | None) -> None:
        if view := self.view(HandOutlineView):
            view.preview(stroke) if stroke else view.draw(self._in_hand())

    def _sketch(self, lines: list[Floats]) -> None:
        if view := self.view(HandOutlineView):
            view.sketch(lines) if lines else view.draw(self._in_hand())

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
        self.views = [view for view in self.views if view.layer is not event.value]
        self.changed.emit()

    def _announce(self, _event: Any) -> None:
        self.changed.emit()
