"""Both methods beside Otsu, Sauvola and the snake, on the real documents."""

from dataclasses import replace

import peers
from cases import Case, print_row, print_table, score

import napari_stroke as ns
from napari_stroke.restoration import restore_strokes

COLUMNS = [
    *[(group, "F") for group in ("scrolls", "papyri", "pages", "cube", "erased")],
    *[("erased", figure) for figure in ("gap F", "evidence")],
    *[("clay", figure) for figure in ("F", "gap F", "accepted", "evidence")],
]


def adaptive(case: Case) -> ns.Document:
    return ns.restore(case.scan, case.characters)


def paper(case: Case) -> ns.Document:
    return ns.restore(case.scan, case.characters, method="paper")


def followed(case: Case) -> ns.Document:
    return ns.restore(case.scan, case.characters, trace=True)


def one_at_a_time(case: Case) -> ns.Document:
    """As in the window, where a stroke can learn only from those before it."""
    document = ns.Document(case.scan.info)
    for character in case.characters:
        for stroke in character.strokes:
            added = ns.Character(stroke.id, (stroke,))
            document = replace(document, characters=(*document.characters, added))
            document = document.with_strokes(restore_strokes(case.scan, document, [stroke.id]))
    return document


METHODS = {
    "adaptive": adaptive,
    "adaptive, stroke by stroke": one_at_a_time,
    "paper": paper,
    "snake": peers.snake,
    "Otsu": peers.otsu,
    "Sauvola": peers.sauvola,
}


def main() -> None:
    print_table(["method", *(f"{group} {figure}" for group, figure in COLUMNS)])
    for name, method in METHODS.items():
        scores = score(method)
        figures = [scores[group].get(figure) for group, figure in COLUMNS]
        print_row([name, *("" if value is None else f"{value:.1f}" for value in figures)])


if __name__ == "__main__":
    main()
