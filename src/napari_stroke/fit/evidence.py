"""Which stretches of a fitted stroke rest on ink."""

import math

import numpy as np
from scipy import ndimage

from napari_stroke.compiled import interpreted_until_compiled
from napari_stroke.fit.frames import COLUMN, DOWN, RADIUS, RIGHT, ROW, SPEED, frames
from napari_stroke.fit.levels import CORE_QUANTILE, LEAST_CONTRAST, measure_levels
from napari_stroke.ink.ink_map import InkMap
from napari_stroke.ink.numerics import bilinear, quantile
from napari_stroke.ink.pen import Pen
from napari_stroke.ink.surface import NEARLY_AS_DARK, Surface, bare_level
from napari_stroke.model import Doubt, Fit, Floats, Settings, Spline
from napari_stroke.model.stroke import LITTLE_INK
from napari_stroke.scan.planes import Plane

_SPACING = 0.3  # between the cross-sections, in pen radii
_REACH = 20  # sections on each side that tell how dark the ink is hereabouts
_SEEN = 0.43  # of that ink's contrast; the roughness adds to it
_ROUGHEST = 0.3  # on a dot or a stub, more is the blot's own edge
_FAINTEST = 0.4  # of the whole stroke's contrast
_FULL_VOTE = 0.3  # the margin, as a share of the contrast, at which a section is sure
_INERTIA = 1.5  # a stretch must outweigh twice this many sections, so that a speck flips nothing
# Bare clay looks like ink here and there, so a stroke must stand out from the surface's mottling.
_PLAIN = 7.0  # deviations of it at which a stretch is seen, whatever the rest of the stroke shows
_UNKNOWN_INK = 1.3  # deviations are forgiven while no stroke has shown how dark the ink should be
_STEADINESS = 0.4  # of a deviation is added for each by which it differs from its own flanks
_CREDIBLE = 0.5  # the most mottling, as a share of the neighbours' ink, at which they can vouch
_BEST_PART = 0.7  # the quantile that speaks for a stroke, of which much may be lost
_LEAST_DEVIATION = 0.15  # of the ink's contrast; flat flanks say nothing of the clay
_AT_A_LIMIT = 0.15  # a stroke with more of its length at a limit of the radius is doubtful


def judge(
    spline: Spline,
    ink: InkMap,
    pen: Pen,
    surface: Surface,
    limits: tuple[float, float],
    settings: Settings,
) -> Fit:
    """Add evidence and doubts to a spline. The `limits` of its radius are in pixels."""
    # A worn stroke's survey can be far wider than what was fitted.
    pen = pen._replace(radius=min(pen.radius, max(float(np.median(spline.control[:, 2])), 0.5)))
    t, table = _sections(ink.grid.to_cells(spline.control), _SPACING * pen.radius / ink.grid.cell)
    support = _weigh(table, ink, pen, surface)

    doubts: list[Doubt] = []
    if np.count_nonzero(support > 0) < LITTLE_INK * len(t):
        doubts.append("little ink")
    radii = table[:, RADIUS] * ink.grid.cell
    at_a_limit = (radii < 1.02 * limits[0]) | (radii > 0.98 * limits[1])
    if np.count_nonzero(at_a_limit) > _AT_A_LIMIT * len(t):
        doubts.append("radius at a limit")
    return Fit(spline, _stretches_below_zero(t, support), tuple(doubts), settings)


def _weigh(table: Floats, ink: InkMap, pen: Pen, surface: Surface) -> Floats:
    """For each frame, above 0 if it shows ink."""
    radius = pen.radius / ink.grid.cell
    levels = measure_levels(ink.values, table[::2].copy(), radius)
    cores, means = _across(ink.values, table)
    bare = pen.weights @ surface.ground_at(ink.grid.to_pixels(table[:, :2]))
    ground = bare_level(levels.ground.repeat(2)[: len(table)], bare, max(_best(cores - bare), 1.0))
    support = _support(cores - ground, min(levels.roughness, _ROUGHEST))

    mottling = surface.mottling(pen.weights, pen.radius)
    if not (pen.is_known and mottling < _CREDIBLE and _best(means - ground) > NEARLY_AS_DARK):
        # Clay beside a hole stands above that flank, but not above the bare surface.
        heights = means - np.maximum(ground, bare)
        credit = _STEADINESS * max(_over_flanks(ink.values, table, radius), 0)
        credit += 0 if pen.is_known else _UNKNOWN_INK
        if not surface.is_ink(_best(heights), pen.weights, pen.radius, credit):
            steady = ndimage.median_filter(heights, 5, mode="nearest")
            support = np.minimum(support, steady - _PLAIN * mottling)
    cells = np.clip(table[:, :2].round().astype(int), 0, np.subtract(ink.known.shape, 1))
    return np.where(ink.known[*cells.T], support, -1.0)


@interpreted_until_compiled
def _sections(control: Floats, spacing: float) -> tuple[Floats, Floats]:
    """The `t` of about evenly spaced frames from end to end, and those frames."""
    per_span = 16
    table = frames(control, per_span)
    t = np.zeros(len(table))
    count, travelled = 0, 0.0
    for index in range(len(table)):
        if travelled >= count * spacing or index == len(table) - 1:
            t[count] = index / per_span
            for column in range(table.shape[1]):
                table[count, column] = table[index, column]
            count += 1
        travelled += table[index, SPEED] / per_span
    return t[:count], table[:count]


def _stretches_below_zero(t: Floats, values: Floats) -> tuple[tuple[float, float], ...]:
    below = values <= 0
    bounds = [0.0] if below[0] else []
    for i in np.flatnonzero(below[1:] != below[:-1]):
        bounds.append(float(t[i] + (t[i + 1] - t[i]) * values[i] / (values[i] - values[i + 1])))
    if below[-1]:
        bounds.append(float(t[-1]))
    return tuple(zip(bounds[::2], bounds[1::2], strict=True))


def _best(values: Floats) -> float:
    return quantile(values, _BEST_PART, np.empty_like(values))


@interpreted_until_compiled
def _across(ink: Plane, table: Floats) -> tuple[Floats, Floats]:
    """The level of the darker part of each section, and its mean."""
    cores, means = np.zeros(len(table)), np.zeros(len(table))
    lanes, scratch = np.zeros(7), np.zeros(7)
    for index in range(len(table)):
        frame = table[index]
        for lane in range(7):
            offset = (lane - 3) / 3 * 0.7 * frame[RADIUS]
            row, column = frame[ROW] - frame[RIGHT] * offset, frame[COLUMN] + frame[DOWN] * offset
            lanes[lane] = bilinear(ink, row, column)
            means[index] += lanes[lane] / 7
        cores[index] = quantile(lanes, CORE_QUANTILE, scratch)
    return cores, means


@interpreted_until_compiled
def _support(cores: Floats, roughness: float) -> Floats:
    """For each section, above 0 if its height over the ground is that of the ink near it."""
    count, scratch = len(cores), np.zeros(len(cores))
    overall = max(quantile(cores, 0.75, scratch), LEAST_CONTRAST)
    votes = np.zeros(count)
    for index in range(count):
        near = cores[max(index - _REACH, 0) : index + _REACH + 1]
        contrast = max(quantile(near, 0.75, scratch), _FAINTEST * overall)
        excess = cores[index] - _SEEN * contrast - roughness * overall
        votes[index] = min(max(excess / (_FULL_VOTE * contrast), -1.0), 1.0)
    # Each section hears what lies before and behind it, as in a hidden Markov model.
    support = votes.copy()
    before = behind = 0.0
    for index in range(1, count):
        before = min(max(before + votes[index - 1], -_INERTIA), _INERTIA)
        behind = min(max(behind + votes[count - index], -_INERTIA), _INERTIA)
        support[index] += before
        support[count - 1 - index] += behind
    return support


@interpreted_until_compiled
def _over_flanks(ink: Plane, table: Floats, pen: float) -> float:
    """How far the whole stroke stands above both flanks, in the deviations that chance gives."""
    count = len(table)
    noise, strips = np.zeros(3 * count), np.zeros(5)
    over_left = over_right = 0.0
    for index in range(count):
        frame = table[index]
        for strip in range(-2, 3):
            middle = np.sign(strip) * (frame[RADIUS] + 0.5 + (1.6 * abs(strip) - 0.6) * pen)
            strips[strip + 2] = 0.0
            for lane in range(-1, 2):
                offset = middle + 0.45 * lane * pen
                row = frame[ROW] - frame[RIGHT] * offset
                strips[strip + 2] += bilinear(ink, row, frame[COLUMN] + frame[DOWN] * offset) / 3
        # The sherd's rim stands out from one flank; a stroke, from both.
        over_left += strips[2] - strips[1]
        over_right += strips[2] - strips[3]
        noise[3 * index] = abs(strips[0] - strips[1])
        noise[3 * index + 1] = abs(strips[1] - strips[3])
        noise[3 * index + 2] = abs(strips[3] - strips[4])
    scratch = np.zeros(3 * count)
    # A low quantile passes over stains and neighbours; for normal noise it is 0.545 deviations.
    deviation = max(quantile(noise, 0.3, scratch) / 0.545, _LEAST_DEVIATION)
    independent = count * _SPACING / 2  # stretches a pen's width long
    return min(over_left, over_right) / count * math.sqrt(independent) / deviation
