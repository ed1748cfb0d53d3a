"""Loading and saving the document, NAME.strokes.json."""

import hashlib
import json
import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import to_json

from napari_stroke.errors import StrokeError
from napari_stroke.io.atomic import atomic_write
from napari_stroke.io.document.schema import FORMAT, VERSION, CharacterRecord, DocumentRecord
from napari_stroke.io.document.tree import from_record, to_tree
from napari_stroke.io.reading import AnyPath, read_bytes, shortened, unicode_encoding
from napari_stroke.limits import MAX_DOCUMENT_BYTES
from napari_stroke.model import Document
from napari_stroke.model.checks import has_oversized_fit, is_drawable
from napari_stroke.model.plate.edits import set_red_found

DOCUMENT_SUFFIX = ".strokes.json"

# Digests of files that this process has found sound, so that saving need not parse them again.
_sound: set[bytes] = set()


def read_document(path: AnyPath) -> Document:
    """Load a saved document. It gives the same masks without refitting, and without the scan.

    Parameters
    ----------
    path : path
        A NAME.strokes.json file.

    Returns
    -------
    Document

    Raises
    ------
    StrokeError
        If the file is missing, damaged, past the limits or from a newer version.

    Examples
    --------
    >>> import napari_stroke as ns
    >>> from skimage import data
    >>> document = ns.restore(data.text(), [[(128, 22), (112, 45)]])
    >>> ns.write_document(document, "text.strokes.json")
    >>> ns.read_document("text.strokes.json").characters == document.characters
    True
    """
    path = Path(path)
    return _load(path, read_bytes(path, MAX_DOCUMENT_BYTES))[0]


def write_document(document: Document, path: AnyPath) -> None:
    """Save a document as JSON.

    Parameters
    ----------
    document : Document
    path : path
        Usually NAME.strokes.json. An older document there is replaced in one step. Any other
        file, or a document that is damaged or from a newer version, is left alone. A stroke whose
        fit is past the size limits is saved as nodes, with a logged warning.

    Raises
    ------
    StrokeError
        If it cannot be saved there. Any older file is then unchanged.

    Examples
    --------
    >>> import napari_stroke as ns
    >>> from skimage import data
    >>> document = ns.restore(data.text(), [[(128, 22), (112, 45)]])
    >>> ns.write_document(document, "text.strokes.json")
    """
    _save(document, Path(path), is_unedited=False)


def write_unedited(document: Document, path: Path) -> None:
    """Save a command's result, marked as something that the command can make again."""
    _save(document, path, is_unedited=True)


def check_holds_no_edits(path: Path, replacement: Document) -> None:
    """Refuse to lose what someone did to the document at `path` after a command wrote it."""
    if not (content := _older_content(path)):
        return
    older, mark = _load_older(path, content)
    if mark != _mark(older) and _mark(older) != _mark(replacement):
        raise StrokeError(
            f"{path} has been edited, or was not written by a command, so it is left as it is. "
            "Rename it, or choose another folder for the results."
        )


def _save(document: Document, path: Path, is_unedited: bool) -> None:
    document = _without_oversized_fits(document)
    try:  # never write what could not be loaded again
        tree = to_tree(document, path.parent, _mark(document) if is_unedited else None)
        # One at a time, so that an autosave in a thread never holds up the window for long.
        characters = [CharacterRecord.model_validate(item) for item in tree["characters"]]
        DocumentRecord.model_validate(tree | {"characters": characters})
    except ValueError as error:
        raise StrokeError(
            f"{path.name} was not saved: {_cause(error)}. Mend that first."
        ) from error
    # A file name that is not valid Unicode becomes a JSON escape.
    content = (_layout(tree) + "\n").encode("utf-8", "backslashreplace")
    if len(content) > MAX_DOCUMENT_BYTES:
        raise StrokeError(
            f"{path.name} was not saved: it would be past the limit of "
            f"{MAX_DOCUMENT_BYTES // 2**20} MB. Split the characters over documents."
        )
    if (older := _older_content(path)) and _digest(older) not in _sound:
        _load_older(path, older)
    with atomic_write(path) as partial:
        partial.write_bytes(content)
    _sound.add(_digest(content))


def _without_oversized_fits(document: Document) -> Document:
    """One stroke must not keep all the others from being saved, and its nodes are the work."""
    oversized = [s for s in document.strokes if has_oversized_fit(s, document.scan.shape)]
    for stroke in oversized:
        logging.getLogger("napari_stroke").warning(
            "Stroke %d is past the size limit, so only its nodes are saved.", stroke.id
        )
    return document.with_strokes(replace(s, fit=None) for s in oversized) if oversized else document


def _older_content(path: Path) -> bytes:
    try:
        exists = path.is_file()
    except OSError:  # writing will say what is wrong with the place
        exists = False
    return read_bytes(path, MAX_DOCUMENT_BYTES) if exists else b""


def _load_older(path: Path, content: bytes) -> tuple[Document, str | None]:
    try:
        return _load(path, content)
    except StrokeError as error:
        raise StrokeError(
            f"{path} is damaged, from a newer version or no document at all, so it is not "
            "overwritten. Rename it, or save somewhere else."
        ) from error


def _digest(content: bytes) -> bytes:
    return hashlib.sha256(content).digest()


def _mark(document: Document) -> str:
    """A digest of all that a person could change."""
    document = set_red_found(document, ())
    decided = replace(document.object, searched=False, found=None)
    document = document.with_strokes(
        replace(s, fit=replace(s.fit, edge=None)) for s in document.strokes if s.fit and s.fit.edge
    )
    # The same in every version, or a command would take its older results for edited ones.
    tree = to_tree(replace(document, object=decided), None, None) | {"version": 1}
    return _digest(json.dumps(tree).encode()).hex()[:32]


def _load(path: Path, content: bytes) -> tuple[Document, str | None]:
    """The document, and the mark that a command left on it."""
    try:
        text = content.decode(unicode_encoding(content))
        tree = json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        is_json = content.lstrip(b"\xef\xbb\xbf\xfe\xff\x00 \t\r\n")[:1] in (b"{", b"")
        raise (_damaged(path, error) if is_json else _foreign(path)) from error
    if not isinstance(tree, dict) or tree.get("format") != FORMAT:
        raise _foreign(path)
    if isinstance(version := tree.get("version"), int | float) and version > VERSION:
        raise StrokeError(
            f"{path.name} is from a newer napari-stroke: it has format version "
            f"{shortened(str(version))}, and this one reads up to {VERSION}. Update napari-stroke."
        )
    try:
        record = DocumentRecord.model_validate(tree)
        document = from_record(record, path.parent)
        _check_drawable(document)
    except ValueError as error:
        raise _damaged(path, error) from error
    _sound.add(_digest(content))
    return document, record.unedited


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise ValueError("a field is given twice")
    return fields


def _foreign(path: Path) -> StrokeError:
    return StrokeError(
        f"{path.name} is not a napari-stroke document. Choose a NAME{DOCUMENT_SUFFIX} file."
    )


def _damaged(path: Path, error: Exception) -> StrokeError:
    return StrokeError(f"{path.name} is damaged: {_cause(error)}. Open an earlier copy.")


def _cause(error: Exception) -> str:
    if isinstance(error, ValidationError):
        first = error.errors()[0]
        place = "/".join(map(str, first["loc"]))
        message = first["msg"].removeprefix("Value error, ")
        return shortened(f"{message} (at {place})" if place else message, 200)
    return shortened(str(error), 200).rstrip(".")


def _check_drawable(document: Document) -> None:
    for stroke in document.strokes:
        if stroke.fit and not is_drawable(stroke.fit.spline.control, document.scan.shape):
            raise ValueError(f"stroke {stroke.id} is far too large, or far off the scan")


_ITEM_BY_ITEM = {"characters", "strokes", "files", "fit_settings", "corrections", "damage"}
_ITEM_BY_ITEM |= {"photographs", "registered_bands"}
_NUMBERS = {"nodes", "control", "edge", "shifts"}
_encode = json.JSONEncoder(ensure_ascii=False, check_circular=False).encode


def _layout(value: Any, indent: str = "", key: str = "") -> str:
    """JSON with a line for each field, which keeps a stroke's nodes and control points on one."""
    inner = indent + "  "
    if isinstance(value, dict):
        lines = (f'{inner}"{name}": {_layout(item, inner, name)}' for name, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if key in _ITEM_BY_ITEM and value:
        return "[\n" + ",\n".join(inner + _layout(item, inner) for item in value) + f"\n{indent}]"
    # The standard library is several times slower with floats, but copes with any text.
    return to_json(value).decode() if key in _NUMBERS else _encode(value)
