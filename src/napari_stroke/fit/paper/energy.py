"""Sober and Levin's energy and its gradient."""

import math

import numpy as np

from napari_stroke.compiled import interpreted_until_compiled
from napari_stroke.model import Floats, PaperSettings, Spline
from napari_stroke.model.spline import span_weights

PUBLISHED_SIZE = 350.0
TERMS = ("grey level", "radius", "curvature")
EPSILON = 0.25  # curvature is left out this near a node, in units of t
_SAMPLES_PER_SPAN = 8
_STANDSTILL = 1.0  # px for each unit of t; bounds the curvature where nodes repeat


class PaperEnergy:
    """The energy of splines on one image.

    Parameters
    ----------
    grey : (rows, columns) ndarray
        From 0 for ink to 255 for ground.
    settings : PaperSettings
    scale : float
        The character's size over `PUBLISHED_SIZE`.
    alpha : float
        The power of the radius term. Appendix A solves the case of 1 in closed form.
    """

    def __init__(
        self, grey: Floats, settings: PaperSettings, scale: float = 1.0, alpha: float = 0.5
    ) -> None:
        self._grey = np.ascontiguousarray(grey, dtype=float)
        self._sums = np.cumsum(self._grey, axis=1) - self._grey
        self._weights = settings.c1, settings.c2 * scale**alpha, settings.c3 * scale
        self._scale = scale
        self._alpha = alpha

    def __call__(self, spline: Spline) -> tuple[Floats, Floats]:
        """The three terms, and the gradient of their sum by the control points."""
        c1, c2, c3 = (weight / _SAMPLES_PER_SPAN for weight in self._weights)
        t = (np.arange(spline.spans * _SAMPLES_PER_SPAN) + 0.5) / _SAMPLES_PER_SPAN
        discs, velocity, acceleration = (spline(t, derivative) for derivative in range(3))
        radius = discs[:, 2] = np.maximum(discs[:, 2], 1e-3)

        grey, by_disc = disc_sums(self._grey, self._sums, discs)
        by_disc *= c1 / radius[:, None] ** 2
        by_disc[:, 2] -= 2 * c1 * grey / radius**3 + self._alpha * c2 * radius ** (-self._alpha - 1)

        counts = c3 * (np.abs((t + 1) % 2 - 1) > EPSILON)  # the nodes are the even knots
        (vy, vx, _), (ay, ax, _) = velocity.T, acceleration.T
        speed2 = vy**2 + vx**2 + (_STANDSTILL * self._scale) ** 2
        curvature = (vy * ax - vx * ay) / speed2**1.5
        # Rounding gives a straight line a curvature of either sign, which must not push it.
        sign = counts * np.sign(np.round(curvature, 12)) / speed2**1.5
        slowing = 3 * counts * np.abs(curvature) / speed2
        zero = np.zeros_like(t)
        by_velocity = np.column_stack([sign * ax - slowing * vy, -sign * ay - slowing * vx, zero])
        by_acceleration = np.column_stack([-sign * vx, sign * vy, zero])

        gradient = np.zeros_like(spline.control)
        for derivative, partial in enumerate((by_disc, by_velocity, by_acceleration)):
            indices, weights = span_weights(t, spline.spans, derivative)
            np.add.at(gradient, indices, weights[..., None] * partial[:, None])
        terms = c1 * grey / radius**2, c2 * radius**-self._alpha, counts * np.abs(curvature)
        return np.sum(terms, axis=1), gradient


@interpreted_until_compiled
def disc_sums(grey: Floats, sums: Floats, discs: Floats) -> tuple[Floats, Floats]:
    """The integral of `grey` over each (row, column, radius) disc, and its three derivatives.

    Pixels are squares of constant grey, and `sums` holds the sum of those to the left of each.
    Green's theorem turns the integral into one round the circle, which is exact arc by arc
    between the pixel borders. Past the image, its border's values go on.
    """
    height, width = grey.shape
    totals, slopes = np.zeros(len(discs)), np.zeros((len(discs), 3))
    for index in range(len(discs)):
        y, x, r = discs[index, 0], discs[index, 1], discs[index, 2]
        for down in (-1.0, 1.0):
            for right in (-1.0, 1.0):
                # A quarter circle from the horizontal to the vertical, mirrored so that u falls
                # from r to 0 while v rises from 0 to r.
                row, column = math.floor(down * y + 0.5), math.ceil(right * x + r - 0.5)
                u, v, angle = r, 0.0, 0.0
                while u > 0:
                    u_border = max(column - 0.5 - right * x, 0.0)
                    v_border = row + 0.5 - down * y
                    i = min(max(int(down) * row, 0), height - 1)
                    j = min(max(int(right) * column, 0), width - 1)
                    if u_border**2 + v_border**2 < r * r:
                        next_u, next_v = math.sqrt(r * r - v_border**2), v_border
                        row += 1
                    else:
                        next_u, next_v = u_border, math.sqrt(max(r * r - u_border**2, 0.0))
                        column -= 1
                    next_angle = math.atan2(next_v, next_u)
                    value, turn = grey[i, j], next_angle - angle
                    beside = (next_u * next_v - u * v + r * r * turn) / 2
                    to_centre = sums[i, j] + value * (x - j + 0.5)
                    totals[index] += right * to_centre * (next_v - v) + value * beside
                    slopes[index, 0] += down * value * (u - next_u)
                    slopes[index, 1] += right * value * (next_v - v)
                    slopes[index, 2] += value * r * turn
                    u, v, angle = next_u, next_v, next_angle
    return totals, slopes
