"""The first stroke with an empty compile cache, and the help, against importing napari."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import released
from cases import data_folder, data_path, scan_files
from released import CHECKOUT, COMMIT, run_python
from tables import print_row, print_table

import napari_stroke as ns

COMMAND = "import sys; from napari_stroke.cli import main; sys.exit(main(sys.argv[1:]))"
SCRIPT = """
import json, sys
import napari_stroke as ns
assert ns.restore(ns.read_scan(sys.argv[1]), [json.loads(sys.argv[2])]).strokes[0].fit
"""
FREEZES = {
    "opening": "opening the widget",
    "starting": "pressing Start, when napari adds the layers",
    "compiling": "fitting, until all is compiled",
    "compiled": "fitting, afterwards",
}


def seconds(root: Path, *arguments: str | Path, **variables: str) -> float:
    """From the start of a process to its end."""
    start = time.perf_counter()
    run_python(root, *arguments, **variables)
    return time.perf_counter() - start


@contextmanager
def empty_cache() -> Iterator[dict[str, str]]:
    """Variables that name one. Its compiler is ended afterwards, or it would slow the next run."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        try:
            yield {"NUMBA_CACHE_DIR": folder}
        finally:
            for process in processes_using(folder):
                with suppress(psutil.NoSuchProcess):
                    process.kill()


def processes_using(cache: str) -> list[psutil.Process]:
    every = psutil.process_iter(["environ"])
    return [p for p in every if (p.info["environ"] or {}).get("NUMBA_CACHE_DIR") == cache]


def cold_seconds(*arguments: str | Path) -> float:
    with empty_cache() as variables:
        return seconds(CHECKOUT, *arguments, **variables)


def first_stroke(scan: Path) -> list[list[float]]:
    return ns.read_nodes(scan.with_suffix(".csv"))[0].strokes[0].points.tolist()


def in_window(root: Path, scan: Path) -> dict[str, float]:
    script = Path(__file__).resolve().with_name("startup_window.py")
    with empty_cache() as variables:
        printed = run_python(root, script, scan, json.dumps(first_stroke(scan)), **variables)
    return json.loads(printed.splitlines()[-1])


def without_window(scan: Path) -> dict[str, float]:
    points = first_stroke(scan)
    with tempfile.TemporaryDirectory() as folder:
        nodes = Path(folder, "nodes.csv")
        nodes.write_text("row,column,stroke\n" + "".join(f"{y},{x},1\n" for y, x in points))
        runs = {
            "Python": ("-c", SCRIPT, scan, json.dumps(points)),
            "command line": ("-c", COMMAND, "restore", scan, nodes, "--out", folder),
        }
        return {name: min(cold_seconds(*run) for _ in range(2)) for name, run in runs.items()}


def main() -> None:
    scans = {"the sample": CHECKOUT / "sample_images" / "ostracon.tif"}
    if data_folder():
        scans["a photograph"] = scan_files(data_path("sherds", "photographs"))[0].resolve()
    peer = min(seconds(CHECKOUT, "-c", "import napari.viewer") for _ in range(4))

    def print_time(name: str, time: float) -> None:
        print_row([name, f"{time:.2f}", f"{time / peer:.2f}"])

    print_table(["new process, empty compile cache", "s", "ratio to `import napari.viewer`"])
    print_time("`import napari.viewer`", peer)
    with released.unpacked() as old:
        for label, root in ("", CHECKOUT), (f", {COMMIT}", old):
            times = [seconds(root, "-c", COMMAND, "--help") for _ in range(4)]
            print_time(f"`napari-stroke --help`{label}", min(times))
        for name, scan in scans.items():
            for way, taken in without_window(scan).items():
                print_time(f"first stroke on {name}, {way}", taken)
        try:
            now, then = in_window(CHECKOUT, scan), in_window(old, scan)
        except subprocess.CalledProcessError:
            sys.exit("The window failed. Without a display, run this under xvfb-run.")
    for label, times in ("", now), (f", {COMMIT}", then):
        print_time(f"first stroke on {name}, from opening the widget{label}", times["first stroke"])
    print()
    print_table(
        ["longest freeze of that window, s", "now", COMMIT],
        [[title, f"{now[key]:.2f}", f"{then[key]:.2f}"] for key, title in FREEZES.items()],
    )


if __name__ == "__main__":
    main()
