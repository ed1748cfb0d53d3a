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
_MOST_NEIGHBOURS = 24


def found_lines(layout: Layout) -> list[list[int]]:
    """The indices of the signs in each line, from the first line to the last."""
    labels = _runs(layout)
    for _ in range(3):
        before, labels = len(set(labels)), _joined(layout, labels)
        if len(set(labels)) == before:
            break
    lines = [np.flatnonzero(labels == label).tolist() for label in np.unique(labels)]
    return sorted(lines, key=lambda line: level_of(layout, line))


def level_of(layout: Layout, line: Sequence[int]) -> float:
    """A number that grows from the first line to the last."""
    return float(np.average(layout.levels[list(line)], weights=layout.weights[list(line)]))


def in_order(layout: Layout, line: Sequence[int], *, backwards: bool = False) -> list[int]:
    """The signs from one end of their line to the other; of stacked signs, the upper first."""
    along = (layout.middles[:, 1] * (-1 if backwards else 1)).tolist()
    levels, sizes = layout.levels.tolist(), layout.sizes.tolist()

    def is_over(upper: int, lower: int) -> bool:
        heights, widths = zip(sizes[upper], sizes[lower], strict=True)
        clear = levels[lower] - levels[upper] > max(0.42 * sum(heights), 0.2)
        return clear and abs(along[upper] - along[lower]) < max(0.45 * max(widths), 0.15)

    waiting = sorted(line, key=lambda sign: (along[sign], levels[sign]))
    ordered = []
    while waiting:
        first = waiting[0]
        while over := [sign for sign in waiting[:5] if is_over(sign, first)]:
            first = over[0]
        waiting.remove(first)
        ordered.append(first)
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
