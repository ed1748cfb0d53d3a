"""The real documents in ../shared/bench, and their scorer. They may not be redistributed."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
import tifffile

import napari_stroke as ns
from napari_stroke.scan.scan import Scan

BENCH = Path(__file__).resolve().parents[2] / "shared" / "bench"
SETS = ("scrolls", "papyri", "pages", "cube", "erased", "clay")

Scores = dict[str, dict[str, float]]


class Case(NamedTuple):
    group: str
    name: str
    scan: Scan
    characters: list[ns.Character]


def cases(sets: Sequence[str] = SETS, folder: Path = BENCH / "cases") -> Iterator[Case]:
    for group in sets:
        for image in sorted((folder / group).iterdir()):
            if image.suffix != ".csv":
                nodes = ns.read_nodes(image.with_suffix(".csv"))
                yield Case(group, image.stem, ns.read_scan(image), nodes)


@contextmanager
def thinned_cases() -> Iterator[Path]:
    """A folder of the cases with about half their nodes."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch, "thinned")
        subprocess.run([sys.executable, BENCH / "thin.py", folder], check=True, capture_output=True)
        yield folder


def score(
    method: Callable[[Case], ns.Document | np.ndarray],
    sets: Sequence[str] = SETS,
    folder: Path = BENCH / "cases",
) -> Scores:
    """Each set's figures for a `method` that gives a document or a mask."""
    with tempfile.TemporaryDirectory() as results:
        for case in cases(sets, folder):
            stem = Path(results, case.group, case.name)
            stem.parent.mkdir(exist_ok=True)
            result = method(case)
            if isinstance(result, ns.Document):
                tifffile.imwrite(f"{stem}.evidence.tif", result.evidence())
                result = result.labels()
            tifffile.imwrite(f"{stem}.labels.tif", result)
        command = [sys.executable, BENCH / "score.py", results, "--json"]
        scores = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    return {group: scores[group] for group in sets}


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]] = ()) -> None:
    print_row(header)
    print("|---" * len(header) + "|")
    for row in rows:
        print_row(row)


def print_row(cells: Sequence[object]) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
