"""The kinds of export, and what each can be asked for."""

from pathlib import Path
from typing import Any, Literal

from napari_stroke.errors import StrokeError
from napari_stroke.io.scans.pixel_size import check_pixel_size
from napari_stroke.model import Document

Kind = Literal[
    "facsimile",
    "plate",
    "overlay",
    "side-by-side",
    "labels",
    "mask",
    "evidence",
    "object",
    "geojson",
    "measurements",
    "nodes",
    "crops",
    "chart",
    "text",
    "epidoc",
    "page",
]

DRAWING_SUFFIXES, _RASTER = (".png", ".svg", ".pdf"), (".tif", ".tiff", ".ome.tif", ".png")
# The first kind to list a suffix is the usual one for it. Crops go into a folder.
SUFFIXES: dict[Kind, tuple[str, ...]] = {
    "facsimile": DRAWING_SUFFIXES,
    "plate": DRAWING_SUFFIXES,
    "overlay": DRAWING_SUFFIXES,
    "side-by-side": DRAWING_SUFFIXES,
    "labels": _RASTER,
    "mask": _RASTER,
    "evidence": _RASTER,
    "object": _RASTER,
    "geojson": (".geojson",),
    "measurements": (".csv",),
    "nodes": (".csv",),
    "crops": (),
    "chart": DRAWING_SUFFIXES,
    "text": (".txt",),
    "epidoc": (".xml",),
    "page": (".xml",),
}
# The options that make a difference to each kind.
OPTIONS: dict[Kind, tuple[str, ...]] = {
    "facsimile": ("shape", "solid", "scale"),
    "plate": ("shape", "solid", "scale", "caption", "legend", "inferred", "monochrome"),
    "overlay": ("shape", "solid", "scale", "band", "photograph"),
    "side-by-side": ("shape", "solid", "scale", "band", "photograph"),
    "labels": ("shape", "by"),
    "mask": ("shape",),
    "evidence": ("shape",),
    "geojson": ("shape", "y_up"),
    "measurements": ("shape",),
    "crops": ("shape", "band", "photograph"),
    "chart": ("shape", "solid", "scale"),
    "text": ("direction",),
    "epidoc": ("direction",),
    "page": ("direction",),
}
TEXT_KINDS: tuple[Kind, ...] = ("text", "epidoc", "page")


def checked_kind(kind: Kind | None, path: Path) -> Kind:
    suffix = path.suffix.lower()
    if kind is None:
        for usual, suffixes in SUFFIXES.items():
            if suffix in suffixes:
                return usual
        raise StrokeError(
            f"The name {path.name!r} does not say what to export. End it in .png, .svg or .pdf "
            "for a facsimile, .tif for labels, .csv for measurements, .txt for the text, "
            ".xml for EpiDoc or .geojson."
        )
    if kind not in SUFFIXES:
        raise StrokeError(f"There is no export {kind!r}. Use one of: {', '.join(SUFFIXES)}.")
    if SUFFIXES[kind] and suffix not in SUFFIXES[kind]:
        raise StrokeError(
            f"The {kind} export cannot be written as {path.name!r}. "
            f"End the name in {' or '.join(SUFFIXES[kind])}."
        )
    return kind


def check_options(kind: Kind, given: dict[str, bool], scale: float) -> None:
    for option, is_given in given.items():
        if is_given and option not in OPTIONS.get(kind, ()):
            takers = [other for other, options in OPTIONS.items() if option in options]
            raise StrokeError(
                f"The option {option!r} does nothing for the {kind} export. "
                f"Leave it out, or export as {' or '.join(takers)}."
            )
    if not 0.01 <= scale <= 100:
        raise StrokeError(f"The scale must be between 0.01 and 100, but is {scale:g}.")


def check_documents(documents: list[Any], kind: Kind, scan: Any) -> None:
    if not documents or not all(isinstance(document, Document) for document in documents):
        raise StrokeError("Give a document to export, as `restore` or `read_document` returns it.")
    if len(documents) > 1 and kind not in ("chart", "crops"):
        raise StrokeError(
            f"The {kind} export takes one document, and {len(documents)} were given. "
            "Export them one at a time, or as a chart or crops."
        )
    if len(documents) > 1 and scan is not None:
        raise StrokeError("One scan was given for several documents. Export them one at a time.")
    for document in documents:
        check_pixel_size(document.scan.pixel_size)
    kept = [character for document in documents for character in document.kept]
    # An empty label image or text is a result; an empty figure or table is a mistake.
    may_be_empty = SUFFIXES[kind] is _RASTER or kind in TEXT_KINDS
    if not may_be_empty and not any(c.fits or kind == "nodes" for c in kept):
        raise StrokeError("There is nothing to export yet. Restore or accept a character first.")
