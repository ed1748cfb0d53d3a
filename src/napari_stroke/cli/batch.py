"""The batch command."""

import multiprocessing
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from napari_stroke.cli import options
from napari_stroke.cli.console import (
    counted,
    describe,
    prepare_console,
    progress_bar,
    summary,
    warm_up_aloud,
)
from napari_stroke.cli.restore import Choices, read_inputs
from napari_stroke.errors import StrokeError
from napari_stroke.fit.edge import in_shape
from napari_stroke.fit.strokes import usable_cores
from napari_stroke.io.export_mark import is_export
from napari_stroke.io.exports.outputs import write_outputs
from napari_stroke.io.file_names import name_key
from napari_stroke.io.nodes.nodes_csv import is_node_file
from napari_stroke.io.reading import one_line
from napari_stroke.io.scans.folders import ORIGINAL_SUFFIXES, images_in, is_scan_file
from napari_stroke.io.scans.scan_file import SCAN_SUFFIXES, scan_name
from napari_stroke.io.scans.zarr_scan import is_zarr
from napari_stroke.restoration import restore_strokes
from napari_stroke.scan.band_names import natural_key

_MOST_PROCESSES = 61  # on Windows
_UNREAD_SUFFIXES = (
    ".psd",
    ".psb",
    ".xcf",
    ".gif",
    ".avif",
    ".jxl",
    ".pgm",
    ".ppm",
    ".exr",
    ".fits",
)
_GIVING_WAY = (*ORIGINAL_SUFFIXES, *_UNREAD_SUFFIXES)  # to any other image of the same name


class Case(NamedTuple):
    image: Path
    nodes: Path
    out: Path


class Outcome(NamedTuple):
    path: Path
    message: str
    failed: bool = True
    notes: tuple[str, ...] = ()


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
    if not folder.is_dir():
        raise StrokeError(f"{folder} is not a folder. For one scan, use the restore command.")
    cases, failures, orphans = find_cases(folder, out)
    for path in orphans:
        print(one_line(f"Passed over {path.relative_to(folder)}: no scan has the same name."))
    if not cases and not failures:
        raise StrokeError(f"No image under {folder} has a NAME.csv beside it. Put the nodes there.")
    total, restored = len(cases) + len(failures), 0
    choices = Choices(method.value, trace, bands, pixel_size, encoding, write_object, shape.value)
    if cases:
        warm_up_aloud()  # or every process would compile the same code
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


def find_cases(folder: Path, out: Path) -> tuple[list[Case], list[Outcome], list[Path]]:
    """The scans that have nodes beside them, what cannot even be tried, and nodes with no scan."""
    cases: list[Case] = []
    failures: list[Outcome] = []
    orphans: list[Path] = []
    band_folders: set[Path] = set()

    def note(error: OSError) -> None:
        failures.append(Outcome(Path(error.filename), describe(error)))

    for parent, subfolders, files in os.walk(folder, onerror=note):
        here = Path(parent)
        subfolders[:] = sorted((n for n in subfolders if n[0] != "."), key=natural_key)
        tables = [here / n for n in sorted(files) if n.lower().endswith(".csv") and n[0] != "."]
        if here in band_folders:  # its tables describe the bands
            continue
        by_name = {name_key(table.stem): table for table in tables}
        images = sorted(filter(_is_image, (here / name for name in files)), key=_preference)
        taken: dict[Path, Path] = {}  # by node file, since Windows takes A and a for one name
        for image in images + [here / name for name in subfolders]:
            name = scan_name(image)
            exact = here / f"{name}.csv"
            nodes = exact if exact.name in files else by_name.get(name_key(name))
            if not nodes or is_export(image):  # a facsimile may well be called NAME.png
                continue
            if (first := taken.get(nodes)) is not None:
                if _competes(image, first):
                    clash = f"Its results would replace those of {first.name}. Rename one."
                    failures.append(Outcome(image, clash))
            elif image in images or _holds_one_scan(image):
                taken[nodes] = image
                band_folders.add(image)
                cases.append(Case(image, nodes, out / here.relative_to(folder)))
            elif is_node_file(nodes):
                taken[nodes] = image
                why = "It has no bands, or holds scans with nodes of their own"
                failures.append(Outcome(image, f"{why}, so {nodes.name} is not used. Rename one."))
        orphans += [table for table in tables if table not in taken and is_node_file(table)]
        subfolders[:] = [name for name in subfolders if not _is_store(here / name)]
    return cases, failures, orphans


def _is_image(path: Path) -> bool:
    """An image that cannot be read counts too, so that it fails and is not passed over."""
    return is_scan_file(path) or (path.name[0] != "." and path.suffix.lower() in _UNREAD_SUFFIXES)


def _preference(image: Path) -> tuple[object, ...]:
    order = (".hdr", *(s for s in SCAN_SUFFIXES if s not in ORIGINAL_SUFFIXES), *_GIVING_WAY)
    suffix = image.suffix.lower()
    # A TIFF that was exported from a cube is no preview of it.
    rank = -1 if suffix in (".tif", ".tiff") else order.index(suffix)
    return natural_key(name_key(scan_name(image))), rank


def _competes(image: Path, first: Path) -> bool:
    """Whether it is a second scan of that name, and not a preview or a camera's original."""
    suffixes = {image.suffix.lower(), first.suffix.lower()}
    return image.is_file() and suffixes.isdisjoint((".hdr", *_GIVING_WAY))


def _is_store(folder: Path) -> bool:
    try:
        return is_zarr(folder)
    except OSError:  # the walk reports it
        return False


def _holds_one_scan(folder: Path) -> bool:
    """Whether it is a zarr store, or has bands of which none has nodes of its own."""
    try:
        if is_zarr(folder):
            return True
        names = {name_key(scan_name(image)) for image in images_in(folder)}
        tables = [path for path in folder.iterdir() if path.suffix.lower() == ".csv"]
    except OSError:
        return False
    return bool(names) and not any(name_key(t.stem) in names and is_node_file(t) for t in tables)


def restore_cases(cases: Sequence[Case], choices: Choices) -> Iterator[Outcome]:
    if len(cases) == 1:
        yield _restore_case(cases[0], choices, workers=None)
        return
    # When a process dies, its pool gives up on every case, and nothing says which was to blame.
    # So the first that is left gets a process to itself, and the others a new pool.
    left = list(cases)
    while left:
        yield from _restore_in_pool(left, choices, min(len(left), usable_cores(), _MOST_PROCESSES))
        if left:
            suspect = [left.pop(0)]
            yield from _restore_in_pool(suspect, choices, 1)
            if suspect:
                yield Outcome(suspect[0].image, "Its process died, perhaps for lack of memory.")


def _restore_in_pool(cases: list[Case], choices: Choices, processes: int) -> Iterator[Outcome]:
    """Restore `cases`, and remove each from the list when it has an outcome."""
    for library in "OMP", "OPENBLAS", "MKL":  # the processes fill the cores already
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(processes, context, initializer=_prepare_process)
    try:
        futures = {pool.submit(_restore_case, case, choices, 1): case for case in cases}
        for future in as_completed(futures):
            if future.exception() is None:
                cases.remove(futures[future])
                yield future.result()
    except BrokenProcessPool:
        return
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare_process() -> None:
    prepare_console()
    # On Ctrl+C the scans in hand are finished, and the others never begun.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A pool's processes would wait for work for ever after the command is killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _restore_case(case: Case, choices: Choices, workers: int | None) -> Outcome:
    try:
        scan, document = read_inputs(case.image, case.nodes, choices)
        document = document.with_strokes(restore_strokes(scan, document, workers=workers))
        document = in_shape(scan, document, choices.shape)
        write_outputs(
            document, case.out, [case.nodes], object_too=choices.write_object, shape=choices.shape
        )
    except Exception as error:  # whatever one scan does, the others must go on
        return Outcome(case.image, describe(error))
    return Outcome(case.image, summary(document), failed=False, notes=scan.notes)
