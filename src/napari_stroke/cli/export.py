"""The export command."""

from dataclasses import replace
from enum import StrEnum
from pathlib import Path
from typing import Annotated, cast

import typer

from napari_stroke.cli import options
from napari_stroke.errors import StrokeError
from napari_stroke.io.reading import one_line

# A test compares these with `io.exports.kinds`, which is too slow to import for the help.
KINDS = (
    "facsimile, plate, overlay, side-by-side, labels, mask, evidence, object, geojson, "
    "measurements, nodes, crops, chart, text, epidoc, page"
)


class LabelledBy(StrEnum):
    character = "character"
    stroke = "stroke"


class DirectionName(StrEnum):
    rtl = "rtl"
    ltr = "ltr"
    ttb = "ttb"


class Inferred(StrEnum):
    outline = "outline"
    dotted = "dotted"
    grey = "grey"


def export_command(
    # One argument, or a forgotten FILE would be reported as a missing DOCUMENT.
    names: Annotated[
        list[Path],
        typer.Argument(
            metavar="DOCUMENT... FILE",
            help="NAME.strokes.json (several for a chart or crops), then what to write.",
        ),
    ],
    kind: Annotated[
        str | None, typer.Option("--as", metavar="KIND", help=f"One of: {KINDS}.")
    ] = None,
    by: Annotated[
        LabelledBy, typer.Option("--by", help="Whose ids the labels are.")
    ] = LabelledBy.character,
    solid: Annotated[bool, typer.Option("--solid", help="Draw unseen stretches solid.")] = False,
    scale: Annotated[
        float, typer.Option("--scale", metavar="FACTOR", help="Enlarge a drawing.")
    ] = 1.0,
    band: Annotated[
        str | None,
        typer.Option("--band", metavar="BAND", help="The band to show, counted from 1 or by name."),
    ] = None,
    image: options.ScanOption = None,
    pixel_size: options.PixelSizeOption = None,
    y_up: Annotated[bool, typer.Option("--y-up", help="Negate y in GeoJSON, for QGIS.")] = False,
    shape: options.ShapeOption = options.ShapeName.pen,
    direction: Annotated[
        DirectionName | None,
        typer.Option("--direction", help="How the text is read; by default as its script is."),
    ] = None,
    caption: Annotated[
        str | None, typer.Option("--caption", metavar="TEXT", help="Print this below a plate.")
    ] = None,
    legend: Annotated[
        bool | None, typer.Option("--legend/--no-legend", help="Explain a plate's lines and tones.")
    ] = None,
    inferred: Annotated[
        Inferred | None, typer.Option("--inferred", help="How a plate shows inferred ink.")
    ] = None,
    monochrome: Annotated[
        bool | None, typer.Option("--monochrome/--colour", help="Print a plate's red ink grey.")
    ] = None,
    photograph: Annotated[
        str | None,
        typer.Option("--photograph", metavar="NAME", help="Show this photograph, not the scan."),
    ] = None,
) -> None:
    """Export a facsimile, a plate, a label image, a table, a letter chart or the text.

    Without --as, the suffix decides: .png, .svg and .pdf give a facsimile, or the plate if the
    document has one, .tif labels, .csv measurements, .geojson outlines and skeletons, .txt the
    text and .xml EpiDoc. For crops, FILE is a new folder.
    """
    from napari_stroke.io.document.document_file import read_document
    from napari_stroke.io.document.photographs import photograph_index, photograph_on_scan
    from napari_stroke.io.document.scan_reference import open_scan
    from napari_stroke.io.exports.export import export
    from napari_stroke.io.exports.kinds import OPTIONS, Kind

    *paths, file = names
    if not paths:
        raise StrokeError("Give the document and then the file to write, such as facsimile.svg.")
    documents = [read_document(path) for path in options.expanded(paths)]
    if pixel_size is not None:
        documents = [replace(d, scan=replace(d.scan, pixel_size=pixel_size)) for d in documents]
    scan = open_scan(documents[0], image) if image else None
    chosen_kind = cast(Kind | None, kind)  # `export` checks it
    chosen_band = None if band is None else 0  # which `export` refuses if it shows no photograph
    if band is not None and chosen_kind and "band" in OPTIONS.get(chosen_kind, ()):
        if photograph is None:
            shown = scan or open_scan(documents[0])
        else:
            shown = photograph_on_scan(documents[0], photograph_index(documents[0], photograph))
        chosen_band, *more = options.chosen_bands(band, shown) or ()
        if more:
            raise StrokeError(f"A photograph shows one band, but '{band}' names several. Give one.")
    export(
        documents,
        file,
        chosen_kind,
        scan=scan,
        band=chosen_band,
        by="stroke" if by is LabelledBy.stroke else "character",
        solid=solid,
        scale=scale,
        y_up=y_up,
        shape=shape.value,
        direction=direction.value if direction else None,
        caption=caption,
        legend=legend,
        inferred=inferred.value if inferred else None,
        monochrome=monochrome,
        photograph=photograph,
    )
    print(one_line(f"Exported {file}"))
