"""The align command."""

from pathlib import Path
from typing import Annotated

import typer

from napari_stroke.cli import options
from napari_stroke.cli.console import progress_bar, summary, tell
from napari_stroke.io.reading import one_line


def align_command(
    source: Annotated[Path, typer.Argument(metavar="DOCUMENT", help="NAME.strokes.json.")],
    image: Annotated[
        Path, typer.Argument(metavar="IMAGE", help="Another photograph of the object, or a cube.")
    ],
    out: options.OutOption,
    moved_scan: options.ScanOption = None,
    write_object: options.ObjectOption = False,
    shape: options.ShapeOption = options.ShapeName.pen,
) -> None:
    """Carry a document over to another photograph of its object, without refitting.

    For the image NAME.ext it writes NAME.labels.tif, NAME.evidence.tif and NAME.strokes.json.
    """
    from napari_stroke.io.document.carrying_over import carry_over
    from napari_stroke.io.document.document_file import read_document
    from napari_stroke.io.document.scan_reference import open_scan
    from napari_stroke.io.exports.from_scan import knowing_its_edges, knowing_its_object
    from napari_stroke.io.exports.outputs import write_outputs
    from napari_stroke.io.scans.scan_file import read_scan
    from napari_stroke.progress import finish

    document, other = read_document(source), read_scan(image)
    scan = open_scan(document, moved_scan) if moved_scan else None
    tell(other.notes)
    # On the scan, where the strokes were restored: the other may not show the ink at all.
    document = knowing_its_edges(document, scan) if shape.value == "ink" else document
    document = knowing_its_object(document, scan) if write_object else document
    with progress_bar("Registering") as progress:
        moved, registration = finish(carry_over(document, other, scan), progress)
    inputs = [source, *map(Path, document.scan.paths)]
    paths = write_outputs(moved, out, inputs, object_too=write_object, shape=shape.value)
    print(f"Carried over {summary(moved)}. {registration.verdict}")
    for path in paths:
        print(one_line(str(path)))
