"""The pen and ink of a stroke, judged from its own survey and those of the strokes near it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from napari_stroke.ink.mix import discriminant
from napari_stroke.ink.survey import Survey
from napari_stroke.model import Floats

_CLEAR = 4.0  # clarity past which a survey is no more certain
_LOUDEST = 20.0  # one long stroke must not outvote all its neighbours
_SAME_PEN = 1.6  # the greatest ratio of radii
# The strength at which a stroke's own survey counts as much as its neighbours' together.
_EVEN_FOR_RADIUS = 3.0
_EVEN_FOR_INK = 5.0


class Pen(NamedTuple):
    """A pen's `radius` in pixels, and band `weights` under which its ink lies 1 above ground."""

    radius: float
    weights: Floats


def judge_pen(own: Survey, others: Sequence[Survey]) -> Pen:
    """Trust a long, clear stroke's own survey; lean on the `others` for a short or worn one."""
    surveys = [own, *others]
    strengths = np.array([_strength(survey) for survey in surveys])
    votes = np.minimum(strengths, _LOUDEST) + 1e-9
    votes /= votes.sum()
    is_clear = own.clarity > 3

    radii = np.array([survey.radius for survey in surveys])
    order = radii.argsort()
    usual_radius = radii[order[votes[order].cumsum().searchsorted(0.5)]]
    ratio = own.radius / usual_radius
    trust = strengths[0] / (strengths[0] + _EVEN_FOR_RADIUS)
    if not 1 / _SAME_PEN < ratio < _SAME_PEN:
        # Either another pen or a failed survey; a width between the two would suit neither.
        trust = (1.0 if strengths[0] > 2 * _EVEN_FOR_RADIUS else trust) if is_clear else 0.0
    radius = usual_radius * ratio**trust

    difference = votes @ [survey.difference for survey in surveys]
    covariance = np.einsum("s,sab", votes, [survey.covariance for survey in surveys])
    trust = strengths[0] / (strengths[0] + _EVEN_FOR_INK)
    if own.difference @ discriminant(difference, covariance) < 0.2:
        # Either another ink, such as red or light, or no ink at all.
        trust = 1.0 if is_clear and strengths[0] > 2 * _EVEN_FOR_RADIUS else 0.0
    difference += trust * (own.difference - difference)
    covariance += trust * (own.covariance - covariance)
    return Pen(float(radius), discriminant(difference, covariance))


def _strength(survey: Survey) -> float:
    """About the number of pen radii of clear ink that the survey saw."""
    return (survey.length / survey.radius + 2) * min(survey.clarity / _CLEAR, 1) ** 2
