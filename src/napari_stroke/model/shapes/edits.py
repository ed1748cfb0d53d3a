"""The user's last word: touch-ups and verdicts. Each edit returns a new document.

None of them changes a fit. One that changes nothing returns the document that it was given, and
any other opens the character to review again.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import ArrayLike

from napari_stroke.errors import StrokeError
from napari_stroke.limits import MAX_DECLARATIONS, MAX_OUTLINE_POINTS
from napari_stroke.model.document import Document
from napari_stroke.model.edits import set_status
from napari_stroke.model.polyline import arc_lengths, checked_path, resampled
from napari_stroke.model.shapes.area import Area
from napari_stroke.model.shapes.handover import centre_line, less, nearest, united, with_brushed
from napari_stroke.model.shapes.verdicts import (
    VERDICTS,
    Declaration,
    Stretch,
    Verdict,
    outside,
    range_along,
)
from napari_stroke.model.spline import Floats
from napari_stroke.model.stroke import Stroke
from napari_stroke.model.window import Window

_SMOOTHING = 0.03  # of a brush's radius


def swept(path: ArrayLike, radius: float) -> Area:
    """What a round brush covers along a `path` of one or more (row, column) points."""
    points = checked_path(path)
    if not 0.05 <= radius < np.inf:
        raise StrokeError(f"A brush cannot have the radius {radius:g}. Choose a larger one.")
    line = shapely.LineString(np.vstack([points, points[-1:]]))
    return Area.from_geometry(line.simplify(_SMOOTHING * radius).buffer(radius))


def brush(document: Document, character_id: int, area: Area) -> Document:
    """Add `area` to a character's ink shape. It joins the nearest stroke."""
    area &= Area.of_window(Window.whole(document.scan.shape))
    strokes = document.character(character_id).strokes
    if not area.area:
        return document
    strokes = tuple(s for s in strokes if s.fit) or strokes
    return _changed(document, [with_brushed(strokes[nearest(strokes, area.geometry)], area)])


def erase(document: Document, character_id: int, area: Area) -> Document:
    """Take `area` from a character's ink shape. A stroke that is drawn there later is whole."""
    touched = (
        replace(stroke, brushed=less(stroke.brushed, area), erased=united(stroke.erased, area))
        for stroke in document.character(character_id).strokes
        if not stroke.ink_window.overlap(area.window).is_empty
    )
    return _changed(document, list(touched))


def clear_touch_ups(document: Document, character_id: int) -> Document:
    """Go back to the character's ink shape as it was measured."""
    strokes = document.character(character_id).strokes
    return _changed(document, [replace(s, brushed=None, erased=None) for s in strokes])


def stroke_along(document: Document, path: ArrayLike, slack: float = 0.0) -> Stroke | None:
    """The restored stroke that a dragged `path` follows best, or None if it follows none.

    The path may lie `slack` pixels further off than a few radii.
    """
    points = checked_path(path)
    points = resampled(points, max(arc_lengths(points)[-1] / 50, 1e-9))
    window = Window.around(points, slack + 1)
    near = document.nearby.drawn_in(window)
    near.sort(key=lambda s: shapely.distance(centre_line(s), shapely.points(points)).mean())
    return next((s for s in near if _range_of(s, points, slack)), None)


def declare(
    document: Document,
    stroke_id: int,
    path: ArrayLike,
    verdict: Verdict | None,
    slack: float = 0.0,
) -> Document:
    """Declare the stretch along a dragged `path` seen, faint or inferred; None takes that back.

    A path of one point stands for the whole of the stretch that it lies on. `slack` is as in
    `stroke_along`.
    """
    if verdict is not None and verdict not in VERDICTS:
        raise StrokeError(f"There is no verdict {verdict!r}. Use one of: {', '.join(VERDICTS)}.")
    stroke = document.stroke(stroke_id)
    if stroke.fit is None:
        raise StrokeError(f"Stroke {stroke_id} is not restored yet. Restore it first.")
    if (chosen := _range_of(stroke, checked_path(path), slack)) is None:
        raise StrokeError("That is not along the stroke. Drag along the stretch that you mean.")
    spline, declared = stroke.fit.spline, []
    for old in stroke.declared:
        held = range_along(spline, np.array(old.path))
        if held is None or held[1] <= chosen[0] or chosen[1] <= held[0]:
            declared.append(old)
        else:
            rest = outside([Stretch(*held, old.verdict)], *chosen)
            declared += [Declaration.on(spline, *part[:3]) for part in rest]
    # A crumb of an older verdict would lie on no stretch, and could never be taken back.
    declared = [
        d for d in declared if d in stroke.declared or range_along(spline, np.array(d.path))
    ]
    if verdict:
        declared.append(Declaration.on(spline, *chosen, verdict))
    return _changed(document, [replace(stroke, declared=tuple(declared))])


def clear_verdicts(document: Document, character_id: int) -> Document:
    """Go back to the character's evidence as it was measured."""
    strokes = document.character(character_id).strokes
    return _changed(document, [replace(stroke, declared=()) for stroke in strokes])


def _range_of(stroke: Stroke, points: Floats, slack: float) -> tuple[float, float] | None:
    if stroke.fit is None:
        return None
    spline = stroke.fit.spline
    if found := range_along(spline, points, slack):
        return found
    discs = spline.discs(16)
    gaps = np.linalg.norm(discs[:, :2] - points[0], axis=1) - discs[:, 2]
    if np.ptp(points, axis=0).any() or gaps.min() > slack:
        return None
    return next((s.start, s.stop) for s in stroke.stretches if gaps.argmin() / 16 <= s.stop)


def _changed(document: Document, strokes: Sequence[Stroke]) -> Document:
    strokes = [stroke for stroke in strokes if stroke != document.stroke(stroke.id)]
    if not strokes:
        return document
    for stroke in strokes:
        areas = [area.geometry for area in (stroke.brushed, stroke.erased) if area]
        points = max(shapely.get_num_coordinates(areas), default=0)
        if points > MAX_OUTLINE_POINTS or len(stroke.declared) > MAX_DECLARATIONS:
            raise StrokeError(f"Stroke {stroke.id} cannot hold more of these. Split it in two.")
    character = document.character_of(strokes[0].id)
    if character.status in ("unreviewed", "accepted"):
        document = set_status(document, [character.id], "clicked")
    return document.with_strokes(strokes)
