"""Which parts of a scan the ink is learned from, and with which pen."""

from collections.abc import Generator, Iterable, Sequence

import numpy as np

from napari_stroke.ink.pen import Pen
from napari_stroke.ink.pen.from_lines import Guess, pens_from_lines, written_places
from napari_stroke.model import Document, Floats, Stroke, Window
from napari_stroke.progress import stage
from napari_stroke.scan.planes import Bands
from napari_stroke.suggestions.appearance import Resolution
from napari_stroke.suggestions.coverage import Coverage, pen_radius_of
from napari_stroke.suggestions.learning import InkModel, learn_ink, refine_pen, taught_pen

_SMALLEST_CONTEXT = 768  # pixels of the scan that are learned from, however small the region
_CONTEXT_RADII = 40
_SIDE = 384  # of a training window, in working pixels
_WINDOWS = 4
_TAUGHT_WINDOWS = 2
_NEAREST_STROKES = 60
_LEAST_SEEN = 0.25


def shows_ink(stroke: Stroke) -> bool:
    return stroke.fit is not None and stroke.fit.share_seen >= _LEAST_SEEN


def teachers_near(document: Document, region: Window) -> list[Stroke]:
    """Clicked and accepted strokes that show ink, those nearest to the region first.

    Rejected ones teach nothing: a suggestion is often rejected for its shape, and lies on ink.
    """
    approved = [c for c in document.characters if c.status in ("clicked", "accepted")]
    strokes = [stroke for c in approved for stroke in c.strokes if shows_ink(stroke)]
    strokes.sort(key=lambda stroke: np.hypot(*(stroke.points.mean(axis=0) - region.centre)))
    return strokes[:_NEAREST_STROKES]


def guesses_for(
    bands: Bands, region: Window, teachers: Sequence[Stroke], pen_width: float | None
) -> Generator[float, None, list[Guess]]:
    """The pens that may have written in and round `region`. Yields progress, 0 to 1."""
    radius = pen_width / 2 if pen_width else pen_radius_of(teachers) if teachers else None
    context = _context(bands, region, radius)
    if min(context.shape) < 4 * (radius or 2):
        return []
    if not (radius and teachers):
        return (yield from pens_from_lines(bands, context, radius))
    seen = Coverage(teachers, radius, seen_only=True)
    return [Guess(taught_pen(bands, _taught_windows(bands, teachers, radius), radius, seen), 1.0)]


def study(
    bands: Bands, region: Window, pen: Pen, teachers: Sequence[Stroke], *, keep_radius: bool
) -> Generator[float, None, InkModel | None]:
    """Learn the ink of `pen` in and round `region`; None if there is none. Yields progress."""
    context = _context(bands, region, pen.radius)
    seen = Coverage(teachers, pen.radius, seen_only=True)
    taught = _taught_windows(bands, teachers, pen.radius)
    # Even a taught pen is measured again, since the few strokes so far may be unusually broad.
    refined = refine_pen(bands, _written_windows(bands, context, pen), pen)
    pen = Pen((pen if keep_radius else refined).radius, (pen if teachers else refined).weights)
    yield 0.2
    windows = _written_windows(bands, context, pen)
    windows += [window for window in taught if not _is_in_any(window.centre, windows)]
    return (yield from stage(learn_ink(bands, windows, pen, seen), 0.2, 1))


def _context(bands: Bands, region: Window, pen_radius: float | None) -> Window:
    side = max(_SMALLEST_CONTEXT, _CONTEXT_RADII * (pen_radius or 0))
    return bands.surface.part_at(region.centre, np.maximum(region.shape, side))


def _taught_windows(bands: Bands, teachers: Sequence[Stroke], pen_radius: float) -> list[Window]:
    places = (stroke.points.mean(axis=0) for stroke in teachers)
    return _windows_at(places, pen_radius, bands.whole)[:_TAUGHT_WINDOWS]


def _written_windows(bands: Bands, context: Window, pen: Pen) -> list[Window]:
    """All of `context` if that is affordable, or else the parts with the most writing."""
    height, width = context.shape
    if height * width <= _WINDOWS * (_SIDE * Resolution.for_pen(pen.radius).step) ** 2:
        return [context]
    return _windows_at(written_places(bands, context, pen), pen.radius, context)[:_WINDOWS]


def _windows_at(places: Iterable[Floats], pen_radius: float, bounds: Window) -> list[Window]:
    """A training window round each place that no earlier one holds."""
    side = _SIDE * Resolution.for_pen(pen_radius).step
    windows: list[Window] = []
    for place in places:
        if not _is_in_any(place, windows):
            windows.append(bounds.part_at(place, (side, side)))
    return windows


def _is_in_any(place: Floats, windows: Iterable[Window]) -> bool:
    return any(window.covers(place) for window in windows)
