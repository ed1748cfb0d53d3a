"""Length, width, slant and curvature, measured on the splines."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from napari_stroke.model import Fit, Spline


@dataclass(frozen=True)
class Measurements:
    """Of one stroke, or of several together. Lengths are in pixels.

    Attributes
    ----------
    length : float
        Of the skeleton.
    width, min_width, max_width : float
        The pen's diameter. `width` is its mean over the length.
    slant : float or None
        The skeleton's mean direction, in degrees from the vertical, above -90 and up to 90. It is
        positive where the top leans right. A dot or a circle has none.
    curvature : float or None
        All turning, left or right and corners included, in radians for each pixel of length.
    box_height, box_width : float
        Of the smallest upright rectangle round the discs.
    """

    length: float
    width: float
    min_width: float
    max_width: float
    slant: float | None
    curvature: float | None
    box_height: float
    box_width: float


def usual_radius(fits: Iterable[Fit]) -> float:
    """The pen's median radius in pixels, or 1 if there are no fits."""
    radii = [fit.spline.control[:, 2] for fit in fits]
    return max(float(np.median(np.concatenate(radii))), 0.1) if radii else 1.0


def measure(splines: Sequence[Spline]) -> Measurements:
    """Measure one or more strokes as a whole."""
    chains = [spline.discs() for spline in splines]
    # As complex numbers, whose angle runs clockwise from straight up.
    steps = [np.diff(chain[:, :2], axis=0) @ [-1, 1j] for chain in chains]
    moving = [step[np.abs(step) > 1e-7] for step in steps]
    turning = sum(np.abs(np.angle(step[1:] * step[:-1].conj())).sum() for step in moving)
    # Doubling the angles makes up and down the same direction.
    direction = sum((step**2 / np.abs(step)).sum() for step in moving)
    length = sum(spline.length for spline in splines)
    is_dot = length < 1e-6

    discs = np.concatenate(chains)
    widths = np.concatenate([chain[1:, 2] + chain[:-1, 2] for chain in chains])
    centres, radii = discs[:, :2], discs[:, 2:]
    box = (centres + radii).max(axis=0) - (centres - radii).min(axis=0)
    slant = round(math.degrees(np.angle(direction)) / 2, 6)
    return Measurements(
        length=0.0 if is_dot else length,
        width=float(np.average(widths, weights=np.abs(np.concatenate(steps)) + 1e-12)),
        min_width=float(2 * radii.min()),
        max_width=float(2 * radii.max()),
        slant=None if is_dot or abs(direction) < 0.01 * length else 90 if slant == -90 else slant,
        curvature=None if is_dot else float(turning / length),
        box_height=float(box[0]),
        box_width=float(box[1]),
    )
