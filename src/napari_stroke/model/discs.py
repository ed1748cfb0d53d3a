"""Which pixels a stroke's discs cover."""

import math
from collections.abc import Iterator

import numpy as np

from napari_stroke.compiled import interpreted_until_compiled
from napari_stroke.model.spline import Floats, Spline
from napari_stroke.model.window import Window

_TOLERANCE = 0.002  # px between the spline and the chain of cones that stands in for it
_PIXELS_AT_ONCE = 2**20


def covering_parameter(spline: Spline, window: Window) -> Floats:
    """For each pixel of `window`, the `t` of the disc that covers it deepest, or -1 if none does.

    A disc covers a pixel when it holds the pixel's centre. Every disc between two samples counts
    too, so the edge has no beads.
    """
    t = spline.flatten(_TOLERANCE)
    # Fixed coordinates keep the answer the same whichever window asks for a pixel.
    return _sweep(spline(t), t, window.top, window.left, *window.shape)


def covered_parts(spline: Spline, window: Window) -> Iterator[tuple[Window, Floats]]:
    """`covering_parameter` in parts that hold all covered pixels, and little of a large window."""
    t = spline.flatten(_TOLERANCE)
    discs = spline(t)
    if window.shape[0] * window.shape[1] <= _PIXELS_AT_ONCE:
        yield window, _sweep(discs, t, window.top, window.left, *window.shape)
        return
    low, high = discs[:, :2] - discs[:, 2:], discs[:, :2] + discs[:, 2:]
    low, high = np.minimum(low[:-1], low[1:]), np.maximum(high[:-1], high[1:])
    rows = max(_PIXELS_AT_ONCE // window.shape[1], 1)
    for top in range(window.top, window.bottom, rows):
        if (near := (high[:, 0] >= top - 1) & (low[:, 0] <= top + rows)).any():
            left, right = math.floor(low[near, 1].min()), math.ceil(high[near, 1].max()) + 1
            if not (part := Window(top, left, top + rows, right).overlap(window)).is_empty:
                yield part, _sweep(discs, t, part.top, part.left, *part.shape)


@interpreted_until_compiled
def _sweep(discs: Floats, t: Floats, top: int, left: int, height: int, width: int) -> Floats:
    deepest = np.full((height, width), -1e-9)
    parameter = np.full((height, width), -1.0)
    down = right = lean = 0.0
    for k in range(len(discs) - 1):
        # Interpreted, Python's floats are twice as fast as NumPy's.
        y0, x0, r0 = float(discs[k, 0]), float(discs[k, 1]), float(discs[k, 2])
        y1, x1, r1 = float(discs[k + 1, 0]), float(discs[k + 1, 1]), float(discs[k + 1, 2])
        dy, dx, dr = y1 - y0, x1 - x0, r1 - r0
        length = math.hypot(dy, dx)
        nested = length <= abs(dr) + 1e-12
        radius = max(r0, r1)
        behind = ahead = radius + length + 1
        if not nested:
            # Only in a slice across the stroke, which a turn widens, are its discs the deepest.
            turn = abs(dy / length - down) + abs(dx / length - right)
            lean_before = lean
            down, right, lean = dy / length, dx / length, dr / math.sqrt(length * length - dr * dr)
            if k > 0:
                behind = radius * (max(lean, lean_before, 0.0) + turn) + 1e-6
            if k < len(discs) - 2:
                ahead = length + radius * max(-lean, 0.0) + 1e-6
        slant = right if abs(right) > 1e-12 else 1e-12
        first_row = max(top, math.floor(min(y0 - r0, y1 - r1)))
        last_row = min(top + height - 1, math.ceil(max(y0 + r0, y1 + r1)))
        first_column = max(left, math.floor(min(x0 - r0, x1 - r1)))
        last_column = min(left + width - 1, math.ceil(max(x0 + r0, x1 + r1)))
        for row in range(first_row, last_row + 1):
            start, stop = (-behind - (row - y0) * down) / slant, (ahead - (row - y0) * down) / slant
            start, stop = x0 + min(start, stop), x0 + max(start, stop)
            if start > last_column or stop < first_column:
                continue
            start, stop = max(start, first_column), min(stop, last_column)
            for column in range(math.ceil(start), math.floor(stop) + 1):
                y, x = row - y0, column - x0
                if nested:
                    s = 1.0 if dr > 0 else 0.0
                else:
                    # The disc for which radius minus distance is greatest.
                    along = y * dy + x * dx + lean * abs(y * dx - x * dy)
                    s = min(max(along / (length * length), 0.0), 1.0)
                depth = r0 + s * dr - math.sqrt((y - s * dy) ** 2 + (x - s * dx) ** 2)
                if depth > deepest[row - top, column - left]:
                    deepest[row - top, column - left] = depth
                    parameter[row - top, column - left] = t[k] + s * (t[k + 1] - t[k])
    return parameter
