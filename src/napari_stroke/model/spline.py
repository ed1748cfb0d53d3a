"""The curve that a pen of varying radius follows."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_stroke.errors import StrokeError
from napari_stroke.model.window import Window

Floats = NDArray[np.float64]

# Row k holds the weights of u**k for the four control points of a span.
_POWERS = np.array([[1, 4, 1, 0], [-3, 0, 3, 0], [3, -6, 3, 0], [-1, 3, -3, 1]]) / 6
_ACTING = np.arange(4)
_DIFFERENTIATE = np.diag([1.0, 2.0, 3.0], 1)
_POWERS_BY_DERIVATIVE = [np.linalg.matrix_power(_DIFFERENTIATE, n) @ _POWERS for n in range(4)]


def span_weights(t: ArrayLike, spans: int, derivative: int = 0) -> tuple[NDArray[np.intp], Floats]:
    """Indices and weights, each of shape (..., 4), of the control points that act at `t`."""
    t = np.minimum(np.maximum(np.asarray(t, dtype=float), 0), spans)
    first = np.minimum(t.astype(np.intp), spans - 1)
    u = t - first
    powers = np.empty((*u.shape, 4))
    powers[..., 0], powers[..., 1], powers[..., 2] = 1, u, u * u
    powers[..., 3] = powers[..., 2] * u
    return first[..., None] + _ACTING, powers @ _POWERS_BY_DERIVATIVE[derivative]


def basis_matrix(t: ArrayLike, spans: int, derivative: int = 0) -> Floats:
    """The (len(t), spans + 3) matrix that takes control points to values at `t`."""
    indices, weights = span_weights(t, spans, derivative)
    matrix = np.zeros((len(indices), spans + 3))
    np.put_along_axis(matrix, indices, weights, axis=1)
    return matrix


class Spline:
    """A cubic B-spline in (row, column, radius), with knots at the integers 0 to `spans`.

    Parameters
    ----------
    control : (spans + 3, 3) array_like
        Control points, in pixels. Three equal ones in a row make a sharp corner, and four equal
        ones alone make a dot.
    """

    def __init__(self, control: ArrayLike) -> None:
        points = np.array(control, dtype=float, order="C")
        if points.ndim != 2 or points.shape[1] != 3 or len(points) < 4:
            raise StrokeError(
                f"A spline needs at least 4 control points of (row, column, radius), "
                f"but got an array of shape {points.shape}."
            )
        if not np.isfinite(points).all():
            raise StrokeError("A spline's control points must all be finite numbers.")
        points.flags.writeable = False
        self._control = points

    @property
    def control(self) -> Floats:
        return self._control

    @property
    def spans(self) -> int:
        """The parameter `t` runs from 0 to this."""
        return len(self._control) - 3

    def __call__(self, t: ArrayLike, derivative: int = 0) -> Floats:
        """(row, column, radius), or its derivative by `t`, with shape (..., 3)."""
        indices, weights = span_weights(t, self.spans, derivative)
        return np.einsum("...k,...kd->...d", weights, self._control[indices])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Spline) and np.array_equal(self._control, other._control)

    def __hash__(self) -> int:
        return hash((self._control + 0.0).tobytes())

    def __repr__(self) -> str:
        return f"<Spline of {self.spans} spans, {self.length:.1f} px long>"

    def radius(self, t: ArrayLike) -> Floats:
        """The pen's radius at `t`, in pixels."""
        return self(t)[..., 2]

    def curvature(self, t: ArrayLike) -> Floats:
        """The skeleton's curvature at `t` in 1/px, positive where it turns left on the screen.

        It is 0 where the pen stands still: on a dot, and at the tip of a sharp corner.
        """
        first, second = self(t, 1), self(t, 2)
        cross = first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]
        speed = np.hypot(first[..., 0], first[..., 1])
        return np.divide(cross, speed**3, out=np.zeros_like(cross), where=speed > 1e-6)

    @property
    def length(self) -> float:
        """The skeleton's length in pixels."""
        return float(self._arc_table[1][-1])

    @property
    def is_dot(self) -> bool:
        """Whether the pen stands still throughout."""
        ends_meet = math.dist(self._control[0, :2], self._control[-1, :2]) < 1e-3
        return ends_meet and self.length < 1e-6  # the length is slow to find

    def length_to(self, t: ArrayLike) -> Floats:
        """The skeleton's length from the start to `t`, in pixels."""
        return np.interp(np.asarray(t, dtype=float), *self._arc_table)

    def parameter_at(self, length: ArrayLike) -> Floats:
        """The `t` that lies `length` pixels along the skeleton."""
        t, lengths = self._arc_table
        return np.interp(np.asarray(length, dtype=float), lengths, t)

    def discs(self, per_span: int = 32) -> Floats:
        """(row, column, radius) at every 1 / `per_span` of `t`, from end to end."""
        return self(np.linspace(0, self.spans, per_span * self.spans + 1))

    def flatten(self, tolerance: float) -> Floats:
        """Values of `t` whose discs, joined by straight lines, stay within `tolerance` px."""
        steps = self._control[1:] - self._control[:-1]
        bend = steps[1:] - steps[:-1]
        bend_at_knots = np.hypot(bend[:, 0], bend[:, 1]) + np.abs(bend[:, 2])
        worst = np.maximum(bend_at_knots[:-1], bend_at_knots[1:])
        ends = np.zeros(self.spans + 1)
        np.maximum(np.ceil(np.sqrt(worst / (8 * tolerance))), 1).cumsum(out=ends[1:])
        return np.interp(np.arange(ends[-1] + 1), ends, np.arange(self.spans + 1))

    def reversed(self) -> "Spline":
        return Spline(self._control[::-1])

    @cached_property
    def window(self) -> Window:
        """A window that holds every disc; it may reach past the scan."""
        return Window.around(self._control, max(self._control[:, 2].max(), 0))

    @cached_property
    def _arc_table(self) -> tuple[Floats, Floats]:
        t = np.linspace(0, self.spans, 32 * self.spans + 1)
        velocity = self(t, 1)
        speed = np.hypot(velocity[:, 0], velocity[:, 1])
        simpson = (speed[:-2:2] + 4 * speed[1::2] + speed[2::2]) * t[1] / 3
        return t[::2], np.concatenate([[0], np.cumsum(simpson)])
