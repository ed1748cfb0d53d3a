"""Logistic regression with a quadratic boundary, fitted anew on each scan."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from napari_stroke.model import Floats
from napari_stroke.scan.planes import Plane

_SAMPLES = 4000
_PENALTY = 1e-4
_NEWTON_STEPS = 10
_SETTLED = 1e-3  # the next step would be about the square of this
_FARTHEST = 5.0  # standard deviations; a quadratic is not to be trusted far from its data
_PIXELS_AT_ONCE = 16_384  # few enough to stay in the processor's cache


@dataclass(frozen=True)
class Classifier:
    """Gives the probability that a pixel is ink, from (feature, ...) values."""

    centre: Floats
    spread: Floats
    form: Floats

    def __call__(self, features: Plane) -> Plane:
        pixels, form = features.reshape(len(features), -1), self.form.astype(np.float32)
        scores = np.empty(pixels.shape[1], np.float32)
        for first in range(0, len(scores), _PIXELS_AT_ONCE):
            part = slice(first, first + _PIXELS_AT_ONCE)
            terms = _standardised(pixels[:, part], self.centre, self.spread)
            scores[part] = _logistic(np.einsum("ip,ip->p", form @ terms, terms))
        return scores.reshape(features.shape[1:])


def train(
    features: Plane, ink: NDArray[np.intp], other: NDArray[np.intp], *, ink_weight: float
) -> Classifier:
    """Fit to two lists of the (feature, pixel) columns. One of `ink` counts `ink_weight` times."""
    counts = np.array([_SAMPLES, 3 * _SAMPLES])
    shares = np.array([ink_weight * len(ink), len(other)])
    weights = np.repeat(shares / shares.sum() / counts, counts).astype(np.float32)
    is_ink = np.repeat([True, False], counts)
    random = np.random.default_rng(0)
    chosen = np.append(random.choice(ink, counts[0]), random.choice(other, counts[1]))
    sample = features.take(chosen, axis=1)
    centre, spread = sample.mean(axis=1, dtype=float), sample.std(axis=1, dtype=float)
    spread[spread <= 1e-6 * spread.max()] = np.inf  # nothing but rounding errors

    standard = _standardised(sample, centre, spread)
    first, second = np.triu_indices(len(standard))
    terms = standard[first] * standard[second]
    coefficients, scaled = np.zeros(len(first)), np.empty_like(terms)
    for _ in range(_NEWTON_STEPS):
        odds = _logistic(coefficients.astype(np.float32) @ terms)
        np.multiply(terms, np.sqrt(weights * odds * (1 - odds)), out=scaled)
        hessian = scaled @ scaled.T + _PENALTY * np.eye(len(first))
        gradient = terms @ (weights * (is_ink - odds)) - _PENALTY * coefficients
        coefficients += (step := np.linalg.solve(hessian, gradient))
        if np.abs(step).max() < _SETTLED:
            break
    form = np.zeros((len(standard),) * 2)
    form[first, second] = coefficients
    return Classifier(centre, spread, form)


def _standardised(features: Plane, centre: Floats, spread: Floats) -> Plane:
    """The (feature, pixel) values in standard deviations, below a row of ones."""
    terms = np.ones((len(features) + 1, features.shape[1]), np.float32)
    standard = np.subtract(features, centre[:, None].astype(np.float32), out=terms[1:])
    standard /= spread[:, None].astype(np.float32)
    standard.clip(-_FARTHEST, _FARTHEST, out=standard)
    return terms


def _logistic(scores: Plane) -> Plane:
    """Several times quicker than SciPy's. The limit keeps off subnormal numbers, which are slow."""
    return 1 / (1 + np.exp(-scores.clip(-30, 30)))
