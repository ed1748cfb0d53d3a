"""Suggested strokes: from a scan with no nodes to unreviewed characters."""

from collections.abc import Generator, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.fit import fit_strokes
from napari_stroke.ink.scan import Scan, as_scan
from napari_stroke.limits import MAX_NODES, MAX_NODES_PER_STROKE
from napari_stroke.model import Character, Document, Floats, Stroke, Window
from napari_stroke.model.edits import add_characters, set_settings
from napari_stroke.trace import grouping
from napari_stroke.trace.appearance import Grid
from napari_stroke.trace.learning import InkModel, Lessons, learn_ink, refine_pen, taught_pen
from napari_stroke.trace.marks import Marks, discs_of, pen_radius_of
from napari_stroke.trace.pen_paths import pen_paths
from napari_stroke.trace.placing import place_nodes, proposed_stroke
from napari_stroke.trace.reduced import Source, window_at
from napari_stroke.trace.sifting import uncovered, writing
from napari_stroke.trace.skeleton import branches, skeleton_points
from napari_stroke.trace.stages import finish, stage
from napari_stroke.trace.survey import Pen, survey, written_places

_SMALLEST_CONTEXT = 768  # pixels of the scan that are learned from, however small the region
_MARGIN = 40  # pen radii round the region, so that a letter on its border is found whole
_LESSON = 384  # the side of a training window in working pixels
_LESSONS = 4
_NEAREST_STROKES = 60
_LEAST_SEEN = 0.25
_SMALLEST_SIDE = 8


def suggest(
    image: Any,
    document: Document | None = None,
    *,
    region: tuple[int, int, int, int] | None = None,
    bands: Sequence[int] | None = None,
    pen_width: float | None = None,
) -> Document:
    """Find the strokes on a scan without any nodes, for a person to review.

    Parameters
    ----------
    image : array_like or Scan
        As for `restore`.
    document : Document, optional
        Earlier work on this scan. Its clicked and accepted strokes teach what the ink and the pen
        look like. None of its strokes is changed or suggested again, even if it was rejected.
    region : (top, left, bottom, right), optional
        Suggest only the characters that lie mostly here.
    bands : sequence of int, optional
        Use only these bands, counted from 0.
    pen_width : float, optional
        The pen's usual width in pixels. By default it is measured.

    Returns
    -------
    Document
        The earlier work, and the suggestions as characters with the status "unreviewed".

    Raises
    ------
    StrokeError
        If the image or a setting cannot be used, or the document is for a scan of another size.
    """
    scan = as_scan(image)
    document = document or Document(scan.info)
    if document.scan.shape != scan.shape:
        raise StrokeError(
            f"The document is for a scan of {document.scan.shape} pixels, but this one has "
            f"{scan.shape}. Give the scan that the document was made on."
        )
    document = set_settings(
        document,
        bands=document.settings.bands if bands is None else tuple(int(band) for band in bands),
        pen_width=document.settings.pen_width if pen_width is None else pen_width,
    )
    window = None if region is None else Window(*(int(side) for side in region))
    return add_characters(document, finish(suggest_characters(scan, document, window)))


def suggest_characters(
    scan: Scan, document: Document, region: Window | None = None, *, workers: int | None = None
) -> Generator[float, None, list[Character]]:
    """Find the writing in `region`, by default everywhere, that `document` does not have yet.

    Yields progress from 0 to 1 and returns fitted, unreviewed characters, to be added with
    `add_characters`. Closing the generator cancels it.
    """
    whole = Window.whole(scan.shape)
    region = (region or whole).overlap(whole)
    if region.is_empty:
        raise StrokeError("That region is off the scan. Choose one on it.")
    if min(scan.shape) < _SMALLEST_SIDE:
        return []
    source = Source(scan, document.settings.bands)
    teachers = _teachers(document, region)
    model = yield from stage(_learn(source, document, region, teachers), 0, 0.4)
    if model is None:
        return []

    grid, radius = model.grid, model.grid.radius
    area = Window.around(np.reshape(region, (2, 2)), _MARGIN * radius * grid.step).overlap(whole)
    points = yield from stage(skeleton_points(source, area, model), 0.4, 0.7)
    found = branches(points, radius)
    yield 0.72
    paths = pen_paths(found, radius)
    yield 0.74
    trusted = np.vstack([np.empty((0, 2)), *(stroke.points for stroke in teachers)])
    existing = Marks(_strokes_in(document.characters, area), radius * grid.step)
    paths = [
        part
        for path in writing(paths, radius, grid.from_scan(trusted, area))
        for covered in [
            existing.cover(grid.to_scan(path.points[:, :2], area), 0.5 * radius * grid.step)
        ]
        for part in uncovered(path, covered, radius)
    ]
    yield 0.76
    characters = []
    for group in grouping.characters([path.points for path in paths], radius):
        nodes = [grid.to_scan(place_nodes(paths[index], radius), area) for index in group]
        if _mostly_inside(np.vstack(nodes), region):
            strokes = [
                proposed_stroke(n, scan.shape) for n in nodes if len(n) <= MAX_NODES_PER_STROKE
            ]
            characters.append(Character(0, tuple(strokes), status="unreviewed"))
    fitted = yield from stage(fit_characters(scan, document, characters, workers), 0.78, 1)
    return _with_strokes(fitted, (s for c in fitted for s in c.strokes if _shows_ink(s)))


def fit_characters(
    scan: Scan, document: Document, characters: Sequence[Character], workers: int | None = None
) -> Generator[float, None, list[Character]]:
    """Fit new characters among those of `document`. Yields progress from 0 to 1."""
    joined = add_characters(document, characters)
    if sum(len(stroke.nodes) for stroke in joined.strokes) > MAX_NODES:
        raise StrokeError(f"That would make over {MAX_NODES:,} nodes. Choose a smaller region.")
    ids = [stroke.id for stroke in joined.strokes[len(document.strokes) :]]
    strokes = []
    for stroke in fit_strokes(scan, joined, ids, workers=workers) if ids else ():
        strokes.append(stroke)
        yield len(strokes) / len(ids)
    return list(joined.with_strokes(strokes).characters[len(document.characters) :])


def not_yet_drawn(characters: Sequence[Character], drawn: Sequence[Stroke]) -> list[Character]:
    """The characters without those of their strokes that mostly lie on the `drawn` ones."""
    strokes = [stroke for character in characters for stroke in character.strokes]
    if not strokes or not drawn:
        return list(characters)
    radius = pen_radius_of(strokes)
    marks = Marks(drawn, radius)
    new = (s for s in strokes if marks.cover(discs_of(s, radius)[:, :2]).mean() < 0.6)
    return _with_strokes(characters, new)


def _learn(
    source: Source, document: Document, region: Window, teachers: Sequence[Stroke]
) -> Generator[float, None, InkModel | None]:
    whole = Window.whole(source.scan.shape)
    context = window_at(_centre(region), np.maximum(region.shape, _SMALLEST_CONTEXT), whole)
    radius = document.settings.pen_width and document.settings.pen_width / 2
    if teachers:
        radius = radius or pen_radius_of(teachers)
        ink = Marks(teachers, radius, seen_only=True)
        taught = _windows_at((s.points.mean(axis=0) for s in teachers), radius, whole)[:2]
        pen = taught_pen(source, taught, radius, ink)
        windows = _training_windows(source, context, pen)
        windows += [
            w for w in taught if not any(_mostly_inside(_centre(w)[None], o) for o in windows)
        ]
    else:
        pen = yield from stage(survey(source, context, radius), 0, 0.5)
        refined = refine_pen(source, _training_windows(source, context, pen), pen)
        pen = replace(refined, radius=radius or refined.radius)
        windows = _training_windows(source, context, pen)
        ink = Marks((), pen.radius)
    if min(context.shape) < 4 * pen.radius:
        return None
    rejected = [character for character in document.characters if character.status == "rejected"]
    lessons = Lessons(ink, Marks(_strokes_in(rejected, context), pen.radius))
    return (yield from stage(learn_ink(source, windows, pen, lessons), 0.55, 1))


def _teachers(document: Document, region: Window) -> list[Stroke]:
    """The user's own strokes that show ink, those nearest to the region first."""
    approved = [c for c in document.characters if c.status in ("clicked", "accepted")]
    strokes = [stroke for c in approved for stroke in c.strokes if _shows_ink(stroke)]
    strokes.sort(key=lambda stroke: np.hypot(*(stroke.points.mean(axis=0) - _centre(region))))
    return strokes[:_NEAREST_STROKES]


def _training_windows(source: Source, context: Window, pen: Pen) -> list[Window]:
    """All of `context` if that is affordable, or else the parts with the most writing."""
    side = _LESSON * Grid.for_pen(pen.radius).step
    if np.prod(context.shape) <= _LESSONS * side**2:
        return [context]
    return _windows_at(written_places(source, context, pen), pen.radius, context)[:_LESSONS]


def _windows_at(places: Iterable[Floats], pen_radius: float, bounds: Window) -> list[Window]:
    """A training window round each place that no earlier one holds."""
    side = _LESSON * Grid.for_pen(pen_radius).step
    windows: list[Window] = []
    for place in places:
        if not any(_mostly_inside(place[None], window) for window in windows):
            windows.append(window_at(place, (side, side), bounds))
    return windows


def _shows_ink(stroke: Stroke) -> bool:
    return stroke.fit is not None and stroke.fit.share_seen >= _LEAST_SEEN


def _strokes_in(characters: Iterable[Character], window: Window) -> list[Stroke]:
    strokes = (stroke for character in characters for stroke in character.strokes if stroke.nodes)
    return [stroke for stroke in strokes if not stroke.window.overlap(window).is_empty]


def _with_strokes(characters: Sequence[Character], strokes: Iterable[Stroke]) -> list[Character]:
    """The characters with only these strokes, leaving out those that have none."""
    ids = {stroke.id for stroke in strokes}
    thinned = (replace(c, strokes=tuple(s for s in c.strokes if s.id in ids)) for c in characters)
    return [character for character in thinned if character.strokes]


def _centre(window: Window) -> Floats:
    return np.add(window[:2], window[2:]) / 2


def _mostly_inside(points: Floats, window: Window) -> bool:
    inside = (points >= np.subtract(window[:2], 0.5)) & (points < window[2:])
    return bool(inside.all(axis=1).mean() >= 0.4)
