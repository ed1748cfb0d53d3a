"""The smooth mapping from one pixel grid to another."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from napari_stroke.model.spline import Floats
from napari_stroke.model.window import Window

_LEAST_DEPTH = 0.05  # what lies near the horizon, or behind it, is taken to lie this far off
_NEWTON_STEPS = 12


@dataclass(frozen=True, eq=False)
class Warp:
    """A homography, and the shifts by which a curved object departs from it.

    Attributes
    ----------
    matrix : (3, 3) ndarray
        Takes (row, column, 1) to a multiple of the same, which is about 1 on the object.
    shifts : (n, m, 2) ndarray
        Added to the result. They are given on a lattice, are linear between its points, and keep
        their last value beyond them.
    window : Window
        The lattice runs from its (top, left) to its (bottom, right).
    """

    matrix: Floats
    shifts: Floats = field(default_factory=lambda: np.zeros((2, 2, 2)))
    window: Window = Window(0, 0, 1, 1)  # noqa: RUF009 (immutable)

    def __post_init__(self) -> None:
        for name in "matrix", "shifts":
            values = np.array(getattr(self, name), float)
            values.flags.writeable = False
            object.__setattr__(self, name, values)

    def __eq__(self, other: object) -> bool:
        return self is other or (
            isinstance(other, Warp)
            and self.window == other.window
            and np.array_equal(self.matrix, other.matrix)
            and np.array_equal(self.shifts, other.shifts)
        )

    def __hash__(self) -> int:
        return hash((self.matrix + 0.0).tobytes())

    def __call__(self, points: ArrayLike) -> Floats:
        """Where (..., 2) points lie on the other grid."""
        places = np.asarray(points, float)
        return _projected(self.matrix, places) + self._shift_at(places)

    def back(self, points: ArrayLike) -> Floats:
        """The (..., 2) points that come to lie on these."""
        wanted = np.asarray(points, float)
        places = _projected(np.linalg.inv(self.matrix).astype(float), wanted)
        for _ in range(_NEWTON_STEPS):
            if np.abs(miss := wanted - self(places)).max(initial=0) < 1e-6:
                break
            places = places + (np.linalg.pinv(self.jacobian(places)) @ miss[..., None])[..., 0]
        return places

    def jacobian(self, points: ArrayLike) -> Floats:
        """The (..., 2, 2) matrices that take a small step at each point to the other grid."""
        places = np.asarray(points, float)
        return np.stack([self(places + h) - self(places - h) for h in np.eye(2) / 2], axis=-1)

    def scale(self, points: ArrayLike) -> Floats:
        """The side of a pixel at each point, in pixels of the other grid."""
        return np.sqrt(np.abs(np.linalg.det(self.jacobian(points))))

    def _shift_at(self, points: Floats) -> Floats:
        last = np.subtract(self.shifts.shape[:2], 1)
        steps = np.clip(np.nan_to_num(points - self.window[:2]) / self.window.shape, 0, 1) * last
        first = np.minimum(steps.astype(int), last - 1)
        row, column = first[..., 0], first[..., 1]
        down, across = (steps - first)[..., :1], (steps - first)[..., 1:]
        upper, lower = (
            self.shifts[each, column] * (1 - across) + self.shifts[each, column + 1] * across
            for each in (row, row + 1)
        )
        return np.asarray(upper * (1 - down) + lower * down)


def lattice(window: Window, shape: tuple[int, int]) -> Floats:
    """The (*shape, 2) points at which a `Warp` on `window` has its shifts."""
    axes = (np.linspace(window[axis], window[axis + 2], shape[axis]) for axis in (0, 1))
    return np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)


def _projected(matrix: Floats, points: Floats) -> Floats:
    lifted = points @ matrix[:, :2].T + matrix[:, 2]
    return lifted[..., :2] / np.maximum(lifted[..., 2:], _LEAST_DEPTH)
