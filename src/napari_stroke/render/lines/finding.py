"""Which signs make a line, in what order, and where its baseline runs."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from napari_stroke.model import Floats
from napari_stroke.render.lines.flattening import Layout

Indices = NDArray[np.intp]

# Lengths are in usual heights of a sign.
_BAND = 0.33  # the spread of the middles in a line
_ALONG = 2.5  # how far along a line signs say where it runs
_SAME_LEVEL = 0.22
_SAME_LINE = 0.8  # two runs of signs that are nearer than this, across the writing, are one line
_STRAY = 0.6  # how much farther off a lone dot or tall sign may lie
_TALLEST_LINE = 1.7  # between the upper and lower signs of a line that stacks them
_NARROWEST_PITCH = 1.15
_HALF_HEIGHT = 0.7  # of most signs in one half of such a line
_VALLEY = 0.55  # between two lines the ink falls below this share of the fainter one's
_CLOSE_PAIR = 0.55  # of the distance to the lines beyond
_MOST_NEIGHBOURS = 24


def found_lines(layout: Layout) -> list[list[int]]:
    """The indices of the signs in each line, from the first line to the last."""
    labels = _runs(layout)
    for _ in range(3):
        before, labels = len(set(labels)), _joined(layout, labels)
        if len(set(labels)) == before:
            break
    lines = [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]
    return _without_halves(layout, sorted(lines, key=lambda line: level_of(layout, line)))


def level_of(layout: Layout, line: Sequence[int]) -> float:
    """A number that grows from the first line to the last."""
    return float(np.average(layout.levels[list(line)], weights=layout.weights[list(line)]))


def in_order(layout: Layout, line: Sequence[int], *, backwards: bool = False) -> list[int]:
    """The signs from one end of their line to the other; of stacked signs, the upper first."""
    signs = list(line)
    along = (layout.middles[signs, 1] * (-1 if backwards else 1)).tolist()
    levels, sizes = layout.levels[signs].tolist(), layout.sizes[signs].tolist()

    def is_over(upper: int, lower: int) -> bool:
        if levels[lower] <= levels[upper]:
            return False
        heights, widths = zip(sizes[upper], sizes[lower], strict=True)
        clear = levels[lower] - levels[upper] > max(0.42 * sum(heights), 0.2)
        return clear and abs(along[upper] - along[lower]) < max(0.45 * max(widths), 0.15)

    waiting = sorted(range(len(signs)), key=lambda sign: (along[sign], levels[sign]))
    ordered = []
    while waiting:
        first = waiting[0]
        while over := [sign for sign in waiting[:5] if is_over(sign, first)]:
            first = over[0]
        waiting.remove(first)
        ordered.append(signs[first])
    return ordered


def baseline(layout: Layout, line: Sequence[int], *, drop: float = 0.5) -> Floats:
    """Points along a line, `drop` signs' heights below their middles, as the signs were given."""
    middles, sizes, weights = (
        a[list(line)] for a in (layout.middles, layout.sizes, layout.weights)
    )
    start = (middles[:, 1] - sizes[:, 1] / 2).min()
    stop = max((middles[:, 1] + sizes[:, 1] / 2).max(), start + 0.5)
    along = np.linspace(start, stop, min(int((stop - start) / (2 * layout.step)), 50) + 2)
    heights = np.minimum(sizes[:, 0], 1.3)
    feet = middles[:, 0] + drop * np.average(heights, weights=weights)
    # A straight line is fitted round each point, which unlike a mean holds up to the ends.
    offsets = (middles[:, 1] - along[:, None]) / (_ALONG * layout.step)
    near = weights / (1 + offsets**2 / 2) ** 3
    near /= near.sum(axis=1, keepdims=True)
    centre, foot = (near * offsets).sum(axis=1), near @ feet
    spread = offsets - centre[:, None]
    slope = (near * spread) @ feet / ((near * spread**2).sum(axis=1) + 0.05)
    return np.c_[foot - slope * centre, along] @ layout.back


def _runs(layout: Layout) -> Indices:
    """A label for each run of signs that surely share a line."""
    count = len(layout.levels)
    levels, along = layout.levels, layout.middles[:, 1] / (_ALONG * layout.step)
    scaled = np.c_[levels / (1.5 * _BAND), along]
    ranks = range(1, min(_MOST_NEIGHBOURS, count) + 1)
    others = KDTree(scaled).query(scaled, ranks)[1]
    apart = np.abs(along[others] - along[:, None])
    say = layout.weights[others] * np.exp(-0.5 * apart**2)
    ridge = levels
    for _ in range(8):  # each sign climbs to the middle of the nearest band of ink
        pull = say * np.exp(-0.5 * ((levels[others] - ridge[:, None]) / _BAND) ** 2) + 1e-300
        ridge = (pull * levels[others]).sum(axis=1) / pull.sum(axis=1)
    # A dot or a tall sign between two lines must not tie them together.
    sure = (layout.weights > 0.4) & (np.abs(ridge - levels) < 0.5)
    linked = (np.abs(ridge[others] - ridge[:, None]) < _SAME_LEVEL) & (apart < 1)
    first, rank = np.nonzero(linked & sure[others] & sure[:, None])
    graph = coo_array((np.ones(len(first)), (first, others[first, rank])), shape=(count, count))
    return connected_components(graph, directed=False)[1]


def _joined(layout: Layout, labels: Indices) -> Indices:
    """From the longest run down, each joins the line that it continues, or else begins one."""
    levels, along, weights = layout.levels, layout.middles[:, 1], layout.weights
    joined = np.full(len(labels), -1)
    masses = np.bincount(labels, weights)
    for label in np.argsort(-masses, kind="stable")[: np.count_nonzero(masses)]:
        run = np.flatnonzero(labels == label)
        joined_near = (joined >= 0) & (
            np.abs(levels - levels[run].mean()) < 3 + np.ptp(levels[run])
        )
        placed = np.flatnonzero(joined_near)
        joined[run] = label
        if not len(placed):
            continue
        lines, line_of = np.unique(joined[placed], return_inverse=True)
        apart = np.abs(along[run, None] - along[placed]) / (_ALONG * layout.step)
        say = weights[run, None] * weights[placed] / (1 + apart**2) ** 2
        rise = (say * (levels[run, None] - levels[placed])).sum(axis=0)
        offsets = np.abs(np.bincount(line_of, rise) / np.bincount(line_of, say.sum(axis=0)))
        gaps = np.full(len(lines), np.inf)
        np.minimum.at(gaps, line_of, apart.min(axis=0))
        best = np.argmin(offsets + 0.12 * np.minimum(gaps, 4))
        if offsets[best] < _SAME_LINE + _STRAY * np.clip(1.3 - masses[label], 0, 1):
            joined[run] = lines[best]
    return joined


def _without_halves(layout: Layout, lines: list[list[int]]) -> list[list[int]]:
    """Join the upper and lower halves of lines that stack their signs, as hieratic does."""
    while True:
        steps = np.diff([level_of(layout, line) for line in lines])
        for k in np.argsort(steps)[: np.count_nonzero(steps < _TALLEST_LINE)].tolist():
            beyond = [steps[other] for other in (k - 1, k + 1) if 0 <= other < len(steps)]
            is_close = len(beyond) > 0 and steps[k] < _CLOSE_PAIR * min(np.median(beyond), 3.0)
            if _are_one(layout, lines[k], lines[k + 1], is_close=bool(is_close)):
                lines[k : k + 2] = [lines[k] + lines[k + 1]]
                break
        else:
            return lines


def _are_one(layout: Layout, upper: list[int], lower: list[int], *, is_close: bool) -> bool:
    """Whether one is specks, or is low signs that are close or have no bare strip to the other."""
    if min(layout.sizes[line].max() for line in (upper, lower)) < 0.5:
        return True
    if min(np.median(layout.sizes[line, 0]) for line in (upper, lower)) > _HALF_HEIGHT:
        return False
    if is_close:
        return True
    if level_of(layout, lower) - level_of(layout, upper) > _NARROWEST_PITCH:
        return False
    both = upper + lower
    across = np.linspace(level_of(layout, upper), level_of(layout, lower), 12)
    heights = np.maximum(layout.sizes[both, 0], 0.3)
    covers = np.abs(across[:, None] - layout.levels[both]) <= heights / 2 + 0.05
    ink = covers @ (layout.sizes[both].sum(axis=1) / heights)
    valley = int(np.argmin(ink[1:-1])) + 1
    fainter = min(ink[:valley].max(), ink[valley + 1 :].max())
    return bool(ink[valley] > _VALLEY * fainter)
