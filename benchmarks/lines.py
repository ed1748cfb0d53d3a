"""How often lines and their order are found, on seeded synthetic layouts."""

import numpy as np
from layouts import HANDS, HEIGHT, layout
from tables import print_row, print_table

from napari_stroke.render.lines import lines_of
from napari_stroke.render.upright import upright_matrix

SEEDS = range(1000, 1100)  # others than those on which the finder was tuned


def found(document):
    return [list(line.ids) for line in lines_of(document)]


def by_projection(document):
    """The rival: turn the text to its sharpest profile, and cut that at its valleys.

    It is given the true height of a sign.
    """
    frames = {"ltr": [[1, 0], [0, 1]], "rtl": [[1, 0], [0, -1]], "ttb": [[0, 1], [-1, 0]]}
    middles = np.array([c.middle for c in document.characters]) / HEIGHT
    middles = middles @ upright_matrix(document.scan)[:2, :2].T @ frames[document.text.direction]
    middles -= middles.mean(axis=0)
    grid = np.arange(-40, 40, 0.1)

    def profile(angle):
        across = middles @ (np.cos(angle), -np.sin(angle))
        return np.exp(-0.5 * ((grid[:, None] - across) / 0.35).clip(-9, 9) ** 2).sum(axis=1)

    angle = max(np.radians(np.arange(-45, 46)), key=lambda angle: (profile(angle) ** 2).sum())
    ink = profile(angle)
    peaks = grid[1:-1][(ink[1:-1] > ink[:-2]) & (ink[1:-1] >= ink[2:]) & (ink[1:-1] > 1.5)]
    across, along = (middles @ [[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]]).T
    numbers = np.abs(across[:, None] - peaks).argmin(axis=1)
    return [
        [document.characters[k].id for k in np.argsort(along) if numbers[k] == number]
        for number in np.unique(numbers)
    ]


def scores(method, cases):
    """Per cent of lines with the right members, and of texts in the right order throughout."""
    results = [(method(document), truth) for document, truth in cases]
    right = [set(line) in map(set, lines) for lines, truth in results for line in truth]
    return 100 * np.mean(right), 100 * np.mean([lines == truth for lines, truth in results])


def main():
    print_table(["layout", "lines", "whole texts", "lines, by projection"])
    for name, hand in HANDS.items():
        cases = [layout(hand, seed) for seed in SEEDS]
        print_row([name, *scores(found, cases), scores(by_projection, cases)[0]])
