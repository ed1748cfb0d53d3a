"""How much each pixel looks like the middle of a long dark line of a given width."""

import math

import numpy as np
from scipy import ndimage

from napari_stroke.scan.planes import Plane

# Eight directions and their opposites, each about two pixels long.
_HALF_TURN = [(0, 2), (1, 2), (2, 2), (2, 1), (2, 0), (2, -1), (2, -2), (1, -2)]
_STEPS = _HALF_TURN + [(-down, -right) for down, right in _HALF_TURN]


def line_strength(grey: Plane, radius: float, reach: float = 6.0) -> Plane:
    """The contrast of the best gently curved dark line through each pixel.

    Parameters
    ----------
    grey : (row, column) ndarray
    radius : float
        The line's half-width, from about 1.5 to 5 pixels.
    reach : float
        How far the line is followed each way, in radii.

    Returns
    -------
    (row, column) ndarray
        In grey levels. It is 0 along an edge, which is lighter on one side only, and small in a
        stain, which is dark in every direction and soon ends.
    """
    depth = _valley_depths(grey, radius)
    depth -= 0.5 * np.maximum(np.roll(depth, 4, axis=0), 0)
    # Averaging roots lets a faint line that goes on beat a dark one that stops.
    roots = np.sqrt(np.maximum(depth, 0))
    along = _best_path_mean(roots, max(2, round(reach * radius / 2.2)))
    return np.minimum(along, roots.max(axis=0)) ** 2


def beyond_grain(lines: Plane, opposite: Plane, radius: float) -> Plane:
    """Line strengths less what the grain explains, given those of the opposite polarity.

    Fibres, tissue and noise make as many light lines as dark ones. Writing does not.
    """
    return np.maximum(lines - 2.5 * smoothed(opposite, 4 * radius), 0)


def smoothed(plane: Plane, sigma: float) -> Plane:
    return ndimage.gaussian_filter(plane, sigma, mode="nearest", truncate=3)


def local_percentile(plane: Plane, percentile: float, reach: float) -> Plane:
    """A percentile of the pixels within `reach` of each, estimated from 49 of them."""
    step = max(1, min(round(reach / 3), *plane.shape))
    coarse = ndimage.percentile_filter(plane[step // 2 :: step, step // 2 :: step], percentile, 7)
    blocks = np.pad(coarse.repeat(step, axis=0).repeat(step, axis=1), (0, step), mode="edge")
    return ndimage.uniform_filter(blocks[: plane.shape[0], : plane.shape[1]], step | 1)


def _valley_depths(grey: Plane, radius: float) -> Plane:
    """For each of eight directions, how much darker a pixel is than its darker flank."""
    smooth = smoothed(grey, 0.55 * radius)
    # Without this ceiling, the ground between two white holes would be a line.
    ceiling = local_percentile(grey, 60, 6 * radius)
    margin = math.ceil(2 * radius)
    padded = np.pad(smooth, margin, mode="edge")
    depths = np.empty((len(_HALF_TURN), *grey.shape), np.float32)
    for depth, (down, right) in zip(depths, _HALF_TURN, strict=True):
        scale = 2 * radius / math.hypot(down, right)
        row, column = round(right * scale), round(-down * scale)
        flanks = _shifted(padded, margin, row, column), _shifted(padded, margin, -row, -column)
        depth[:] = np.minimum(np.minimum(*flanks), ceiling) - smooth
    return depths


def _best_path_mean(gains: Plane, steps: int) -> Plane:
    """The greatest mean gain of a path that goes `steps` steps each way and pays for turning."""
    turning = 0.5 * gains.mean()
    ahead = np.zeros((len(_STEPS), *gains.shape[1:]), np.float32)
    padded = np.pad(ahead[0], 2)
    for _ in range(steps):
        totals = (ahead.reshape(2, *gains.shape) + gains).reshape(ahead.shape)
        for direction, step in enumerate(_STEPS):
            turned = np.maximum(totals[direction - 1], totals[(direction + 1) % len(_STEPS)])
            turned -= turning
            np.maximum(totals[direction], turned, out=padded[2:-2, 2:-2])
            ahead[direction] = _shifted(padded, 2, *step)
    return (ahead[:8] + ahead[8:] + gains).max(axis=0) / (2 * steps + 1)


def _shifted(padded: Plane, margin: int, down: int, right: int) -> Plane:
    height, width = padded.shape
    return padded[margin + down : height - margin + down, margin + right : width - margin + right]
