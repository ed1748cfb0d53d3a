"""Nodes for a pen path, by the five rules of Sober and Levin."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy import ndimage

from napari_stroke.model import Floats, Node, Stroke
from napari_stroke.model.polyline import arc_lengths

_BEND = 0.3  # pen radii by which the path may leave the straight line between two nodes
_LONGEST_STRETCH = 10.0  # pen radii
_LONGEST_DOT, _SMOOTHING = 0.7, 0.4  # pen radii


@dataclass(frozen=True, eq=False)
class PenPath:
    """Where the pen went.

    Attributes
    ----------
    points : (n, 2 or more) ndarray
        Row and column, at most one pixel apart. Further columns ride along.
    landmarks : (k, 2) ndarray
        The crossings and the middles of the gaps that lie on it.
    """

    points: Floats
    landmarks: Floats

    @property
    def length(self) -> float:
        return float(arc_lengths(self.points)[-1])


def place_nodes(path: PenPath, pen_radius: float) -> Floats:
    """(row, column) of the ends, crossings, gaps, bends and the middles of long stretches."""
    points = path.points[:, :2]
    if path.length < _LONGEST_DOT * pen_radius:
        return points.mean(axis=0, keepdims=True)
    smooth = ndimage.gaussian_filter1d(points, _SMOOTHING * pen_radius, axis=0, mode="nearest")
    smooth[[0, -1]] = points[[0, -1]]

    marked = [0, len(points) - 1]
    for landmark in path.landmarks:
        distances = np.hypot(*(points - landmark).T)
        index = int(distances.argmin())
        if distances[index] < pen_radius and np.abs(np.subtract(marked, index)).min() > pen_radius:
            marked.append(index)
    bends = [0]
    for start, stop in pairwise(sorted(marked)):
        # The index rides along as a third coordinate, which simplifying ignores.
        line = shapely.LineString(np.c_[smooth[start : stop + 1], start : stop + 1])
        corners = line.simplify(max(_BEND * pen_radius, 0.6), preserve_topology=False)
        bends += [round(index) for *_, index in corners.coords[1:]]
    indices = [0]
    for start, stop in pairwise(bends):
        parts = int(np.ceil((stop - start) / (_LONGEST_STRETCH * pen_radius)))
        indices += np.linspace(start, stop, parts + 1)[1:].round().astype(int).tolist()
    return smooth[indices]


def proposed_stroke(points: Floats, shape: tuple[int, int]) -> Stroke:
    """An unfitted stroke, still without an id, whose nodes nobody clicked."""
    on_scan = np.clip(points, 0, np.subtract(shape, 1)).round(2).tolist()
    return Stroke(0, tuple(Node(row, column, proposed=True) for row, column in on_scan))
