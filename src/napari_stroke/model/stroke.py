"""One pen-down to pen-up: the nodes that the user placed and the curve fitted to them."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_stroke.model.polyline import arc_lengths, resampled
from napari_stroke.model.settings import Settings
from napari_stroke.model.spline import Floats, Spline
from napari_stroke.model.window import Window

Doubt = Literal["little ink", "radius at a limit", "evidence out of date"]


@dataclass(frozen=True)
class Node:
    """A point on a stroke, in the scan's pixels.

    Attributes
    ----------
    row, column : float
    radius : float or None
        The radius that the fit must have here, if the user set one.
    pinned : bool
        The fit must pass exactly through this point.
    proposed : bool
        The program placed this node; nobody clicked it.
    settled : bool
        The user removed a proposed node beside this one. The ink is not followed between two
        settled nodes, or that node would come back.
    """

    row: float
    column: float
    radius: float | None = None
    pinned: bool = False
    proposed: bool = False
    settled: bool = False


@dataclass(frozen=True)
class Fit:
    """The restoration of one stroke.

    Attributes
    ----------
    spline : Spline
    inferred : tuple of (float, float)
        The stretches that show no ink, as ascending ranges of the spline's `t`. The rest is seen.
    doubts : tuple of str
        Why the stroke should be reviewed; empty if there is no reason.
    settings : Settings
        The settings that produced it.
    """

    spline: Spline
    inferred: tuple[tuple[float, float], ...] = ()
    doubts: tuple[Doubt, ...] = ()
    settings: Settings = Settings()  # noqa: RUF009 (frozen)

    def is_inferred(self, t: ArrayLike) -> NDArray[np.bool_]:
        """Whether the stroke is inferred at each `t`."""
        t = np.asarray(t)
        found = np.zeros(t.shape, dtype=bool)
        for start, stop in self.inferred:
            found |= (t >= start) & (t <= stop)
        return found

    @cached_property
    def share_seen(self) -> float:
        """The share of the stroke's length that is seen, from 0 to 1."""
        if not self.inferred:
            return 1.0
        if self.spline.length < 1e-6:
            return 0.0
        lost = np.diff(self.spline.length_to(self.inferred)).sum()
        return float(np.clip(1 - lost / self.spline.length, 0, 1))


@dataclass(frozen=True)
class Stroke:
    """A stroke's nodes in pen order, and its `fit`, which is None until it is restored."""

    id: int
    nodes: tuple[Node, ...]
    fit: Fit | None = None

    @cached_property
    def points(self) -> Floats:
        """The nodes' (row, column), with shape (n, 2)."""
        points = np.array([(node.row, node.column) for node in self.nodes], float).reshape(-1, 2)
        points.flags.writeable = False
        return points

    @cached_property
    def bounds(self) -> tuple[float, float, float, float]:
        """The least row and column of the nodes, then the greatest; NaN for no or NaN nodes."""
        rows, columns = [n.row for n in self.nodes], [n.column for n in self.nodes]
        if not rows or math.isnan(sum(rows) + sum(columns)):
            return (math.nan,) * 4
        return min(rows), min(columns), max(rows), max(columns)

    @cached_property
    def window(self) -> Window:
        """A window that holds the fitted stroke or, without a fit, its nodes."""
        return self.fit.spline.window if self.fit else Window.around(self.points, 0)

    def discs(self, spacing: float, radius: float = 0.0, *, seen_only: bool = False) -> Floats:
        """(row, column, radius), at most `spacing` apart. With no fit they follow the nodes."""
        if self.fit is None:
            return resampled(np.insert(self.points, 2, radius, axis=1), spacing)
        per_span = int(np.diff(arc_lengths(self.fit.spline.control)).max() / spacing) + 1
        discs = self.fit.spline.discs(per_span)
        return (
            discs[~self.fit.is_inferred(np.arange(len(discs)) / per_span)] if seen_only else discs
        )
