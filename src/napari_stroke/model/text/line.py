"""Characters in reading order."""

from dataclasses import dataclass

from napari_stroke.model.character import Character
from napari_stroke.model.spline import Floats
from napari_stroke.model.text.info import Direction, Insert


@dataclass(frozen=True, eq=False)
class Line:
    """A line or column of writing, as `render.lines.lines_of` gives it.

    Attributes
    ----------
    number : int
        From 1. Lines that have no ink are counted too.
    characters : tuple of Character
        At least one, in reading order.
    direction : {"rtl", "ltr", "ttb"}
    baseline : (n, 2) ndarray
        At least two (row, column) in the stored grid, from where the line begins. In a column it
        runs down the middle.
    height : float
        The usual size of the document's signs across their lines, in pixels.
    inserts : tuple of (int, Insert)
        Its text without ink, in order, each with the number of characters that come before it.
    above, below : tuple of Insert
        The lines without ink that come just before and after it.
    """

    number: int
    characters: tuple[Character, ...]
    direction: Direction
    baseline: Floats
    height: float
    inserts: tuple[tuple[int, Insert], ...] = ()
    above: tuple[Insert, ...] = ()
    below: tuple[Insert, ...] = ()

    @property
    def ids(self) -> tuple[int, ...]:
        return tuple(character.id for character in self.characters)
