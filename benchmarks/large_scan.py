"""Time and memory of restoring a scan too large to load, and one a tenth of its size.

Run ``python benchmarks/large_scan.py`` on Linux or macOS. It needs 2.5 GB of temporary disk space.
The scan is a tiled 12-band, 16-bit TIFF paved with the synthetic ostracon, and the strokes are
spread over all of it. Each figure is that of a fresh process, start-up included. The peer only
loads the same file, which is the least that a program without windowed reading would do.
"""

import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

BANDS, TILE = 12, 256
SIZES = ((3162, 100), (10_000, 1000))  # side in pixels, strokes

RESTORE = "import sys; from napari_stroke.cli import main; sys.exit(main(sys.argv[1:]))"
LOAD = "import sys, tifffile; tifffile.imread(sys.argv[1])"


def write_case(folder, side, strokes):
    # Imported here because a child's peak memory starts from its parent's.
    import numpy as np
    import tifffile

    from napari_stroke.samples import make_ostracon

    sample = make_ostracon()
    count, height, width = sample.bands.shape
    rng = np.random.default_rng(0)

    def tiles():
        for position in np.linspace(0, count - 1, BANDS):
            weights = np.maximum(1 - np.abs(np.arange(count) - position), 0)
            band = 200 * np.tensordot(weights, sample.bands, 1) + rng.normal(
                1000, 150, (height, width)
            )
            paved = np.pad(band.astype(np.uint16), ((0, TILE), (0, TILE)), "wrap")
            for top in range(0, side, TILE):
                for left in range(0, side, TILE):
                    yield paved[top % height :, left % width :][:TILE, :TILE]

    shape = (BANDS, side, side)
    tifffile.imwrite(folder / "scan.tif", tiles(), shape=shape, dtype="u2", tile=(TILE, TILE))

    paths = [
        points
        for top in range(0, side, height)
        for left in range(0, side, width)
        for character in sample.characters
        for stroke in character.strokes
        if (points := stroke.points + np.array([top, left])).max() < side - 1
    ]
    chosen = np.linspace(0, len(paths) - 1, strokes).astype(int)
    rows = [f"{y},{x},{n}" for n, index in enumerate(chosen, start=1) for y, x in paths[index]]
    (folder / "scan.csv").write_text("\n".join(["row,column,stroke", *rows]))


def measure(*arguments):
    """The seconds and the peak resident megabytes of one Python process."""
    start = time.perf_counter()
    with subprocess.Popen([sys.executable, "-c", *arguments], stdout=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed: {arguments}")
    return time.perf_counter() - start, usage.ru_maxrss / (
        1e6 if sys.platform == "darwin" else 1e6 / 1024
    )


def main():
    print("| scan | file | strokes | time | peak memory | only loading it | ratio of memory |")
    print("|---|---|---|---|---|---|---|")
    for side, strokes in SIZES:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                pool.submit(write_case, folder, side, strokes).result()
            scan = folder / "scan.tif"
            command = (RESTORE, "restore", scan, folder / "scan.csv", "--out", folder)
            if (side, strokes) == SIZES[0]:
                measure(*command)  # compiles the hot loops, once for an installation
            seconds, peak = measure(*command)
            load_seconds, load_peak = measure(LOAD, scan)
            print(
                f"| {side:,} × {side:,} × {BANDS} | {scan.stat().st_size / 1e6:,.0f} MB "
                f"| {strokes:,} | {seconds:.1f} s | {peak:,.0f} MB "
                f"| {load_seconds:.1f} s, {load_peak:,.0f} MB | {peak / load_peak:.2f} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
