"""Turning napari's mouse events into the clicks and drags of a tool."""

from collections.abc import Callable, Generator
from typing import Any

import numpy as np
from napari.layers import Points

from napari_stroke.gui.canvas.tools.last_word import Eraser
from napari_stroke.gui.canvas.tools.node_tool import NodeTool
from napari_stroke.gui.canvas.tools.tool import Press
from napari_stroke.gui.state.session import Session

_CLICK_SLIP = 10  # pixels of the screen that a click may travel before it moves the view
_LEFT, _RIGHT, _MIDDLE = 1, 2, 3


class Pointer:
    """Takes the place of napari's tool for adding points. Its other tools stay as they are."""

    def __init__(self, session: Session, after_click: Callable[[Points], None]) -> None:
        self._session = session
        self._after_click = after_click

    def on_mode(self, event: Any) -> None:
        """Connect this to the mode of each Points layer that should take clicks."""
        callbacks = event.source.mouse_drag_callbacks
        if event.source.mode == "add":
            callbacks[:] = [c for c in callbacks if not _is_naparis(c) and c != self._on_press]
            callbacks.append(self._on_press)
        elif self._on_press in callbacks:
            callbacks.remove(self._on_press)

    def _on_press(self, layer: Points, event: Any) -> Generator[None, None, None]:
        if self._session.camera.is_face_on and event.button in (_LEFT, _RIGHT, _MIDDLE):
            yield from self._pan(event) if event.button == _MIDDLE else self._use_tool(layer, event)

    def _pan(self, event: Any) -> Generator[None, None, None]:
        camera = self._session.camera
        held = camera.to_scan(event.position)
        while event.type != "mouse_release":
            yield
            camera.move_by(held - camera.to_scan(event.position))

    def _use_tool(self, layer: Points, event: Any) -> Generator[None, None, None]:
        session, camera = self._session, self._session.camera
        chosen, held = session.tool, event.modifiers
        tool = Eraser(session) if session.stylus == "eraser" else chosen or NodeTool(session)
        start, path = np.array(event.pos), [camera.to_scan(event.position)]
        control = "Control" in held or "Meta" in held
        press = Press(path[0], "Shift" in held, control, session.stylus is not None)
        is_left, is_taken, farthest = event.button == _LEFT, False, 0.0
        with session.reporting():
            is_taken = is_left and tool.takes_drag(press)
        slip = tool.slip if is_taken else _CLICK_SLIP
        layer.mouse_pan, session.is_dragging = not is_taken, is_taken
        while event.type != "mouse_release":
            yield
            if event.type == "mouse_move" and not event.is_dragging:
                continue  # napari held it back from before the press
            path.append(camera.to_scan(event.position))
            farthest = max(farthest, np.hypot(*(event.pos - start)))
            if event.type == "mouse_move":
                event.handled = farthest < slip  # an unsteady hand must not shift the view
                if farthest >= slip and is_taken:
                    with session.reporting():
                        tool.drag(np.array(path))
        layer.mouse_pan, session.is_dragging = True, False
        with session.reporting():
            if farthest < slip:
                tool.click(press) if is_left else tool.right_click()
            elif is_taken:
                session.sketched.emit([])
                if session.tool is chosen:  # else Esc has called it off
                    tool.drop(np.array(path))
            elif is_left and farthest < 2 * slip:
                session.say("That was a drag, which moves the view, and not a click.")
        if is_taken:
            session.drag_ended.emit()
        if farthest < slip or is_taken:
            self._after_click(layer)


def _is_naparis(callback: Callable[..., Any]) -> bool:
    return getattr(callback, "__module__", "").startswith("napari.")
