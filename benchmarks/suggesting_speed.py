"""The time to suggest for a whole photograph of a sherd, beside Sauvola's threshold."""

import argparse
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from cases import DATA_VARIABLE, scan_files
from sherds import SAUVOLA_WINDOW
from skimage import color, data, filters
from tables import print_row, print_table

import napari_stroke as ns
from napari_stroke.cores import usable_cores
from napari_stroke.ink.object.finder import with_object
from napari_stroke.model import Document
from napari_stroke.progress import finish
from napari_stroke.scan.scan import Scan
from napari_stroke.suggestions.characters import suggest_characters

REPEATS = 2  # the quickest counts, for the peer too: its first run is slowed by fresh memory
COLUMNS = "s", "Sauvola, s", "ratio", "first suggestion, s", "on one core, s", "one core over all"


def decoded(file: Path) -> Scan:
    """A new scan, of which nothing is remembered. The peer too is given decoded pixels."""
    scan = ns.read_scan(file)
    scan.pixels.preload()
    return scan


def whole(file: Path) -> float:
    scan, start = decoded(file), time.perf_counter()
    ns.suggest(scan)
    return time.perf_counter() - start


def until_first(file: Path) -> float:
    """As the window does it, but with the search for the object, which there is done on Start."""
    scan, start, times = decoded(file), time.perf_counter(), []
    document = with_object(scan, Document(scan.info))
    finish(suggest_characters(scan, document, None, lambda _: times.append(time.perf_counter())))
    return times[0] - start


def sauvola(grey: np.ndarray) -> float:
    start = time.perf_counter()
    filters.threshold_sauvola(grey, SAUVOLA_WINDOW, r=0.5)
    return time.perf_counter() - start


@contextmanager
def one_core() -> Iterator[None]:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def measure(file: Path) -> list[float]:
    grey = color.rgb2gray(np.dstack(list(decoded(file).pixels.read_all())))
    ours, peer = np.min([(whole(file), sauvola(grey)) for _ in range(REPEATS)], axis=0)
    alone = np.nan
    if hasattr(os, "sched_setaffinity"):  # only Linux can confine a process
        with one_core():
            alone = whole(file)
    return [ours, peer, ours / peer, until_first(file), alone, alone / ours]


def report(names: Sequence[str] = ()) -> None:
    files = [f for f in scan_files("sherds", "photographs") if not names or f.stem in names]
    if not files:
        raise SystemExit(f"There is no photograph {names[0]}.")
    ns.suggest(data.text())  # compiles
    print_table([f"suggesting, on {usable_cores()} cores", *COLUMNS])
    rows = []
    for file in files:
        rows.append(measure(file))
        print_row([file.stem, *(f"{value:.2f}" for value in rows[-1])])
    worst = [*np.max(rows, axis=0)[:-1], np.min(rows, axis=0)[-1]]
    for title, values in ("median", np.median(rows, axis=0)), ("worst", worst):
        print_row([title, *(f"{value:.2f}" for value in values)])


def main() -> None:
    report()


def command_line() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these photographs")
    parser.add_argument("--data", help=f"the folder of real documents; by default ${DATA_VARIABLE}")
    arguments = parser.parse_args()
    if arguments.data:
        os.environ[DATA_VARIABLE] = arguments.data
    report(arguments.names)


if __name__ == "__main__":
    command_line()
