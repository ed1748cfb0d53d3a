"""How the commands report results, errors and progress."""

import io
import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from napari_stroke.errors import StrokeError
from napari_stroke.io.reading import one_line

if TYPE_CHECKING:
    from napari_stroke.model import Document


def prepare_console() -> None:
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # Hebrew names in a Western code page
    # They log a damaged file's faults, which our own message sums up.
    for library in "tifffile", "imagecodecs":
        logging.getLogger(library).setLevel(logging.CRITICAL + 1)


def describe(error: BaseException) -> str:
    """What went wrong, in one line."""
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Close other programs, or crop the scan."
    if isinstance(error, StrokeError | OSError):
        return one_line(str(error))
    return one_line(f"A fault in napari-stroke itself: {error!r}")


def report(message: str) -> None:
    print(f"Error: {one_line(message)}", file=sys.stderr)


def tell(notes: Iterable[str]) -> None:
    for note in notes:
        print(f"Note: {one_line(note)}", file=sys.stderr)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def summary(document: "Document") -> str:
    """What a document holds, such as "12 strokes in 5 characters, 1 flagged for review"."""
    strokes = counted(len(document.strokes), "stroke")
    flagged = sum(character.flagged for character in document.characters)
    review = f", {flagged:,} flagged for review" if flagged else ""
    return f"{strokes} in {counted(len(document.characters), 'character')}{review}"


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """Yield a function that takes the share done, from 0 to 1. Only a terminal shows the bar."""
    if not sys.stderr.isatty():
        yield lambda share: None
        return
    from rich.console import Console
    from rich.progress import Progress

    from napari_stroke.compiled.folder import is_cache_empty

    if is_cache_empty():
        label += ", slowly while the code is compiled for this computer"
    console = Console(stderr=True)
    with Progress(console=console, transient=True, redirect_stdout=sys.stdout.isatty()) as bar:
        task = bar.add_task(label, total=1)
        yield lambda share: bar.update(task, completed=share)
