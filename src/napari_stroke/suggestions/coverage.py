"""Where the strokes of a document already lie."""

from collections.abc import Iterable

import numpy as np
from scipy.spatial import KDTree

from napari_stroke.model import Floats, Grid, Stroke
from napari_stroke.render.measurements import usual_radius
from napari_stroke.scan.planes import Mask


def pen_radius_of(strokes: Iterable[Stroke]) -> float:
    """The usual radius of those strokes that are fitted, and at least 1 px."""
    return max(usual_radius(stroke.fit for stroke in strokes if stroke.fit), 1.0)


class Coverage:
    """The discs of some strokes, to be asked which points they cover."""

    def __init__(
        self, strokes: Iterable[Stroke], pen_radius: float, *, seen_only: bool = False
    ) -> None:
        parts = [
            s.discs(0.4 * pen_radius, pen_radius, seen_only=seen_only) for s in strokes if s.nodes
        ]
        discs = np.vstack([np.empty((0, 3)), *parts])
        self._tree = KDTree(discs[:, :2])
        self._radii = np.append(discs[:, 2], 0)  # the tree's index for "none" is one past the end
        self._reach = self._radii.max() + 1

    def cover(self, points: Floats, margin: float = 0.0) -> Mask:
        """Which of the (..., 2) points lie on a stroke or within `margin` pixels of one."""
        distance, nearest = self._tree.query(points, distance_upper_bound=self._reach + margin)
        return distance <= self._radii[nearest] + margin

    def cells(self, grid: Grid) -> Mask:
        """Which cells have their centres on a stroke."""
        return self.cover(grid.centres()) if self._tree.n else np.zeros(grid.shape, bool)
