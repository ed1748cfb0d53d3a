"""How good suggested strokes and reused letters are, and how many clicks they save.

Run as ``python benchmarks/suggestions.py [BENCH]``. BENCH is the folder of real documents, by
default ../shared/bench; without it only the synthetic ostraca are measured.
"""

import json
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from napari_stroke import StrokeError, restore
from napari_stroke.fit import warm_up
from napari_stroke.io.nodes_csv import read_nodes
from napari_stroke.io.outputs import write_outputs
from napari_stroke.io.scan_file import read_scan
from napari_stroke.model import Character, Document, Window
from napari_stroke.samples import make_ostracon
from napari_stroke.samples.letters import ALPHABET
from napari_stroke.trace.reuse import reuse_letter
from napari_stroke.trace.stages import finish
from napari_stroke.trace.suggestions import suggest

BENCH = Path(__file__).resolve().parents[2] / "shared" / "bench"
TARGETS = {"scrolls": 75, "papyri": 81, "pages": 88, "clay": 72}
GOOD_OVERLAP = 0.8
WEARS = {"unworn": 0.0, "worn": 1.0, "badly worn": 2.0}
SEEDS = (11, 12)


def real_documents(bench: Path) -> None:
    """The peer for time is the restoration of the same scans from their nodes."""
    warm_up()
    costs = {name: [] for name in TARGETS}
    with tempfile.TemporaryDirectory() as results:
        for name in TARGETS:
            for image in sorted((bench / "cases" / name).iterdir()):
                if image.suffix == ".csv":
                    continue
                scan, characters = read_scan(image), read_nodes(image.with_suffix(".csv"))
                start = time.perf_counter()
                restore(scan, characters)
                middle = time.perf_counter()
                document = suggest(scan)
                nodes = sum(map(node_count, characters))
                costs[name].append((nodes, time.perf_counter() - middle, middle - start))
                write_outputs(document, Path(results) / name, image.stem)
        command = [sys.executable, bench / "score.py", results, "--json"]
        scores = json.loads(subprocess.run(command, check=True, capture_output=True).stdout)
    print("| set | F with no nodes | target | nodes a scan | seconds a scan | times a restore |")
    print("|---|---|---|---|---|---|")
    for name, target in TARGETS.items():
        nodes, seconds, peer = np.mean(costs[name], axis=0)
        cost = f"{nodes:.0f} | {seconds:.1f} | {seconds / peer:.0f}"
        print(f"| {name} | {scores[name]['F']:.1f} | {target} | {cost} |")


def synthetic_letters() -> None:
    """A proposal that is not good enough is rejected by key, and then clicked node by node."""
    print(f"| synthetic letters | way | IoU of {GOOD_OVERLAP} or more | clicks a character |")
    print("|---|---|---|---|")
    for name, wear in WEARS.items():
        outcomes: dict[str, list[tuple[bool, int]]] = {}
        for seed in SEEDS:
            for way, pairs in ways_to_restore(seed, wear).items():
                outcomes.setdefault(way, []).extend(pairs)
        for way, pairs in outcomes.items():
            good, clicks = np.mean(pairs, axis=0)
            print(f"| {name} | {way} | {100 * good:.0f} % of {len(pairs)} | {clicks:.1f} |")


def ways_to_restore(seed: int, wear: float) -> dict[str, list[tuple[bool, int]]]:
    """For the second of two alphabets on one sherd: is each letter good, and its clicks."""
    letters = "".join(ALPHABET)
    half = len(letters) // 2
    sherd = make_ostracon(seed, text="\n".join(2 * [letters[:half], letters[half:]]), wear=wear)
    clicked = restore(sherd.scan, sherd.characters)
    first = replace(clicked, characters=clicked.characters[: len(letters)])
    suggested = suggest(sherd.scan).characters
    taught = suggest(sherd.scan, first).characters[len(letters) :]
    mouse = np.random.default_rng(seed)

    outcomes: dict[str, list[tuple[bool, int]]] = {}
    targets = sherd.truth.characters[len(letters) :]
    for prototype, truth in zip(first.characters, targets, strict=True):
        box = window_of(truth)
        click = np.add(box[:2], box[2:]) / 2 + mouse.normal(0, 0.1, 2) * box.shape
        try:
            reused = (finish(reuse_letter(sherd.scan, first, prototype.id, *click)),)
        except StrokeError:
            reused = ()
        nodes = node_count(truth)
        for way, proposals, if_good, if_bad in (
            ("nodes clicked", [clicked.character(truth.id)], nodes, nodes),
            ("suggested", suggested, 0, nodes),
            ("suggested, taught by an alphabet", taught, 0, nodes),
            ("reused", reused, 1, 1 + nodes),
        ):
            good = any(overlap(clicked, truth, other) >= GOOD_OVERLAP for other in proposals)
            outcomes.setdefault(way, []).append((good, if_good if good else if_bad))
    return outcomes


def node_count(character: Character) -> int:
    return sum(len(stroke.nodes) for stroke in character.strokes)


def window_of(*characters: Character) -> Window:
    corners = [stroke.window for character in characters for stroke in character.strokes]
    return Window.around(np.reshape(corners, (-1, 2)), 0)


def overlap(document: Document, first: Character, second: Character) -> float:
    """The intersection over union of two characters on the scan of `document`."""
    if window_of(first).overlap(window_of(second)).is_empty:
        return 0.0
    window = window_of(first, second)
    one, other = (
        replace(document, characters=(character,)).labels(window=window) > 0
        for character in (first, second)
    )
    return (one & other).sum() / (one | other).sum()


def main(bench: Path = BENCH) -> None:
    if bench.is_dir():
        real_documents(bench)
        print()
    synthetic_letters()


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
