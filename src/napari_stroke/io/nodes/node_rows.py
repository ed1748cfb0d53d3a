"""From a table with one node a row to strokes and characters."""

import math
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, cast, get_args

import numpy as np
from numpy.typing import ArrayLike

from napari_stroke.errors import StrokeError
from napari_stroke.io.reading import shortened
from napari_stroke.io.table_text import NumberReader, is_empty, unguarded
from napari_stroke.limits import MAX_ID, MAX_NODES, MAX_RADIUS
from napari_stroke.model import Character, Node, Status, Stroke

FLAGS = ("pinned", "proposed", "settled")
FEATURES = ("stroke", "character", "letter", "radius", *FLAGS, "status")

_SYNONYMS = {"char": "character", "col": "column"}
_DECORATED = re.compile(r"(stroke|character|char|letter)s?(id|no|nr|num|number|name|index)?")
_WHOLE = re.compile(r"\+?(\d{1,18})(?:[.,]0*)?", re.ASCII)
# Excel translates its truth values.
_YES = ("1", "true", "yes", "y", "x", "wahr", "vrai", "vero", "verdadero", "waar")
_NO = ("0", "false", "no", "n", "falsch", "faux", "falso", "onwaar")


class NodeRow(NamedTuple):
    """One node, its `features` as text, and what to call its row in a message."""

    name: str
    row: float
    column: float
    features: Mapping[str, str]


def column_meaning(header: str) -> str:
    """A header without case, spacing and decoration: "Stroke ID" gives "stroke"."""
    word = re.sub(r"[\W_]", "", header.casefold())
    word = decorated[1] if (decorated := _DECORATED.fullmatch(word)) else word
    return _SYNONYMS.get(word, word)


def characters_from_points(points: ArrayLike, features: Any = None) -> list[Character]:
    """Group the points of a Points layer into unfitted characters, as `read_nodes` would.

    Parameters
    ----------
    points : (n, 2) array_like
        (row, column) in the scan's pixels. Leading band axes are ignored.
    features : DataFrame or dict of columns, optional
        The columns `stroke`, `character`, `letter` and `radius` count. Without the first two,
        all points are one stroke.
    """
    positions = np.asarray(points, dtype=float)
    if not positions.size:
        raise StrokeError("There are no nodes. Place at least one on a stroke.")
    if positions.ndim != 2 or positions.shape[1] < 2:
        raise StrokeError(f"Points need the shape (n, 2), but have {positions.shape}.")
    check_node_count(len(positions))
    columns = {
        meaning: [str(value) for value in features[header]]
        for header in (() if features is None else features)
        if (meaning := column_meaning(str(header))) in FEATURES
    }
    rows = [
        NodeRow(f"point {index}", row, column, {name: columns[name][index] for name in columns})
        for index, (row, column) in enumerate(positions[:, -2:].tolist())
    ]
    return characters_from_rows(rows, NumberReader(["0.5"], ","))


def check_node_count(count: int) -> None:
    if count > MAX_NODES:
        raise StrokeError(f"There are more than {MAX_NODES:,} nodes. Split them over documents.")


def characters_from_rows(rows: Sequence[NodeRow], numbers: NumberReader) -> list[Character]:
    """Group `rows`, which are in pen order. A stroke's rows need not follow one another."""
    stroke_names, character_names = _names(rows, "stroke"), _names(rows, "character")
    has_characters = character_names[0] != ""
    groups: dict[int | str, dict[int | str, list[NodeRow]]] = {}
    for row, stroke, character in zip(rows, stroke_names, character_names, strict=True):
        strokes = groups.setdefault(character if has_characters else stroke, {})
        strokes.setdefault(stroke, []).append(row)
    stroke_ids = iter(_ids([stroke for strokes in groups.values() for stroke in strokes]))
    characters = []
    for character_id, strokes in zip(_ids(list(groups)), groups.values(), strict=True):
        own_rows = [row for stroke_rows in strokes.values() for row in stroke_rows]
        built = tuple(
            Stroke(next(stroke_ids), tuple(_node(row, numbers) for row in stroke_rows))
            for stroke_rows in strokes.values()
        )
        characters.append(
            Character(character_id, built, _shared(own_rows, "letter"), _status(own_rows))
        )
    return characters


def _names(rows: Sequence[NodeRow], feature: str) -> list[int | str]:
    """What each row calls its stroke or character: in every row, or "" in all."""
    cells = [row.features.get(feature, "") for row in rows]
    names = {cell: _name(cell) for cell in set(cells)}
    if len(set(names.values())) > 1:
        for row, cell in zip(rows, cells, strict=True):
            if names[cell] == "":
                raise StrokeError(
                    f"The {feature} of {row.name} is empty, though others have one. Fill it in."
                )
    return [names[cell] for cell in cells]


def _name(cell: str) -> int | str:
    text = "" if is_empty(cell) else cell.strip().removeprefix("'") or "'"
    return int(whole[1]) if (whole := _WHOLE.fullmatch(text)) else text


def _ids(names: Sequence[Hashable]) -> Iterable[int]:
    """The user's own numbers where they can be labels, else 1, 2, 3... in order of appearance."""
    numbers = [name for name in names if isinstance(name, int) and name < MAX_ID]
    if len(set(numbers)) < len(names):
        return range(1, len(names) + 1)
    return [number + 1 for number in numbers] if 0 in numbers else numbers


def _node(row: NodeRow, numbers: NumberReader) -> Node:
    cell = row.features.get("radius", "")
    radius = 0.0 if is_empty(cell) else numbers(cell, f"The radius of {row.name}")
    if not (math.isfinite(radius) and 0 <= radius <= MAX_RADIUS):
        raise StrokeError(
            f"The radius of {row.name} is {radius:g}. Give one up to {MAX_RADIUS:g} px, or none."
        )
    return Node(row.row, row.column, radius or None, *(_flag(row, flag) for flag in FLAGS))


def _flag(row: NodeRow, feature: str) -> bool:
    word = str(_name(row.features.get(feature, ""))).casefold()
    if word and word not in _YES + _NO:
        raise StrokeError(f"The {feature} of {row.name} is '{shortened(word)}'. Write 1 or 0.")
    return word in _YES


def _shared(rows: Sequence[NodeRow], feature: str) -> str:
    """The one value that a character's rows give. It is enough that one of them does."""
    found, first = "", rows[0]
    for row in rows:
        text = unguarded(row.features.get(feature, ""))
        if text and found and text != found:
            raise StrokeError(
                f"The {feature} of {row.name} is '{shortened(text)}', but {first.name} of the "
                f"same character has '{shortened(found)}'. Make them agree, or number the "
                "characters apart."
            )
        if text and not found:
            found, first = text, row
    return found


def _status(rows: Sequence[NodeRow]) -> Status:
    # A table of the user's own may use this header for something else.
    words = {row.features.get("status", "").strip().casefold() for row in rows} - {""}
    is_ours = len(words) == 1 and words <= set(get_args(Status))
    return cast(Status, words.pop()) if is_ours else "clicked"
