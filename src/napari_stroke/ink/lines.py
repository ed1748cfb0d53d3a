"""How much each cell of an ink map looks like the middle of a line of a given width."""

import math

import numpy as np
from scipy import ndimage

from napari_stroke.compiled import compiled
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


def ridges(ink: Plane, distance: float, floor: Plane | float = -np.inf, share: float = 1) -> Plane:
    """For each of `STEPS`, the ink less a `share` of its higher flank, `distance` cells aside.

    So an edge, which is lower on one side only, scores nothing. No flank counts below `floor`.
    """
    margin = math.ceil(distance)
    padded = np.pad(ink, margin, mode="edge")
    heights = np.empty((len(STEPS), *ink.shape), np.float32)
    for height, (down, right) in zip(heights, STEPS, strict=True):
        scale = distance / math.hypot(down, right)
        row, column = round(right * scale), round(-down * scale)
        flanks = _shifted(padded, margin, row, column), _shifted(padded, margin, -row, -column)
        height[:] = ink - share * np.maximum(np.maximum(*flanks), floor)
    return heights


def line_strength(ink: Plane, radius: float, reach: float = 6.0) -> Plane:
    """The contrast of the best gently curved line through each cell; small in a stain.

    The line has a `radius` of about 1.5 to 5 cells, and is followed for `reach` radii each way.
    """
    # Without this floor, the ground between two white holes would be a line.
    floor = local_percentile(ink, _GROUND_PERCENTILE, _GROUND_REACH * radius)
    heights = ridges(smoothed(ink, _BLUR * radius), _FLANK * radius, floor)
    heights -= _CROSSWISE * np.maximum(np.roll(heights, 4, axis=0), 0)
    # Averaging roots lets a faint line that goes on beat a dark one that stops.
    roots = np.sqrt(np.maximum(heights, 0))
    steps = max(2, round(reach * radius / 2.2))
    sums = _best_path_sums(roots, steps, np.float32(_TURNING * roots.mean()))[:, 2:-2, 2:-2]
    along = (sums[:8] + sums[8:] + roots).max(axis=0) / (2 * steps + 1)
    return np.minimum(along, roots.max(axis=0)) ** 2


def grain_of(opposite: Plane, radius: float) -> Plane:
    """The strength that lines have by chance, from that of lines of the `opposite` polarity.

    Fibres, tissue and noise make as many light lines as dark ones. Writing does not.
    """
    return smoothed(opposite, _GRAIN_REACH * radius)


def beyond_grain(lines: Plane, grain: Plane) -> Plane:
    return np.maximum(lines - _GRAIN_MARGIN * grain, 0)


def smoothed(plane: Plane, sigma: float) -> Plane:
    return ndimage.gaussian_filter(plane, sigma, mode="nearest", truncate=3)


def local_percentile(plane: Plane, percentile: float, reach: float) -> Plane:
    """A percentile of the pixels within `reach` of each, estimated from 49 of them."""
    step = max(1, min(round(reach / 3), *plane.shape))
    coarse = ndimage.percentile_filter(plane[step // 2 :: step, step // 2 :: step], percentile, 7)
    blocks = np.pad(coarse.repeat(step, axis=0).repeat(step, axis=1), (0, step), mode="edge")
    return ndimage.uniform_filter(blocks[: plane.shape[0], : plane.shape[1]], step | 1)


@compiled
def _best_path_sums(gains: Plane, steps: int, turning: np.float32) -> Plane:
    """For each of `_BOTH_WAYS`, the greatest gain of a path that sets out so and pays to turn.

    The result has a border of two cells.
    """
    headings, height, width = gains.shape
    ahead = np.zeros((2 * headings, height + 4, width + 4), np.float32)
    totals = np.zeros((2 * headings, width), np.float32)
    onward = ahead.copy()
    for _ in range(steps):
        for row in range(height):
            for way in range(2 * headings):
                gain, before, total = (
                    gains[way % headings, row],
                    ahead[way, row + 2, 2:],
                    totals[way],
                )
                for column in range(width):
                    total[column] = before[column] + gain[column]
            for way in range(2 * headings):
                straight, left, right = (
                    totals[way],
                    totals[way - 1],
                    totals[(way + 1) % len(totals)],
                )
                best = onward[way, row + 2 - _BOTH_WAYS[way, 0], 2 - _BOTH_WAYS[way, 1] :]
                for column in range(width):
                    best[column] = max(straight[column], max(left[column], right[column]) - turning)
        ahead, onward = onward, ahead
    return ahead


def _shifted(padded: Plane, margin: int, down: int, right: int) -> Plane:
    height, width = padded.shape
    return padded[margin + down : height - margin + down, margin + right : width - margin + right]
