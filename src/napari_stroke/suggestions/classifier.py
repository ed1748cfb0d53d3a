"""Logistic regression with a quadratic boundary, fitted anew on each scan."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from napari_stroke.model import Floats
from napari_stroke.scan.planes import Plane

_SAMPLES = 4000
_PENALTY = 1e-4
_NEWTON_STEPS = 10
_FARTHEST = 5.0  # standard deviations; a quadratic is not to be trusted far from its data


@dataclass(frozen=True)
class Classifier:
    """Gives the probability that a pixel is ink, from its features."""

    centre: Floats
    spread: Floats
    form: Floats

    def __call__(self, features: Plane) -> Plane:
        terms = _standardised(features, self.centre, self.spread).astype(np.float32)
        return expit(np.einsum("...i,...i", terms @ self.form.astype(np.float32), terms))


def train(ink: Plane, other: Plane, *, ink_weight: float) -> Classifier:
    """Fit to two (pixels, features) samples, in which a pixel of ink counts `ink_weight` times."""
    counts = np.array([_SAMPLES, 3 * _SAMPLES])
    shares = np.array([ink_weight * len(ink), len(other)])
    weights = np.repeat(shares / shares.sum() / counts, counts)
    is_ink = np.repeat([1.0, 0.0], counts)
    random = np.random.default_rng(0)
    features = np.vstack([random.choice(ink, counts[0]), random.choice(other, counts[1])])
    centre, spread = features.mean(axis=0, dtype=float), features.std(axis=0, dtype=float)
    spread[spread <= 1e-6 * spread.max()] = np.inf  # nothing but rounding errors

    standard = _standardised(features, centre, spread)
    first, second = np.triu_indices(standard.shape[1])
    terms = standard[:, first] * standard[:, second]
    coefficients = np.zeros(len(first))
    for _ in range(_NEWTON_STEPS):
        odds = expit(terms @ coefficients)
        hessian = (terms.T * (weights * odds * (1 - odds))) @ terms + _PENALTY * np.eye(len(first))
        gradient = terms.T @ (weights * (is_ink - odds)) - _PENALTY * coefficients
        coefficients += np.linalg.solve(hessian, gradient)
    form = np.zeros((standard.shape[1],) * 2)
    form[first, second] = coefficients
    return Classifier(centre, spread, form)


def _standardised(features: Plane, centre: Floats, spread: Floats) -> Floats:
    """The features in standard deviations, after a constant 1."""
    standard = np.clip((features - centre) / spread, -_FARTHEST, _FARTHEST)
    return np.concatenate([np.ones((*standard.shape[:-1], 1)), standard], axis=-1)
