"""Scans with their nodes and truth: real ones from the data folder, and synthetic ones."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image
from scoring import INK, LOST, Figures, figures, mean_figures

import napari_stroke as ns
from napari_stroke.model import Window
from napari_stroke.samples import make_ostracon
from napari_stroke.scan.scan import Scan, as_scan

DATA_VARIABLE = "NAPARI_STROKE_DATA"
DATA_SETS = ("scrolls", "papyri", "pages", "cube", "brush", "erased", "clay")
SYNTHETIC = "synthetic"
CLAY_CELL = 380  # px; a clay sheet has one character in each such square
SEEN, INFERRED = 1, 2  # in an evidence image


@dataclass(frozen=True, eq=False)
class Case:
    group: str
    name: str
    scan: Scan
    characters: tuple[ns.Character, ...]
    truth: np.ndarray

    @property
    def strokes(self) -> list[ns.Stroke]:
        return [stroke for character in self.characters for stroke in character.strokes]

    def bands(self) -> np.ndarray:
        """The whole scan, as (band, row, column)."""
        return self.scan.read(Window.whole(self.scan.shape))


Method = Callable[[Case], ns.Document | np.ndarray]


def data_folder() -> Path | None:
    """The folder of real documents, or None if none is named."""
    if not (name := os.environ.get(DATA_VARIABLE)):
        return None
    if not Path(name).is_dir():
        raise SystemExit(f"The data folder {name} is missing. Correct --data or {DATA_VARIABLE}.")
    return Path(name)


def data_path(*parts: str) -> Path:
    """A file or folder of the benchmark's data, which must be there."""
    if (folder := data_folder()) is None:
        raise SystemExit(f"This needs the real documents. Give --data or set {DATA_VARIABLE}.")
    if not (path := folder.joinpath("bench", *parts)).exists():
        raise SystemExit(f"{path} is missing. docs/benchmarks.md has the data folder's layout.")
    return path


def scan_files(*parts: str) -> list[Path]:
    """The scans in a folder of the data, of which there must be some."""
    folder = data_path(*parts)
    suffixes = ".png", ".tif", ".jpg"
    if not (files := sorted(f for f in folder.iterdir() if f.suffix.lower() in suffixes)):
        raise SystemExit(f"{folder} holds no scans. docs/benchmarks.md has the folder's layout.")
    return files


def read_case(group: str, scan: Path, truth: Path) -> Case:
    nodes = tuple(ns.read_nodes(scan.with_suffix(".csv")))
    with Image.open(truth) as image:
        return Case(group, scan.stem, ns.read_scan(scan), nodes, np.asarray(image))


def cases(group: str) -> Iterator[Case]:
    if group == SYNTHETIC:
        for name, image, characters, truth in _synthetic():
            yield Case(group, name, as_scan(image), characters, truth)
    else:
        for file in scan_files("cases", group):
            yield read_case(group, file, data_path("truth", group, f"{file.stem}.png"))


@cache
def _synthetic() -> list[tuple[str, np.ndarray, tuple[ns.Character, ...], np.ndarray]]:
    text = "אבגדהוז\nחטיכלמנ\nסעפצקרשת"
    fine = make_ostracon(21, text=text, pen_radius=3)
    broad = make_ostracon(22, text=text, pen_radius=6)
    worn = make_ostracon(23, text=text, pen_radius=4, wear=1.5)
    made = []
    for name, sample, image in (
        ("fine pen, colour", fine, fine.rgb),
        ("broad pen, one band", broad, broad.bands[3]),
        ("more worn, five bands", worn, worn.bands),
    ):
        evidence = sample.truth.evidence()
        truth = np.select([evidence == SEEN, evidence == INFERRED], [INK, LOST])
        made.append((name, image, sample.characters, truth))
    return made


def thinned(case: Case) -> Case:
    """The case with about half its nodes: each stroke's ends, and every fourth from its start."""

    def thin(stroke: ns.Stroke) -> ns.Stroke:
        last = len(stroke.nodes) - 1
        kept = (node for i, node in enumerate(stroke.nodes) if i % 4 == 0 or i == last)
        return replace(stroke, nodes=tuple(kept))

    characters = (replace(c, strokes=tuple(map(thin, c.strokes))) for c in case.characters)
    return replace(case, characters=tuple(characters))


def score_case(case: Case, result: ns.Document | np.ndarray) -> Figures:
    cell = CLAY_CELL if case.group == "clay" else None
    if isinstance(result, ns.Document):
        evidence = result.evidence()
        return figures(evidence > 0, case.truth, evidence == INFERRED, cell)
    return figures(result > 0, case.truth, cell=cell)


def score(method: Method, group: str) -> Figures:
    """A set's mean figures, for a method that gives a document or a mask."""
    return mean_figures([score_case(case, method(case)) for case in cases(group)])
