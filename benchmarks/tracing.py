"""How well and how fast the ink is followed between distant nodes.

Run as ``python benchmarks/tracing.py [BENCH]``. BENCH is the folder of real documents, by default
../shared/bench; without it only the speed is measured.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from scipy import ndimage
from skimage.graph import route_through_array

from napari_stroke import read_nodes, read_scan, restore
from napari_stroke.ink.scan import as_scan
from napari_stroke.io.outputs import write_outputs
from napari_stroke.model import Settings, Window
from napari_stroke.restoration import new_document
from napari_stroke.trace.follow import follow_ink

BENCH = Path(__file__).resolve().parents[2] / "shared" / "bench"
TARGETS = {"pages": 84, "papyri": 82, "scrolls": 82, "clay": 82}
STRETCH = 300  # px between the two nodes


def accuracy(bench: Path) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        thinned = Path(scratch) / "thinned"
        subprocess.run(
            [sys.executable, bench / "thin.py", thinned], check=True, capture_output=True
        )
        folders = bench / "cases", thinned
        scores = [score(bench, cases, trace) for cases in folders for trace in (False, True)]
        print(
            "| set | F, all nodes | followed | F, thinned nodes | followed | target "
            "| clicks a character, all | thinned |"
        )
        print("|---" * 8 + "|")
        for name in scores[0]:
            cells = [f"{figures[name]['F']:.1f}" for figures in scores]
            cells.append(str(TARGETS.get(name, "")))
            cells += [f"{clicks_per_character(cases / name):.1f}" for cases in folders]
            print(f"| {name} | {' | '.join(cells)} |")


def score(bench: Path, cases: Path, trace: bool) -> dict[str, dict[str, float]]:
    with tempfile.TemporaryDirectory() as results:
        for image in cases.glob("*/*"):
            if image.suffix != ".csv":
                nodes = read_nodes(image.with_suffix(".csv"))
                document = restore(read_scan(image), nodes, trace=trace)
                write_outputs(document, Path(results) / image.parent.name, image.stem)
        command = [sys.executable, bench / "score.py", results, "--json"]
        return json.loads(subprocess.run(command, check=True, capture_output=True).stdout)


def clicks_per_character(folder: Path) -> float:
    characters = [character for file in folder.glob("*.csv") for character in read_nodes(file)]
    return sum(len(s.nodes) for c in characters for s in c.strokes) / len(characters)


def speed() -> None:
    print(f"| {STRETCH} px stretch | follow the ink, ms | `route_through_array`, ms | ratio |")
    print("|---" * 4 + "|")
    for radius, inked in (2, True), (5, True), (12, True), (30, True), (5, False):
        ours, peer = time_stretch(radius, inked)
        name = f"pen radius {radius} px" if inked else "no ink between the nodes"
        print(f"| {name} | {1000 * ours:.0f} | {1000 * peer:.0f} | {ours / peer:.2f} |")


def time_stretch(radius: float, inked: bool) -> tuple[float, float]:
    """Seconds for a synthetic quarter circle with a gap, on noisy ground."""
    bend = STRETCH / np.sqrt(2)
    rows, columns = np.indices((1000, 1000)) - 400.0
    ends = 400 + np.array([[0, bend], [bend, 0]])
    ink = (np.abs(np.hypot(rows, columns) - bend) < radius) & (rows > 0) & (columns > 0)
    ink &= (np.abs(rows - columns) > 2 * radius) & inked
    for row, column in ends - 400:
        ink |= np.hypot(rows - row, columns - column) < radius
    noise = np.random.default_rng(0).normal(0, 50, ink.shape)
    image = ndimage.gaussian_filter(170 - 100 * ink + noise, 1).clip(0, 255).astype(np.uint8)
    scan = as_scan(image)
    document = new_document(scan, [ends], Settings())
    if (len(follow_ink(scan, document, 1).nodes) > 2) != inked:
        raise RuntimeError(f"The stretch of pen radius {radius} was not followed as it should be.")
    # The peer knows no heading, and is given the polarity and a crop that holds the path.
    crop = Window.around(ends, STRETCH / 4)
    start, goal = (ends - crop[:2]).astype(int)
    return (
        seconds(lambda: follow_ink(scan, document, 1)),
        seconds(lambda: route_through_array((image[crop.slices] / 255) ** 4, start, goal)),
    )


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(7):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def main(bench: Path = BENCH) -> None:
    if bench.is_dir():
        accuracy(bench)
        print()
    speed()


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:2]))
