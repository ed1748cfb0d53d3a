"""What an export will hold, made by the code that writes it."""

import math
import tempfile
from pathlib import Path
from typing import Any, NamedTuple

from PIL import Image

from napari_stroke.io.exports.export import drawn_page, export
from napari_stroke.io.exports.kinds import SUFFIXES, Kind
from napari_stroke.model import Document

SIDE = 1800  # pixels along a picture's longer side
_TEXT_SUFFIXES = (".txt", ".xml", ".csv")
_LONGEST_TEXT = 20_000


class Preview(NamedTuple):
    """A picture or a text, and a line about it."""

    content: Image.Image | str
    note: str = ""


def has_preview(kind: Kind) -> bool:
    return ".svg" in SUFFIXES[kind] or any(end in _TEXT_SUFFIXES for end in SUFFIXES[kind])


def preview(documents: list[Document], kind: Kind, scan: Any, **options: Any) -> Preview:
    """A drawing as a picture, or the beginning of a text or a table."""
    if ".svg" not in SUFFIXES[kind]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "preview" + SUFFIXES[kind][0])
            export(documents, path, kind, scan=scan, **options)
            text = path.read_text("utf-8-sig")
        return Preview(text[:_LONGEST_TEXT], "This is its beginning." * (len(text) > _LONGEST_TEXT))
    from napari_stroke.io.exports.drawings import page_image  # matplotlib is slow to import

    page = drawn_page(
        documents, kind, scan, math.ceil(max(documents[0].scan.shape) / SIDE), **options
    )
    note = f"{page.width:.0f} by {page.height:.0f} mm in print." if kind == "plate" else ""
    return Preview(page_image(page, SIDE / max(page.width, page.height)), note)
