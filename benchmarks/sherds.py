"""Suggestions, the object, and seen against inferred, on whole photographs of real ostraca."""

import argparse
import os
import sys
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from cases import DATA_VARIABLE, Case, data_path, read_case, scan_files
from scipy import ndimage
from scoring import IGNORED, INK, f_measure, overlap, share
from skimage import color, filters
from tables import print_row, print_table

import napari_stroke as ns

KEPT_ASIDE = {"IMG_4928", "original-1-22", "original-1-30", "original-1-4"}  # never tuned on
BACKDROP = 0  # in a truth image
GOOD_F = 75
DECOY_SEEN, INK_MISSED = 0.3, 0.5  # the shares seen over and under which a verdict is wrong
FIRST_STROKES, BLOTS = 20, 10  # tried on each photograph
SAUVOLA_WINDOW = 151  # px


class Figure(NamedTuple):
    title: str
    floor: float
    lower_is_better: bool = False

    def holds(self, value: float) -> bool:
        return value <= self.floor if self.lower_is_better else value >= self.floor


MEAN_F = Figure("Suggested: mean F", 85)
POOR = Figure(f"Photographs with F under {GOOD_F}", 1, True)
OFF = Figure("Suggested ink off the sherd, %", 0.5, True)
OUTLINE = Figure("Outline: intersection over union, %", 97)
RED_F = Figure("Suggested from the red channel alone: mean F", 75)
CLAY_FIRST = Figure("Bare clay called seen: first stroke, %", 2, True)
CLAY_AMONG = Figure("Bare clay called seen: among writing, %", 1, True)
INK_FIRST = Figure("Ink called inferred: first stroke, %", 4, True)
INK_AMONG = Figure("Ink called inferred: among writing, %", 1.5, True)
BLOT = Figure("Blot missed by one click, %", 5, True)

# One value for a photograph, or one for each stroke tried on it.
Samples = dict[Figure, Sequence[float]]


def ink_f(case: Case, found: np.ndarray) -> float:
    return f_measure(found & (case.truth != IGNORED), case.truth == INK)


def colours(case: Case) -> np.ndarray:
    """The photograph as (row, column, channel), in its own 8 bits."""
    return np.nan_to_num(np.dstack(list(case.bands()))).astype(np.uint8)


def suggestions(case: Case) -> Samples:
    document = ns.suggest(case.scan)
    found, sherd = (document.labels() > 0) & (case.truth != IGNORED), case.truth != BACKDROP
    f = ink_f(case, found)
    return {
        MEAN_F: [f],
        POOR: [f < GOOD_F],
        OFF: [100 * share(~sherd, found)],
        OUTLINE: [100 * overlap(document.object_mask(), sherd)],
    }


def red(case: Case) -> Samples:
    return {RED_F: [ink_f(case, ns.suggest(colours(case)[..., 0]).labels() > 0)]}


def evidence(case: Case) -> Samples:
    def together(strokes: list[np.ndarray]) -> np.ndarray:
        return np.array([c.share_seen for c in ns.restore(case.scan, strokes).characters])

    def alone(strokes: list[np.ndarray]) -> np.ndarray:
        return np.concatenate([together([stroke]) for stroke in strokes])

    writing = [stroke.points for stroke in case.strokes]
    on_clay = ns.read_nodes(data_path("sherds", "decoys", f"{case.name}.csv"))
    decoys = [stroke.points for character in on_clay for stroke in character.strokes]
    # Ink is learned from all strokes, so the decoys join the writing only as a small minority.
    few = max(len(writing) // 4, 1)
    batches = [decoys[start : start + few] for start in range(0, len(decoys), few)]
    among = np.concatenate([together(writing + batch)[len(writing) :] for batch in batches])
    return {
        CLAY_FIRST: 100.0 * (alone(decoys) > DECOY_SEEN),
        CLAY_AMONG: 100.0 * (among > DECOY_SEEN),
        INK_FIRST: 100.0 * (alone(writing[:FIRST_STROKES]) < INK_MISSED),
        INK_AMONG: 100.0 * (together(writing) < INK_MISSED),
        BLOT: 100.0 * (alone(blots(case.truth == INK)) < INK_MISSED),
    }


def blots(ink: np.ndarray) -> list[np.ndarray]:
    """Strokes of one node, each at the deepest point of one of the thickest pieces of ink."""
    depth, (pieces, count) = ndimage.distance_transform_edt(ink), ndimage.label(ink)
    deepest = np.array(ndimage.maximum_position(depth, pieces, np.arange(count) + 1))
    thickest_first = np.argsort(-depth[tuple(deepest.T)], kind="stable")
    return list(deepest[thickest_first[:BLOTS], None].astype(float))


def sauvola(case: Case) -> Samples:
    """The simple rival, which is given the true object."""
    image, sherd = colours(case), case.truth != BACKDROP
    grey_f, red_f = (
        ink_f(case, sherd & (band < filters.threshold_sauvola(band, SAUVOLA_WINDOW, r=0.5)))
        for band in (color.rgb2gray(image), image[..., 0] / 255)
    )
    return {MEAN_F: [grey_f], POOR: [grey_f < GOOD_F], RED_F: [red_f]}


MEASURES = {"suggestions": suggestions, "red": red, "evidence": evidence}


def pooled(figure: Figure, photographs: Sequence[Samples]) -> float | None:
    if not (values := [value for samples in photographs for value in samples.get(figure, ())]):
        return None
    return int(sum(values)) if figure == POOR else float(np.mean(values))


def report(names: Sequence[str], measures: Sequence[str], *, each: bool = False) -> bool:
    """Print the table for these photographs, and say whether together they hold the floors."""
    files = {file.stem: file for file in scan_files("sherds", "photographs")}
    if missing := set(names) - set(files):
        raise SystemExit(f"There is no photograph {missing.pop()}. Choose from {', '.join(files)}.")
    ours, rival = {}, []
    for name in names:
        case = read_case("sherds", files[name], data_path("sherds", "truth", f"{name}.png"))
        ours[name] = {k: v for measure in measures for k, v in MEASURES[measure](case).items()}
        rival.append({} if set(measures) == {"evidence"} else sauvola(case))
        if each:
            print(
                name, *(f"  {k.title}: {np.mean(v):.1f}" for k, v in ours[name].items()), sep="\n"
            )
    parts = {
        "tuned on": [ours[name] for name in ours if name not in KEPT_ASIDE],
        "kept aside": [ours[name] for name in ours if name in KEPT_ASIDE],
    }
    if not all(parts.values()):
        parts = {title: part for title, part in parts.items() if part}
    else:
        parts["all"] = list(ours.values())
    titles = (f"{title} ({len(part)})" for title, part in parts.items())
    print_table(["whole photographs", *titles, "Sauvola, given the object", "floor"])
    holds = True
    for figure in ours[names[0]]:
        values = [pooled(figure, part) for part in parts.values()]
        holds &= (held := figure.holds(values[-1]))
        floor = f"{'at most' if figure.lower_is_better else 'at least'} {figure.floor}"
        print_row(
            [figure.title, *values, pooled(figure, rival), floor + ("" if held else ": MISSED")]
        )
    return holds


def photographs() -> list[str]:
    return [file.stem for file in scan_files("sherds", "photographs")]


def main() -> None:
    report(photographs(), list(MEASURES))


def command_line() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these photographs")
    parser.add_argument("--data", help=f"the folder of real documents; by default ${DATA_VARIABLE}")
    parser.add_argument("--check", action="store_true", help="fail if a floor is missed")
    parser.add_argument("--tuning", action="store_true", help="leave out those kept aside")
    parser.add_argument("--only", nargs="+", choices=MEASURES, default=list(MEASURES))
    parser.add_argument("--each", action="store_true", help="print every photograph's figures too")
    arguments = parser.parse_args()
    if arguments.data:
        os.environ[DATA_VARIABLE] = arguments.data
    left_out = KEPT_ASIDE if arguments.tuning else ()
    if not (names := [name for name in arguments.names or photographs() if name not in left_out]):
        parser.error("--tuning leaves none of these photographs")
    if not report(names, arguments.only, each=arguments.each) and arguments.check:
        sys.exit("A floor is missed.")


if __name__ == "__main__":
    command_line()
