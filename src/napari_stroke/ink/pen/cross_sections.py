"""A first look along a stroke's nodes: how wide is the pen, and how does ink differ from ground?"""

import math
from typing import NamedTuple

import numpy as np

from napari_stroke.compiled import compiled, interpreted_until_compiled
from napari_stroke.ink.mix import SHRINKAGE, discriminant
from napari_stroke.ink.numerics import bilinear, linear
from napari_stroke.model import Floats, Grid, Window
from napari_stroke.model.polyline import arc_lengths
from napari_stroke.scan.planes import Bands, Plane

# The pen radii that are tried, in pixels. Doubling the resolution maps the ladder onto itself.
_RADII = 2 ** (np.arange(1, 29) / 4)
_FIRST_WIDEST = 12.0  # of them, unless the stroke is long
_MOST_SECTIONS = 32
_FIRST_SHRINKAGE = 0.3  # before the bar is found, ink and ground are told apart only roughly
_CORE, _FLANK = 0.6, 1.3  # in radii: a bar's ink is sampled within one, its ground past the other
_SLIP = 0.6  # how far, in radii, the ink's middle may lie from the line between two nodes
_SLIP_COST = 0.25
_LOPSIDED_COST = 0.9  # a fragment's edge is darker than one flank; a stroke, than both
_CLEAR = 4.0  # clarity past which a survey is no more certain
_NO_BAR = 2.0  # clarity below which the bar may be noise
_BROAD = 4.0  # how many times its variation a far broader bar needs to be believed instead
_ENDS = 2.0  # the length, in radii, that the two ends count for
_WIDE_COST = 0.15  # blur makes a wider bar look better than it is


class Survey(NamedTuple):
    """What cross-sections of one stroke show.

    Attributes
    ----------
    radius : float
        Half the width of the ink, in pixels.
    difference : (bands,) ndarray
        Ink minus ground.
    ground : (bands,) ndarray
        The level of the flanks.
    covariance : (bands, bands) ndarray
        The scatter of ink and of ground about their own means.
    clarity : float
        Ink minus ground in the best mix, in standard deviations of the ground.
    strength : float
        About the number of pen radii of clear ink that it saw.
    at_ends : float
        How far the first and last node differ from that ink, in the band where it is most.
    """

    radius: float
    difference: Floats
    ground: Floats
    covariance: Floats
    clarity: float
    strength: float
    at_ends: float


def survey_stroke(bands: Bands, points: Floats, bare: Floats) -> Survey:
    """Find the bar, dark or light, that best matches cross-sections along (row, column) `points`.

    `bare` is each band's level where the surface there has no ink.
    """
    # The search widens only while it must, so a thin pen reads a small window.
    widest, found = max(arc_lengths(points)[-1] / 8, _FIRST_WIDEST), None
    while True:
        wider, best = _best_of(bands, points, _RADII[: _RADII.searchsorted(widest, "right")])
        if found is None or _replaces(wider, found):
            found = wider
        at_the_top = found is wider and best >= 0.6 * widest
        # With no bar in view, the nodes may yet lie deep inside a broad one.
        departure = np.abs(found.ground + found.difference - bare).max()
        is_inside = found.clarity < _NO_BAR and departure > _BROAD / 2 * _variation(found)
        if not (at_the_top or is_inside) or widest >= _RADII[-1]:
            return found
        widest *= 2


def survey_at_radius(bands: Bands, points: Floats, radius: float) -> Survey:
    """As `survey_stroke`, where the pen's radius is known."""
    return _best_of(bands, points, np.array([radius], float))[0]._replace(radius=radius)


def _best_of(bands: Bands, points: Floats, radii: Floats) -> tuple[Survey, float]:
    along, reach = arc_lengths(points), (2 + _SLIP) * radii[-1] + 1
    window = Window.around(points, reach).overlap(bands.whole)
    pixels = bands.read(Grid(window)).values
    step = 0.5 if radii[-1] < 13 else 1.0
    sections = _cross_sections(pixels, points - window[:2], along, int(reach / step), step)
    return _read_sections(sections, radii / step, step, along[-1])


def _variation(survey: Survey) -> float:
    return float(np.max(np.abs(survey.difference) + np.sqrt(np.abs(survey.covariance.diagonal()))))


def _replaces(wider: Survey, narrower: Survey) -> bool:
    """Whether a search among wider bars has found the stroke, and not the sherd that bears it."""
    if wider.radius < 2 * narrower.radius and wider.clarity > 0.8 * narrower.clarity:
        return True
    # Inside a broad stroke all is ink, and nothing varies much. Nor do its two flanks.
    unevenness = 1.5 * math.sqrt(np.abs(wider.covariance).max())
    variation = max(_variation(narrower), unevenness, wider.at_ends)
    return np.abs(wider.difference).max() > _BROAD * variation


@interpreted_until_compiled
def _cross_sections(pixels: Plane, points: Floats, along: Floats, half: int, step: float) -> Floats:
    """Values as (section, position across the stroke, band). A dot is cut in a star.

    One more row comes last. Its two halves run on outwards from the stroke's two ends.
    """
    length = along[-1]
    count = int(min(_MOST_SECTIONS, max(6, length / 1.5)))
    sections = np.empty((count + 1, 2 * half + 1, len(pixels)))
    leg = 0
    for index in range(count):
        row, column = points[0, 0], points[0, 1]
        down, right = math.sin(math.pi * index / count), math.cos(math.pi * index / count)
        if length > 1e-6:
            distance = length * (index + 0.5) / count
            while along[leg + 1] < distance:
                leg += 1
            down = (points[leg + 1, 0] - points[leg, 0]) / (along[leg + 1] - along[leg])
            right = (points[leg + 1, 1] - points[leg, 1]) / (along[leg + 1] - along[leg])
            row = points[leg, 0] + down * (distance - along[leg])
            column = points[leg, 1] + right * (distance - along[leg])
        down, right = down * step, right * step
        _cut(pixels, (row + right * half, column - down * half, -right, down), sections[index])
        if index == 0:
            start = points[0, 0] - down * half, points[0, 1] - right * half, down, right
            _cut(pixels, start, sections[count, :half])
        if index == count - 1:
            _cut(pixels, (points[-1, 0], points[-1, 1], down, right), sections[count, half:])
    return sections


@compiled
def _cut(pixels: Plane, line: tuple[float, float, float, float], values: Floats) -> None:
    row, column, down, right = line
    for band in range(len(pixels)):
        plane = pixels[band]
        for position in range(len(values)):
            values[position, band] = bilinear(
                plane, row + down * position, column + right * position
            )


@interpreted_until_compiled
def _read_sections(
    with_ends: Floats, radii: Floats, step: float, length: float
) -> tuple[Survey, float]:
    """The survey, and the radius of the best bar. `radii` are counted in steps."""
    sections = with_ends[:-1]
    centred = np.zeros(len(sections))
    difference, _ = _moments(sections, centred, 0.0, 1 / step)
    around, covariance = _moments(sections, centred, 0.0, math.inf)
    for band in range(len(around)):
        difference[band] -= around[band]
    weights = discriminant(difference, covariance, _FIRST_SHRINKAGE)
    radius, middles = _best_bar(_mixed(with_ends, weights), radii, length / step)

    difference, covariance = _moments(sections, middles, 0.0, max(_CORE * radius, 0.51))
    ground, ground_covariance = _moments(sections, middles, _FLANK * radius, 2 * radius + 0.5)
    for a in range(len(ground)):
        difference[a] -= ground[a]
        for b in range(len(ground)):
            covariance[a, b] = (covariance[a, b] + ground_covariance[a, b]) / 2
    weights = discriminant(difference, covariance, SHRINKAGE)
    contrast = noise = at_ends = 0.0
    ends, middle = with_ends[-1], sections.shape[1] // 2
    for a in range(len(ground)):
        at_nodes = (ends[middle - 1, a] + ends[middle, a]) / 2
        at_ends = max(at_ends, abs(at_nodes - ground[a] - difference[a]))
        contrast += weights[a] * difference[a]
        for b in range(len(ground)):
            noise += weights[a] * ground_covariance[a, b] * weights[b]
    clarity = contrast / math.sqrt(abs(noise) + 1e-9)
    half_width = _half_width(_mixed(sections, weights), middles, radius) * step
    strength = (length / half_width + 2) * min(clarity / _CLEAR, 1.0) ** 2
    survey = Survey(half_width, difference, ground, covariance, clarity, strength, at_ends)
    return survey, radius * step


@compiled
def _mixed(sections: Floats, weights: Floats) -> Floats:
    count, width, bands = sections.shape
    mixed = np.zeros((count, width))
    for index in range(count):
        for position in range(width):
            for band in range(bands):
                value = sections[index, position, band] - sections[0, 0, band]
                mixed[index, position] += weights[band] * value
    return mixed


@compiled
def _best_bar(sections: Floats, radii: Floats, length: float) -> tuple[float, Floats]:
    """The radius of the bar that stands out most, and its middle in each section."""
    count, width = len(sections) - 1, sections.shape[1]
    sums = np.zeros((count + 1, width + 1))
    for index in range(count + 1):
        for position in range(width):
            sums[index, position + 1] = sums[index, position] + sections[index, position]
    scores = np.zeros((2, len(radii)))  # for a bar above its flanks, and one below
    middles = np.zeros((2, len(radii), count))
    for rung in range(len(radii)):
        radius = radii[rung]
        # A pen also inks past both ends. Without that, a stub that crosses another stroke would
        # take that stroke's length for its own width.
        past = linear(sums[count], width / 2 + 0.8 * radius)
        past = (past - linear(sums[count], width / 2 - 0.8 * radius)) / 1.6
        share_past = _ENDS * radius / (_ENDS * radius + length)
        for index in range(count):
            line = sums[index]
            best_above = best_below = 0.0
            for third in range(-3, 4):
                slip = third / 3 * _SLIP * radius
                middle = width / 2 + slip
                start, stop = linear(line, middle - radius), linear(line, middle + radius)
                inside = (1 - share_past) * (stop - start) / 2 + share_past * past
                left = inside - (start - linear(line, middle - 2 * radius))
                right = inside - (linear(line, middle + 2 * radius) - stop)
                lopsided = _LOPSIDED_COST * abs(left - right)
                trust = 1 - _SLIP_COST * (third / 3) ** 2
                above, below = (left + right - lopsided) * trust, (-left - right - lopsided) * trust
                if above > best_above:
                    best_above, middles[0, rung, index] = above, slip
                if below > best_below:
                    best_below, middles[1, rung, index] = below, slip
            scores[0, rung] += best_above
            scores[1, rung] += best_below
    best, best_sign, best_rung = 0.0, 0, len(radii) // 3
    for rung in range(len(radii)):
        for sign in range(2):
            score = scores[sign, rung] / radii[rung] ** (1 + _WIDE_COST)
            if score > best:
                best, best_sign, best_rung = score, sign, rung
    return radii[best_rung], middles[best_sign, best_rung]


@compiled
def _moments(sections: Floats, middles: Floats, near: float, far: float) -> tuple[Floats, Floats]:
    """Mean and covariance of the values between `near` and `far` from each section's middle."""
    count, width, bands = sections.shape
    level = sections[0, width // 2]  # sums about a level of the data keep their precision
    mean, covariance, taken = np.zeros(bands), np.zeros((bands, bands)), 0
    for index in range(count):
        for position in range(width):
            if near <= abs(position - width // 2 - middles[index]) <= far:
                taken += 1
                for a in range(bands):
                    value = sections[index, position, a] - level[a]
                    mean[a] += value
                    for b in range(a + 1):
                        covariance[a, b] += value * (sections[index, position, b] - level[b])
    taken = max(taken, 1)
    for a in range(bands):
        for b in range(a + 1):
            covariance[a, b] = (covariance[a, b] - mean[a] * mean[b] / taken) / taken
            covariance[b, a] = covariance[a, b]
    for a in range(bands):
        mean[a] = level[a] + mean[a] / taken
    return mean, covariance


@compiled
def _half_width(sections: Floats, middles: Floats, radius: float) -> float:
    """Where the mean section falls half-way from ink to ground, which blur does not shift."""
    count, width = sections.shape
    profile = np.zeros(int(2 * radius) + 2)
    for index in range(count):
        middle = width // 2 + middles[index]
        for offset in range(len(profile)):
            profile[offset] += linear(sections[index], middle + offset)
            profile[offset] += linear(sections[index], middle - offset)
    core = max(1, int(radius / 2))
    ink, ground = 0.0, math.inf
    for offset in range(len(profile)):
        if offset < core:
            ink += profile[offset] / core
        if offset >= int(radius):
            ground = min(ground, profile[offset])
    half = (ink + ground) / 2
    for offset in range(int(0.3 * radius) + 1, len(profile)):
        inner, outer = profile[offset - 1], profile[offset]
        if inner >= half > outer:
            return max(offset - 1 + (inner - half) / (inner - outer), 0.3 * radius)
    return radius
