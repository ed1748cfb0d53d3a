"""Suggesting in the background. Characters appear as they are found, and make one undo step."""

import time
from collections import deque
from collections.abc import Container, Generator
from contextlib import closing
from dataclasses import replace

from qtpy.QtCore import QObject

from napari_stroke.gui.state.session import Session
from napari_stroke.model import Character, Document, Window, edits
from napari_stroke.model.undo import Step, UndoStack
from napari_stroke.suggestions.characters import not_yet_drawn, suggest_characters

_PAUSE = 0.25  # s between two redraws, which leaves the window free for the user


class Suggesting(QObject):
    """One search of a `region`, begun at once. It takes the place of any that is running."""

    def __init__(self, session: Session, region: Window) -> None:
        for earlier in session.findChildren(Suggesting):
            earlier._end()
        super().__init__(session)
        self._session, self._before = session, session.document
        self._found: deque[Character] = deque()  # filled by the job's thread
        self._count = 0
        self._added: set[int] = set()  # the ids of its strokes
        self._step_before: Step | None = None
        self._due = 0.0
        self._has_ended = False
        session.jobs.changed.connect(self._on_progress)
        session.jobs.run(
            "Suggesting strokes", lambda: self._search(region), self._done, stopped=self._stopped
        )

    def _search(self, region: Window) -> Generator[float, None, None]:
        steps = suggest_characters(self._session.scan, self._before, region, self._found.append)
        with closing(steps):
            for share in steps:
                if self._has_ended:
                    return
                yield share

    def _on_progress(self) -> None:
        if self._found and time.monotonic() >= self._due:
            self._show()

    def _show(self) -> None:
        session = self._session
        if self._has_ended:
            return
        if self._step_before and self._first_step() is None:  # the user has undone them
            self._end()
            return
        found = [self._found.popleft() for _ in range(len(self._found))]
        if not (characters := still_new(found, self._before, session.document, self._added)):
            return
        document = edits.add_characters(session.document, characters)
        added = document.characters[-len(characters) :]
        self._count += len(added)
        self._added.update(stroke.id for character in added for stroke in character.strokes)
        self._due = float("inf")  # an edit may start a job, which must not lead back here
        if (first := self._first_step()) is None:
            session.commit(document, "Suggest strokes")
            self._step_before = session.undo_stack.past[-1]
        else:
            session.undo_stack = _added_since(session.undo_stack, first, added)
            session.unsaved = True
            session.changed.emit()
        self._due = time.monotonic() + _PAUSE

    def _first_step(self) -> int | None:
        """Where in the undo stack the suggestions came in, if they are there."""
        past = self._session.undo_stack.past
        return next((k + 1 for k, step in enumerate(past) if step is self._step_before), None)

    def _done(self, _: None) -> None:
        self._show()
        if not self._has_ended:
            self._end()
            self._session.say(
                f"Characters suggested: {self._count:,}. Press N to go to each, G to accept it "
                "and Shift+X to reject it."
                if self._count
                else "All that was found has been drawn in the meantime."
            )

    def _stopped(self, error: Exception | None) -> None:
        self._end()
        if error:
            self._session.report(error)
        elif self._first_step() is not None:
            self._session.say(
                f"Cancelled. Characters suggested so far: {self._count:,}. Undo takes them back."
            )

    def _end(self) -> None:
        if not self._has_ended:
            self._has_ended = True
            self._session.jobs.changed.disconnect(self._on_progress)
            self.setParent(None)


def still_new(
    characters: list[Character], before: Document, now: Document, own: Container[int] = ()
) -> list[Character]:
    """Leave out what the user has drawn since `before`. The ids in `own` are not the user's."""
    old = {stroke.id: stroke.nodes for stroke in before.strokes}
    drawn = [s for s in now.strokes if s.id not in own and old.get(s.id) != s.nodes]
    return not_yet_drawn(characters, drawn)


def _added_since(stack: UndoStack, first: int, characters: tuple[Character, ...]) -> UndoStack:
    """The stack as if the `characters` had come in with the step at `first`, before later edits."""

    def with_them(step: Step) -> Step:
        joined = step.document.characters + characters
        return replace(step, document=replace(step.document, characters=joined))

    past = (*stack.past[:first], *map(with_them, stack.past[first:]))
    return UndoStack(with_them(stack.present), past, tuple(map(with_them, stack.future)))
