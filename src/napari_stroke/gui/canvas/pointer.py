"""What the mouse does on the canvas: add, insert, select and drag nodes, and pick strokes."""

from collections.abc import Callable, Generator
from dataclasses import replace
from typing import Any

import numpy as np
from napari.layers import Points

from napari_stroke.gui.state import commands
from napari_stroke.gui.state.session import Claim, Session
from napari_stroke.model import Floats, Node, Stroke, Window, edits

_CLICK_SLIP = 5  # pixels of the screen that a click may travel before it is a drag
_LEFT, _RIGHT = 1, 2

Gesture = Generator[None, None, None]


class Pointer:
    """Takes the place of napari's tool for adding points. Its other tools stay as they are."""

    def __init__(
        self,
        session: Session,
        draw_box: Callable[[Window | None], None],
        take_over: Callable[[Points], None],
    ) -> None:
        self._session = session
        self._draw_box = draw_box
        self._take_over = take_over

    def attach(self, layer: Points) -> None:
        layer.events.mode.connect(self._on_mode)

    def click(self, row: float, column: float, modifiers: Any = ()) -> None:
        """Act on a click. Shift inserts a node, and Control takes an old stroke in hand."""
        session = self._session
        stroke, selection, node = session.stroke, session.selection, Node(row, column)
        is_control = "Control" in modifiers or "Meta" in modifiers
        can_pick = is_control or not (stroke and selection.drawing)
        under = None
        if can_pick:
            under = commands.stroke_at(session, row, column, rejected_too=is_control)
        if is_control:
            if under:
                commands.pick(session, under, row, column)
        elif stroke is None:
            # The strokes of a letter often begin on one another.
            is_sibling = (
                selection.drawing and session.character and under in session.character.strokes
            )
            if under and not is_sibling and "Shift" not in modifiers:
                commands.pick(session, under, row, column)
            else:
                commands.add_nodes(session, [node])
        elif "Shift" in modifiers:
            commands.insert_node(session, edits.insertion_index(stroke, row, column), node)
        elif (index := self._node_at(row, column)) is not None:
            last = len(stroke.nodes) - 1
            closes_loop = selection.drawing and index == 0 and last > 1
            if closes_loop and stroke.nodes[0] != stroke.nodes[last]:
                commands.add_nodes(session, [stroke.nodes[0]])
            else:
                session.select(replace(selection, node_indices=(index,)))
        elif selection.drawing:
            commands.add_nodes(session, [node])
        elif under is stroke:
            commands.insert_node(session, edits.insertion_index(stroke, row, column), node)
        elif under:
            commands.pick(session, under, row, column)
        else:
            first, last = np.hypot(*(stroke.points[[0, -1]] - (row, column)).T)
            commands.insert_node(session, 0 if first < last else len(stroke.nodes), node)
            # The click before may have been meant to begin a letter that touches this one.
            session.say(
                f"Stroke {stroke.id} was extended. For a new character instead, press U and Q; "
                "Shift+click begins one on top of another."
            )

    def _on_mode(self, event: Any) -> None:
        callbacks = event.source.mouse_drag_callbacks
        if event.source.mode == "add":
            callbacks[:] = [c for c in callbacks if not _is_naparis(c) and c != self._on_press]
            callbacks.append(self._on_press)
        elif self._on_press in callbacks:
            callbacks.remove(self._on_press)

    def _on_press(self, layer: Points, event: Any) -> Gesture:
        session = self._session
        if event.button not in (_LEFT, _RIGHT) or not session.is_face_on:
            return
        start, position = np.array(event.pos), session.to_scan(event.position)
        button, modifiers, claim = event.button, tuple(event.modifiers), session.claim
        index = None if claim or modifiers or button == _RIGHT else self._node_at(*position)
        drag = None
        if claim and claim.box and button == _LEFT:
            drag = self._box_drag(position)
        elif index is not None and session.stroke:
            drag = self._node_drag(session.stroke, index, position)
        layer.mouse_pan = drag is None
        is_drag = False
        yield
        while True:
            is_drag = is_drag or np.hypot(*(event.pos - start)) >= _CLICK_SLIP
            if is_drag and drag:
                drag(session.to_scan(event.position))
            if event.type != "mouse_move":
                break
            event.handled = not is_drag  # an unsteady hand must not shift the view
            yield
        layer.mouse_pan = True
        with session.reporting():
            if is_drag and drag and claim:
                self._answer(claim, self._box(position, session.to_scan(event.position)))
            elif not is_drag:
                self._on_click(position, button, modifiers)
        if not is_drag:
            self._take_over(layer)

    def _on_click(self, position: Floats, button: int, modifiers: tuple[Any, ...]) -> None:
        session = self._session
        row, column = position.tolist()
        if session.claim and button == _RIGHT:
            session.set_claim(None)
        elif session.claim:
            if not session.claim.box:
                commands.check_on_scan(session.document, [Node(row, column)])
                self._answer(session.claim, row, column)
        elif button == _RIGHT:
            (commands.end_stroke if session.stroke else commands.end_character)(session)
        else:
            self.click(row, column, modifiers)

    def _answer(self, claim: Claim, *answer: object) -> None:
        self._draw_box(None)
        self._session.set_claim(None)
        claim.answer(*answer)

    def _node_at(self, row: float, column: float) -> int | None:
        stroke = self._session.stroke
        if stroke is None:
            return None
        distances = np.hypot(*(stroke.points - (row, column)).T)
        index = len(distances) - 1 - int(np.argmin(distances[::-1]))  # a loop's end, not its start
        return index if distances[index] <= commands.REACH * self._session.screen_pixel else None

    def _node_drag(self, stroke: Stroke, index: int, start: Floats) -> Callable[[Floats], None]:
        session, gesture = self._session, object()
        chosen = session.selection.node_indices
        indices = chosen if index in chosen else (index,)
        limits = np.array(session.scan.shape) - 0.5

        def drag(position: Floats) -> None:
            if session.selection.stroke_id != stroke.id:  # a key has put it down meanwhile
                return
            nodes = list(stroke.nodes)
            for k in indices:
                row, column = np.clip(stroke.points[k] + position - start, -0.5, limits).tolist()
                nodes[k] = replace(nodes[k], row=row, column=column, proposed=False)
            document = edits.set_nodes(session.document, stroke.id, nodes)
            selection = replace(session.selection, node_indices=indices)
            session.commit(document, "Move node", selection, gesture=gesture)

        return drag

    def _box_drag(self, start: Floats) -> Callable[[Floats], None]:
        return lambda position: self._draw_box(Window.around([start, position], 0))

    def _box(self, start: Floats, end: Floats) -> Window:
        return Window.around([start, end], 0).overlap(Window.whole(self._session.scan.shape))


def _is_naparis(callback: Callable[..., Any]) -> bool:
    return getattr(callback, "__module__", "").startswith("napari.")
