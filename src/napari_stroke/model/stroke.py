"""One pen-down to pen-up: the nodes that the user placed and the curve fitted to them."""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_stroke.model.polyline import arc_lengths, resampled
from napari_stroke.model.settings import Settings
from napari_stroke.model.shapes.area import Area
from napari_stroke.model.shapes.verdicts import (
    VERDICTS,
    Declaration,
    Stretch,
    Verdict,
    overruled,
    within,
)
from napari_stroke.model.spline import Floats, Spline
from napari_stroke.model.window import Window

Doubt = Literal["little ink", "radius at a limit", "evidence out of date"]
LITTLE_INK = 0.5  # a stroke that shows ink along less of its length is doubtful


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
    edge : Area or None
        What lies within the ink's own edge, once that has been measured.
    """

    spline: Spline
    inferred: tuple[tuple[float, float], ...] = ()
    doubts: tuple[Doubt, ...] = ()
    settings: Settings = Settings()  # noqa: RUF009 (frozen)
    edge: Area | None = field(default=None, kw_only=True)

    def is_inferred(self, t: ArrayLike) -> NDArray[np.bool_]:
        """Whether the stroke is inferred at each `t`."""
        return within(self.inferred, t)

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
    """A stroke's nodes in pen order, its `fit`, and what the user has said of it.

    Attributes
    ----------
    id : int
    nodes : tuple of Node
    fit : Fit or None
        What was measured; None until the stroke is restored.
    declared : tuple of Declaration
        The user's verdicts, which overrule the fit's.
    brushed, erased : Area or None
        What the user added to its ink shape, and took from it. They do not overlap.
    """

    id: int
    nodes: tuple[Node, ...]
    fit: Fit | None = None
    declared: tuple[Declaration, ...] = field(default=(), kw_only=True)
    brushed: Area | None = field(default=None, kw_only=True)
    erased: Area | None = field(default=None, kw_only=True)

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

    @cached_property
    def ink_window(self) -> Window:
        """A window that holds the stroke in either shape."""
        areas = (self.fit.edge if self.fit else None, self.brushed)
        others = [area.window for area in areas if area]
        return Window.holding([self.window, *others]) if others else self.window

    @cached_property
    def stretches(self) -> tuple[Stretch, ...]:
        """The verdicts from end to end: the user's where there is one, or else the fit's."""
        return overruled(self.fit.spline, self.fit.inferred, self.declared) if self.fit else ()

    def ranges(self, *verdicts: Verdict, declared: bool = False) -> tuple[tuple[float, float], ...]:
        """The ascending ranges of the spline's `t` that have one of these verdicts.

        With `declared`, only the user's verdicts count.
        """
        chosen = (s for s in self.stretches if s.declared or not declared)
        return tuple((s.start, s.stop) for s in chosen if s.verdict in verdicts)

    def has_verdict(self, verdict: Verdict, t: ArrayLike) -> NDArray[np.bool_]:
        """Whether the stroke has this verdict at each `t`."""
        return within(self.ranges(verdict), t)

    def share(self, verdict: Verdict | None = None, *, declared: bool = False) -> float:
        """The share of its length that has a verdict, by default any, as in `ranges`."""
        ranges = self.ranges(*([verdict] if verdict else VERDICTS), declared=declared)
        if not self.fit or not ranges:
            return 0.0
        if len(ranges) == len(self.stretches):
            return 1.0
        spline = self.fit.spline
        return float(np.clip(np.diff(spline.length_to(ranges)).sum() / spline.length, 0, 1))

    @property
    def share_seen(self) -> float:
        """The share of its length that is seen, with the user's verdicts, from 0 to 1."""
        return self.share("seen") if self.declared else self.share_seen_measured

    @property
    def share_seen_measured(self) -> float:
        """As `share_seen`, without the user's verdicts."""
        return self.fit.share_seen if self.fit else 0.0

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        """The fit's doubts, with "little ink" judged by the user's verdicts too."""
        doubts = self.fit.doubts if self.fit else ()
        if not self.declared or not self.share(declared=True):
            return doubts
        others = tuple(doubt for doubt in doubts if doubt != "little ink")
        return ("little ink", *others) if 1 - self.share("inferred") < LITTLE_INK else others

    def discs(self, spacing: float, radius: float = 0.0, *, seen_only: bool = False) -> Floats:
        """(row, column, radius), at most `spacing` apart. With no fit they follow the nodes."""
        if self.fit is None:
            return resampled(np.insert(self.points, 2, radius, axis=1), spacing)
        per_span = int(np.diff(arc_lengths(self.fit.spline.control)).max() / spacing) + 1
        discs = self.fit.spline.discs(per_span)
        if not seen_only:
            return discs
        return discs[~within(self.ranges("faint", "inferred"), np.arange(len(discs)) / per_span)]
