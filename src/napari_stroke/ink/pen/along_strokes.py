"""The pen and ink of a stroke, judged from its own survey and those of the strokes near it."""

from collections.abc import Sequence

import numpy as np

from napari_stroke.ink.median import weighted_median
from napari_stroke.ink.mix import discriminant
from napari_stroke.ink.pen import Pen
from napari_stroke.ink.pen.cross_sections import Survey

_SHRINKAGE = 0.2  # a sharper mix has noisier edges
_LOUDEST = 20.0  # one long stroke must not outvote all its neighbours
_BOLDEST = 1.5  # times the usual contrast, past which a survey loses its vote
_SAME_PEN = 1.6  # the greatest ratio of radii
# The strength at which a stroke's own survey counts as much as its neighbours' together.
_EVEN_FOR_RADIUS = 5.0
_EVEN_FOR_INK = 12.0
_CLEAR = 3.0  # the clarity at which a survey has found a bar
_SAME_INK = 0.2  # the least share of the neighbours' contrast, in their mix
_PLAIN = 25.0  # the clarity at which even a dot shows its own width
_CONVINCING = 8.0  # the strength at which a survey may contradict them


def judge_pen(own: Survey, others: Sequence[Survey]) -> Pen:
    """Trust a long, clear stroke's own survey; lean on the `others` for a short or worn one."""
    radii, differences, _, covariances, _, strengths, _ = zip(own, *others, strict=True)
    votes = np.minimum(strengths, _LOUDEST) + 1e-9
    # A survey that took the backdrop for ground has a huge contrast, which would swamp the mean.
    contrasts = np.abs(differences).max(axis=1) + 1e-300
    votes *= (np.minimum(contrasts, _BOLDEST * weighted_median(contrasts, votes)) / contrasts) ** 2
    votes /= votes.sum()
    is_clear = own.clarity > _CLEAR
    is_convincing = is_clear and (own.strength > _CONVINCING or votes[0] > 0.5)

    difference = votes @ np.array(differences)
    covariance = (votes @ np.reshape(covariances, (len(votes), -1))).reshape(own.covariance.shape)
    trust = own.strength / (own.strength + _EVEN_FOR_INK)
    theirs = (difference - votes[0] * own.difference) / max(1 - votes[0], 1e-6)
    is_same_ink = (
        not others or own.difference @ discriminant(theirs, covariance, _SHRINKAGE) > _SAME_INK
    )
    is_known = sum(strengths[1:]) > _CONVINCING
    if not is_same_ink:
        # Either another ink, such as red or light, or no ink at all.
        difference, trust = theirs, float(is_convincing or votes[0] > 0.5)
        is_known &= not trust
    difference += trust * (own.difference - difference)
    covariance += trust * (own.covariance - covariance)
    weights = discriminant(difference, covariance, _SHRINKAGE)

    usual_radius = weighted_median(np.array(radii), votes)
    ratio = own.radius / usual_radius
    trust = own.strength / (own.strength + _EVEN_FOR_RADIUS)
    if not 1 / _SAME_PEN < ratio < _SAME_PEN:
        # Either another pen or a failed survey.
        if is_convincing or (is_same_ink and own.clarity > _PLAIN):
            trust = 1.0
        elif not (is_same_ink and is_clear):
            trust = 0.0
    return Pen(usual_radius * ratio**trust, weights, is_known)
