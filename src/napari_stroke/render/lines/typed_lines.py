"""Typing a line's reading, whose script may change the way in which the line is read."""

from collections.abc import Sequence
from dataclasses import replace

from napari_stroke.model import Document
from napari_stroke.model.text import edits, leiden
from napari_stroke.model.text.line import Line
from napari_stroke.model.text.scripts import direction_of
from napari_stroke.render.lines.reading_order import lines_of


def type_line(document: Document, line: Line, text: str) -> Document:
    """Deal out the signs of `text` to the characters of `line`, the way that their script runs.

    Raises a `StrokeError` unless there is one sign for each character.
    """
    typed = edits.deal_out(document, line, text)
    now = _holding(lines_of(typed), line.ids[0])
    if (now.direction == "ttb") != (line.direction == "ttb"):
        # The line was typed as it stood, so its letters must not break it up.
        return edits.set_direction(typed, line.direction)
    if now.ids == line.ids or set(now.ids) != set(line.ids):
        return typed
    return edits.deal_out(document, _turned(line, now), text)


def as_it_would_run(document: Document, line: Line, reading: leiden.Reading) -> Line:
    """`line` in the order that it will have with these letters, though they be too few as yet."""
    way = direction_of(sign.letter for sign in reading.signs)
    if document.text.direction or {way, line.direction} != {"ltr", "rtl"}:
        return line
    return _turned(line, _holding(lines_of(document, way), line.ids[0]))


def _turned(line: Line, other: Line) -> Line:
    old = {character.id: character for character in line.characters}
    characters = tuple(old[i] for i in other.ids if i in old)
    return replace(line, characters=characters, direction=other.direction)


def _holding(lines: Sequence[Line], character_id: int) -> Line:
    return next(line for line in lines if character_id in line.ids)
