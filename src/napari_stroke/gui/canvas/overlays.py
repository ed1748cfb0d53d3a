"""All the layers that one session lays over its scan."""

from typing import Any

from napari.layers import Image, Layer
from qtpy.QtCore import QObject, Signal

from napari_stroke.gui.canvas.layers.layer_view import LayerView, Shown, Strokes
from napari_stroke.gui.canvas.layers.nodes import NodeView
from napari_stroke.gui.canvas.layers.outlines import HandOutlineView, OutlineView
from napari_stroke.gui.canvas.layers.pictures import FacsimileView, LabelBy, LabelView
from napari_stroke.gui.canvas.pointer import Pointer
from napari_stroke.gui.canvas.scan_layers import add_scan_layers
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Character, Stroke, Window

# From the bottom up. Redrawing a large layer is slow, so the stroke in hand has two of its own.
_ORDER = ("labels", "outlines", "nodes", "facsimile", "outline in hand", "nodes in hand")


class Overlays(QObject):
    """Redraws a session's layers from its document, and makes again those that were deleted."""

    changed = Signal()  # which layers there are, or how they take clicks

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.views: dict[str, LayerView] = {}
        self.label_by: LabelBy = "character"
        self._pointer = Pointer(session, self._draw_box, self._take_over)
        self._hidden: list[Layer] = []
        self._resting: Strokes = {}
        self._resting_characters: list[Character] = []
        self._resting_beside: Strokes = {}
        session.changed.connect(self._draw)
        session.claim_changed.connect(self._on_claim)
        session.viewer.layers.events.removed.connect(self._on_removed)
        session.viewer.dims.events.ndisplay.connect(self._catch_up, position="last")
        session.moved.connect(self._place)

    @property
    def layers(self) -> list[Layer]:
        return [view.layer for view in self.views.values()]

    @property
    def hidden(self) -> bool:
        return bool(self._hidden) and not any(layer.visible for layer in self.layers)

    @property
    def takes_clicks(self) -> bool:
        """Whether a click on the canvas now goes to the nodes."""
        hand = self.views.get("nodes in hand")
        active = self.session.viewer.layers.selection.active
        is_ours = hand is not None and active is hand.layer
        return is_ours and active.mode == "add" and active.visible and self.session.is_face_on

    def show(self) -> None:
        """Bring back any layer that is missing or that `hide` hid."""
        session, layers = self.session, self.session.viewer.layers
        if not any(layer in layers for layer in session.image_layers):
            affine = session.affine
            session.show_in(add_scan_layers(session.viewer, session.scan))
            for layer in session.image_layers:
                layer.affine = affine
        self.hide(False)
        for kind in _ORDER:
            if kind not in self.views and kind != "facsimile":
                self._add(kind)
        self._raise()

    def resume(self) -> None:
        """Show the layers, and make the canvas take clicks."""
        self.show()
        session = self.session
        session.turn_face_on()
        hand = self.views["nodes in hand"].layer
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

    def show_facsimile(self, shown: bool) -> None:
        if shown and "facsimile" not in self.views:
            self._add("facsimile")
            self.resume()
        elif not shown and "facsimile" in self.views:
            self.session.viewer.layers.remove(self.views["facsimile"].layer)

    def set_label_by(self, by: LabelBy) -> None:
        self.label_by = by
        if isinstance(view := self.views.get("labels"), LabelView):
            view.draw(self._resting, by)

    def preview(self, stroke: Stroke | None) -> None:
        """Draw this in place of the stroke in hand or, with None, that stroke again."""
        if isinstance(view := self.views.get("outline in hand"), HandOutlineView):
            if stroke:
                view.preview(stroke)
            else:
                view.draw(self._in_hand())

    def close(self) -> None:
        """Remove the overlays and stop following the session."""
        layers = self.session.viewer.layers
        self.session.changed.disconnect(self._draw)
        for layer in self.layers:
            layers.remove(layer)
        self.session.viewer.dims.events.ndisplay.disconnect(self._catch_up)
        layers.events.removed.disconnect(self._on_removed)

    def _add(self, kind: str) -> None:
        session = self.session
        is_first = not any(
            layer.name in _ORDER for layer in session.viewer.layers if layer not in self.layers
        )
        name = kind if is_first else f"{kind}: {session.document.scan.name}"
        view: LayerView
        if kind == "labels":
            view = LabelView(session, name, self.label_by)
        elif kind.startswith("nodes"):
            view = NodeView(session, name, in_hand=kind == "nodes in hand")
            self._pointer.attach(view.layer)
        else:
            makers = {"outlines": OutlineView, "outline in hand": HandOutlineView}
            view = makers.get(kind, FacsimileView)(session, name)
        self._find_resting()
        view.draw(self._in_hand() if kind.endswith("in hand") else self._resting)
        self.views[kind] = view
        view.layer.events.visible.connect(self._announce)
        view.layer.events.mode.connect(self._announce)
        session.viewer.add_layer(view.layer)
        if isinstance(view, NodeView):
            view.keep_out_of_background_slicing()

    def _raise(self) -> None:
        """Put the overlays on top, in their order."""
        layers = self.session.viewer.layers
        wanted = [self.views[kind].layer for kind in _ORDER if kind in self.views]
        if list(layers)[-len(wanted) :] != wanted:
            for layer in wanted:
                layers.move(layers.index(layer), len(layers))

    def _in_hand(self) -> Strokes:
        character, stroke = self.session.character, self.session.stroke
        return {stroke.id: Shown.of(character, stroke)} if character and stroke else {}

    def _find_resting(self) -> bool:
        """Collect the strokes that are not in hand, and say whether they have changed."""
        selected, in_hand = self.session.character, self.session.stroke
        others = [c for c in self.session.document.characters if c is not selected]
        beside = {
            stroke.id: Shown.of(selected, stroke)
            for stroke in (selected.strokes if selected else ())
            if selected and stroke is not in_hand
        }
        # Unchanged characters are the same objects, so on a click this costs next to nothing.
        if others == self._resting_characters and beside == self._resting_beside:
            return False
        self._resting_characters, self._resting_beside = others, beside
        resting = {
            stroke.id: Shown.of(character, stroke)
            for character in self.session.document.characters
            for stroke in character.strokes
            if stroke is not in_hand
        }
        changed, self._resting = resting != self._resting, resting
        return changed

    def _draw(self) -> None:
        resting_changed, in_hand = self._find_resting(), self._in_hand()
        for kind, view in self.views.items():
            if kind.endswith("in hand"):
                view.draw(in_hand)
            elif resting_changed:
                view.draw(self._resting)

    def _catch_up(self, _event: Any) -> None:
        """Draw the shapes that had to wait while napari was in 3D."""
        if view := self.views.get("outlines"):
            view.draw(self._resting)
        self.preview(None)

    def _draw_box(self, box: Window | None) -> None:
        if isinstance(view := self.views.get("outline in hand"), HandOutlineView):
            view.draw_box(box)
        if box is None:
            self.preview(None)

    def _place(self) -> None:
        for view in self.views.values():
            view.place()

    def _take_over(self, clicked: Layer) -> None:
        """A click through the layer of finished nodes goes on in the layer of those in hand."""
        hand = self.views.get("nodes in hand")
        if hand is None or hand.layer is not clicked:
            self.resume()

    def _on_claim(self) -> None:
        if self.session.claim:
            self.resume()

    def _on_removed(self, event: Any) -> None:
        self.views = {kind: v for kind, v in self.views.items() if v.layer is not event.value}
        self.changed.emit()

    def _announce(self, _event: Any) -> None:
        self.changed.emit()
