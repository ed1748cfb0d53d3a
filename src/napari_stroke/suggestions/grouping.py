"""Which pen paths belong together."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from napari_stroke.model import Floats
from napari_stroke.render.lines.finding import found_lines, in_order
from napari_stroke.render.lines.flattening import flattened

_TOUCHING = 1.2  # pen radii between two middle lines
_NEARBY = 8.0
_LARGEST = 1.3  # times the usual size of a figure
_GROWTH = 1.1  # what a figure that is larger already may gain


class Figures:
    """Groups of lines that may grow together as long as they stay the size of one character.

    Attributes
    ----------
    usual_size : (2,) ndarray
        The height and width of the first `groups`, of which the larger count for more.
    """

    def __init__(self, lines: Sequence[Floats], groups: Sequence[Sequence[int]]) -> None:
        self._sets = DisjointSet(range(len(lines)))
        self._boxes = np.zeros((len(lines), 2, 2))
        for group in groups:
            points = np.vstack([lines[index][:, :2] for index in group])
            self._boxes[list(group)] = points.min(axis=0), points.max(axis=0)
            for index in group:
                self._sets.merge(group[0], index)
        sizes = np.diff(self._boxes[[group[0] for group in groups]], axis=1)[:, 0]
        weights = sizes.max(axis=1) ** 2 + 1
        self.usual_size = np.quantile(sizes, 0.6, axis=0, weights=weights, method="inverted_cdf")

    def join_if_small(self, first: int, second: int) -> bool:
        """Put two lines in one group unless it would be too large, and say whether they are."""
        roots = [self._sets[first], self._sets[second]]
        lows, highs = self._boxes[roots, 0], self._boxes[roots, 1]
        low, high = lows.min(axis=0), highs.max(axis=0)
        limit = np.maximum(_LARGEST * self.usual_size, _GROWTH * (highs - lows).max(axis=0))
        if small := bool(np.all(high - low <= limit)):
            self._sets.merge(first, second)
            self._boxes[roots] = low, high
        return small

    def groups(self) -> list[list[int]]:
        return sorted(sorted(subset) for subset in self._sets.subsets())


def touching(lines: Sequence[Floats], pen_radius: float) -> list[list[int]]:
    """The indices of the (n, 2 or more) lines in each connected figure."""
    figures = DisjointSet(range(len(lines)))
    for _, first, second in _neighbours(lines, _TOUCHING * pen_radius):
        figures.merge(first, second)
    return sorted(sorted(subset) for subset in figures.subsets())


def characters(lines: Sequence[Floats], pen_radius: float) -> list[list[int]]:
    """The indices of the lines in each character, from the top line of writing down.

    Lines that touch are one character. A piece nearby joins it unless that makes it too large.
    """
    if not lines:
        return []
    figures = Figures(lines, touching(lines, pen_radius))
    for _, first, second in sorted(_neighbours(lines, _NEARBY * pen_radius)):
        figures.join_if_small(first, second)
    groups = figures.groups()
    layout = flattened([np.vstack([lines[i][:, :2] for i in group]) for group in groups])
    return [groups[place] for line in found_lines(layout) for place in in_order(layout, line)]


def _neighbours(lines: Sequence[Floats], reach: float) -> list[tuple[float, int, int]]:
    """The distance and indices of each two lines that come within `reach`."""
    shapes = np.array(
        [shapely.LineString(np.vstack([line[::2, :2], line[-1:, :2] + 1e-6])) for line in lines],
        dtype=object,
    )
    pairs = shapely.STRtree(shapes).query(shapes, predicate="dwithin", distance=reach)
    first, second = pairs[:, pairs[0] < pairs[1]]
    distances = shapely.distance(shapes[first], shapes[second])
    return list(zip(distances.tolist(), first.tolist(), second.tolist(), strict=True))
