"""How much each cell of an ink map looks like the middle of a line of a given width."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from napari_stroke.compiled import compiled
from napari_stroke.cores import in_threads
from napari_stroke.ink.filters import (
    WORTH_SHARING,
    by_strips,
    local_percentiles,
    smoothed,
    with_margin,
)
from napari_stroke.scan.planes import Plane

# Eight headings as (rows, columns), in order of angle. Each is about two cells long.
STEPS = ((0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (2, -1), (2, -2), (1, -2))
_BOTH_WAYS = np.vstack([STEPS, np.negative(STEPS)])

# Lengths are in pen radii.
_BLUR, _FLANK = 0.55, 2.0
_GROUND_PERCENTILE, _GROUND_REACH = 40, 6.0
_CROSSWISE = 0.5  # the share that is lost of what a cell scores at right angles too, as specks do
_TURNING = 0.5  # the cost of a turn, in mean gains
_GRAIN_REACH, _GRAIN_MARGIN = 4.0, 2.5
_REACH = 6.0


def ridges(ink: Plane, distance: float, share: float = 1) -> Plane:
    """For each of `STEPS`, the ink less a `share` of its higher flank, `distance` cells aside.

    So an edge, which is lower on one side only, scores nothing.
    """
    margin = math.ceil(distance)
    padded = with_margin(ink, margin)
    heights = np.empty((len(STEPS), *ink.shape), np.float32)
    for height, (row, column) in zip(heights, _flanks(distance), strict=True):
        flanks = _shifted(padded, margin, row, column), _shifted(padded, margin, -row, -column)
        height[:] = ink - share * np.maximum(*flanks)
    return heights


def line_strength(ink: Plane, radius: float, reach: float = _REACH) -> Plane:
    """The contrast of the best gently curved line through each cell; small in a stain.

    The line has a `radius` of about 1.5 to 5 cells, and is followed for `reach` radii each way.
    """
    (floor,) = local_percentiles(ink, [_GROUND_PERCENTILE], _GROUND_REACH * radius)
    return _strength(_blurred_with_margin(ink, radius), floor, radius, reach)


def both_line_strengths(ink: Plane, radius: float) -> tuple[Plane, Plane]:
    """The `line_strength` of `ink` and of its negative, which share some of the work."""
    percentiles = _GROUND_PERCENTILE, 100 - _GROUND_PERCENTILE
    floor, ceiling = local_percentiles(ink, percentiles, _GROUND_REACH * radius)
    padded = _blurred_with_margin(ink, radius)
    sides = (padded, floor), (-padded, -ceiling)
    each = in_threads if ink.size >= WORTH_SHARING else map
    dark, light = each(lambda side: _strength(side[0], side[1], radius, _REACH), sides)
    return dark, light


def grain_of(opposite: Plane, radius: float) -> Plane:
    """The strength that lines have by chance, from that of lines of the `opposite` polarity.

    Fibres, tissue and noise make as many light lines as dark ones. Writing does not.
    """
    return smoothed(opposite, _GRAIN_REACH * radius)


def beyond_grain(lines: Plane, grain: Plane) -> Plane:
    return np.maximum(lines - _GRAIN_MARGIN * grain, 0)


@lru_cache(16)
def _flanks(distance: float) -> NDArray[np.intp]:
    """For each of `STEPS`, the cell that lies `distance` to one side."""
    scales = ((distance / math.hypot(down, right), down, right) for down, right in STEPS)
    return np.array([(round(right * scale), round(-down * scale)) for scale, down, right in scales])


def _blurred_with_margin(ink: Plane, radius: float) -> Plane:
    return with_margin(smoothed(ink, _BLUR * radius), math.ceil(_FLANK * radius))


def _strength(padded: Plane, floor: Plane, radius: float, reach: float) -> Plane:
    """No flank counts below `floor`, or the ground between two white holes would be a line."""
    gains, total = _gains(padded, floor, _flanks(_FLANK * radius))
    turning = np.float32(_TURNING * total / gains.size)
    steps = max(2, round(reach * radius / 2.2))
    return by_strips(lambda rows: _best_lines(gains[rows], steps, turning), floor.shape, 2 * steps)


@compiled
def _gains(padded: Plane, floor: Plane, flanks: NDArray[np.intp]) -> tuple[Plane, float]:
    """The roots of the `ridges` as (row, heading, column), and their sum.

    Averaging roots lets a faint line that goes on beat a dark one that stops.
    """
    height, width = floor.shape
    margin, headings, zero = (len(padded) - height) // 2, len(flanks), np.float32(0)
    gains = np.empty((height, headings, width), np.float32)
    heights, sums = np.empty((headings, width), np.float32), np.zeros(width)
    for row in range(height):
        middle, least = padded[row + margin, margin:], floor[row]
        for heading in range(headings):
            down, right, ridge = flanks[heading, 0], flanks[heading, 1], heights[heading]
            one = padded[row + margin + down, margin + right :]
            other = padded[row + margin - down, margin - right :]
            for column in range(width):
                ridge[column] = middle[column] - max(one[column], other[column], least[column])
        for heading in range(headings):
            ridge, across = heights[heading], heights[heading - headings // 2]
            gain = gains[row, heading]
            for column in range(width):
                kept = ridge[column] - np.float32(_CROSSWISE) * max(across[column], zero)
                gain[column] = np.sqrt(max(kept, zero))
                sums[column] += gain[column]
    total = 0.0
    for column in range(width):
        total += sums[column]
    return gains, total


@compiled
def _best_lines(gains: Plane, steps: int, turning: np.float32) -> Plane:
    """The squared mean gain of the best path of `steps` each way, which pays for each turn.

    Each step follows two rows behind the one before, so only five rows of each are held. Those
    stay in the processor's cache.
    """
    height, headings, width = gains.shape
    ways = 2 * headings
    # The most that a path of so many cells gains, if it sets out each way. The border stays 0.
    sums = np.zeros((steps + 2, 5, ways, width + 4), np.float32)
    result, peak = np.zeros((height, width), np.float32), np.empty(width, np.float32)
    for front in range(height + 2 * steps):
        for step in range(max((front - height) // 2, 0), min(front // 2, steps) + 1):
            row = front - 2 * step
            for way in range(ways):
                best = sums[step + 1, row % 5, way, 2:]
                if row >= height:
                    for column in range(width):
                        best[column] = 0
                    continue
                slot, start = (row + _BOTH_WAYS[way, 0]) % 5, 2 + _BOTH_WAYS[way, 1]
                gain, straight = gains[row, way % headings], sums[step, slot, way, start:]
                left = sums[step, slot, way - 1, start:]
                right = sums[step, slot, (way + 1) % ways, start:]
                for column in range(width):
                    turned = max(left[column], right[column]) - turning
                    best[column] = gain[column] + max(straight[column], turned)
        if front < 2 * steps:
            continue
        done = front - 2 * steps
        line = result[done]
        for column in range(width):
            peak[column] = 0
        for way in range(headings):
            gain, forth = gains[done, way], sums[steps + 1, done % 5, way, 2:]
            back = sums[steps + 1, done % 5, way + headings, 2:]
            for column in range(width):
                line[column] = max(line[column], forth[column] + back[column] - gain[column])
                peak[column] = max(peak[column], gain[column])
        for column in range(width):
            mean = min(line[column] / np.float32(2 * steps + 1), peak[column])
            line[column] = mean * mean
    return result


def _shifted(padded: Plane, margin: int, down: int, right: int) -> Plane:
    height, width = padded.shape
    return padded[margin + down : height - margin + down, margin + right : width - margin + right]
