"""The compare command."""

from pathlib import Path
from typing import Annotated

import typer

from napari_stroke.cli import options
from napari_stroke.errors import StrokeError
from napari_stroke.io.reading import one_line


def compare_command(
    paths: Annotated[
        list[Path], typer.Argument(metavar="DOCUMENT...", help="One or more NAME.strokes.json.")
    ],
    out: Annotated[
        Path, typer.Option("--out", metavar="FILE", help="The CSV file to write.")
    ] = Path("distances.csv"),
) -> None:
    """Write the distances in shape between all characters.

    A distance runs from 0 to 1, and ignores position, size, stroke order and drawing direction.
    """
    from napari_stroke.io.document.document_file import DOCUMENT_SUFFIX, read_document
    from napari_stroke.io.exports.caveats import log_caveats
    from napari_stroke.io.exports.tables import write_distances
    from napari_stroke.io.overwriting import check_replaceable

    if out.suffix.lower() != ".csv":
        raise StrokeError(f"The distances cannot be written as {out.name!r}. End the name in .csv.")
    paths = options.expanded(paths)
    names = [path.name.removesuffix(DOCUMENT_SUFFIX) for path in paths]
    if len(set(names)) < len(names):
        names = [path.as_posix().removesuffix(DOCUMENT_SUFFIX) for path in paths]
    documents = {name: read_document(path) for name, path in zip(names, paths, strict=True)}
    check_replaceable(out, list(documents.values()))
    count = write_distances(documents, out)
    for document in documents.values():
        log_caveats(document)
    print(one_line(f"Wrote the distances between {count:,} characters to {out}"))
