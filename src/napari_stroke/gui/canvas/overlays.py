"""All the layers that one session lays over its scan."""

from typing import Any, TypeVar

from napari.layers import Image, Layer
from qtpy.QtCore import QObject, QTimer, Signal

from napari_stroke.gui.canvas.layers.layer_view import LayerView, Shown, Strokes
from napari_stroke.gui.canvas.layers.letters import LetterView
from napari_stroke.gui.canvas.layers.nodes import HandNodeView, NodeView
from napari_stroke.gui.canvas.layers.outlines import MANY, HandOutlineView, OutlineView
from napari_stroke.gui.canvas.layers.pictures import FacsimileView, LabelView
from napari_stroke.gui.canvas.pointer import Pointer
from napari_stroke.gui.canvas.scan_layers import add_scan_layers
from napari_stroke.gui.state.scout import Scout
from napari_stroke.gui.state.session import Session
from napari_stroke.gui.state.warming_up import hurry_shapes, shapes_ready, until_shapes_ready
from napari_stroke.gui.text.layer import LineView
from napari_stroke.gui.waiting import wait_for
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
# The layers of `MANY` strokes catch up when the user pauses. Until then, new outlines stay in the
# layer of the one in hand.
_PAUSE, _BREATH = 1000, 50  # ms before the first layer catches up, and before each of the others
_View = TypeVar("_View", bound=LayerView)


class Overlays(QObject):
    """Redraws a session's layers from its document, and makes again those that were deleted."""

    changed = Signal()  # which layers there are, or how they take clicks

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.views: list[LayerView] = []
        self._pointer = Pointer(session, self._take_over)
        self._scout = Scout(session)
        self._hidden: list[Layer] = []
        self._withdrawn: list[tuple[type[LayerView], bool]] = []
        self._shape = session.shape
        self._resting: Strokes = {}
        self._resting_in: tuple[list[Character], Strokes] = ([], {})
        self._shown: dict[int, tuple[Character, Strokes]] = {}  # by the character's id
        self._rim = session.document.rim
        self._plate = session.document.plate
        self._is_early = False
        self._behind: list[LayerView] = []
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._on_pause)
        self._later = QTimer(self, singleShot=True, interval=_BREATH)
        self._later.timeout.connect(self._add_outlines)
        session.viewer.cursor.events.position.connect(self._on_cursor)
        session.viewer.layers.selection.events.changed.connect(self._on_selection)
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
        if is_early != self._is_early:  # the tint stands in for the outlines meanwhile
            labels = self._ensure(LabelView)
            self._is_early = labels.layer.visible = is_early
            labels.draw(self._resting)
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

    def redraw(self, _event: Any = None) -> None:
        """Draw what the document does not announce, such as shapes that waited out a 3D view."""
        self.catch_up()
        for view in self.views:
            view.draw(self._in_hand() if view.in_hand else self._resting)

    def catch_up(self) -> None:
        """Bring up to date the layers of a large document that were waiting for a pause."""
        while self._behind:
            self._catch_up(self._behind[0])

    def close(self) -> None:
        """Remove the overlays and stop following the session."""
        layers = self.session.viewer.layers
        self.session.changed.disconnect(self._draw)
        self._behind.clear()
        self.session.viewer.cursor.events.position.disconnect(self._on_cursor)
        layers.selection.events.changed.disconnect(self._on_selection)
        for layer in self.layers:
            if layer in layers:  # the removal of the last one may be what is closing the scan
                layers.remove(layer)
        self.session.viewer.dims.events.ndisplay.disconnect(self.redraw)
        layers.events.removed.disconnect(self._on_removed)

    def _add_outlines(self, _: None = None) -> None:
        if not self._is_early or self.is_withdrawn or not self.views:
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
        self._find_resting()
        view.draw(self._in_hand() if kind.in_hand else self._resting)
        self.views.append(view)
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

    def _in_hand(self) -> Strokes:
        character, stroke = self.session.character, self.session.stroke
        return (
            {stroke.id: Shown.of(character, stroke, self.session.shape)}
            if character and stroke
            else {}
        )

    def _find_resting(self) -> bool:
        """Collect the strokes that are not in hand, and say whether they have changed."""
        session, selected, in_hand = self.session, self.session.character, self.session.stroke
        if session.shape != self._shape:
            self._shape, self._shown, self._resting_in = session.shape, {}, ([], {})
        characters = session.document.characters
        others = [character for character in characters if character is not selected]
        beside = dict(self._strokes_of(selected)) if selected else {}
        beside.pop(in_hand.id if in_hand else 0, None)
        # Unchanged characters are the same objects, so on a click this costs next to nothing.
        if (others, beside) == self._resting_in:
            return False
        self._resting_in = others, beside
        resting: Strokes = {}
        for character in characters:
            resting |= beside if character is selected else self._strokes_of(character)
        changed, self._resting = resting != self._resting, resting
        return changed

    def _strokes_of(self, character: Character) -> Strokes:
        """The same objects while it is unchanged, so that the views can tell that at a glance."""
        known = self._shown.get(character.id)
        if known is None or known[0] is not character:
            strokes = {s.id: Shown.of(character, s, self._shape) for s in character.strokes}
            known = self._shown[character.id] = character, strokes
        return known[1]

    def _draw(self) -> None:
        resting_changed, in_hand = self._find_resting(), self._in_hand()
        if self._rim is not self.session.document.rim:
            self._rim, resting_changed = self.session.document.rim, True
        if self._plate is not self.session.document.plate:
            self._plate, resting_changed = self.session.document.plate, True
        for view in (view for view in self.views if not view.in_hand):
            is_outdated = isinstance(view, OutlineView) and view.has_outdated(in_hand)
            is_tint = self._is_early and isinstance(view, LabelView)
            if (resting_changed or is_outdated) and not is_tint:
                self._draw_resting(view, in_hand)
        for view in (view for view in self.views if view.in_hand):
            view.draw(in_hand)
        self._tint_if_early()
        self._put_off()

    def _tint_if_early(self) -> None:
        if self._is_early and (labels := self.view(LabelView)):
            # The ink's shape is filled from an outline, which needs no compiled code to be quick.
            strokes = self._resting | self._in_hand()
            labels.draw({i: shown._replace(shape="ink") for i, shown in strokes.items()})

    def _draw_resting(self, view: LayerView, in_hand: Strokes) -> None:
        hand = self.view(HandOutlineView)
        is_selected = view.layer in self.session.viewer.layers.selection
        may_wait = len(self._resting) > MANY and not is_selected
        if may_wait and not view.layer.visible:
            pass
        elif may_wait and isinstance(view, OutlineView) and hand and hand.layer.visible:
            hand.hold(view.draw_what_is_urgent(self._resting, in_hand))
        else:
            self._bring_up(view)
            return
        if view not in self._behind:
            self._behind.append(view)

    def _bring_up(self, view: LayerView) -> None:
        if view in self._behind:
            self._behind.remove(view)
        view.draw(self._resting)
        if isinstance(view, OutlineView) and (hand := self.view(HandOutlineView)):
            hand.hold({})

    def _catch_up(self, view: LayerView) -> None:
        self._bring_up(view)
        if hand := self.view(HandOutlineView):
            hand.refresh()

    def _on_cursor(self, event: Any) -> None:
        self._put_off()
        if self.takes_clicks:
            self._scout.expect_click(event.value)

    def _put_off(self) -> None:
        if self._behind:
            self._pause.start(_PAUSE)

    def _on_pause(self) -> None:
        if self.session.is_dragging:
            self._put_off()
        elif self._behind:
            self._catch_up(self._behind[0])
            self._pause.start(_BREATH)

    def _on_selection(self, event: Any) -> None:
        """A layer that is selected is about to be looked at, saved or copied."""
        for view in [view for view in self._behind if view.layer in event.added]:
            self._catch_up(view)

    def _on_visible(self, _event: Any) -> None:
        self.catch_up()
        self.changed.emit()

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
        if len(behind := [view for view in self._behind if view in self.views]) < len(self._behind):
            self._behind = behind
            if (hand := self.view(HandOutlineView)) and not self.view(OutlineView):
                hand.hold({})
                hand.refresh()
        self._put_off()
        self.changed.emit()

    def _announce(self, _event: Any) -> None:
        self.changed.emit()
