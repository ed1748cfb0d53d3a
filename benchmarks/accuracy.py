"""Both methods beside their simple rivals, on the real documents."""

from dataclasses import replace
from functools import partial

import peers
from cases import DATA_SETS, Case, score, thinned
from tables import print_row, print_table

import napari_stroke as ns
from napari_stroke.ink.object.finder import with_object
from napari_stroke.restoration import restore_strokes

COLUMNS = {
    **dict.fromkeys(DATA_SETS, ("F",)),
    "erased": ("F", "gap F", "evidence"),
    "clay": ("F", "gap F", "accepted", "evidence"),
}


def adaptive(case: Case) -> ns.Document:
    return ns.restore(case.scan, case.characters)


def paper(case: Case) -> ns.Document:
    return ns.restore(case.scan, case.characters, method="paper")


def followed(case: Case) -> ns.Document:
    return ns.restore(case.scan, case.characters, trace=True)


def one_at_a_time(case: Case) -> ns.Document:
    """As in the window, where a stroke can learn only from those before it."""
    document = with_object(case.scan, ns.Document(case.scan.info))
    for character in case.characters:
        for stroke in character.strokes:
            added = ns.Character(stroke.id, (stroke,))
            document = replace(document, characters=(*document.characters, added))
            document = document.with_strokes(restore_strokes(case.scan, document, [stroke.id]))
    return document


def followed_on_thinned(case: Case) -> ns.Document:
    return followed(thinned(case))


def suggested(case: Case) -> ns.Document:
    return ns.suggest(case.scan)


ROWS = {
    "adaptive": partial(score, adaptive),
    "adaptive, stroke by stroke": partial(score, one_at_a_time),
    "paper": partial(score, paper),
    **{name: rival.best_score for name, rival in peers.RIVALS.items()},
}


def main() -> None:
    columns = [(group, figure) for group, figures in COLUMNS.items() for figure in figures]
    print_table(["method", *map(" ".join, columns)])
    for name, score_set in ROWS.items():
        scores = {group: score_set(group) for group in COLUMNS}
        print_row([name, *(scores[group].get(figure) for group, figure in columns)])
