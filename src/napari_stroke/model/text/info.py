"""What the user has decided about the text. Lines that nobody set are found, and never stored."""

from dataclasses import dataclass
from typing import Literal, get_args

from napari_stroke.errors import StrokeError

Direction = Literal["rtl", "ltr", "ttb"]
Side = Literal["before", "after", "above", "below"]


@dataclass(frozen=True)
class SetLine:
    """The ids of characters that the user put in one line.

    They are in the user's order while the line is read in `direction`. Otherwise that is found.
    """

    characters: tuple[int, ...]
    direction: Direction | None = None


@dataclass(frozen=True)
class Insert:
    """Text that has no ink: restored letters, a gap, or the space between two words.

    Attributes
    ----------
    text : str
        As typed, with its Leiden signs.
    character : int
        The id of the character that it goes with.
    side : {"before", "after", "above", "below"}
        Beside that character, or as a line of its own before or after that character's line.
    place : (row, column)
        Where that character was, so that the text keeps its place if the character goes.
    """

    text: str
    character: int
    side: Side
    place: tuple[float, float]


@dataclass(frozen=True)
class TextInfo:
    """The user's word on the text. It may name characters that have since been deleted.

    Attributes
    ----------
    direction : {"rtl", "ltr", "ttb"} or None
        None takes it from the letters' script.
    codes : bool
        Letters are typed as sign codes, with hyphens or spaces between them.
    lines : tuple of SetLine
    order : tuple of int
        Ids of characters, whose lines are read in this order.
    inserts : tuple of Insert
    """

    direction: Direction | None = None
    codes: bool = False
    lines: tuple[SetLine, ...] = ()
    order: tuple[int, ...] = ()
    inserts: tuple[Insert, ...] = ()


def check_direction(direction: object) -> None:
    if direction is not None and direction not in get_args(Direction):
        raise StrokeError(f"There is no direction {direction!r}. Use 'rtl', 'ltr' or 'ttb'.")
