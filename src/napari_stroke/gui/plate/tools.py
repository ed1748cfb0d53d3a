"""The canvas tools for damage, red ink, scale and upright."""

from collections.abc import Callable
from functools import cache, partial
from itertools import pairwise

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.follow.crack import follow_crack, follow_drag
from napari_stroke.gui.canvas.tools.tool import Press, Tool
from napari_stroke.gui.state.commands import REACH, stroke_at
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Area, Floats
from napari_stroke.model.plate import LINE_KINDS, Damage, DamageKind, edits
from napari_stroke.render.lines import lines_of
from napari_stroke.render.upright import levelling_rotation

_NAMES = {"crack": "crack", "join": "join", "lost": "lost surface", "stain": "stain"}
_Point = tuple[float, float]


class DamageTool(Tool):
    """Draws damage by one drag, or by clicks that a right click ends. Each is one undo step."""

    def __init__(self, session: Session, kind: DamageKind) -> None:
        super().__init__(session)
        self._kind, self._is_line = kind, kind in LINE_KINDS
        self.follows = True  # whether a line keeps to the crack in the scan
        way = f"{'along' if self._is_line else 'round'} the {_NAMES[kind]}"
        self.prompt = f"Drag or click {way}. A right click ends it."
        self._next_one()

    @classmethod
    def of(cls, kind: DamageKind) -> Callable[[Session], Tool]:
        return partial(cls, kind=kind)

    def _next_one(self) -> None:
        self._clicks: list[_Point] = []
        self._made: list[Damage] = []  # what these clicks have given so far
        scan, document = self.session.scan, self.session.document
        self._between = cache(lambda a, b: follow_crack(scan, document, np.array(a), np.array(b)))

    def click(self, press: Press) -> None:
        if self._made and self._made[-1] not in self.session.document.plate.damage:
            self._next_one()  # it has been undone
        row, column = press.position.tolist()
        if (row, column) not in self._clicks[-1:]:
            self._clicks.append((row, column))
        clicks, between = list(self._clicks), self._between
        if len(clicks) < (2 if self._is_line else 3):
            self.session.sketched.emit(_crosses(self.session, np.array(clicks)))
        elif self._is_line and self.follows:
            self._follow(lambda: np.vstack([between(*ends) for ends in pairwise(clicks)]))
        else:
            self._put(np.array(clicks), self._made)

    def right_click(self) -> None:
        self.session.sketched.emit([])
        self._next_one() if self._clicks else super().right_click()

    def takes_drag(self, press: Press) -> bool:
        return True

    def drag(self, path: Floats) -> None:
        self.session.sketched.emit([path if self._is_line else np.vstack([path, path[:1]])])

    def drop(self, path: Floats) -> None:
        self._next_one()
        scan, document = self.session.scan, self.session.document
        screen_pixel = self.session.camera.screen_pixel
        if self._is_line and self.follows:
            self._follow(lambda: follow_drag(scan, document, path, screen_pixel))
        else:
            self._put(path, self._made)
        self._next_one()

    def _follow(self, work: Callable[[], Floats]) -> None:
        made = self._made  # a further click on this line replaces the job, and another line's not
        label = f"Following the crack {id(made)}"
        self.session.jobs.run(label, work, lambda path: self._put(path, made), quiet=True)

    def _put(self, path: Floats, made: list[Damage]) -> None:
        session, document = self.session, self.session.document
        with session.reporting():
            damage = edits.damage_along(document, self._kind, path)
            document = edits.delete_damage(document, made[-1]) if made else document
            document = edits.add_damage(document, [damage])
            made.append(damage)
            session.sketched.emit([])
            session.commit(document, f"Draw {_NAMES[self._kind]}", gesture=made[0])


class DeleteDamageTool(Tool):
    prompt = "Click each crack, join, lost surface or stain to delete."

    def click(self, press: Press) -> None:
        session, reach = self.session, REACH * self.session.camera.screen_pixel
        if (damage := edits.damage_at(session.document, press.position, reach)) is None:
            raise StrokeError("There is no damage there. Click on a line, or inside an area.")
        document = edits.delete_damage(session.document, damage)
        session.commit(document, f"Delete {_NAMES[damage.kind]}")


class RedInkTool(Tool):
    prompt = "Click characters, or drag round them, to swap red and black."

    def click(self, press: Press) -> None:
        if (stroke := stroke_at(self.session, *press.position.tolist())) is None:
            raise StrokeError("There is no character there. Click on one of its strokes.")
        self._change({self.session.document.character_of(stroke.id).id})

    def takes_drag(self, press: Press) -> bool:
        return True

    def drag(self, path: Floats) -> None:
        self.session.sketched.emit([np.vstack([path, path[:1]])])

    def drop(self, path: Floats) -> None:
        loop = Area.from_pieces([[path]] if len(path) > 2 else [])
        nodes = {c.id: np.vstack([s.points for s in c.strokes]) for c in self.session.document.kept}
        if not (ids := {k for k, points in nodes.items() if loop.covers(points).mean() > 0.5}):
            raise StrokeError("That encloses no character. Drag a loop round some.")
        self._change(ids)

    def _change(self, ids: set[int]) -> None:
        red = not ids <= self.session.document.plate.red
        document = edits.declare_ink(self.session.document, ids, red=red)
        self.session.commit(document, "Red ink" if red else "Black ink")


class ScaleTool(Tool):
    """Passes two clicks to `answer`. A drag moves the view, so that both can be made close up."""

    prompt = "Click two marks on the ruler, far apart. Then type their distance."

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.answer: Callable[[Floats], None] = lambda _marks: None
        self._marks: list[Floats] = []

    def click(self, press: Press) -> None:
        self._marks = [*self._marks, press.position][-2:]
        marks = np.array(self._marks)
        self.session.sketched.emit([marks, *_crosses(self.session, marks)])
        if len(marks) == 2:
            self._marks = []
            self.answer(marks)


class UprightTool(Tool):
    prompt = "Drag along a line of writing, from one end to the other."

    def takes_drag(self, press: Press) -> bool:
        return True

    def drag(self, path: Floats) -> None:
        self.session.sketched.emit([path[[0, -1]]])

    def drop(self, path: Floats) -> None:
        session, document = self.session, self.session.document
        in_columns = any(line.direction == "ttb" for line in lines_of(document))
        rotation = levelling_rotation(document.scan, path[[0, -1]], column=in_columns)
        session.use(None)
        session.commit(edits.set_rotation(document, round(rotation, 1)), "Set upright")


def _crosses(session: Session, points: Floats) -> list[Floats]:
    arms = REACH * session.camera.screen_pixel * np.array([[[-1, 0], [1, 0]], [[0, -1], [0, 1]]])
    return [point + arm for point in points for arm in arms]
