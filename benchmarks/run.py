"""Print the tables of docs/benchmarks.md or, with --check, fail if the accuracy has dropped."""

import argparse
import importlib
import sys

import accuracy
from cases import BENCH, print_row, print_table, score, thinned_cases

import napari_stroke as ns

DEFAULT_TABLES = ["accuracy", "speed", "tracing", "suggestions"]
OTHER_TABLES = ["exports", "large_scan", "editing"]

# Each lies a little under today's figure. Raise it when the figure rises.
FLOORS = {
    "adaptive": {
        "scrolls": {"F": 87.8},
        "papyri": {"F": 89.2},
        "pages": {"F": 92.8},
        "cube": {"F": 90.6},
        "erased": {"F": 87.8, "gap F": 83.1, "evidence": 90.0},
        "clay": {"F": 93.0, "gap F": 86.8, "accepted": 90, "evidence": 83.0},
    },
    "paper": {"scrolls": {"F": 79.0}, "pages": {"F": 84.5}, "clay": {"F": 85.0}},
    "followed on thinned nodes": {
        "scrolls": {"F": 84.0},
        "papyri": {"F": 84.2},
        "pages": {"F": 86.0},
        "clay": {"F": 83.0},
    },
    "suggested": {
        "scrolls": {"F": 78.0},
        "papyri": {"F": 86.0},
        "pages": {"F": 89.2},
        "clay": {"F": 74.5},
    },
}


def check() -> bool:
    """Print each figure beside its floor, and say whether all hold."""
    holds = True
    print_table(["method", "figure", "now", "floor", ""])
    with thinned_cases() as thinned:
        runs = {
            "adaptive": (accuracy.adaptive, BENCH / "cases"),
            "paper": (accuracy.paper, BENCH / "cases"),
            "followed on thinned nodes": (accuracy.followed, thinned),
            "suggested": (lambda case: ns.suggest(case.scan), BENCH / "cases"),
        }
        for name, (method, folder) in runs.items():
            scores = score(method, list(FLOORS[name]), folder)
            for group, floors in FLOORS[name].items():
                for figure, floor in floors.items():
                    value = scores[group][figure]
                    holds &= value >= floor
                    verdict = "holds" if value >= floor else "DROPPED"
                    print_row([name, f"{group} {figure}", f"{value:.2f}", floor, verdict])
    return holds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    names = ", ".join(DEFAULT_TABLES + OTHER_TABLES)
    parser.add_argument("tables", nargs="*", help=f"any of {names}; by default the first four")
    parser.add_argument("--check", action="store_true")
    arguments = parser.parse_args()
    if unknown := set(arguments.tables) - {*DEFAULT_TABLES, *OTHER_TABLES}:
        parser.error(f"there is no table {unknown.pop()}; choose from {names}")
    if not BENCH.is_dir() and not {*OTHER_TABLES} >= {*(arguments.tables or DEFAULT_TABLES)}:
        sys.exit(f"The real documents are not in {BENCH}. Without them, choose {OTHER_TABLES}.")
    if arguments.check:
        sys.exit(0 if check() else "The accuracy has dropped.")
    for table in arguments.tables or DEFAULT_TABLES:
        print(f"\n## {table}\n", flush=True)
        importlib.import_module(table).main()


if __name__ == "__main__":
    main()
