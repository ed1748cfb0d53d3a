"""Lengths along chains of (row, column, ...) points."""

import numpy as np

from napari_stroke.model.spline import Floats


def arc_lengths(points: Floats) -> Floats:
    """The length from the first point to each."""
    return np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points[:, :2], axis=0).T))])


def resampled(points: Floats, spacing: float) -> Floats:
    """Evenly spaced points, at most `spacing` apart. Further columns are interpolated too."""
    lengths = arc_lengths(points)
    even = np.linspace(0, lengths[-1], int(np.ceil(lengths[-1] / spacing)) + 1)
    return np.column_stack([np.interp(even, lengths, column) for column in points.T])
