"""Strokes that are dragged by a wobbling hand, beside the same strokes clicked."""

from dataclasses import replace
from itertools import islice

import numpy as np
import peers
from accuracy import adaptive
from cases import DATA_SETS, Case, cases, score_case
from scipy import ndimage
from scoring import LOST
from tables import print_row, print_table

import napari_stroke as ns
from napari_stroke.follow.drag import nodes_from_drag
from napari_stroke.model.polyline import resampled

# In pen radii.
WOBBLE = 0.5  # the root mean square of the hand's distance from where it means to be
WAVE = 1.0  # the deviation of the Gaussian that smooths that error along the path
SCREEN_PIXEL = 0.15  # so that a stroke is about 13 pixels wide on the screen


def hand_path(line: np.ndarray, radius: float, random: np.random.Generator) -> np.ndarray:
    """The `line` with a wobble."""
    step = 0.25
    path = resampled(line, step * radius)
    noise = random.normal(size=(len(path) + 200, 2))
    wobble = ndimage.gaussian_filter1d(noise, WAVE / step, axis=0, mode="wrap")
    wobble *= WOBBLE * radius / np.sqrt((wobble**2).sum(axis=1).mean())
    return path + wobble[: len(path)]


def dragged(case: Case, *, with_click_error: bool = False) -> ns.Document:
    """Each drag knows only the strokes before it. All are then fitted together, as clicks are.

    The hand aims along the middle of the true ink or, `with_click_error`, through the clicks.
    """
    true = ns.restore(np.where(case.truth >= LOST, 0, 255).astype(np.uint8), case.characters)
    radius, random = peers.help_for(case).radius, np.random.default_rng(0)
    done: list[ns.Character] = []
    for character in case.characters:
        strokes: tuple[ns.Stroke, ...] = ()
        for stroke in character.strokes:
            line = true.stroke(stroke.id).discs(radius / 4)[:, :2]
            if with_click_error:
                line = peers.through(stroke.points, radius / 4)
            path = hand_path(line, radius, random)
            path = path.clip(0, np.subtract(case.scan.shape, 1))
            so_far = ns.Document(case.scan.info, (*done, replace(character, strokes=strokes)))
            nodes = nodes_from_drag(case.scan, so_far, path, SCREEN_PIXEL * radius)
            strokes += (replace(stroke, nodes=nodes),)
        done.append(replace(character, strokes=strokes))
    return ns.restore(case.scan, done)


def main() -> None:
    figures = ["F, clicked", "dragged", "dragged with the clicks' error too"]
    print_table(["set", *figures, "nodes a stroke, clicked", "dragged"])
    for group in DATA_SETS:
        rows = []
        for case in islice(cases(group), 1, None, 2):  # the half that tuned nothing
            made = adaptive(case), dragged(case), dragged(case, with_click_error=True)
            nodes = [np.mean([len(s.nodes) for s in document.strokes]) for document in made[:2]]
            rows.append([*(score_case(case, document)["F"] for document in made), *nodes])
        print_row([group, *np.mean(rows, axis=0).tolist()])
