"""The tools with which the user overrules what was measured: brush, eraser and verdicts."""

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.gui.canvas.tools.tool import PathTool, Press, Tool
from napari_stroke.gui.state import commands
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Area, Character, Floats, Stroke, Verdict
from napari_stroke.model.polyline import resampled
from napari_stroke.model.shapes import edits
from napari_stroke.model.undo import Selection
from napari_stroke.render.areas import stroke_area

BRUSH_WIDTHS = (3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96)  # in pixels of the screen


class Brush(Tool):
    """Adds what it sweeps to a character's ink shape."""

    prompt = "Drag to add ink to the character. [ and ] change the size."
    slip = 2
    label = "Brush"
    _edit = staticmethod(edits.brush)

    @property
    def ring(self) -> int:
        return self.session.brush_width

    def begin(self) -> None:
        self.session.select(Selection(self.session.selection.character_id))
        self.session.show_shape("ink")

    def click(self, press: Press) -> None:
        if not press.control:
            self.drop(press.position[None])
        elif stroke := commands.stroke_at(self.session, *press.position):
            self.session.select(Selection(self.session.document.character_of(stroke.id).id))

    def takes_drag(self, press: Press) -> bool:
        return True

    def drag(self, path: Floats) -> None:
        self.session.sketched.emit(self._swept(path).rings)

    def drop(self, path: Floats) -> None:
        session, area = self.session, self._swept(path)
        character = self._meant(area)
        document = self._edit(session.document, character.id, area)
        if document is session.document:
            raise StrokeError(f"That changes nothing in character {character.id}.")
        session.show_shape("ink")
        session.commit(document, self.label, Selection(character.id))

    def _swept(self, path: Floats) -> Area:
        return edits.swept(path, max(self.ring * self.session.camera.screen_pixel / 2, 0.25))

    def _meant(self, area: Area) -> Character:
        """The selected character, unless `area` touches only another."""
        session = self.session
        document = session.document
        near = (document.character_of(s.id) for s in document.nearby.drawn_in(area.window))
        touched = max(near, key=lambda c: _overlap(c, area), default=None)
        if session.character and _overlap(session.character, area):
            return session.character
        if touched and _overlap(touched, area):
            return touched
        return commands.selected_character(session)


class Eraser(Brush):
    """Takes what it sweeps from a character's ink shape."""

    prompt = "Drag to erase from the character. [ and ] change the size."
    label = "Erase"
    _edit = staticmethod(edits.erase)


class VerdictTool(PathTool):
    """Gives the stretch that is dragged along a `verdict` or, with None, takes that back."""

    def __init__(self, session: Session, verdict: Verdict | None) -> None:
        super().__init__(session)
        self.verdict = verdict
        aim = f"declare it {verdict}" if verdict else "take your verdict back"
        self.prompt = f"Drag along a stretch, or click it, to {aim}."

    def drop(self, path: Floats) -> None:
        session, verdict = self.session, self.verdict
        slack = commands.REACH * session.camera.screen_pixel
        if (stroke := edits.stroke_along(session.document, path, slack)) is None:
            raise StrokeError(
                "There is no stroke there. Drag along one, from end to end of a part."
            )
        document = edits.declare(
            session.document, stroke.id, _snapped(path, stroke), verdict, slack
        )
        if document is session.document:
            raise StrokeError(f"That is {verdict} already." if verdict else "You gave none there.")
        label = f"Declare {verdict}" if verdict else "Take back a verdict"
        session.commit(document, label, Selection(document.character_of(stroke.id).id))


def resize_brush(session: Session, steps: int) -> None:
    index = BRUSH_WIDTHS.index(session.brush_width) + steps
    session.brush_width = BRUSH_WIDTHS[int(np.clip(index, 0, len(BRUSH_WIDTHS) - 1))]
    session.tool_changed.emit()


def _snapped(path: Floats, stroke: Stroke) -> Floats:
    """A drag that stops just short of a stretch's end goes on to it, and leaves no sliver."""
    if len(path) < 2 or stroke.fit is None:
        return path
    cuts = stroke.fit.spline(np.array([0, *(stretch.stop for stretch in stroke.stretches)]))

    def beyond(end: Floats, inward: Floats) -> Floats:
        gaps = np.hypot(*(cuts[:, :2] - end).T)
        cut, gap = cuts[gaps.argmin()], gaps.min()
        is_ahead = np.dot(cut[:2] - end, end - inward) > 0
        if not is_ahead or gap > 1.5 * cut[2]:
            return np.empty((0, 2))
        return np.array([cut[:2] + 0.2 * cut[2] * (cut[:2] - end) / gap])  # a little past it

    even = resampled(path, 1.0)
    middle = even[len(even) // 2]
    return np.vstack([beyond(path[0], middle), path, beyond(path[-1], middle)])


def _overlap(character: Character, area: Area) -> float:
    near = (s for s in character.strokes if not s.ink_window.overlap(area.window).is_empty)
    return float(sum((stroke_area(stroke, "ink") & area.geometry).area for stroke in near))
