"""Which parts of a scan the ink is learned from, and with which pen."""

from collections.abc import Generator, Iterable, Sequence

import numpy as np

from napari_stroke.ink.pen import Pen
from napari_stroke.ink.pen.from_lines import pen_from_lines, written_places
from napari_stroke.model import Document, Floats, Stroke, Window
from napari_stroke.progress import stage
from napari_stroke.scan.planes import Bands
from napari_stroke.suggestions.appearance import Resolution
from napari_stroke.suggestions.coverage import Coverage, pen_radius_of
from napari_stroke.suggestions.learning import InkModel, learn_ink, refine_pen, taught_pen

_SMALLEST_CONTEXT = 768  # pixels of the scan that are learned from, however small the region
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


def study(
    bands: Bands, region: Window, teachers: Sequence[Stroke], pen_width: float | None
) -> Generator[float, None, InkModel | None]:
    """Learn the ink in and round `region`; None if there is no writing. Yields progress, 0 to 1."""
    whole = bands.whole
    given = pen_width and pen_width / 2
    radius = given or (pen_radius_of(teachers) if teachers else None)
    side = max(_SMALLEST_CONTEXT, 40 * (radius or 0))
    context = whole.part_at(region.centre, np.maximum(region.shape, side))
    if min(context.shape) < 4 * (radius or 2):
        return None

    if radius and teachers:
        ink = Coverage(teachers, radius, seen_only=True)
        places = (stroke.points.mean(axis=0) for stroke in teachers)
        taught = _windows_at(places, radius, whole)[:_TAUGHT_WINDOWS]
        pen = taught_pen(bands, taught, radius, ink)
    else:
        pen = yield from stage(pen_from_lines(bands, context, radius), 0, 0.5)
        ink, taught = Coverage((), pen.radius), []
    # Even a taught pen is measured again, since the few strokes so far may be unusually broad.
    refined = refine_pen(bands, _written_windows(bands, context, pen), pen)
    pen = (pen if teachers else refined)._replace(radius=given or refined.radius)
    yield 0.55
    windows = _written_windows(bands, context, pen)
    windows += [window for window in taught if not _is_in_any(window.centre, windows)]
    return (yield from stage(learn_ink(bands, windows, pen, ink), 0.6, 1))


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
