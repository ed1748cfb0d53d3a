"""One way in to every export, for Python, the command line and the widget."""

import logging
import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from napari_stroke.errors import StrokeError
from napari_stroke.fit.edge import with_edges
from napari_stroke.ink.object.finder import with_object
from napari_stroke.io.document.scan_reference import ScanMovedError, has_changed, open_scan
from napari_stroke.io.exports.crops import write_crops
from napari_stroke.io.exports.geojson import write_geojson
from napari_stroke.io.exports.label_images import (
    write_evidence,
    write_labels,
    write_mask,
    write_object,
)
from napari_stroke.io.exports.plates import PLATE_DPI, measured_for_plate, plate_caveats
from napari_stroke.io.exports.tables import write_ids, write_measurements
from napari_stroke.io.exports.text.epidoc import write_epidoc
from napari_stroke.io.exports.text.page_xml import write_page_xml
from napari_stroke.io.exports.text.plain import write_text
from napari_stroke.io.nodes.nodes_csv import write_nodes
from napari_stroke.io.overwriting import check_replaceable
from napari_stroke.io.scans.pixel_size import check_pixel_size
from napari_stroke.model import Document, Shape
from napari_stroke.model.plate import InferredStyle
from napari_stroke.model.plate.edits import set_style
from napari_stroke.model.shapes import check_shape
from napari_stroke.model.text.info import Direction
from napari_stroke.render.lines import lines_of
from napari_stroke.render.photograph import Photograph
from napari_stroke.scan.scan import Scan, as_scan, check_same_grid

if TYPE_CHECKING:
    from napari_stroke.render.drawing import Drawing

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

_DRAWING, _RASTER = (".png", ".svg", ".pdf"), (".tif", ".tiff", ".ome.tif", ".png")
# The first kind to list a suffix is the usual one for it. Crops go into a folder.
SUFFIXES: dict[Kind, tuple[str, ...]] = {
    "facsimile": _DRAWING,
    "plate": _DRAWING,
    "overlay": _DRAWING,
    "side-by-side": _DRAWING,
    "labels": _RASTER,
    "mask": _RASTER,
    "evidence": _RASTER,
    "object": _RASTER,
    "geojson": (".geojson",),
    "measurements": (".csv",),
    "nodes": (".csv",),
    "crops": (),
    "chart": _DRAWING,
    "text": (".txt",),
    "epidoc": (".xml",),
    "page": (".xml",),
}
# The options that make a difference to each kind.
OPTIONS: dict[Kind, tuple[str, ...]] = {
    "facsimile": ("shape", "solid", "scale"),
    "plate": ("shape", "solid", "scale", "caption", "legend", "inferred", "monochrome"),
    "overlay": ("shape", "solid", "scale", "band"),
    "side-by-side": ("shape", "solid", "scale", "band"),
    "labels": ("shape", "by"),
    "mask": ("shape",),
    "evidence": ("shape",),
    "geojson": ("shape", "y_up"),
    "measurements": ("shape",),
    "crops": ("shape", "band"),
    "chart": ("shape", "solid", "scale"),
    "text": ("direction",),
    "epidoc": ("direction",),
    "page": ("direction",),
}
_TEXT_WRITERS = {"text": write_text, "epidoc": write_epidoc, "page": write_page_xml}
_MOST_EMBEDDED_PIXELS = 25_000_000  # of a photograph in an SVG or PDF

_log = logging.getLogger("napari_stroke")


def export(
    document: Document | Sequence[Document],
    path: str | os.PathLike[str],
    kind: Kind | None = None,
    *,
    scan: Any = None,
    band: int | None = None,
    by: Literal["character", "stroke"] = "character",
    solid: bool = False,
    scale: float = 1.0,
    y_up: bool = False,
    shape: Shape = "pen",
    direction: Direction | None = None,
    caption: str | None = None,
    legend: bool | None = None,
    inferred: InferredStyle | None = None,
    monochrome: bool | None = None,
) -> None:
    """Write a label image, a facsimile, a plate, a table, a chart or the text, without refitting.

    Rejected characters are left out. A warning is logged if there are unreviewed suggestions,
    which are included, or strokes that are not restored.

    Parameters
    ----------
    document : Document, or a sequence of them for "chart" and "crops"
    path : str or path-like
        Its suffix picks the format. For "crops" it is a new or empty folder.
    kind : str, optional
        "facsimile", "plate", "overlay", "side-by-side" or "chart" as .png, .svg or .pdf;
        "labels", "mask", "evidence" or "object" as .tif, .ome.tif or .png; "measurements" or
        "nodes" as .csv; "geojson"; "crops"; "text" as .txt; or "epidoc" or "page" as .xml. The
        default is the first of these that has the suffix, but "plate" for a drawing of a document
        that has one.
    scan : array_like or Scan, optional
        For "overlay", "side-by-side" and "crops", and for the object or the ink's edge if the
        document does not hold it yet. By default it is read from the document's files.
    band : int, optional
        The band to show, counted from 0. The default is the scan's colours if it is RGB, or else
        the mean of the fitted bands.
    by : {"character", "stroke"}
        Whose ids "labels" holds. The table from id to letter is written beside it, as
        ``STEM.ids.csv``.
    solid : bool
        Draw inferred and faint stretches solid, and not in outline or stipple.
    scale : float
        Enlarges a drawing. At 1, a facsimile as PNG has one pixel for each of the scan's. A
        plate is printed this much larger, and says so.
    y_up : bool
        Negate y in "geojson", as QGIS needs.
    shape : {"pen", "ink"}
        The union of discs, or the ink's own edge with the user's touch-ups.
    direction : {"rtl", "ltr", "ttb"}, optional
        How "text", "epidoc" and "page" are read. The default is the document's direction, or else
        that of the letters' script.
    caption : str, optional
    legend, monochrome : bool, optional
    inferred : {"outline", "dotted", "grey"}, optional
        For "plate", in place of what the document says. In monochrome, red ink is grey.

    Raises
    ------
    StrokeError
        If the export cannot be made, or would replace a scan or the nodes of other work. Any
        older file at `path` is then unchanged.

    Examples
    --------
    >>> import napari_stroke as ns
    >>> from skimage import data
    >>> document = ns.restore(data.text(), [[(128, 22), (112, 45)]])
    >>> ns.export(document, "text.tif", "mask")
    >>> ns.read_scan("text.tif").shape
    (172, 448)
    """
    documents = list(document) if isinstance(document, Sequence) else [document]
    path = Path(path)
    asked = {"caption": caption, "legend": legend, "inferred": inferred, "monochrome": monochrome}
    style = {name: value for name, value in asked.items() if value is not None}
    is_plate = bool(style) or any(isinstance(d, Document) and d.has_plate for d in documents)
    kind = "plate" if not kind and is_plate and path.suffix.lower() in _DRAWING else kind
    kind = _checked_kind(kind, path)
    given = {"band": band is not None, "by": by != "character", "scale": scale != 1}
    given["direction"] = direction is not None
    given |= dict.fromkeys(style, True)
    check_shape(shape)
    _check_options(kind, given | {"solid": solid, "y_up": y_up, "shape": shape != "pen"}, scale)
    _check_documents(documents, kind, scan)
    check_replaceable(path, documents, nodes=kind == "nodes")
    if shape == "ink":
        documents = [_knowing_its_edges(each, scan) for each in documents]
    documents = [set_style(each, **style) for each in documents]
    first = documents[0]
    match kind:
        case "facsimile" | "plate" | "overlay" | "side-by-side" | "chart":
            _write_drawing(documents, path, kind, scan, band, shape, solid=solid, scale=scale)
        case "labels":
            check_replaceable(ids := path.with_suffix(".ids.csv"), documents)
            write_labels(first, path, by, shape)
            write_ids(first, ids, by)
        case "mask":
            write_mask(first, path, shape)
        case "evidence":
            write_evidence(first, path, shape)
        case "object":
            write_object(_knowing_its_object(first, scan), path)
        case "geojson":
            write_geojson(first, path, y_up=y_up, shape=shape)
        case "measurements":
            write_measurements(first, path, shape)
        case "nodes":
            write_nodes(first, path)
        case "crops":
            write_crops(((each, _photograph(each, scan, band)) for each in documents), path, shape)
        case "text" | "epidoc" | "page":
            _TEXT_WRITERS[kind](first, lines_of(first, direction), path)
    for each in documents if kind not in ("nodes", "object") else ():
        log_caveats(each, shape, kind)


def caveats(document: Document, shape: Shape = "pen", kind: Kind | None = None) -> list[str]:
    """What the user should know of a document before publishing it."""
    counts = {
        "Unreviewed suggestions are included": sum(c.status == "unreviewed" for c in document.kept),
        "Characters flagged for review are included": sum(
            c.flagged and c.status != "unreviewed" for c in document.kept
        ),
    }
    unread = {"Characters with no letter count as unread": sum(not c.letter for c in document.kept)}
    undrawn = {
        "Strokes that are not restored are left out": sum(
            stroke.fit is None for c in document.kept for stroke in c.strokes
        ),
        "Touch-ups show only in the shape 'ink', and are left out": sum(
            any(s.brushed or s.erased for s in c.strokes) for c in document.kept if shape == "pen"
        ),
    }
    counts |= unread if kind in _TEXT_WRITERS else undrawn
    found = [f"{text} ({count:,})." for text, count in counts.items() if count]
    return found + (plate_caveats(document) if kind == "plate" else [])


def log_caveats(document: Document, shape: Shape = "pen", kind: Kind | None = None) -> None:
    if found := caveats(document, shape, kind):
        _log.warning("%s: %s", document.scan.name, " ".join(found))


def _checked_kind(kind: Kind | None, path: Path) -> Kind:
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


def _check_options(kind: Kind, given: dict[str, bool], scale: float) -> None:
    for option, is_given in given.items():
        if is_given and option not in OPTIONS.get(kind, ()):
            takers = [other for other, options in OPTIONS.items() if option in options]
            raise StrokeError(
                f"The option {option!r} does nothing for the {kind} export. "
                f"Leave it out, or export as {' or '.join(takers)}."
            )
    if not 0.01 <= scale <= 100:
        raise StrokeError(f"The scale must be between 0.01 and 100, but is {scale:g}.")


def _check_documents(documents: list[Any], kind: Kind, scan: Any) -> None:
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
    may_be_empty = SUFFIXES[kind] is _RASTER or kind in _TEXT_WRITERS
    if not may_be_empty and not any(c.fits or kind == "nodes" for c in kept):
        raise StrokeError("There is nothing to export yet. Restore or accept a character first.")


def _photograph(document: Document, image: Any, band: int | None) -> Photograph:
    return Photograph(_scan_of(document, image, "This export shows the photograph"), document, band)


def _knowing_its_object(document: Document, image: Any) -> Document:
    if document.object.searched or document.object.dropped:
        return document
    return with_object(_scan_of(document, image, "The object has yet to be found"), document)


def _knowing_its_edges(document: Document, image: Any) -> Document:
    if not document.without_edge:
        return document
    return with_edges(_scan_of(document, image, "The ink's edge has yet to be measured"), document)


def _scan_of(document: Document, image: Any, need: str) -> Scan:
    info = document.scan
    try:
        scan = open_scan(document) if image is None else as_scan(image)
    except ScanMovedError as error:
        where = f"is no longer at {info.paths[0]}" if info.paths else "has no file"
        raise StrokeError(
            f"{need}, but the scan {info.name!r} {where}. Give it with --scan, or scan= in Python."
        ) from error
    check_same_grid(scan, info)
    if image is None and has_changed(document, scan):
        _log.warning("%s: The scan has changed since the strokes were restored.", info.name)
    return scan


def _write_drawing(
    documents: list[Document],
    path: Path,
    kind: Kind,
    scan: Any,
    band: int | None,
    shape: Shape,
    *,
    solid: bool,
    scale: float,
) -> None:
    # Matplotlib is slow to import, and only drawings need it.
    from napari_stroke.io.exports.drawings import check_png_size, write_page

    height, width = documents[0].scan.shape
    reduction = math.ceil(math.sqrt(height * width / _MOST_EMBEDDED_PIXELS))
    is_png = path.suffix.lower() == ".png"
    if is_png and kind not in ("chart", "plate"):
        check_png_size(width, height, scale)
        reduction = max(int(1 / scale), 1)
    page = drawn_page(
        documents, kind, scan, reduction, band=band, shape=shape, solid=solid, scale=scale
    )
    if kind == "plate":  # which is in millimetres of print, and has been enlarged already
        scale = PLATE_DPI / 25.4 if is_png else 1
    write_page(page, path, scale)


def drawn_page(
    documents: list[Document],
    kind: Kind,
    scan: Any,
    reduction: int,
    *,
    band: int | None = None,
    shape: Shape = "pen",
    solid: bool = False,
    scale: float = 1.0,
) -> "Drawing":
    """What an export of a drawing holds, with any photograph `reduction` times coarser."""
    from napari_stroke.render.chart import chart_page
    from napari_stroke.render.facsimile import facsimile_page
    from napari_stroke.render.plate.page import plate_page

    _check_documents(documents, kind, scan)
    if shape == "ink":
        documents = [_knowing_its_edges(each, scan) for each in documents]
    first = documents[0]
    if kind == "chart":
        return chart_page(documents, solid=solid, shape=shape)
    if kind == "plate":
        measured = measured_for_plate(first, scan)
        return plate_page(measured, solid=solid, shape=shape, enlargement=scale)
    shown = None if kind == "facsimile" else _photograph(first, scan, band).whole(reduction)
    beside = kind == "side-by-side"
    return facsimile_page(first, solid=solid, shape=shape, photograph=shown, beside=beside)
