"""Which stretches of a fitted stroke rest on ink."""

import numpy as np

from napari_stroke.compiled import compiled
from napari_stroke.fit.frames import COLUMN, DOWN, RADIUS, RIGHT, ROW, SPEED, frames
from napari_stroke.fit.levels import measure_levels
from napari_stroke.ink.ink_map import InkMap, Pixels
from napari_stroke.ink.sampling import bilinear, quantile
from napari_stroke.model import Doubt, Fit, Floats, Settings, Spline

_SPACING = 0.3  # between the cross-sections, in pen radii
_REACH = 20  # sections on each side that tell how dark the ink is hereabouts
_SEEN = 0.4  # of that ink's contrast; the roughness adds to it
_FAINTEST = 0.4  # of the whole stroke's contrast
_LITTLE_INK = 0.5  # a stroke with less of its length seen is doubtful
_AT_A_LIMIT = 0.15  # and so is one with more of its length at a limit of the radius


def judge(
    spline: Spline, ink: InkMap, pen: float, limits: tuple[float, float], settings: Settings
) -> Fit:
    """Add evidence and doubts to a spline. The `pen` radius and its `limits` are in pixels."""
    t, table = _sections(spline, _SPACING * pen)
    radii = table[:, RADIUS].copy()
    table[:, :3] = ink.to_cells(table[:, :3])
    support = _support(ink.values, table, pen / ink.cell)
    if ink.missing is not None:
        cells = np.clip(table[:, :2].round().astype(int), 0, np.array(ink.missing.shape) - 1)
        support[ink.missing[tuple(cells.T)]] = -1
    inferred = _stretches_below_zero(t, support)

    doubts: list[Doubt] = []
    if (support > 0).mean() < _LITTLE_INK:
        doubts.append("little ink")
    if ((radii < 1.02 * limits[0]) | (radii > 0.98 * limits[1])).mean() > _AT_A_LIMIT:
        doubts.append("radius at a limit")
    return Fit(spline, inferred, tuple(doubts), settings)


def _sections(spline: Spline, spacing: float) -> tuple[Floats, Floats]:
    """Evenly spaced frames, and their `t`."""
    per_span = 16
    table = frames(np.array(spline.control), per_span)
    along = np.cumsum(table[:, SPEED] + 1e-9) - table[:, SPEED] / 2
    count = max(3, round((along[-1] - along[0]) / per_span / spacing) + 1)
    position = np.interp(np.linspace(along[0], along[-1], count), along, np.arange(len(table)))
    nearest = position.round().astype(int)
    return nearest / per_span, table[nearest]


def _stretches_below_zero(t: Floats, values: Floats) -> tuple[tuple[float, float], ...]:
    below = values <= 0
    bounds = [0.0] if below[0] else []
    for i in np.flatnonzero(below[1:] != below[:-1]):
        bounds.append(float(t[i] + (t[i + 1] - t[i]) * values[i] / (values[i] - values[i + 1])))
    if below[-1]:
        bounds.append(float(t[-1]))
    return tuple(zip(bounds[::2], bounds[1::2], strict=True))


@compiled
def _support(ink: Pixels, table: Floats, pen: float) -> Floats:
    """For each frame, above 0 if its cross-section shows ink."""
    count = len(table)
    levels = measure_levels(ink, table[::2].copy(), pen)
    cores, lanes, scratch = np.zeros(count), np.zeros(7), np.zeros(count + 7)
    for index in range(count):
        frame = table[index]
        for lane in range(7):
            offset = (lane - 3) / 3 * 0.7 * frame[RADIUS]
            row, column = frame[ROW] - frame[RIGHT] * offset, frame[COLUMN] + frame[DOWN] * offset
            lanes[lane] = bilinear(ink, row, column)
        # Flaked ink is still seen, so the darker part of the section speaks for it.
        cores[index] = quantile(lanes, 0.7, scratch) - levels.ground[index // 2]
    overall = max(quantile(cores, 0.75, scratch), 0.5)
    votes = np.zeros(count)
    for index in range(count):
        near = cores[max(index - _REACH, 0) : index + _REACH + 1]
        contrast = max(quantile(near, 0.75, scratch), _FAINTEST * overall)
        excess = cores[index] - _SEEN * contrast - levels.roughness * overall
        votes[index] = min(max(excess / (0.3 * contrast), -1.0), 1.0)
    # Each section hears what lies before and behind it, so that a speck flips nothing.
    support = votes.copy()
    before = behind = 0.0
    for index in range(1, count):
        before = min(max(before + votes[index - 1], -0.3), 0.3)
        behind = min(max(behind + votes[count - index], -0.3), 0.3)
        support[index] += before
        support[count - 1 - index] += behind
    return support
