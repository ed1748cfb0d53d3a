"""Text and numbers in tables that have been through a spreadsheet."""

import re
from collections.abc import Iterable
from unicodedata import is_normalized, normalize

from napari_stroke.errors import StrokeError
from napari_stroke.io.reading import shortened

# How napari, pandas and R write an empty cell.
_EMPTY = frozenset({"", "nan", "NaN", "None", "<NA>", "NA", "#N/A"})

# What a spreadsheet takes for a formula, a date, a number to tidy or a truth value, and end spaces.
_FRAGILE = re.compile(r"^[=+\-@\s]|\s$|^0\d+$|^\d+[-/:.,e]\d[-/:.,\d]*$|^(true|false)$", re.I)

_GROUPS = re.compile(r"(?<=\d)[ '\u2019\u00a0\u202f](?=\d{3}(?!\d))")
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[+-]?\d{1,3}(?:(,)\d{3}\.|(\.)\d{3},)\d+", re.ASCII)
_EITHER = re.compile(r"[+-]?([1-9]\d{0,2})([.,])\d{3}", re.ASCII)


def is_empty(cell: str) -> bool:
    return cell.strip() in _EMPTY


def guarded(text: str) -> str:
    """`text` with an apostrophe in front if a spreadsheet would run it or a reader change it."""
    return f"'{text}" if _needs_guard(text) else text


def unguarded(cell: str) -> str:
    """The text that `guarded` was given, or what a person meant who typed `cell`."""
    if cell.startswith("'") and _needs_guard(cell[1:]):
        return cell[1:]
    return "" if is_empty(cell) else normalize("NFC", cell.strip())


def _needs_guard(text: str) -> bool:
    # An apostrophe alone stays as it is: it transliterates aleph.
    bare = text.lstrip("'")
    return bool(
        bare and (bare in _EMPTY or _FRAGILE.search(bare) or not is_normalized("NFC", bare))
    )


class NumberReader:
    """Reads a table's numbers, having learnt from all its `cells` which mark is the decimal one.

    Only a number such as 1,234 needs that, since the mark could also set off thousands.
    """

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        sure: set[str] = set()
        unsure: set[str] = set()
        has_whole_numbers = False
        for cell in map(_tidied, cells):
            either = _EITHER.fullmatch(cell)
            # As a whole number, 123.456 would lie beyond the edge of any scan.
            if either and len(either[1]) < 3:
                unsure.add(either[2])
            elif "." in cell or "," in cell:
                sure.add(max(".,", key=cell.rfind))
            else:
                has_whole_numbers |= cell.isdigit()
        if not sure and unsure == {"."} and (delimiter == "," or not has_whole_numbers):
            sure = unsure
        self._decimal_mark = sure.pop() if len(sure) == 1 else None

    def __call__(self, cell: str, where: str) -> float:
        text = _tidied(cell)
        if (either := _EITHER.fullmatch(text)) and len(either[1]) < 3:
            if self._decimal_mark is None:
                raise StrokeError(
                    f"{where} is {text}, where the mark could set off decimals or thousands. "
                    "Save the numbers with two decimals and no thousands separator."
                )
            text = text if either[2] == self._decimal_mark else text.replace(either[2], "")
        elif grouped := _GROUPED.fullmatch(text):
            text = text.replace(grouped[1] or grouped[2], "")
        if not _PLAIN.fullmatch(text):
            found = f"'{shortened(cell)}', not a number" if text else "empty"
            raise StrokeError(f"{where} is {found}. Give a number of pixels, or delete the row.")
        return float(text.replace(",", "."))


def _tidied(cell: str) -> str:
    return _GROUPS.sub("", cell.strip().removeprefix("'").replace("\u2212", "-"))
