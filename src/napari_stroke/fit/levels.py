"""Ink and ground levels along a stroke, which follow uneven light and fading ink."""

from typing import NamedTuple

import numpy as np

from napari_stroke.compiled import interpreted_until_compiled
from napari_stroke.fit.frames import COLUMN, DOWN, RADIUS, RIGHT, ROW
from napari_stroke.ink.numerics import bilinear, quantile
from napari_stroke.model import Floats
from napari_stroke.scan.planes import Plane

# Reaches are counted in frames, which lie 0.6 pen radii apart.
_GROUND_REACH = 5
_GROUND_QUANTILE = 0.4  # below the median, because stains and neighbours only add ink
_INK_REACH = 2
_INK_QUANTILE = 0.75  # above it, because wear only takes ink away
_FAINTEST = 0.7  # of the whole stroke's contrast
_INTACT = 0.5  # of the contrast nearby
CORE_QUANTILE = 0.7  # flaked ink is still ink, so the darker part of a section speaks for it
LEAST_CONTRAST = 0.5  # the map puts this pen's ink at 1, so a stroke with less has simply lost it


class Levels(NamedTuple):
    """What surrounds each frame of a stroke, in the units of the ink map.

    Attributes
    ----------
    ground, contrast : ndarray
        The ground's level, and how far the ink lies above it.
    intact : ndarray
        1 where the stroke's core holds ink, falling to 0 in and next to a gap.
    roughness : float
        How much values change along the stroke, as a share of its contrast.
    """

    ground: Floats
    contrast: Floats
    intact: Floats
    roughness: float


@interpreted_until_compiled
def measure_levels(ink: Plane, frames: Floats, pen: float) -> Levels:
    count = len(frames)
    flanks, cores, changes = np.zeros(2 * count), np.zeros(count), np.zeros(count)
    lanes, scratch = np.zeros(5), np.zeros(count + 4 * _GROUND_REACH + 2)
    for index in range(count):
        row, column, radius = frames[index, ROW], frames[index, COLUMN], frames[index, RADIUS]
        down, right = frames[index, DOWN], frames[index, RIGHT]
        for side in range(2):
            for lane in range(3):
                offset = (2 * side - 1) * (radius + (0.6 + 0.4 * lane) * pen + 0.5)
                lanes[lane] = bilinear(ink, row - right * offset, column + down * offset)
            lower, upper = min(lanes[0], lanes[1]), max(lanes[0], lanes[1])
            flanks[2 * index + side] = max(lower, min(upper, lanes[2]))  # their median
        for lane in range(5):
            offset = (lane - 2) * 0.3 * radius
            lanes[lane] = bilinear(ink, row - right * offset, column + down * offset)
        cores[index] = quantile(lanes, CORE_QUANTILE, scratch)
        for lane in range(-1, 2):
            offset = lane * (radius + pen + 0.5)
            y, x = row - right * offset, column + down * offset
            ahead = bilinear(ink, y + 0.3 * pen * down, x + 0.3 * pen * right)
            behind = bilinear(ink, y - 0.3 * pen * down, x - 0.3 * pen * right)
            changes[index] += abs(ahead - behind) / (2 + 2 * abs(lane))

    ground, contrast, intact = np.zeros(count), np.zeros(count), np.zeros(count)
    for index in range(count):
        near = flanks[2 * max(index - _GROUND_REACH, 0) : 2 * (index + _GROUND_REACH + 1)]
        ground[index] = quantile(near, _GROUND_QUANTILE, scratch)
        cores[index] -= ground[index]
    overall = max(quantile(cores, _INK_QUANTILE, scratch), LEAST_CONTRAST)
    for index in range(count):
        near = cores[max(index - _INK_REACH, 0) : index + _INK_REACH + 1]
        contrast[index] = max(quantile(near, _INK_QUANTILE, scratch), _FAINTEST * overall)
        least = min(cores[max(index - 1, 0)], cores[index], cores[min(index + 1, count - 1)])
        intact[index] = min(max(least / (_INTACT * contrast[index]), 0.0), 1.0)
    return Levels(ground, contrast, intact, quantile(changes, 0.5, scratch) / overall)
