"""Rectangles of pixels."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray


class Window(NamedTuple):
    """The pixels with ``top <= row < bottom`` and ``left <= column < right``."""

    top: int
    left: int
    bottom: int
    right: int

    @classmethod
    def whole(cls, shape: tuple[int, int]) -> "Window":
        return cls(0, 0, *shape)

    @classmethod
    def around(cls, points: ArrayLike, margin: float) -> "Window":
        """The window that holds (row, column) `points` and `margin` pixels round them."""
        rows, columns = np.asarray(points).T[:2].tolist()  # quicker than NumPy for so few
        return cls(
            math.floor(min(rows) - margin),
            math.floor(min(columns) - margin),
            math.ceil(max(rows) + margin) + 1,
            math.ceil(max(columns) + margin) + 1,
        )

    @classmethod
    def holding(cls, windows: Iterable["Window"]) -> "Window":
        """The smallest window that holds one or more others."""
        tops, lefts, bottoms, rights = zip(*windows, strict=True)
        return cls(min(tops), min(lefts), max(bottoms), max(rights))

    @property
    def centre(self) -> NDArray[np.float64]:
        return np.add(self[:2], self[2:]) / 2

    @property
    def shape(self) -> tuple[int, int]:
        return self.bottom - self.top, self.right - self.left

    @property
    def is_empty(self) -> bool:
        return self.bottom <= self.top or self.right <= self.left

    @property
    def slices(self) -> tuple[slice, slice]:
        return slice(self.top, self.bottom), slice(self.left, self.right)

    def within(self, outer: "Window") -> tuple[slice, slice]:
        """Slices that cut this window from an array that covers `outer`."""
        return (
            slice(self.top - outer.top, self.bottom - outer.top),
            slice(self.left - outer.left, self.right - outer.left),
        )

    def overlap(self, other: "Window") -> "Window":
        """The pixels in both windows, perhaps none."""
        top, left = max(self.top, other.top), max(self.left, other.left)
        bottom, right = min(self.bottom, other.bottom), min(self.right, other.right)
        return Window(top, left, max(top, bottom), max(left, right))

    def grown(self, margin: int) -> "Window":
        return Window(
            self.top - margin, self.left - margin, self.bottom + margin, self.right + margin
        )

    def part_at(self, centre: ArrayLike, shape: ArrayLike) -> "Window":
        """A window of `shape` inside this one, as near to `centre` as it can be."""
        size = np.minimum(shape, self.shape).astype(int)
        corner = np.clip(np.round(np.subtract(centre, size / 2)), self[:2], self[2:] - size)
        return Window(*np.append(corner, corner + size).astype(int).tolist())

    def covers(self, points: ArrayLike) -> NDArray[np.bool_]:
        """Which of the (..., 2) points lie on its pixels."""
        pixels = np.add(points, 0.5)
        return np.asarray(((pixels >= self[:2]) & (pixels < self[2:])).all(axis=-1))
