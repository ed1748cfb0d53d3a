"""Lengths along chains of (row, column, ...) points."""

import numpy as np
from numpy.typing import ArrayLike

from napari_stroke.errors import StrokeError
from napari_stroke.model.spline import Floats


def checked_path(path: ArrayLike) -> Floats:
    """A path that the user dragged, as (n, 2) points."""
    points = np.asarray(path, float)
    if points.ndim != 2 or points.shape[1] != 2 or not points.size or not np.isfinite(points).all():
        raise StrokeError("A path needs one or more (row, column) points, all of them numbers.")
    return points


def arc_lengths(points: Floats) -> Floats:
    """The length from the first point to each."""
    return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points[:, :2], axis=0).T))])


def resampled(points: Floats, spacing: float) -> Floats:
    """Evenly spaced points, at most `spacing` apart. Further columns are interpolated too."""
    lengths = arc_lengths(points)
    even = np.linspace(0, lengths[-1], int(np.ceil(lengths[-1] / spacing)) + 1)
    return np.column_stack([np.interp(even, lengths, column) for column in points.T])
