"""Mending the single pixels that a sensor reports far too bright or too dark."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from napari_stroke.model import Window

Values = NDArray[np.float32]
Read = Callable[[Window, Sequence[int]], NDArray[Any]]

# The usual range is measured in fixed squares, so a pixel is the same whichever window holds it.
_SQUARE, _SAMPLE_STEP = 256, 7
_BANDS_AT_ONCE = 32
_OUTSIDE_SHARE = 0.02  # of a square's pixels, on each side of its usual range
_RANGES_BEYOND = 2.0  # ten standard deviations, where there is only noise
# How many like it a faulty pixel may have within reach. The end of a dark hairline has two.
_REACH, _MOST_BRIGHT, _MOST_DARK = 2, 3, 1
_AROUND = np.array(
    [step for step in itertools.product(range(-_REACH, _REACH + 1), repeat=2) if any(step)]
).T


class _Repairs(NamedTuple):
    rows: NDArray[np.intp]
    columns: NDArray[np.intp]
    values: Values


class HotPixels:
    """Replaces lone values far outside their surroundings' range by the neighbours' median."""

    def __init__(self, shape: tuple[int, int]) -> None:
        self._whole = Window.whole(shape)
        # Each square is searched once. Few have anything to mend.
        self._searched: dict[Window, frozenset[int]] = {}
        self._repairs: dict[Window, dict[int, _Repairs]] = {}

    def repairs(
        self, window: Window, bands: Sequence[int], read: Read
    ) -> Iterator[tuple[int, _Repairs]]:
        """What to mend in the values that `read` gives: an index of `bands`, and places in it."""
        found: dict[int, list[_Repairs]] = {}
        for square in () if window.is_empty else _squares(window):
            searched = self._searched.get(square, frozenset())
            if not searched.issuperset(bands):
                self._search(square, sorted(set(bands) - searched), read)
                self._searched[square] = searched.union(bands)
            repairs = self._repairs.get(square, {})
            for index, band in enumerate(bands) if repairs else ():
                if band in repairs:
                    found.setdefault(index, []).append(repairs[band])
        height, width = window.shape
        for index, parts in found.items():
            rows, columns, values = (np.concatenate(each) for each in zip(*parts, strict=True))
            rows, columns = rows - window.top, columns - window.left
            inside = (rows >= 0) & (rows < height) & (columns >= 0) & (columns < width)
            yield index, _Repairs(rows[inside], columns[inside], values[inside])

    def _search(self, square: Window, bands: list[int], read: Read) -> None:
        part = square.overlap(self._whole)
        for first in range(0, len(bands), _BANDS_AT_ONCE):
            some = bands[first : first + _BANDS_AT_ONCE]
            planes = np.ascontiguousarray(read(part, some))
            limits = _limits(planes[:, ::_SAMPLE_STEP, ::_SAMPLE_STEP])
            extremes = planes.min(axis=(1, 2)), planes.max(axis=(1, 2))
            is_plain = (limits[:, 0] <= extremes[0]) & (extremes[1] <= limits[:, 1])
            for index in np.flatnonzero(~is_plain).tolist():
                band, plane, (floor, ceiling) = some[index], planes[index], limits[index].tolist()
                if (suspect := (plane < floor) | (plane > ceiling)).any():
                    wider = self._with_margin(part, band, read)
                    rows, columns, mended = _lone(suspect, wider, (ceiling - floor) / 4)
                    if len(mended):
                        found = _Repairs(rows + part.top, columns + part.left, mended)
                        self._repairs.setdefault(square, {})[band] = found

    def _with_margin(self, window: Window, band: int, read: Read) -> Values:
        wanted = window.grown(_REACH)
        held = wanted.overlap(self._whole)
        wider = np.full(wanted.shape, np.nan, np.float32)
        wider[held.within(wanted)] = read(held, [band])[0]
        return wider


def _squares(window: Window) -> Iterator[Window]:
    for top in range(window.top - window.top % _SQUARE, window.bottom, _SQUARE):
        for left in range(window.left - window.left % _SQUARE, window.right, _SQUARE):
            yield Window(top, left, top + _SQUARE, left + _SQUARE)


def _limits(sample: Values) -> Values:
    """For each band, the values below and above which a pixel is suspect."""
    ordered = np.sort(sample.astype("f4").reshape(len(sample), -1)).astype(float)  # NaN goes last
    counts = np.count_nonzero(~np.isnan(ordered), axis=1)
    outside, each = np.ceil(_OUTSIDE_SHARE * counts).astype(int), np.arange(len(sample))
    low = ordered[each, np.minimum(outside, counts // 2)]
    high = ordered[each, np.maximum(counts - 1 - outside, counts // 2)]
    # An even ground has no range to go by, only its level. On black, a dot is a dot.
    margin = _RANGES_BEYOND * np.where(high > low, high - low, 2 * np.abs(high))
    margin[~(margin > 0) | (counts < 16)] = np.inf
    limits = np.column_stack([np.nan_to_num(low) - margin, np.nan_to_num(high) + margin])
    return limits.clip(-1e38, 1e38).astype(np.float32)


def _lone(suspect: NDArray[np.bool_], wider: Values, least: float) -> _Repairs:
    """The suspects that differ by more than `least` from nearly all their neighbours."""
    rows, columns = np.divmod(np.flatnonzero(suspect), suspect.shape[1])
    own = wider[rows + _REACH, columns + _REACH]
    around = wider[rows[:, None] + _REACH + _AROUND[0], columns[:, None] + _REACH + _AROUND[1]]
    around.sort()
    median = around[np.arange(len(own)), np.count_nonzero(~np.isnan(around), axis=1) // 2]
    with np.errstate(invalid="ignore", divide="ignore", over="ignore"):
        # The lens spreads a real speck over its neighbours.
        alike = np.count_nonzero((around - median[:, None]) / (own - median)[:, None] > 0.25, 1)
    is_lone = alike <= np.where(own > median, _MOST_BRIGHT, _MOST_DARK)
    is_faulty = is_lone & (np.abs(own - median) > least)
    return _Repairs(rows[is_faulty], columns[is_faulty], median[is_faulty])
