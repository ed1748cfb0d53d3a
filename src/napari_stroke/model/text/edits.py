"""The edits of the text. Each takes lines as `render.lines.lines_of` gives them for the document.

None touches a stroke, or opens a character to review again.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from napari_stroke.errors import StrokeError
from napari_stroke.model.character import Character
from napari_stroke.model.document import Document
from napari_stroke.model.text import leiden
from napari_stroke.model.text.info import Direction, Insert, SetLine, Side, check_direction
from napari_stroke.model.text.line import Line


def set_direction(document: Document, direction: Direction | None) -> Document:
    """With None it is taken from the letters' script."""
    check_direction(direction)
    return _changed(document, direction=direction)


def set_codes(document: Document, codes: bool) -> Document:
    return _changed(document, codes=codes)


def set_uncertain(document: Document, character_ids: Iterable[int], uncertain: bool) -> Document:
    chosen = (document.character(character_id) for character_id in character_ids)
    return _with(
        document,
        (
            replace(c, letter=c.letter.replace(leiden.UNDERDOT, ""), uncertain=uncertain)
            for c in chosen
        ),
    )


def mismatch(line: Line, reading: leiden.Reading) -> str | None:
    """Why the signs of a typed line cannot be dealt out, and the cure; None if they can."""
    typed, drawn = len(reading.signs), len(line.characters)
    if typed == drawn:
        return None
    cure = (
        'Put what has no ink in [ ], and a sign of several letters in " ".'
        if typed > drawn
        else "Type a dot for each character that you cannot read."
    )
    return (
        f"{typed} sign{'s' * (typed != 1)} typed for {drawn} character{'s' * (drawn != 1)} "
        f"in line {line.number}. {cure}"
    )


def deal_out(document: Document, line: Line, text: str) -> Document:
    """Give each character of `line` its sign of `text`, and keep what lies between the signs.

    The line must already run the way of the letters: `render.lines.type_line` sees to that.
    """
    codes = document.text.codes
    reading = leiden.parse(text, codes=codes)
    if problem := mismatch(line, reading):
        raise StrokeError(problem)
    changed = [
        replace(character, letter=sign.letter, uncertain=sign.uncertain)
        for character, sign in zip(line.characters, reading.signs, strict=True)
        if text[sign.start : sign.stop] != leiden.as_typed(character, codes=codes)
    ]
    document = _with(document, changed)
    if reading.between == leiden.inkless_parts(line):
        return document
    first, *others = reading.between
    inserts = [
        _insert(first, line.characters[0], "before"),
        *(_insert(part, c, "after") for part, c in zip(others, line.characters, strict=True)),
    ]
    old = {id(insert) for _, insert in line.inserts}
    kept = (insert for insert in document.text.inserts if id(insert) not in old)
    return _changed(document, inserts=(*kept, *(insert for insert in inserts if insert.text)))


def set_lost_lines(document: Document, line: Line, side: Side, texts: Sequence[str]) -> Document:
    """Set the lines without ink that stand "above" or "below" `line`. Empty ones are dropped."""
    for text in texts:
        if leiden.parse(text, codes=document.text.codes).signs:
            raise StrokeError("This line has no ink. Put its letters in [ ], as restored text.")
    old = {id(insert) for insert in (line.above if side == "above" else line.below)}
    kept = (insert for insert in document.text.inserts if id(insert) not in old)
    new = (_insert(leiden.printable(text).strip(), line.characters[0], side) for text in texts)
    return _changed(document, inserts=(*kept, *(insert for insert in new if insert.text)))


def set_line(
    document: Document,
    lines: Sequence[Line],
    character_ids: Sequence[int],
    way: Direction | None = None,
) -> Document:
    """Make one line of these characters, in this order if a `way` of reading is given.

    What is left of the lines that they come from is set too, or it would be found with them again.
    """
    taken = set(character_ids)
    touched = [line for line in lines if taken.intersection(line.ids)]
    rests = (SetLine(tuple(i for i in t.ids if i not in taken), t.direction) for t in touched)
    settled = {i for line in touched for i in line.ids}
    older = (
        replace(line, characters=tuple(i for i in line.characters if i not in settled))
        for line in document.text.lines
    )
    every = (*older, *rests, SetLine(tuple(character_ids), way))
    return _changed(document, lines=tuple(line for line in every if line.characters))


def move_in_line(document: Document, line: Line, character_id: int, step: int) -> Document:
    """Read a character one place earlier (-1) or later (1)."""
    ids = list(line.ids)
    place = ids.index(character_id)
    if not 0 <= place + step < len(ids):
        raise StrokeError(f"It is the {'first' if step < 0 else 'last'} of its line already.")
    ids.insert(place + step, ids.pop(place))
    return set_line(document, [line], ids, line.direction)


def move_line(document: Document, lines: Sequence[Line], index: int, step: int) -> Document:
    """Read `lines[index]` one place earlier (-1) or later (1)."""
    if not 0 <= index + step < len(lines):
        raise StrokeError(f"It is the {'first' if step < 0 else 'last'} line already.")
    moved = list(lines)
    moved.insert(index + step, moved.pop(index))
    return _changed(document, order=tuple(i for line in moved for i in line.ids))


def forget_lines(document: Document) -> Document:
    """Drop the user's corrections of lines and order. The reading stays."""
    return _changed(document, lines=(), order=())


def _insert(text: str, character: Character, side: Side) -> Insert:
    return Insert(text, character.id, side, character.middle)


def _with(document: Document, characters: Iterable[Character]) -> Document:
    new = {character.id: character for character in characters}
    return replace(document, characters=tuple(new.get(c.id, c) for c in document.characters))


def _changed(document: Document, **changes: Any) -> Document:
    return replace(document, text=replace(document.text, **changes))
