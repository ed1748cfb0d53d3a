"""The node file: napari's Points CSV, and the tables that other programs make of it."""

import csv
import io
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from napari_stroke.errors import StrokeError
from napari_stroke.io.atomic import atomic_write
from napari_stroke.io.nodes.earlier_nodes import keep_earlier_nodes
from napari_stroke.io.nodes.node_rows import (
    FEATURES,
    FLAGS,
    NodeRow,
    characters_from_rows,
    check_node_count,
    column_meaning,
)
from napari_stroke.io.reading import AnyPath, read_bytes, shortened, unicode_encoding
from napari_stroke.io.table_text import NumberReader, guarded, is_empty
from napari_stroke.limits import MAX_NODE_FILE_BYTES
from napari_stroke.model import Character, Document

_Row = tuple[int, list[str]]  # its number as a spreadsheet shows it, and its cells

_DELIMITERS = ",;\t| "
_ROWS_BEFORE_HEADER = 100
_NAMED_AXES = (("row", "column"), ("y", "x"), ("ym", "xm"))
_WITH_UNIT = re.compile(r"(.+?)[\s_(\[]+(px|pixels?|[mcnuµμ]m|microns?|in|inch)[)\]]?\s*", re.I)
_SUMMARIES = {"total", "totals", "grand total", "sum", "summe", "average", "mean", "sd"}


def read_nodes(path: AnyPath, *, encoding: str | None = None) -> list[Character]:
    """Read a table of nodes, such as the CSV that napari saves from a Points layer.

    Parameters
    ----------
    path : path
        A table with the columns `axis-0` and `axis-1`, `row` and `column`, or `x` and `y`, in
        pixels. `stroke`, `character`, `letter` and `radius` are optional.
    encoding : str, optional
        The code page of a file that is not Unicode, such as "cp1255" for Hebrew. It is needed only
        if such a file holds letters.

    Returns
    -------
    list of Character
        Unfitted, to be given to `restore`.

    Raises
    ------
    StrokeError
        If the table cannot be read in exactly one way. The message names the row.

    Examples
    --------
    >>> import napari_stroke as ns
    >>> ns.read_nodes("sample_images/ostracon.csv")[0].letter
    'א'
    """
    path = Path(path)
    content = read_bytes(path, MAX_NODE_FILE_BYTES)
    try:
        return _parse(content, encoding)
    except StrokeError as error:
        raise StrokeError(f"{path.name}: {error}") from error


def write_nodes(document: Document, path: AnyPath) -> None:
    """Write the nodes of all characters that are not rejected, for `read_nodes` and napari.

    A file that holds anything which these do not is kept under another name.
    """
    rows = (
        (
            *(float(node.row), float(node.column), stroke.id, character.id),
            *(guarded(character.letter), "" if node.radius is None else float(node.radius)),
            *(int(getattr(node, flag)) for flag in FLAGS),
            character.status,
        )
        for character in document.kept
        for stroke in character.strokes
        for node in stroke.nodes
    )
    table = io.StringIO(newline="")
    writer = csv.writer(table)
    writer.writerow(("index", "axis-0", "axis-1", *FEATURES))
    writer.writerows((index, *row) for index, row in enumerate(rows))
    # Without the byte-order mark, Excel takes the letters for its own code page.
    content = table.getvalue().encode("utf-8-sig")
    with atomic_write(path) as partial:
        partial.write_bytes(content)
        keep_earlier_nodes(Path(path), content)


def is_node_file(path: Path) -> bool:
    """Whether it has a node file's header. One bad row does not make the other clicks worthless."""
    try:
        content = read_bytes(path, MAX_NODE_FILE_BYTES)
        _find_header(content.decode(unicode_encoding(content), "replace"))
    except StrokeError:
        return False
    return True


def _parse(content: bytes, encoding: str | None) -> list[Character]:
    text, is_guessed = _decoded(content, encoding)
    delimiter, header_number, header = _find_header(text)
    columns = _columns(header, header_number)
    table = _body(text, delimiter, header_number, header)
    if is_guessed and "letter" in columns:
        _refuse_guessed_letters(table, columns["letter"])
    axes = _axis_columns(columns)
    _refuse_nodes_above(itertools.islice(_rows(text, delimiter), header_number - 1), axes[0])
    measured = [*itertools.chain(*axes), *([columns["radius"]] if "radius" in columns else [])]
    numbers = NumberReader((cells[index] for _, cells in table for index in measured), delimiter)
    if "vertexindex" in columns:  # a Shapes layer's file, in which each path has an index
        features = {"stroke": columns.get("index", 0)}
    else:
        table = _in_pen_order(table, columns.get("index", columns.get("")))
        features = {name: columns[name] for name in FEATURES if name in columns}
        if "counter" in columns:  # ImageJ's multi-point tool
            features.setdefault("stroke", columns["counter"])
    _refuse_summary(table, {0, columns.get("label", 0)})
    rows = [
        NodeRow(f"row {number}", *position, {name: cells[i] for name, i in features.items()})
        for (number, cells), position in zip(
            table, _positions(table, header, axes, numbers), strict=True
        )
    ]
    return characters_from_rows(rows, numbers)


def _decoded(content: bytes, encoding: str | None) -> tuple[str, bool]:
    """The text, and whether its code page is unknown."""
    if content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise StrokeError("This is a workbook and not a CSV file. Save it as 'CSV UTF-8'.")
    unicode = unicode_encoding(content)
    try:
        text, is_guessed = (
            content.decode(encoding if unicode == "utf-8" and encoding else unicode),
            False,
        )
    except LookupError as error:
        raise StrokeError(f"There is no encoding {encoding!r}. Try cp1255 or cp1253.") from error
    except UnicodeError as error:
        if encoding or unicode != "utf-8":
            raise StrokeError(
                f"The text is not valid {encoding or unicode}. Save it again as 'CSV UTF-8'."
            ) from error
        text, is_guessed = content.decode("latin-1"), True
    return text.lstrip("\ufeff").rstrip("\x1a\x00"), is_guessed


def _refuse_guessed_letters(table: Sequence[_Row], column: int) -> None:
    for number, cells in table:
        if not (letter := cells[column].strip()).isascii():
            hebrew, greek, western = (
                shortened(letter.encode("latin-1").decode(page, "replace"))
                for page in ("cp1255", "cp1253", "cp1252")
            )
            raise StrokeError(
                f"The letter of row {number} is in a code page that the file does not name: it "
                f"could be {hebrew} (cp1255), {greek} (cp1253) or {western} (cp1252). Save the "
                "file as 'CSV UTF-8', or give the encoding."
            )


def _rows(text: str, delimiter: str) -> Iterator[_Row]:
    stream = io.StringIO(text, newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    for number in itertools.count(1):
        try:
            cells = next(reader)
        except StopIteration:
            return
        except csv.Error as error:
            raise StrokeError(
                f"Row {number} cannot be read ({error}). Check its quotes."
            ) from error
        yield number, cells


def _meaning(header: str) -> tuple[str, str]:
    """What a column holds, and its unit."""
    match = _WITH_UNIT.fullmatch(header[:100])
    return (column_meaning(match[1]), match[2].lower()) if match else (column_meaning(header), "px")


def _find_header(text: str) -> tuple[str, int, list[str]]:
    start = text[:60_000]
    for delimiter in _DELIMITERS:
        for number, cells in itertools.islice(_rows(start, delimiter), _ROWS_BEFORE_HEADER):
            if _axis_columns({_meaning(cell)[0]: index for index, cell in enumerate(cells)}):
                return delimiter, number, cells
    if not text.strip():
        raise StrokeError("The file is empty. Save the Points layer again.")
    raise StrokeError(
        f"No row names the coordinates; row 1 is '{shortened(text.splitlines()[0])}'. Add a "
        "header with axis-0 and axis-1, row and column, or x and y."
    )


def _columns(header: Sequence[str], number: int) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, cell in enumerate(header):
        meaning, unit = _meaning(cell)
        is_length = meaning in ("radius", *itertools.chain(*_NAMED_AXES)) or meaning[:4] == "axis"
        if is_length and not unit.startswith("p"):
            raise StrokeError(f"Row {number} gives '{shortened(cell)}' in {unit}. Give pixels.")
        if meaning in columns and (is_length or meaning in FEATURES):
            raise StrokeError(f"Row {number} has two columns for {meaning}. Delete one.")
        if meaning or index == 0:  # ImageJ and pandas number the rows in an unnamed first column
            columns.setdefault(meaning, index)
    return columns


def _axis_columns(columns: dict[str, int]) -> list[list[int]]:
    """Each set of columns that gives positions, in the order (band,) row, column."""
    numbered = itertools.takewhile(columns.__contains__, (f"axis{n}" for n in itertools.count()))
    if len(axes := [columns[name] for name in numbered]) > 1:
        return [axes]
    named = [pair for pair in _NAMED_AXES if set(pair) <= set(columns)]
    # ImageJ's centre of mass counts only where there is nothing else.
    return [
        [columns[name] for name in pair] for pair in named if pair[0] != "ym" or len(named) == 1
    ]


def _body(text: str, delimiter: str, header_number: int, header: Sequence[str]) -> list[_Row]:
    width = max(index for index, cell in enumerate(header) if cell.strip()) + 1
    swallowed = re.compile(rf"[\r\n][^\r\n]*\d\W?{re.escape(delimiter)}")
    table: list[_Row] = []
    for number, cells in itertools.islice(_rows(text, delimiter), header_number, None):
        joined = "".join(cells)
        if not joined.strip():
            continue
        # Notes may stand to the right of the table, but not the halves of split numbers.
        beside = [cell.strip() for cell in cells[width:]]
        if any(beside[len(header) - width :]) or any(map(str.isdigit, beside)):
            raise StrokeError(
                f"Row {number} has {len(cells)} cells and the header {width}. Check it for a "
                "stray separator, or for decimal commas between commas."
            )
        if ("\n" in joined or "\r" in joined) and any(map(swallowed.search, cells)):
            raise StrokeError(
                f"Row {number} opens a quote that swallows the rows after it. Remove or close it."
            )
        table.append((number, cells + [""] * (len(header) - len(cells))))
        check_node_count(len(table))
    if not table:
        raise StrokeError("There are no nodes below the header. Place at least one on a stroke.")
    return table


def _refuse_nodes_above(title_rows: Iterator[_Row], axes: Sequence[int]) -> None:
    for number, cells in title_rows:
        if len(cells) > max(axes) and all(re.fullmatch(r"-?\d[\d.,]*", cells[i]) for i in axes):
            raise StrokeError(f"Row {number} holds a node above the header. Put the header first.")


def _in_pen_order(table: list[_Row], column: int | None) -> list[_Row]:
    """Undo a spreadsheet's sorting, if every row has an index of its own."""
    if column is None:
        return table
    try:
        by_index = {float(row[1][column].replace(",", ".")): row for row in table}
    except ValueError:
        return table
    is_complete = len(by_index) == len(table) and all(map(math.isfinite, by_index))
    return [by_index[index] for index in sorted(by_index)] if is_complete else table


def _refuse_summary(table: Sequence[_Row], columns: set[int]) -> None:
    """A spreadsheet's totals and ImageJ's statistics have numbers where the nodes have them."""
    for number, cells in table:
        if any(cells[column].strip(" :").casefold() in _SUMMARIES for column in columns):
            raise StrokeError(f"Row {number} is a summary and not a node. Delete such rows.")


def _positions(
    table: Sequence[_Row], header: Sequence[str], axes: list[list[int]], numbers: NumberReader
) -> list[tuple[float, float]]:
    def read(index: int) -> list[float]:
        name = shortened(header[index])
        values = []
        for number, cells in table:
            where = f"The {name} of row {number}"
            if is_empty(cells[index]) or not math.isfinite(value := numbers(cells[index], where)):
                found = f"'{shortened(cells[index])}'" if cells[index].strip() else "empty"
                raise StrokeError(f"{where} is {found}. Place that node again, or delete the row.")
            values.append(value)
        return values

    first, *others = ([read(index) for index in columns] for columns in axes)
    for other in others:
        for (number, _), row, column, y, x in zip(table, *first, *other, strict=True):
            if (row, column) != (y, x):
                raise StrokeError(
                    f"In row {number}, x and y differ from column and row. Delete one pair."
                )
    # Clicks have fractions and bands have none, which tells a stack that has its bands last.
    if len(first) == 3 and _are_whole(first[2]):
        if not _are_whole(first[0]):
            return list(zip(first[0], first[1], strict=True))
        if (highest := max(first[0])) > max(first[2]):
            raise StrokeError(
                f"Row {table[first[0].index(highest)][0]} has {highest:g} in axis-0, more than any "
                "axis-2, so either could be the band. Delete the band's column, and head the "
                "others row and column."
            )
    return list(zip(first[-2], first[-1], strict=True))


def _are_whole(values: Sequence[float]) -> bool:
    return all(value.is_integer() for value in values)
