"""The lines with their Leiden signs, as plain text."""

from collections.abc import Sequence
from pathlib import Path

from napari_stroke.io.atomic import atomic_write
from napari_stroke.model import Document
from napari_stroke.model.text import leiden
from napari_stroke.render.lines import Line


def write_text(document: Document, lines: Sequence[Line], path: Path) -> None:
    """Write UTF-8 in reading order, with a line of the file for each line of writing."""
    rows: list[str] = []
    for line in lines:
        rows += (leiden.printable(insert.text) for insert in line.above)
        rows.append(leiden.written(line, codes=document.text.codes).text)
        rows += (leiden.printable(insert.text) for insert in line.below)
    with atomic_write(path) as temporary:
        temporary.write_text("".join(f"{row}\n" for row in rows), "utf-8")
