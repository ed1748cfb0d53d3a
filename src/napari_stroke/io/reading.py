"""What all readers share: opening a file, decoding its text and reporting its faults."""

import codecs
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from napari_stroke.errors import StrokeError
from napari_stroke.io.file_names import as_stored

AnyPath = str | os.PathLike[str]

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it begins with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file that has at most `limit` bytes."""
    path = as_stored(path)
    check_is_file(path)
    try:
        if path.stat().st_size > limit:
            raise StrokeError(
                f"{path.name} is larger than the limit of {limit // 2**20} MB. "
                "Check that it is the right file, or split it."
            )
        return path.read_bytes()
    except OSError as error:
        raise unreadable(path, error) from error


def check_is_file(path: Path) -> None:
    try:
        if path.is_dir():
            raise StrokeError(f"{path} is a folder. Name a file in it.")
        if not path.is_file():
            raise StrokeError(f"There is no file {path}. Check the name and the folder.")
    except OSError as error:
        raise unreadable(path, error) from error


def unreadable(path: Path, error: OSError) -> StrokeError:
    return StrokeError(
        f"Could not read {path}: {error.strerror or error}. Check that it is there and that you "
        "may open it."
    )


def unicode_encoding(content: bytes) -> str:
    """The form of Unicode that `content` is in, if it is in any."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    if start.count(0) > len(start) / 4:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    return "utf-8"


def damaged_image(path: Path, cause: object) -> StrokeError:
    return StrokeError(
        f"{path.name} is cut short, damaged or of a kind that cannot be read "
        f"({shortened(str(cause), 100)}). Copy it again, or save it anew as TIFF or PNG."
    )


@contextmanager
def decoding(path: Path) -> Iterator[None]:
    """Report whatever an image decoder raises as a fault of the file."""
    try:
        yield
    except StrokeError:
        raise
    except (FileNotFoundError, PermissionError) as error:
        raise unreadable(path, error) from error
    except MemoryError as error:
        raise StrokeError(
            f"{path.name} does not fit in this computer's memory. Save it as a tiled TIFF."
        ) from error
    except Exception as error:  # on damaged input, decoders raise nearly every kind there is
        raise damaged_image(path, str(error) or type(error).__name__) from error


def one_line(text: str) -> str:
    """`text` without the line breaks and terminal codes that a file's name can hold."""
    return "".join(char if char.isprintable() else " " for char in text)


def shortened(text: str, length: int = 40) -> str:
    """`text` fit for a one-line message."""
    line = one_line(text[: length + 1]).strip()
    return line if len(text) <= length else line[: length - 3] + "..."
