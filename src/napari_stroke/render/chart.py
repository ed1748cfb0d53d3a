"""The letter chart: a row for each letter and a column for each inscription."""

import math
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.path import Path

from napari_stroke.errors import StrokeError
from napari_stroke.model import Document, Shape
from napari_stroke.render.drawing import Drawing, Group, placed, rectangle
from napari_stroke.render.facsimile import scale_bar, stroke_paths
from napari_stroke.render.lettering import text_path
from napari_stroke.render.measurements import usual_radius
from napari_stroke.render.upright import upright_character

# The page's unit is a printer's dot at 300 dpi.
_UNIT = 25.4 / 300
_LETTER = 100.0  # the longer side of the median character
_GAP = 28.0
_MARGIN = 60.0
_HEADER = 80.0
_LABELS = 180.0  # the width of the first column
_NARROWEST = 340.0
_WIDEST = 1700.0  # of all the inscriptions' columns together, if they can wrap to that
_HEBREW_FINALS = str.maketrans("ךםןףץ", "כמנפצ")  # Unicode puts them before the usual forms


class _Example(NamedTuple):
    id: int
    path: Path  # with its top left corner at the origin
    width: float
    height: float

    def scaled(self, scale: float) -> "_Example":
        path = placed(self.path, 0, 0, scale)
        return _Example(self.id, path, scale * self.width, scale * self.height)


def chart_page(
    documents: Sequence[Document], *, solid: bool = False, shape: Shape = "pen"
) -> Drawing:
    """Draw every character, at one scale: in millimetres if all pixel sizes are known."""
    in_mm = all(document.scan.pixel_size for document in documents)
    found = [
        _examples(d, (d.scan.pixel_size or 1) if in_mm else 1, solid, shape) for d in documents
    ]
    sizes = [max(e.width, e.height) for column in found for cell in column.values() for e in cell]
    if not sizes:
        raise StrokeError("Every character has been erased. Brush one in, or use the shape 'pen'.")
    # One huge character, such as a ruled line, must not make the page huge.
    scale = min(_LETTER / float(np.median(sizes)), _WIDEST / max(sizes))
    columns = [
        {letter: [example.scaled(scale) for example in cell] for letter, cell in column.items()}
        for column in found
    ]
    widths = [_column_width(column, _WIDEST / len(columns)) for column in columns]
    lefts = _MARGIN + _LABELS + np.cumsum([0, *widths])
    right = float(lefts[-1])

    groups, labels = [], {}
    for number, (document, left, width) in enumerate(zip(documents, lefts, widths, strict=False)):
        labels[f"inscription-{number + 1}"] = text_path(
            document.scan.name, left + _GAP, _MARGIN + 0.65 * _HEADER, 34, widest=width - 2 * _GAP
        )
    tops = [_MARGIN, _MARGIN + _HEADER]
    letters = sorted({letter for column in columns for letter in column}, key=_alphabetical)
    for row, letter in enumerate(letters, start=1):
        cells = [_wrapped(c.get(letter, []), w) for c, w in zip(columns, widths, strict=True)]
        height = max(0.9 * _LETTER, *(_cell_height(lines) for lines in cells))
        middle = tops[-1] + height / 2
        for number, lines in enumerate(cells):
            groups += _cell(lines, lefts[number], middle, f"inscription-{number + 1}", letter)
        size = 56 if letter else 30
        labels[f"letter-{row}"] = text_path(
            letter or "no letter",
            _MARGIN + _LABELS / 2,
            middle + 0.3 * size,
            size,
            align=0.5,
            widest=_LABELS - _GAP,
        )
        tops.append(tops[-1] + height)

    bar = scale_bar(_MARGIN, tops[-1] + 60, 30, 2.5 * _LETTER, 1 / scale, "mm" if in_mm else "px")
    groups += [*_rules(lefts[:-1].tolist(), right, tops), Group("labels", "labels", labels), bar]
    return Drawing("Letter chart", right + _MARGIN, tops[-1] + 60 + _MARGIN, groups, unit=_UNIT)


def _examples(
    document: Document, scale: float, solid: bool, shape: Shape
) -> dict[str, list[_Example]]:
    pen = usual_radius(fit for c in document.kept for fit in c.fits)
    by_letter = defaultdict(list)
    for character in document.kept:
        upright = upright_character(character, document.scan)
        if paths := stroke_paths(upright, pen, solid=solid, shape=shape):
            path = Path.make_compound_path(*paths.values())
            corners = np.concatenate(path.to_polygons())
            example = _Example(character.id, placed(path, *-corners.min(0)), *np.ptp(corners, 0))
            letter = unicodedata.normalize("NFC", character.letter.strip())
            by_letter[letter].append(example.scaled(scale))
    return by_letter


def _alphabetical(letter: str) -> tuple[bool, bool, str, bool, str]:
    """Letters in their alphabet's order whatever their marks, then other signs, then none."""
    bare = "".join(sign for sign in unicodedata.normalize("NFD", letter) if sign.isalpha())
    is_final = "FINAL" in unicodedata.name(bare[:1] or " ", "")
    return not letter, not bare, bare.casefold().translate(_HEBREW_FINALS), is_final, letter


def _column_width(column: dict[str, list[_Example]], share: float) -> float:
    cells = [[example.width + _GAP for example in cell] for cell in column.values()]
    unwrapped = max(map(sum, cells), default=0)
    widest_example = max(map(max, cells), default=0)
    wrapped = min(unwrapped, max(share, 4 * _LETTER))
    return math.ceil(max(wrapped, widest_example, _NARROWEST) + _GAP) + 1


def _wrapped(examples: list[_Example], width: float) -> list[list[_Example]]:
    lines: list[list[_Example]] = []
    room = 0.0
    for example in examples:
        if example.width + _GAP > room:
            lines.append([])
            room = width - _GAP
        lines[-1].append(example)
        room -= example.width + _GAP
    return lines


def _cell_height(lines: list[list[_Example]]) -> float:
    return 0.6 * _GAP + sum(max(e.height for e in line) + 0.6 * _GAP for line in lines)


def _cell(
    lines: list[list[_Example]], left: float, middle: float, column_id: str, letter: str
) -> list[Group]:
    groups = []
    top = middle - _cell_height(lines) / 2 + 0.6 * _GAP
    for line in lines:
        height = max(example.height for example in line)
        x = left + _GAP
        for example in line:
            name = f"{column_id}-character-{example.id}"
            path = placed(example.path, x, top + (height - example.height) / 2)
            groups.append(Group(name, f"{example.id} {letter}".strip(), {f"{name}-strokes": path}))
            x += example.width + _GAP
        top += height + 0.6 * _GAP
    return groups


def _rules(lefts: list[float], right: float, tops: list[float]) -> list[Group]:
    def across(y: float, weight: float) -> Path:
        return rectangle(_MARGIN, y - weight / 2, right - _MARGIN, weight)

    light = [across(y, 1.5) for y in tops[2:-1]]
    light += [rectangle(x - 0.75, tops[0], 1.5, tops[-1] - tops[0]) for x in lefts]
    heavy = [across(tops[0], 3), across(tops[1], 2), across(tops[-1], 3)]
    return [
        Group("grid", "grid", {"grid-lines": Path.make_compound_path(*light)}, "#b4b4b4"),
        Group("rules", "rules", {"rule-lines": Path.make_compound_path(*heavy)}),
    ]
