"""How well and how fast the ink is followed between distant nodes."""

from collections.abc import Iterable

import numpy as np
from accuracy import adaptive, followed, followed_on_thinned
from cases import DATA_SETS, Case, cases, score, thinned
from scipy import ndimage
from skimage.graph import route_through_array
from speed import seconds
from tables import print_row, print_table

from napari_stroke.follow.strokes import follow_strokes
from napari_stroke.model import Settings, Window
from napari_stroke.restoration import new_document
from napari_stroke.scan.scan import as_scan

STRETCH = 300  # px between the two nodes


def print_accuracy() -> None:
    figures = ["F, all nodes", "followed", "F, thinned nodes", "followed"]
    methods = adaptive, followed, lambda case: adaptive(thinned(case)), followed_on_thinned
    print_table(["set", *figures, "clicks a character, all", "thinned"])
    for group in DATA_SETS:
        clicks = map(clicks_per_character, (cases(group), map(thinned, cases(group))))
        print_row([group, *(score(method, group)["F"] for method in methods), *clicks])


def clicks_per_character(some: Iterable[Case]) -> float:
    characters = [character for case in some for character in case.characters]
    return sum(len(s.nodes) for c in characters for s in c.strokes) / len(characters)


def print_speed() -> None:
    print_table([f"{STRETCH} px stretch", "follow, ms", "`route_through_array`, ms", "ratio"])
    for radius, inked in (2, True), (5, True), (12, True), (30, True), (5, False):
        ours, peer = time_stretch(radius, inked)
        name = f"pen radius {radius} px" if inked else "no ink between the nodes"
        print_row([name, f"{1000 * ours:.0f}", f"{1000 * peer:.0f}", f"{ours / peer:.2f}"])


def time_stretch(radius: float, inked: bool) -> tuple[float, float]:
    """Seconds for a synthetic quarter circle with a gap, on noisy ground."""
    bend = STRETCH / np.sqrt(2)
    rows, columns = np.indices((1000, 1000)) - 400.0
    ends = 400 + np.array([[0, bend], [bend, 0]])
    ink = (np.abs(np.hypot(rows, columns) - bend) < radius) & (rows > 0) & (columns > 0)
    ink &= (np.abs(rows - columns) > 2 * radius) & inked
    for row, column in ends - 400:
        ink |= np.hypot(rows - row, columns - column) < radius
    noise = np.random.default_rng(0).normal(0, 50, ink.shape)
    image = ndimage.gaussian_filter(170 - 100 * ink + noise, 1).clip(0, 255).astype(np.uint8)
    scan = as_scan(image)
    document = new_document(scan, [ends], Settings())
    if (len(next(follow_strokes(scan, document, [1])).nodes) > 2) != inked:
        raise RuntimeError(f"The stretch of pen radius {radius} was not followed as it should be.")
    # The peer knows no heading, and is given the polarity and a crop that holds the path.
    crop = Window.around(ends, STRETCH / 4)
    start, goal = (ends - crop[:2]).astype(int)
    return (
        seconds(lambda: next(follow_strokes(scan, document, [1]))),
        seconds(route_through_array, (image[crop.slices] / 255) ** 4, start, goal),
    )


def main() -> None:
    print_accuracy()
    print()
    print_speed()
