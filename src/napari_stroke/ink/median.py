"""The weighted median."""

from napari_stroke.model import Floats


def weighted_median(values: Floats, weights: Floats) -> float:
    """As `numpy.quantile` with weights, which is too slow to call for every stroke of a fit."""
    order = values.argsort()
    reached = weights[order].cumsum()
    return float(values[order[reached.searchsorted(reached[-1] / 2)]])
