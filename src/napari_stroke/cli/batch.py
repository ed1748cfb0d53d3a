"""The batch command."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from napari_stroke.cli import options
from napari_stroke.cli.console import counted, progress_bar
from napari_stroke.errors import StrokeError
from napari_stroke.io.reading import one_line


def batch_command(
    folder: Annotated[Path, typer.Argument(metavar="FOLDER", help="Where the scans are.")],
    out: options.OutOption,
    method: options.MethodOption = options.MethodName.adaptive,
    trace: options.TraceOption = False,
    bands: options.BandsOption = None,
    pixel_size: options.PixelSizeOption = None,
    encoding: options.EncodingOption = None,
    write_object: options.ObjectOption = False,
    shape: options.ShapeOption = options.ShapeName.pen,
) -> None:
    """Restore every scan in a folder and its subfolders.

    Each NAME.ext needs a NAME.csv beside it. The subfolders are mirrored in DIR.
    """
    from napari_stroke.cli.batch_cases import find_cases
    from napari_stroke.cli.batch_pool import restore_cases
    from napari_stroke.cli.one_scan import Choices

    if not folder.is_dir():
        raise StrokeError(f"{folder} is not a folder. For one scan, use the restore command.")
    cases, failures, orphans = find_cases(folder, out)
    for path in orphans:
        print(one_line(f"Passed over {path.relative_to(folder)}: no scan has the same name."))
    if not cases and not failures:
        raise StrokeError(f"No image under {folder} has a NAME.csv beside it. Put the nodes there.")
    total, restored = len(cases) + len(failures), 0
    choices = Choices(method.value, trace, bands, pixel_size, encoding, write_object, shape.value)
    with progress_bar("Restoring") as progress:
        for done, outcome in enumerate(restore_cases(cases, choices), start=1):
            result = "failed" if outcome.failed else outcome.message
            name = one_line(str(outcome.path.relative_to(folder)))
            print(f"[{done}/{len(cases)}] {name}: {result}", flush=True)
            for note in outcome.notes:
                print(one_line(f"Note: {name}: {note}"), flush=True)
            progress(done / len(cases))
            if outcome.failed:
                failures.append(outcome)
            else:
                restored += 1
    print(one_line(f"Restored {restored:,} of {counted(total, 'scan')} into {out}."), flush=True)
    for path, message, *_ in sorted(failures):
        print(one_line(f"Failed: {path.relative_to(folder)}: {message}"), file=sys.stderr)
    if failures:
        raise typer.Exit(1)
