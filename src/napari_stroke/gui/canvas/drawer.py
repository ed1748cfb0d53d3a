"""Keeping a session's layers drawn as its document changes."""

from typing import Any, TypeVar

from napari.layers import Layer
from qtpy.QtCore import QObject, QTimer

from napari_stroke.gui.canvas.layers.layer_view import LayerView, Shown, Strokes
from napari_stroke.gui.canvas.layers.outlines import MANY, HandOutlineView, OutlineView
from napari_stroke.gui.canvas.layers.pictures import LabelView
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Character, Floats, Stroke

_PAUSE, BREATH = 1000, 50  # ms before the first layer catches up, and before each of the others
_View = TypeVar("_View", bound=LayerView)


class Drawer(QObject):
    """Gives each view the stroke in hand, or all the others.

    The layers of `MANY` strokes catch up when the user pauses. Until then, new outlines stay in the
    layer of the one in hand.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.views: list[LayerView] = []
        self._shape = session.shape
        self._resting: Strokes = {}
        self._resting_in: tuple[list[Character], Strokes] = ([], {})
        self._shown: dict[int, tuple[Character, Strokes]] = {}  # by the character's id
        self._rim = session.document.rim
        self._plate = session.document.plate
        self.is_tinting = False
        self._behind: list[LayerView] = []
        self._pause = QTimer(self, singleShot=True)
        self._pause.timeout.connect(self._on_pause)
        session.viewer.cursor.events.position.connect(self._put_off)
        session.viewer.layers.selection.events.changed.connect(self._on_selection)
        session.viewer.dims.events.ndisplay.connect(self.redraw, position="last")
        session.changed.connect(self._draw)
        session.previewed.connect(self._preview)
        session.sketched.connect(self._sketch)

    def view(self, kind: type[_View]) -> _View | None:
        """The view of this class, unless its layer is missing."""
        return next((view for view in self.views if type(view) is kind), None)

    def add(self, view: LayerView) -> None:
        self._find_resting()
        view.draw(self._in_hand() if view.in_hand else self._resting)
        self.views.append(view)

    def forget(self, layer: Layer) -> None:
        self.views = [view for view in self.views if view.layer is not layer]
        if len(behind := [view for view in self._behind if view in self.views]) < len(self._behind):
            self._behind = behind
            if (hand := self.view(HandOutlineView)) and not self.view(OutlineView):
                hand.hold({})
                hand.refresh()
        self._put_off()

    def set_tinting(self, is_tinting: bool) -> None:
        """Let the labels show every stroke, in place of the outlines."""
        self.is_tinting = is_tinting
        if labels := self.view(LabelView):
            labels.draw(self._resting)
            labels.layer.visible = is_tinting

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
        viewer = self.session.viewer
        self._behind.clear()
        self.session.changed.disconnect(self._draw)
        viewer.cursor.events.position.disconnect(self._put_off)
        viewer.layers.selection.events.changed.disconnect(self._on_selection)
        viewer.dims.events.ndisplay.disconnect(self.redraw)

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
            is_tint = self.is_tinting and isinstance(view, LabelView)
            if (resting_changed or is_outdated) and not is_tint:
                self._draw_resting(view, in_hand)
        for view in (view for view in self.views if view.in_hand):
            view.draw(in_hand)
        self._tint()
        self._put_off()

    def _tint(self) -> None:
        if self.is_tinting and (labels := self.view(LabelView)):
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

    def _put_off(self, _event: Any = None) -> None:
        if self._behind:
            self._pause.start(_PAUSE)

    def _on_pause(self) -> None:
        if self.session.is_dragging:
            self._put_off()
        elif self._behind:
            self._catch_up(self._behind[0])
            self._pause.start(BREATH)

    def _on_selection(self, event: Any) -> None:
        """A layer that is selected is about to be looked at, saved or copied."""
        for view in [view for view in self._behind if view.layer in event.added]:
            self._catch_up(view)

    def _preview(self, stroke: Stroke | None) -> None:
        if view := self.view(HandOutlineView):
            view.preview(stroke) if stroke else view.draw(self._in_hand())

    def _sketch(self, lines: list[Floats]) -> None:
        if view := self.view(HandOutlineView):
            view.sketch(lines) if lines else view.draw(self._in_hand())
