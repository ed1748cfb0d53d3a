"""The mix of bands that best tells ink from ground."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_stroke.compiled import interpreted_until_compiled
from napari_stroke.ink.numerics import solve_positive
from napari_stroke.model import Floats

# A few hundred pixels give a poor covariance. Without this share of each band's own variance the
# mix subtracts near-identical bands and is left with their noise.
SHRINKAGE = 0.05


def fisher_weights(ink: NDArray[Any], ground: NDArray[Any]) -> Floats:
    """Fisher's discriminant between two (bands, n) samples, as one weight for each band.

    Ink is higher than ground in the mix, by 1 on average. Pixels with a NaN are ignored.
    """
    ink, ground = (np.asarray(s, float)[:, np.isfinite(s).all(axis=0)] for s in (ink, ground))
    if not ink.size or not ground.size:
        return np.zeros(len(ink))
    covariance = np.atleast_2d(np.cov(ink, bias=True) + np.cov(ground, bias=True)) / 2
    return discriminant(ink.mean(axis=1) - ground.mean(axis=1), np.array(covariance), SHRINKAGE)


@interpreted_until_compiled
def discriminant(difference: Floats, covariance: Floats, shrinkage: float) -> Floats:
    """Weights that give `difference` the value 1 with the least noise; zeros if it is zero."""
    steadied = covariance.copy()
    for band in range(len(difference)):
        # The floor keeps a constant band, or a drawing with no noise at all, solvable.
        floor = 1e-6 * difference[band] ** 2 + 1e-60
        steadied[band, band] = (1 + shrinkage) * abs(covariance[band, band]) + floor
    weights = solve_positive(steadied, difference)
    separation = 0.0
    for band in range(len(difference)):
        separation += weights[band] * difference[band]
    for band in range(len(difference)):
        weights[band] = weights[band] / separation if separation > 0 else 0.0
    return weights
