"""Turning napari's mouse events into the clicks and drags of a tool."""

from collections.abc import Callable, Generator
from typing import Any

import numpy as np
from napari.layers import Points

from napari_stroke.gui.canvas.tools.node_tool import NodeTool
from napari_stroke.gui.canvas.tools.tool import Press
from napari_stroke.gui.state.session import Session

_CLICK_SLIP = 5  # pixels of the screen that a click may travel before it is a drag
_LEFT, _RIGHT = 1, 2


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
        session, camera = self._session, self._session.camera
        if event.button not in (_LEFT, _RIGHT) or not camera.is_face_on:
            return
        tool, held = session.tool or NodeTool(session), event.modifiers
        start, path = np.array(event.pos), [camera.to_scan(event.position)]
        press = Press(path[0], "Shift" in held, "Control" in held or "Meta" in held)
        is_left, is_drag, is_taken = event.button == _LEFT, False, False
        with session.reporting():
            is_taken = is_left and tool.takes_drag(press)
        layer.mouse_pan = not is_taken
        while event.type != "mouse_release":
            yield
            path.append(camera.to_scan(event.position))
            is_drag = is_drag or np.hypot(*(event.pos - start)) >= _CLICK_SLIP
            if event.type == "mouse_move":
                event.handled = not is_drag  # an unsteady hand must not shift the view
            if is_drag and is_taken:
                with session.reporting():
                    tool.drag(np.array(path))
        layer.mouse_pan = True
        with session.reporting():
            if not is_drag:
                tool.click(press) if is_left else tool.right_click()
            elif is_taken:
                session.sketched.emit([])
                if session.tool is tool:  # else Esc has called it off
                    tool.drop(np.array(path))
        if not is_drag:
            self._after_click(layer)


def _is_naparis(callback: Callable[..., Any]) -> bool:
    return getattr(callback, "__module__", "").startswith("napari.")
