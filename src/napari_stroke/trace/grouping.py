"""Which pen paths belong together."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.cluster.hierarchy import DisjointSet

from napari_stroke.model import Floats

_TOUCHING = 1.2  # pen radii between two middle lines
_NEARBY = 6.0
_LARGEST = 1.1  # times the usual size of a character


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
    figures = touching(lines, pen_radius)
    figure_of = {index: number for number, figure in enumerate(figures) for index in figure}
    points = [np.vstack([lines[index][:, :2] for index in figure]) for figure in figures]
    boxes = np.array([(part.min(axis=0), part.max(axis=0)) for part in points])
    sizes = boxes[:, 1] - boxes[:, 0]
    weights = np.broadcast_to(sizes.max(axis=1, keepdims=True) + 1, sizes.shape)
    usual = np.quantile(sizes, 0.7, axis=0, weights=weights, method="inverted_cdf")

    joined = DisjointSet(range(len(figures)))
    for _, first, second in sorted(_neighbours(lines, _NEARBY * pen_radius)):
        pair = [joined[figure_of[first]], joined[figure_of[second]]]
        low, high = boxes[pair, 0].min(axis=0), boxes[pair, 1].max(axis=0)
        larger = (boxes[pair, 1] - boxes[pair, 0]).max(axis=0)
        if np.all(high - low <= _LARGEST * np.maximum(usual, larger)):
            joined.merge(*pair)
            boxes[pair] = low, high
    roots = sorted({joined[number] for number in joined})
    return [
        sorted(index for number in joined.subset(roots[place]) for index in figures[number])
        for place in _line_by_line(boxes[roots].mean(axis=1), usual[0])
    ]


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


def _line_by_line(centres: Floats, height: float) -> list[int]:
    """An order in which reviewing does not jump about: by line of writing, left to right."""
    line, line_top, lines = 0, centres[:, 0].min(), np.zeros(len(centres))
    for index in np.argsort(centres[:, 0]):
        if centres[index, 0] > line_top + height:
            line, line_top = line + 1, centres[index, 0]
        lines[index] = line
    return np.lexsort((centres[:, 1], lines)).tolist()
