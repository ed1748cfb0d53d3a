"""Verdicts along a stroke, and how the user's are laid over the measured ones."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from napari_stroke.limits import MAX_DECLARATION_POINTS
from napari_stroke.model.polyline import arc_lengths, resampled
from napari_stroke.model.spline import Floats, Spline

Verdict = Literal["seen", "faint", "inferred"]
VERDICTS: tuple[Verdict, ...] = ("seen", "faint", "inferred")  # the first wins an overlap

_MOST_SAMPLES = 4000  # along a spline
# In radii of the stroke:
_REACH = 3.0  # a stroke further than this from a declaration has left the place it spoke of
_END = 0.75  # a stretch that stops this near an end takes the end in
_LEAST_RADIUS = 1.0  # px


class Stretch(NamedTuple):
    """A range of a spline's `t` with one verdict, which the user `declared` or the fit measured."""

    start: float
    stop: float
    verdict: Verdict
    declared: bool = False


@dataclass(frozen=True)
class Declaration:
    """The user's verdict on a stretch.

    It is anchored to the scan by the (row, column) points of the `path` along which the stretch
    then ran, because a refit or a new node changes what every `t` means.
    """

    verdict: Verdict
    path: tuple[tuple[float, float], ...]

    @classmethod
    def on(cls, spline: Spline, start: float, stop: float, verdict: Verdict) -> Self:
        first, last = spline.length_to([start, stop])
        count = min(int(np.ceil((last - first) / _radius(spline))) + 1, MAX_DECLARATION_POINTS)
        points = spline(spline.parameter_at(np.linspace(first, last, count)))[:, :2].round(2)
        return cls(verdict, tuple((row, column) for row, column in points.tolist()))


def within(ranges: Iterable[tuple[float, float]], t: ArrayLike) -> NDArray[np.bool_]:
    """Whether each `t` lies in one of the closed ranges."""
    t = np.asarray(t)
    found = np.zeros(t.shape, dtype=bool)
    for start, stop in ranges:
        found |= (t >= start) & (t <= stop)
    return found


def overruled(
    spline: Spline, inferred: Sequence[tuple[float, float]], declared: Sequence[Declaration]
) -> tuple[Stretch, ...]:
    """The stretches from end to end. A later declaration overrules an earlier one."""
    end = float(spline.spans)
    layers = [Stretch(max(start, 0.0), min(stop, end), "inferred") for start, stop in inferred]
    if layers and spline.is_dot:  # it has one verdict
        layers = [Stretch(0.0, end, "inferred")]
    for declaration in declared:
        if found := range_along(spline, np.array(declaration.path)):
            layers.append(Stretch(*found, declaration.verdict, declared=True))
    stretches = [Stretch(0.0, end, "seen")]
    for layer in layers:
        if layer.start < layer.stop:
            stretches = sorted([*outside(stretches, layer.start, layer.stop), layer])
    return tuple(stretches)


def outside(stretches: Iterable[Stretch], start: float, stop: float) -> list[Stretch]:
    """What is left of the stretches when the range from `start` to `stop` is cut out."""
    parts = (
        part
        for s in stretches
        for part in (s._replace(stop=min(s.stop, start)), s._replace(start=max(s.start, stop)))
    )
    return [part for part in parts if part.start < part.stop]


def range_along(spline: Spline, path: Floats, slack: float = 0.0) -> tuple[float, float] | None:
    """The range of `t` beside which a `path` of (row, column) runs; None if there is none.

    The path may lie `slack` pixels further off than a few radii.
    """
    radius, length = _radius(spline), spline.length
    path = resampled(path, max(radius, arc_lengths(path)[-1] / MAX_DECLARATION_POINTS))
    along = np.linspace(0, length, min(int(16 * length / radius) + 2, _MOST_SAMPLES))
    centres = spline(spline.parameter_at(along))[:, :2]
    distances = np.linalg.norm(path[:, None] - centres, axis=2)
    near = np.flatnonzero(distances.min(axis=1) <= _REACH * radius + slack)
    if not len(near):
        return None
    if length < _END * radius:
        return 0.0, float(spline.spans)
    strides = 2 * np.diff(arc_lengths(path)[near]).max(initial=0) + _REACH * radius
    matched = along[_followed(distances[near], int(strides / along[1]) + 1)]
    first, last = matched.min(), matched.max()
    if last - first < 0.1 * radius:
        return None
    start, stop = spline.parameter_at([first, last]).tolist()
    return (
        0.0 if first < _END * radius else start,
        float(spline.spans) if last > length - _END * radius else stop,
    )


def _followed(distances: Floats, stride: int) -> NDArray[np.intp]:
    """For each row a near column, at most `stride` from the one before: no jump at a crossing."""
    count, tries = len(distances), []
    for seed in {count // 4, count // 2, 3 * count // 4}:
        columns = np.full(count, distances[seed].argmin())
        for row in (*range(seed + 1, count), *range(seed - 1, -1, -1)):
            before = columns[row - 1 if row > seed else row + 1]
            low = max(before - stride, 0)
            columns[row] = low + distances[row, low : before + stride + 1].argmin()
        tries.append(columns)
    return min(tries, key=lambda columns: distances[np.arange(count), columns].sum())


def _radius(spline: Spline) -> float:
    return max(float(np.median(spline.control[:, 2])), _LEAST_RADIUS)
