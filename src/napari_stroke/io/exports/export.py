"""One way in to every export, for Python, the command line and the widget."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from napari_stroke.io.exports.caveats import log_caveats
from napari_stroke.io.exports.crops import write_crops
from napari_stroke.io.exports.from_scan import knowing_its_edges, knowing_its_object, picture_of
from napari_stroke.io.exports.geojson import write_geojson
from napari_stroke.io.exports.kinds import (
    DRAWING_SUFFIXES,
    Kind,
    check_documents,
    check_options,
    checked_kind,
)
from napari_stroke.io.exports.label_images import (
    write_evidence,
    write_labels,
    write_mask,
    write_object,
)
from napari_stroke.io.exports.plates import PLATE_DPI, measured_for_plate
from napari_stroke.io.exports.tables import write_ids, write_measurements
from napari_stroke.io.exports.text.epidoc import write_epidoc
from napari_stroke.io.exports.text.page_xml import write_page_xml
from napari_stroke.io.exports.text.plain import write_text
from napari_stroke.io.nodes.nodes_csv import write_nodes
from napari_stroke.io.overwriting import check_replaceable
from napari_stroke.model import Document, Shape
from napari_stroke.model.plate import InferredStyle
from napari_stroke.model.plate.edits import set_style
from napari_stroke.model.shapes import check_shape
from napari_stroke.model.text.info import Direction
from napari_stroke.render.lines import lines_of

if TYPE_CHECKING:
    from napari_stroke.render.drawing import Drawing

_TEXT_WRITERS = {"text": write_text, "epidoc": write_epidoc, "page": write_page_xml}
_MOST_EMBEDDED_PIXELS = 25_000_000  # of a photograph in an SVG or PDF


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
    photograph: int | str | None = None,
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
    photograph : str or int, optional
        For "overlay", "side-by-side" and "crops": show one of the document's other photographs,
        by name or counted from 0, as it lies on the scan. `band` is then one of its bands.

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
    kind = "plate" if not kind and is_plate and path.suffix.lower() in DRAWING_SUFFIXES else kind
    kind = checked_kind(kind, path)
    given = {"band": band is not None, "by": by != "character", "scale": scale != 1}
    given["direction"] = direction is not None
    given["photograph"] = photograph is not None
    given |= dict.fromkeys(style, True)
    check_shape(shape)
    check_options(kind, given | {"solid": solid, "y_up": y_up, "shape": shape != "pen"}, scale)
    check_documents(documents, kind, scan)
    check_replaceable(path, documents, nodes=kind == "nodes")
    if shape == "ink":
        documents = [knowing_its_edges(each, scan) for each in documents]
    documents = [set_style(each, **style) for each in documents]
    first = documents[0]
    match kind:
        case "facsimile" | "plate" | "overlay" | "side-by-side" | "chart":
            options = {"band": band, "photograph": photograph, "shape": shape, "solid": solid}
            _write_drawing(documents, path, kind, scan, scale, options)
        case "labels":
            check_replaceable(ids := path.with_suffix(".ids.csv"), documents)
            write_labels(first, path, by, shape)
            write_ids(first, ids, by)
        case "mask":
            write_mask(first, path, shape)
        case "evidence":
            write_evidence(first, path, shape)
        case "object":
            write_object(knowing_its_object(first, scan), path)
        case "geojson":
            write_geojson(first, path, y_up=y_up, shape=shape)
        case "measurements":
            write_measurements(first, path, shape)
        case "nodes":
            write_nodes(first, path)
        case "crops":
            pictures = ((each, picture_of(each, scan, band, photograph)) for each in documents)
            write_crops(pictures, path, shape)
        case "text" | "epidoc" | "page":
            _TEXT_WRITERS[kind](first, lines_of(first, direction), path)
    for each in documents if kind not in ("nodes", "object") else ():
        log_caveats(each, shape, kind)


def _write_drawing(
    documents: list[Document],
    path: Path,
    kind: Kind,
    scan: Any,
    scale: float,
    options: dict[str, Any],
) -> None:
    # Matplotlib is slow to import, and only drawings need it.
    from napari_stroke.io.exports.drawings import check_png_size, write_page

    height, width = documents[0].scan.shape
    reduction = math.ceil(math.sqrt(height * width / _MOST_EMBEDDED_PIXELS))
    is_png = path.suffix.lower() == ".png"
    if is_png and kind not in ("chart", "plate"):
        check_png_size(width, height, scale)
        reduction = max(int(1 / scale), 1)
    page = drawn_page(documents, kind, scan, reduction, scale=scale, **options)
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
    photograph: int | str | None = None,
    shape: Shape = "pen",
    solid: bool = False,
    scale: float = 1.0,
) -> "Drawing":
    """What an export of a drawing holds, with any photograph `reduction` times coarser."""
    from napari_stroke.render.chart import chart_page
    from napari_stroke.render.facsimile import facsimile_page
    from napari_stroke.render.plate.page import plate_page

    check_documents(documents, kind, scan)
    if shape == "ink":
        documents = [knowing_its_edges(each, scan) for each in documents]
    first = documents[0]
    if kind == "chart":
        return chart_page(documents, solid=solid, shape=shape)
    if kind == "plate":
        measured = measured_for_plate(first, scan)
        return plate_page(measured, solid=solid, shape=shape, enlargement=scale)
    if kind == "facsimile":
        return facsimile_page(first, solid=solid, shape=shape)
    shown = picture_of(first, scan, band, photograph).whole(reduction)
    beside = kind == "side-by-side"
    return facsimile_page(first, solid=solid, shape=shape, photograph=shown, beside=beside)
