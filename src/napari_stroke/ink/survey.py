"""A first look along a stroke's nodes: how wide is the pen, and how does ink differ from ground?"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from napari_stroke.compiled import compiled
from napari_stroke.ink.ink_map import Pixels, read_filled
from napari_stroke.ink.mix import discriminant
from napari_stroke.ink.sampling import bilinear, linear
from napari_stroke.ink.scan import Scan
from napari_stroke.model import Floats, Window

# The pen radii that are tried, in pixels. Doubling the resolution maps the ladder onto itself.
_RADII = 2 ** (np.arange(1, 29) / 4)
_MOST_SECTIONS = 32
_SLIP = 0.6  # how far, in radii, the ink's middle may lie from the line between two nodes
_SLIP_COST = 0.25
_LOPSIDED_COST = 0.6  # a fragment's edge is darker than one flank; a stroke, than both
_WIDE_COST = 0.15  # blur makes a wider bar look better than it is


class Survey(NamedTuple):
    """What cross-sections of one stroke show.

    Attributes
    ----------
    radius : float
        Half the width of the ink, in pixels.
    difference : (bands,) ndarray
        Ink minus ground.
    covariance : (bands, bands) ndarray
        The scatter of ink and of ground about their own means.
    clarity : float
        Ink minus ground in the best mix, in standard deviations of the ground.
    length : float
        Of the line through the nodes, in pixels.
    """

    radius: float
    difference: Floats
    covariance: Floats
    clarity: float
    length: float


def survey_stroke(
    scan: Scan, points: Floats, bands: Sequence[int] | None, radius: float | None = None
) -> Survey:
    """Find the bar, dark or light, that best matches cross-sections along (row, column) `points`.

    A `radius` that is given is not searched for.
    """
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(points, axis=0).T))])
    if radius is not None:
        return _survey(scan, points, along, bands, np.array([radius]))[0]._replace(radius=radius)
    # The search widens only while the widest bars win, so a thin pen reads a small window.
    widest = max(along[-1] / 8, 12)
    while True:
        found, best = _survey(scan, points, along, bands, _RADII[_RADII <= widest])  # noqa: SIM300
        if best < 0.6 * widest or widest >= _RADII[-1]:
            return found
        widest *= 2


def _survey(
    scan: Scan, points: Floats, along: Floats, bands: Sequence[int] | None, radii: Floats
) -> tuple[Survey, float]:
    reach = (2 + _SLIP) * radii[-1] + 1
    window = Window.around(points, reach).overlap(Window.whole(scan.shape))
    pixels, _ = read_filled(scan, window, bands)
    step = 0.5 if radii[-1] < 13 else 1.0
    sections = _cross_sections(pixels, points - window[:2], along, int(reach / step), step)

    weights = np.ones(1)
    if len(pixels) > 1:
        centred = np.zeros(len(sections))
        on_line, _ = _moments(sections, centred, 0.0, 1 / step)
        around, covariance = _moments(sections, centred, 0.0, math.inf)
        weights = discriminant(on_line - around, covariance, shrinkage=0.3)
    radius, middles = _best_bar(sections @ weights, radii / step)

    ink, ink_covariance = _moments(sections, middles, 0.0, max(0.6 * radius, 0.51))
    ground, ground_covariance = _moments(sections, middles, 1.3 * radius, 2 * radius + 0.5)
    covariance = (ink_covariance + ground_covariance) / 2
    weights = discriminant(ink - ground, covariance)
    clarity = (
        weights @ (ink - ground) / math.sqrt(abs(weights @ ground_covariance @ weights) + 1e-9)
    )
    half_width = _half_width(sections @ weights, middles, radius) * step
    return Survey(half_width, ink - ground, covariance, clarity, along[-1]), radius * step


@compiled
def _cross_sections(
    pixels: Pixels, points: Floats, along: Floats, half: int, step: float
) -> Floats:
    """Values as (section, position across the stroke, band). A dot is cut in a star."""
    length = along[-1]
    count = int(min(_MOST_SECTIONS, max(6, length / 1.5)))
    sections = np.empty((count, 2 * half + 1, len(pixels)))
    leg = 0
    for index in range(count):
        row, column = points[0, 0], points[0, 1]
        down, across = math.sin(math.pi * index / count), math.cos(math.pi * index / count)
        if length > 1e-6:
            distance = length * (index + 0.5) / count
            while along[leg + 1] < distance:
                leg += 1
            across = (points[leg + 1, 0] - points[leg, 0]) / (along[leg + 1] - along[leg])
            down = (points[leg, 1] - points[leg + 1, 1]) / (along[leg + 1] - along[leg])
            row = points[leg, 0] + across * (distance - along[leg])
            column = points[leg, 1] - down * (distance - along[leg])
        for band in range(len(pixels)):
            plane = pixels[band]
            for position in range(2 * half + 1):
                offset = (position - half) * step
                value = bilinear(plane, row + down * offset, column + across * offset)
                sections[index, position, band] = value
    return sections


@compiled
def _best_bar(sections: Floats, radii: Floats) -> tuple[float, Floats]:
    """The radius of the bar that stands out most, and its middle in each section."""
    count, width = sections.shape
    scores = np.zeros((2, len(radii)))  # for a bar above its flanks, and one below
    middles = np.zeros((2, len(radii), count))
    sums = np.zeros(width + 1)
    for index in range(count):
        for position in range(width):
            sums[position + 1] = sums[position] + sections[index, position]
        for rung in range(len(radii)):
            radius = radii[rung]
            best_above = best_below = 0.0
            for third in range(-3, 4):
                slip = third / 3 * _SLIP * radius
                middle = width / 2 + slip
                start, stop = linear(sums, middle - radius), linear(sums, middle + radius)
                left = (stop - start) / 2 - (start - linear(sums, middle - 2 * radius))
                right = (stop - start) / 2 - (linear(sums, middle + 2 * radius) - stop)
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
