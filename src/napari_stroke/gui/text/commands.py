"""What the Text tab's buttons do to a session. Each is one undo step."""

from collections.abc import Sequence
from functools import partial

from napari_stroke.errors import StrokeError
from napari_stroke.gui.state.commands import selected_character
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Character
from napari_stroke.model.text import edits, leiden
from napari_stroke.model.undo import Selection
from napari_stroke.render.lines import Line, lines_of

LOST = "[- - -]"


def read_character(session: Session) -> Character:
    """The selected character, which must be in a line."""
    character = selected_character(session)
    if character.status == "rejected" or not len(character.points):
        raise StrokeError("This character is in no line. Select one that is not rejected.")
    return character


def needs_corrections(session: Session) -> None:
    if not (session.document.text.lines or session.document.text.order):
        raise StrokeError("The lines are as they were found.")


def toggle_uncertain(session: Session, character_ids: Sequence[int]) -> None:
    document = session.document
    uncertain = not all(leiden.is_uncertain(document.character(i)) for i in character_ids)
    label = "Mark as uncertain" if uncertain else "Mark as certain"
    session.commit(edits.set_uncertain(document, character_ids, uncertain), label)


def make_line(session: Session, character_ids: Sequence[int]) -> None:
    if not character_ids:
        raise StrokeError("That touched no character. Drag through those of one line.")
    document = edits.set_line(session.document, lines_of(session.document), character_ids)
    session.commit(document, "Make a line", Selection(character_ids[0]))


def forget_lines(session: Session) -> None:
    session.commit(edits.forget_lines(session.document), "Find the lines again")


def _move_in_line(session: Session, step: int) -> None:
    lines, index = _selected_line(session)
    moved = edits.move_in_line(session.document, lines[index], read_character(session).id, step)
    session.commit(moved, "Change the reading order")


def _move_line(session: Session, step: int) -> None:
    session.commit(edits.move_line(session.document, *_selected_line(session), step), "Move line")


def _add_lost_line(session: Session, *, above: bool) -> None:
    lines, index = _selected_line(session)
    line, document = lines[index], session.document
    if above:
        document = edits.set_lost_lines(
            document, line, "above", [*(i.text for i in line.above), LOST]
        )
    else:
        document = edits.set_lost_lines(
            document, line, "below", [LOST, *(i.text for i in line.below)]
        )
    session.commit(document, "Add a lost line")


read_earlier, read_later = partial(_move_in_line, step=-1), partial(_move_in_line, step=1)
line_earlier, line_later = partial(_move_line, step=-1), partial(_move_line, step=1)
lost_before, lost_after = partial(_add_lost_line, above=True), partial(_add_lost_line, above=False)


def _selected_line(session: Session) -> tuple[tuple[Line, ...], int]:
    character, lines = read_character(session), lines_of(session.document)
    return lines, next(index for index, line in enumerate(lines) if character.id in line.ids)
