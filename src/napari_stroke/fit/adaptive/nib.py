"""How wide a stroke is expected to be, learnt from the strokes near it.

A reed is cut flat, so the width of its line depends on the direction of travel. The logarithm of
the radius is taken to be ``c + a cos(2 angle) + b sin(2 angle)``.
"""

import math
from typing import NamedTuple

import numpy as np

from napari_stroke.compiled import compiled, interpreted_until_compiled
from napari_stroke.fit.frames import DOWN, RADIUS, RIGHT
from napari_stroke.ink.numerics import solve_positive
from napari_stroke.model import Floats

# Amounts of stroke are counted in pen radii of length with clear edges.
_LOUDEST = 15.0  # one long stroke must not outvote all its neighbours
_OWN_VOICE = 2.0  # against each neighbour's; it tells when strokes come one by one
_ROUND_NIB = 2.0  # the amount that it takes to believe that the nib is not round
_OWN_WIDTH = 12.0  # and that this stroke is wider or thinner than the others
_SAME_PEN = 0.7  # the greatest difference of log radius
_USUAL_SCATTER = 0.2  # of log radius
_USUAL_AMOUNT = 3.0  # the amount that it takes to believe in another scatter
_LEAST_FREE, _MOST_FREE = 0.8, 1.6


class Nib(NamedTuple):
    """The expected radius, in pixels or cells.

    Attributes
    ----------
    radius : float
        Its geometric mean over all directions.
    upright, slanted : float
        The factors a and b above.
    freedom : float
        How much real widths scatter about it, with 1 for the usual amount. A free hand or blotchy
        writing scores high, and the fit then follows the ink more closely.
    """

    radius: float
    upright: float = 0.0
    slanted: float = 0.0
    freedom: float = 1.0


@compiled
def nib_radius(nib: Nib, down: float, right: float) -> float:
    """The radius expected of a stroke that runs in this unit direction."""
    shape = nib.upright * (down * down - right * right) + nib.slanted * 2 * down * right
    return nib.radius * math.exp(shape)


@interpreted_until_compiled
def width_moments(frames: Floats, amounts: Floats, cell: float) -> Floats:
    """The (4, 4) weighted sums of products of 1, the two harmonics and the log radius in pixels."""
    moments = np.zeros((4, 4))
    for index in range(len(frames)):
        down, right = frames[index, DOWN], frames[index, RIGHT]
        log_radius = math.log(max(frames[index, RADIUS] * cell, 0.1))
        terms = 1.0, down * down - right * right, 2 * down * right, log_radius
        for a in range(4):
            for b in range(4):
                # The floor gives a stroke with no edges at all its present width.
                moments[a, b] += (amounts[index] + 1e-4) * terms[a] * terms[b]
    return moments


def mean_radius(moments: Floats) -> float:
    return math.exp(moments[0, 3] / moments[0, 0])


@interpreted_until_compiled
def learn_nib(moments: Floats) -> Nib:
    """Fit the model to the (n, 4, 4) `width_moments` of a stroke and then of its neighbours."""
    own = moments[0]
    pooled = np.zeros((4, 4))
    for index in range(len(moments)):
        amount = moments[index, 0, 0]
        if abs(moments[index, 0, 3] / amount - own[0, 3] / own[0, 0]) < _SAME_PEN:
            vote = min(_LOUDEST / amount, 1.0) * (1.0 if index else _OWN_VOICE)
            for a in range(4):
                for b in range(4):
                    pooled[a, b] += vote * moments[index, a, b]
    steadied = pooled[:3, :3].copy()
    steadied[1, 1] += _ROUND_NIB
    steadied[2, 2] += _ROUND_NIB
    middle, upright, slanted = solve_positive(steadied, pooled[3, :3].copy())

    residual = -middle, -upright, -slanted, 1.0
    squares = own_excess = 0.0
    for a in range(4):
        own_excess += own[0, a] * residual[a] / (own[0, 0] + _OWN_WIDTH)
        for b in range(4):
            squares += residual[a] * pooled[a, b] * residual[b]
    freedom = math.sqrt(
        (squares / _USUAL_SCATTER**2 + _USUAL_AMOUNT) / (pooled[0, 0] + _USUAL_AMOUNT)
    )
    radius = max(math.exp(middle + own_excess), 0.5)
    return Nib(radius, upright, slanted, min(max(freedom, _LEAST_FREE), _MOST_FREE))
