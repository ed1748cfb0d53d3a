"""A line as it is typed and printed, in the Leiden conventions.

Whatever is not a Leiden sign is the letter of a character. All that lies between two such letters
has no ink, and is kept as it was typed.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from napari_stroke.errors import StrokeError
from napari_stroke.limits import MAX_LINE_LENGTH
from napari_stroke.model.character import Character
from napari_stroke.model.text.line import Line
from napari_stroke.model.text.scripts import SIGN_CODE

UNDERDOT = "\u0323"
UNREAD = "."  # a character that has no letter
AROUND_INK = {"⟦": "⟧", "{": "}", "⸢": "⸣"}

_AROUND = "".join(opening + closing for opening, closing in AROUND_INK.items())
# Brackets round what has no ink. A loss may run on from either end of the line.
BRACKETED = r'^[^\[\]"]*\]|\[[^\[\]]*(?:\]|$)|\([^()]*\)|⟨[^⟨⟩]*⟩|<[^<>]*>|\bvac(?:at\b|\.)'
_NO_INK = rf"{BRACKETED}|[\s{_AROUND}\U00013430-\U00013438-]"  # the range joins hieroglyphs
_QUOTED = r'"(?:[^"]|"")+"'
_LETTERS = re.compile(rf"(?P<bare>{_NO_INK})|(?P<quoted>{_QUOTED})|{SIGN_CODE.pattern}|.", re.S)
_CODES = re.compile(
    rf"(?P<bare>{_NO_INK}|[:*])|(?P<quoted>{_QUOTED})|\.|[^\s\[\]()⟨<:*{_AROUND}-]+|.", re.S
)
# These steer the display, and one that is left open would turn the rest of the line round.
_BIDI_CONTROLS = re.compile("[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069\ufeff]")
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_BRACKETS = re.compile(rf"[\[\]⟨⟩{_AROUND}]")


@dataclass(frozen=True)
class Sign:
    """The reading of one character, and where it stands in the text of its line."""

    letter: str
    uncertain: bool
    start: int
    stop: int


@dataclass(frozen=True)
class Reading:
    """The text of a line, and a sign in it for each character."""

    text: str
    signs: tuple[Sign, ...]

    @property
    def between(self) -> list[str]:
        """What has no ink before each sign, and after the last. A mere hyphen only parts signs."""
        edges = [0, *(edge for s in self.signs for edge in (s.start, s.stop)), len(self.text)]
        parts = [printable(self.text[a:b]) for a, b in zip(edges[::2], edges[1::2], strict=True)]
        parts[0] = parts[0].lstrip()
        parts[-1] = parts[-1].rstrip()
        return ["" if p == "-" and 0 < k < len(self.signs) else p for k, p in enumerate(parts)]


def parse(text: str, *, codes: bool = False) -> Reading:
    """Find the signs in a typed line. With `codes`, each runs to the next space or hyphen."""
    if len(text) > MAX_LINE_LENGTH:
        raise StrokeError(f"A line takes up to {MAX_LINE_LENGTH:,} letters. Type one at a time.")
    starts = [k for k in _cluster_starts(text) if not _BIDI_CONTROLS.match(text[k])]
    bases = "".join(text[start] for start in starts)
    starts.append(len(text))
    signs = []
    for match in (_CODES if codes else _LETTERS).finditer(bases):
        if match["bare"]:
            continue
        if match[0] in ("[", "]"):
            raise StrokeError(
                f"A bracket {match[0]} has no partner. Add that, or put a bracket that is written "
                "in ink in quotation marks."
            )
        start, stop = starts[match.start()], starts[match.end()]
        typed = _BIDI_CONTROLS.sub("", text[start:stop])
        letter = typed.replace(UNDERDOT, "")
        if match["quoted"]:
            letter = letter[1 : letter.rindex('"')].replace('""', '"')
        elif letter == UNREAD:
            letter = ""
        signs.append(Sign(letter, UNDERDOT in typed, start, stop))
    return Reading(text, tuple(signs))


def written(line: Line, *, codes: bool = False, to_edit: bool = False) -> Reading:
    """A line with its Leiden signs: for print, or `to_edit`, so that `parse` gives it back."""
    signs: list[Sign] = []
    text, was_long = "", False
    *before, last = inkless_parts(line)
    for character, part in zip(line.characters, before, strict=True):
        typed = as_typed(character, codes=codes) if to_edit else _as_printed(character)
        is_long = codes or bool(SIGN_CODE.fullmatch(letter_of(character)))
        is_long |= to_edit and len(list(_cluster_starts(typed))) > 1
        text += part or ("-" if signs and (is_long or was_long) else "")
        signs.append(
            Sign(letter_of(character), is_uncertain(character), len(text), len(text + typed))
        )
        text, was_long = text + typed, is_long
    return Reading(text + last, tuple(signs))


def inkless_parts(line: Line) -> list[str]:
    """The text without ink before each of a line's characters, and after the last."""
    parts = [""] * (len(line.characters) + 1)
    for number, (slot, insert) in enumerate(line.inserts):
        text = printable(insert.text)
        # A bracket may stay open only at an end of the line, and the line may have grown since.
        if (slot or number) and re.match(r"[^\[]*\]", text):
            text = "[" + text
        is_last = slot == len(line.characters) and number == len(line.inserts) - 1
        if not is_last and re.search(r"\[[^\]]*$", text):
            text += "]"
        parts[slot] += text.lstrip() if parts[slot].endswith(" ") else text
    parts[0], parts[-1] = parts[0].lstrip(), parts[-1].rstrip()
    return parts


def letter_of(character: Character) -> str:
    """Its letter, without an underdot that was typed into it."""
    return character.letter.replace(UNDERDOT, "").strip()


def is_uncertain(character: Character) -> bool:
    return character.uncertain or UNDERDOT in character.letter


def as_typed(character: Character, *, codes: bool) -> str:
    """What stands for a character in a line that is edited."""
    letter = printable(letter_of(character))
    if not letter:
        return UNREAD
    if _is_mark(letter[0]):  # or it would go with the sign before
        letter = "◌" + letter
    text = _dotted(letter) if is_uncertain(character) else letter
    # A bracket that is a letter on its own could find a partner in the line.
    plain = not _BRACKETS.search(letter) and not re.search('["()<>]', letter)
    if plain and len(letter) < MAX_LINE_LENGTH / 2:
        found = parse(letter, codes=codes).signs
        if [sign.letter for sign in found] == [letter]:
            return text
    return '"' + text.replace('"', '""') + '"'


def printable(text: str) -> str:
    """`text` on one line, with nothing in it that steers a display."""
    return _UNPRINTABLE.sub("\ufffd", re.sub(r"\s+", " ", _BIDI_CONTROLS.sub("", text)))


def _as_printed(character: Character) -> str:
    letter = printable(letter_of(character))
    text = _dotted(letter) if is_uncertain(character) else letter
    return f'"{text}"' if _BRACKETS.search(letter) else text or UNREAD


def _dotted(letter: str) -> str:
    edges = [*_cluster_starts(letter), len(letter)]
    return "".join(letter[start:stop] + UNDERDOT for start, stop in pairwise(edges))


def _cluster_starts(text: str) -> Iterator[int]:
    """Where each letter begins; accents, vowel points and dots go with the one before."""
    return (k for k, sign in enumerate(text) if k == 0 or not _is_mark(sign))


def _is_mark(sign: str) -> bool:
    return unicodedata.category(sign).startswith("M") or sign in "\u200c\u200d"
