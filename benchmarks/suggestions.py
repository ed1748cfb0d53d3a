"""How good suggested strokes and reused letters are, and how many clicks they save."""

import time
from dataclasses import replace

import numpy as np
from cases import Case, print_row, print_table, score

from napari_stroke import StrokeError, restore
from napari_stroke.model import Character, Document, Window
from napari_stroke.progress import finish
from napari_stroke.restoration import warm_up
from napari_stroke.samples import make_ostracon
from napari_stroke.samples.letters import ALPHABET
from napari_stroke.suggestions.characters import suggest
from napari_stroke.suggestions.reuse import reuse_letter

SETS = ("scrolls", "papyri", "pages", "clay")
GOOD_OVERLAP = 0.8
WEARS = {"unworn": 0.0, "worn": 1.0, "badly worn": 2.0}
SEEDS = (11, 12)


def real_documents() -> None:
    """The peer for time is the restoration of the same scans from their nodes."""
    warm_up()
    costs = {group: [] for group in SETS}

    def timed(case: Case) -> Document:
        start = time.perf_counter()
        restore(case.scan, case.characters)
        middle = time.perf_counter()
        document = suggest(case.scan)
        nodes = sum(map(node_count, case.characters))
        costs[case.group].append((nodes, time.perf_counter() - middle, middle - start))
        return document

    scores = score(timed, SETS)
    print_table(["set", "F with no nodes", "clicks saved a scan", "s a scan", "ratio to a restore"])
    for group in SETS:
        nodes, seconds, peer = np.mean(costs[group], axis=0)
        figures = f"{scores[group]['F']:.1f}", f"{nodes:.0f}", f"{seconds:.1f}"
        print_row([group, *figures, f"{seconds / peer:.0f}"])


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


def main() -> None:
    real_documents()
    print()
    synthetic_letters()


if __name__ == "__main__":
    main()
