"""How good suggested strokes and reused letters are, and how many clicks they save."""

import time
from dataclasses import replace

import numpy as np
import peers
from cases import Case, cases, score_case
from scoring import GOOD_OVERLAP, IGNORED, LOST, from_nearest, overlap, well_matched
from tables import print_row, print_table

from napari_stroke import StrokeError, restore, suggest
from napari_stroke.model import Character, Document, Window
from napari_stroke.progress import finish
from napari_stroke.restoration import warm_up
from napari_stroke.samples import make_ostracon
from napari_stroke.samples.letters import ALPHABET
from napari_stroke.suggestions.reuse import reuse_letter

SETS = ("scrolls", "papyri", "pages", "brush", "clay")
WEARS = {"unworn": 0.0, "worn": 1.0, "badly worn": 2.0}
SEEDS = (11, 12)


def real_documents() -> None:
    """The peer for time is the restoration of the same scans from their nodes."""
    warm_up()
    clicks = "clicks a scan", "saved by good suggestions"
    print_table(["set", "F with no nodes", *clicks, "s a scan", "ratio to a restore"])
    for group in SETS:
        f, nodes, saved, seconds, peer = np.mean([measure(case) for case in cases(group)], axis=0)
        print_row([group, f, f"{nodes:.0f}", f"{saved:.0f}", seconds, f"{seconds / peer:.0f}"])


def measure(case: Case) -> tuple[float, int, int, float, float]:
    start = time.perf_counter()
    restore(case.scan, case.characters)
    middle = time.perf_counter()
    document = suggest(case.scan)
    end = time.perf_counter()
    nodes = sum(map(node_count, case.characters))
    saved = clicks_saved(case, document.labels())
    return score_case(case, document)["F"], nodes, saved, end - middle, middle - start


def clicks_saved(case: Case, suggested: np.ndarray) -> int:
    """The nodes of those characters whose true ink one suggested character matches well."""
    curves = peers.draw_curves(case, radius=1)
    true_labels = np.where(case.truth >= LOST, from_nearest(curves, curves > 0), 0)
    good = well_matched(true_labels, np.where(case.truth == IGNORED, 0, suggested))
    return sum(node_count(character) for character in case.characters if character.id in good)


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
            good = any(agreement(clicked, truth, other) >= GOOD_OVERLAP for other in proposals)
            outcomes.setdefault(way, []).append((good, if_good if good else if_bad))
    return outcomes


def node_count(character: Character) -> int:
    return sum(len(stroke.nodes) for stroke in character.strokes)


def window_of(*characters: Character) -> Window:
    corners = [stroke.window for character in characters for stroke in character.strokes]
    return Window.around(np.reshape(corners, (-1, 2)), 0)


def agreement(document: Document, first: Character, second: Character) -> float:
    """The intersection over union of two characters on the scan of `document`."""
    if window_of(first).overlap(window_of(second)).is_empty:
        return 0.0
    window = window_of(first, second)
    one, other = (
        replace(document, characters=(character,)).labels(window=window) > 0
        for character in (first, second)
    )
    return overlap(one, other)


def main() -> None:
    real_documents()
    print()
    synthetic_letters()
