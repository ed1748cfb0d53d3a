"""The record of how one fit went."""

from dataclasses import dataclass

from napari_stroke.model import Floats, Spline


@dataclass(frozen=True)
class FitHistory:
    """Every iteration of one stroke's fit.

    Attributes
    ----------
    splines : tuple of Spline
        The first guess, then the spline after each iteration.
    energies : dict of str to ndarray
        Each energy term by name, with one value for each spline.
    """

    splines: tuple[Spline, ...]
    energies: dict[str, Floats]
