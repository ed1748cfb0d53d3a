"""Square cells laid over a scan, for work at a lower resolution."""

from typing import NamedTuple

import numpy as np

from napari_stroke.model.spline import Floats
from napari_stroke.model.window import Window


class Grid(NamedTuple):
    """Cells of `cell` by `cell` pixels, as many as fit in `window` from its corner on."""

    window: Window
    cell: float = 1

    @classmethod
    def centred(cls, window: Window, cell: int) -> "Grid":
        """Spare pixels are dropped from both sides alike, so a turned scan has the same cells."""
        cell = min(cell, *window.shape)
        rows, columns = window.shape
        top, left = window.top + rows % cell // 2, window.left + columns % cell // 2
        return cls(
            Window(top, left, top + rows - rows % cell, left + columns - columns % cell), cell
        )

    @property
    def shape(self) -> tuple[int, int]:
        height, width = self.window.shape
        return int(height / self.cell), int(width / self.cell)

    def to_cells(self, points: Floats) -> Floats:
        """Convert (..., 2) positions or (..., 3) discs from the scan's pixels to cells."""
        return (points - self._origin[: points.shape[-1]]) / self.cell

    def to_pixels(self, points: Floats) -> Floats:
        return points * self.cell + self._origin[: points.shape[-1]]

    def centres(self) -> Floats:
        """The (row, column) of every cell's centre on the scan, as (rows, columns, 2)."""
        return self.to_pixels(np.moveaxis(np.indices(self.shape, float), 0, -1))

    @property
    def _origin(self) -> Floats:
        middle = (self.cell - 1) / 2
        return np.array([self.window.top + middle, self.window.left + middle, 0.0])
