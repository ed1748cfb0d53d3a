"""The strokes of one sign."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from napari_stroke.model.shapes.verdicts import Verdict
from napari_stroke.model.spline import Floats
from napari_stroke.model.stroke import Doubt, Fit, Stroke

Status = Literal["clicked", "unreviewed", "accepted", "rejected"]


@dataclass(frozen=True)
class Character:
    """The strokes of one sign.

    Attributes
    ----------
    id : int
        Its value in a label image, from 1 up. It never changes.
    strokes : tuple of Stroke
    letter : str
        The reading, in any script; empty if there is none.
    status : {"clicked", "unreviewed", "accepted", "rejected"}
        The user's own work is "clicked" and a suggestion "unreviewed", until the user accepts or
        rejects it. A rejected character stays in the document and out of every export.
    uncertain : bool
        The user doubts the reading. How much of the ink is seen has no say in this.
    """

    id: int
    strokes: tuple[Stroke, ...]
    letter: str = ""
    status: Status = "clicked"
    uncertain: bool = field(default=False, kw_only=True)

    @cached_property
    def points(self) -> Floats:
        """The (row, column) of all its nodes that have a position, with shape (n, 2)."""
        points = np.concatenate([np.empty((0, 2)), *(stroke.points for stroke in self.strokes)])
        return points[np.isfinite(points).all(axis=1)]

    @property
    def middle(self) -> tuple[float, float]:
        """The middle of the box round its nodes."""
        row, column = (self.points.min(axis=0) + self.points.max(axis=0)) / 2
        return float(row), float(column)

    @property
    def fits(self) -> tuple[Fit, ...]:
        """The fits of the strokes that have one."""
        return tuple(stroke.fit for stroke in self.strokes if stroke.fit)

    @property
    def doubts(self) -> tuple[Doubt, ...]:
        return tuple(dict.fromkeys(doubt for stroke in self.strokes for doubt in stroke.doubts))

    @property
    def flagged(self) -> bool:
        """Whether it has a doubtful stroke that nobody has accepted or rejected yet."""
        return self.status in ("clicked", "unreviewed") and bool(self.doubts)

    @property
    def share_seen(self) -> float:
        """The share of its fitted length that is seen, from 0 to 1."""
        return self._mean(lambda stroke: stroke.share_seen)

    def share(self, verdict: Verdict | None = None, *, declared: bool = False) -> float:
        """As `Stroke.share`, of all its fitted length."""
        return self._mean(lambda stroke: stroke.share(verdict, declared=declared))

    @property
    def share_seen_measured(self) -> float:
        """As `share_seen`, without the user's verdicts."""
        return self._mean(lambda stroke: stroke.share_seen_measured)

    def _mean(self, value: Callable[[Stroke], float]) -> float:
        # The width gives a dot some weight.
        lengths = [fit.spline.length + 2 * fit.spline.control[0, 2] for fit in self.fits]
        values = [value(stroke) for stroke in self.strokes if stroke.fit]
        total = sum(length * each for length, each in zip(lengths, values, strict=True))
        return float(total / sum(lengths)) if lengths else 0.0
