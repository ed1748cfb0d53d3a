"""The time to restore a clay sheet, beside the simple rivals, and how that time grows."""

import time
from collections import Counter
from collections.abc import Callable

import numpy as np
import peers
from cases import cases
from tables import print_table
from threadpoolctl import threadpool_limits

from napari_stroke.cores import usable_cores
from napari_stroke.model import Document, Settings
from napari_stroke.restoration import new_document, restore_strokes, warm_up
from napari_stroke.scan.scan import as_scan


def seconds(work: Callable[..., object], *arguments: object, repeats: int = 3) -> float:
    """The least of a few timings, which is the one that other programs disturbed least."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work(*arguments)
        times.append(time.perf_counter() - start)
    return min(times)


def restore(
    image: np.ndarray, strokes: list, method: str = "adaptive", workers: int = 1
) -> Document:
    scan = as_scan(image)  # a new scan, so that nothing is remembered from the last timing
    document = new_document(scan, strokes, Settings(method=method))
    return document.with_strokes(restore_strokes(scan, document, workers=workers))


def restore_mask(image: np.ndarray, strokes: list, method: str) -> np.ndarray:
    return restore(image, strokes, method).labels()


def main() -> None:
    warm_up()
    totals, count = Counter(), 0
    with threadpool_limits(1):
        for case in cases("clay"):
            image = case.bands()[0].astype(np.uint8)
            strokes = [stroke.points for stroke in case.strokes]
            count += len(strokes)
            for method in "adaptive", "paper":
                totals[method] += seconds(restore_mask, image, strokes, method)
            peers.help_for(case)  # remembered, and so not timed
            for name, rival in peers.RIVALS.items():
                totals[name] += seconds(rival.method, case)
    print_table(
        [f"{count} strokes on clay, one core", "ms a stroke", "ratio to the tube"],
        [
            [name, 1000 * total / count, f"{total / totals[peers.TUBE]:.2f}"]
            for name, total in totals.items()
        ],
    )
    print()
    growth(image, strokes)


def growth(sheet: np.ndarray, strokes: list) -> None:
    """Copies of one sheet on a 100-megapixel scan."""
    rows, columns = 12, 6
    scan = np.tile(sheet, (rows, columns))
    corners = [np.multiply(cell, sheet.shape) for cell in np.ndindex(rows, columns)]
    first, few, many = ([s + c for c in corners[:n] for s in strokes] for n in (1, 7, 70))
    cores = usable_cores()
    all_strokes = seconds(restore, scan, many)
    on_large = seconds(restore, scan, first, repeats=9) / seconds(
        restore, sheet, strokes, repeats=9
    )
    ratios = {
        f"{len(many)} strokes against {len(few)}": all_strokes / seconds(restore, scan, few),
        f"on {scan.size / 1e6:.0f} megapixels against {sheet.size / 1e6:.1f}": on_large,
        f"{cores} cores against one": seconds(restore, scan, many, "adaptive", cores) / all_strokes,
    }
    print_table(["adaptive", "ratio of times"], [[k, f"{v:.2f}"] for k, v in ratios.items()])
