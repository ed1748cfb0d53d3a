"""The ink's own edge beside the pen and the strongest rival, on both halves of each set."""

import numpy as np
import peers
from accuracy import adaptive
from cases import DATA_SETS, Case, cases, score_case
from tables import print_row, print_table

import napari_stroke as ns


def ink(case: Case) -> np.ndarray:
    return ns.restore(case.scan, case.characters, shape="ink").labels(shape="ink")


def main() -> None:
    pen, edge = (
        [[score_case(case, method(case))["F"] for case in cases(group)] for group in DATA_SETS]
        for method in (adaptive, ink)
    )
    print_table(["F", *DATA_SETS])
    for name, part in ("all", np.s_[:]), ("tuning half", np.s_[::2]), ("other half", np.s_[1::2]):
        for shape, scores in ("ink", edge), ("pen", pen):
            print_row([f"{shape}, {name}", *(float(np.mean(each[part])) for each in scores)])
    tube = peers.RIVALS[peers.TUBE]
    print_row(["Otsu in a tube, all", *(tube.best_score(group)["F"] for group in DATA_SETS)])
