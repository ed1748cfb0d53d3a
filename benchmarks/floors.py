"""The figures below which the accuracy must not drop."""

from collections.abc import Sequence

import accuracy
import drawing
import shapes
from cases import SYNTHETIC, cases, score_case
from scoring import mean_figures
from tables import print_row, print_table

METHODS = {
    "adaptive": accuracy.adaptive,
    "paper": accuracy.paper,
    "followed": accuracy.followed_on_thinned,
    "suggested": accuracy.suggested,
    "ink": shapes.ink,
    "dragged": drawing.dragged,
}

# Each lies a little under today's figure. Raise it when the figure rises.
FLOORS = {
    "adaptive": {
        SYNTHETIC: {"F": 96.3, "gap F": 93.5, "evidence": 95.0},
        "scrolls": {"F": 87.8},
        "papyri": {"F": 89.2},
        "pages": {"F": 92.8},
        "cube": {"F": 90.6},
        "brush": {"F": 89.5},
        "erased": {"F": 87.8, "gap F": 83.1, "evidence": 90.0},
        "clay": {"F": 93.0, "gap F": 86.8, "accepted": 90, "evidence": 83.0},
    },
    "ink": {
        SYNTHETIC: {"F": 96.9},
        "scrolls": {"F": 90.3},
        "papyri": {"F": 91.5},
        "pages": {"F": 94.0},
        "cube": {"F": 91.8},
        "brush": {"F": 90.3},
        "erased": {"F": 89.0},
        "clay": {"F": 93.0},
    },
    "dragged": {SYNTHETIC: {"F": 95.6}},
    "paper": {
        SYNTHETIC: {"F": 89.0},
        "scrolls": {"F": 79.0},
        "pages": {"F": 84.5},
        "clay": {"F": 85.0},
    },
    "followed": {
        SYNTHETIC: {"F": 89.0},
        "scrolls": {"F": 84.0},
        "papyri": {"F": 84.2},
        "pages": {"F": 86.0},
        "brush": {"F": 83.0},
        "clay": {"F": 83.0},
    },
    "suggested": {
        SYNTHETIC: {"F": 88.5},
        "scrolls": {"F": 80.0},
        "papyri": {"F": 86.6},
        "pages": {"F": 89.7},
        "brush": {"F": 86.4},
        "clay": {"F": 75.2},
    },
}


def check(methods: Sequence[str], sets: Sequence[str], *, each: bool = False) -> bool:
    """Print each figure beside its floor, and say whether all hold. `each` adds every case's."""
    runs = [(method, group) for method in methods for group in sets if group in FLOORS[method]]
    if not runs:
        raise SystemExit(f"There is no floor for {', '.join(methods)} on {', '.join(sets)}.")
    holds = True
    print_table(["method", "figure", "now", "floor", ""])
    for method, group in runs:
        floors, scores = FLOORS[method][group], []
        for case in cases(group):
            scores.append(score_case(case, METHODS[method](case)))
            if each:
                shown = (f"{name} {value:.2f}" for name, value in scores[-1].items())
                print_row([method, f"{group}/{case.name}", ", ".join(shown), None, None])
        means = mean_figures(scores)
        for figure, floor in floors.items():
            holds &= (held := means[figure] >= floor)
            verdict = "holds" if held else "DROPPED"
            print_row([method, f"{group} {figure}", f"{means[figure]:.2f}", floor, verdict])
    return holds
