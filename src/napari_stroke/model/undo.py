"""Undo and redo: a stack of documents, each with what was selected in it."""

from contextlib import suppress
from dataclasses import dataclass, replace

from napari_stroke.model.document import Document

MAX_STEPS = 2_000  # documents share their unchanged strokes, so a step costs little


@dataclass(frozen=True)
class Selection:
    """What the user is working on.

    Attributes
    ----------
    character_id : int or None
    stroke_id : int or None
        The stroke in hand, which belongs to that character.
    node_indices : tuple of int
        The selected nodes of that stroke.
    drawing : bool
        Clicks go on with this stroke or, without one, begin this character's next stroke.
    """

    character_id: int | None = None
    stroke_id: int | None = None
    node_indices: tuple[int, ...] = ()
    drawing: bool = False

    def within(self, document: Document) -> "Selection":
        """As much of this selection as `document` holds."""
        if self.stroke_id is not None:
            try:
                character = document.character_of(self.stroke_id)
            except KeyError:
                return replace(self, stroke_id=None).within(document)
            count = len(document.stroke(self.stroke_id).nodes)
            indices = tuple(index for index in self.node_indices if index < count)
            return replace(self, character_id=character.id, node_indices=indices)
        if self.character_id is not None:
            with suppress(KeyError):
                document.character(self.character_id)
                return replace(self, node_indices=())
        return Selection()


@dataclass(frozen=True)
class Step:
    """A state to return to, and the name of the edit that led to it."""

    document: Document
    selection: Selection = Selection()
    label: str = ""


@dataclass(frozen=True)
class UndoStack:
    """The present step, with those that undo and redo lead to."""

    present: Step
    past: tuple[Step, ...] = ()
    future: tuple[Step, ...] = ()

    def push(self, step: Step) -> "UndoStack":
        """Make `step` the present, as a new edit."""
        return UndoStack(step, (*self.past, self.present)[-MAX_STEPS:])

    def amend(self, step: Step) -> "UndoStack":
        """Replace the present, as when a drag goes on or a fit arrives."""
        return replace(self, present=step)

    def undo(self) -> "UndoStack":
        if not self.past:
            return self
        return UndoStack(self._revisit(self.past[-1]), self.past[:-1], (self.present, *self.future))

    def redo(self) -> "UndoStack":
        if not self.future:
            return self
        return UndoStack(self._revisit(self.future[0]), (*self.past, self.present), self.future[1:])

    def _revisit(self, step: Step) -> Step:
        # Ids that an undone edit handed out stay used: they may be in an export already.
        document = replace(
            step.document,
            next_character_id=self.present.document.next_character_id,
            next_stroke_id=self.present.document.next_stroke_id,
        )
        return replace(step, document=document)
