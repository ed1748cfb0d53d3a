"""Saving a command's results without losing anything that a person made."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from napari_stroke.cli.console import counted
from napari_stroke.errors import StrokeError
from napari_stroke.io.document_file import DOCUMENT_SUFFIX, check_holds_no_edits, write_unedited
from napari_stroke.io.outputs import write_outputs
from napari_stroke.model import Document


def save_results(document: Document, folder: Path, inputs: Sequence[Path] = ()) -> list[Path]:
    """Write the label image, the evidence and the document, named after the scan.

    They replace a command's earlier results, but never the scan, other `inputs` or later edits.
    """
    name = document.scan.name
    for ending in (".labels.tif", ".evidence.tif", DOCUMENT_SUFFIX):
        for source in inputs:
            with suppress(OSError):
                if source.samefile(folder / f"{name}{ending}"):
                    raise StrokeError(f"A result would replace {source}. Choose another folder.")
    saved = folder / f"{name}{DOCUMENT_SUFFIX}"
    check_holds_no_edits(saved, document)
    paths = write_outputs(document, folder, name)
    write_unedited(document, saved)
    return paths


def summary(document: Document) -> str:
    """What a document holds, such as "12 strokes in 5 characters, 1 flagged for review"."""
    strokes = counted(len(document.strokes), "stroke")
    flagged = sum(character.flagged for character in document.characters)
    review = f", {flagged:,} flagged for review" if flagged else ""
    return f"{strokes} in {counted(len(document.characters), 'character')}{review}"
