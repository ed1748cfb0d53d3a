"""Suggested strokes: from a scan with no nodes to unreviewed characters."""

import logging
from collections import deque
from collections.abc import Callable, Generator, Iterable, Sequence
from contextlib import closing
from dataclasses import replace
from typing import Any

import numpy as np

from napari_stroke.cores import linear_algebra_on_one_core, meanwhile
from napari_stroke.errors import StrokeError
from napari_stroke.fit import fit_strokes
from napari_stroke.fit.edge import in_shape
from napari_stroke.follow.placing import PenPath, place_nodes, proposed_stroke
from napari_stroke.ink.object.finder import with_object
from napari_stroke.ink.surface import surface_near
from napari_stroke.limits import MAX_NODES, MAX_NODES_PER_STROKE
from napari_stroke.model import Character, Document, Shape, Stroke, Window
from napari_stroke.model.checks import check_bands
from napari_stroke.model.edits import add_characters, set_settings
from napari_stroke.model.nearby import NearbyStrokes
from napari_stroke.model.shapes import check_shape
from napari_stroke.progress import finish, stage
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import Scan, as_scan, check_same_grid, log_notes
from napari_stroke.suggestions import grouping
from napari_stroke.suggestions.clutter import uncovered
from napari_stroke.suggestions.coverage import Coverage, pen_radius_of
from napari_stroke.suggestions.training_areas import shows_ink
from napari_stroke.suggestions.writing import TEACH, NoWriting, Writing, find_writing

_LEAST_INSIDE = 0.4
_BROADEST = 3.0  # pen radii
_MOSTLY_DRAWN = 0.6


def suggest(
    image: Any,
    document: Document | None = None,
    *,
    region: tuple[int, int, int, int] | None = None,
    bands: Sequence[int] | None = None,
    pen_width: float | None = None,
    shape: Shape = "pen",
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
    shape : {"pen", "ink"}
        As for `restore`.

    Returns
    -------
    Document
        The earlier work, and the suggestions as characters with the status "unreviewed". If there
        are none, a warning is logged that says why.

    Raises
    ------
    StrokeError
        If the image or a setting cannot be used, or the document is for a scan of another size.

    Examples
    --------
    >>> import napari_stroke as ns
    >>> from skimage import data
    >>> {character.status for character in ns.suggest(data.text()).characters}
    {'unreviewed'}
    """
    check_shape(shape)
    scan = as_scan(image)
    document = document or Document(scan.info)
    check_same_grid(scan, document.scan)
    log_notes(scan)
    document = set_settings(
        document,
        bands=document.settings.bands if bands is None else tuple(int(band) for band in bands),
        pen_width=document.settings.pen_width if pen_width is None else pen_width,
    )
    document = with_object(scan, document)
    window = None if region is None else Window(*(int(side) for side in region))
    try:
        document = add_characters(document, finish(suggest_characters(scan, document, window)))
    except NoWriting as nothing:
        logging.getLogger("napari_stroke").warning("%s: %s", scan.info.name, nothing)
    return in_shape(scan, document, shape)


def suggest_characters(
    scan: Scan,
    document: Document,
    region: Window | None = None,
    on_found: Callable[[Character], None] = lambda character: None,
) -> Generator[float, None, list[Character]]:
    """Find the writing in `region`, by default everywhere, that `document` does not have yet.

    Yields progress from 0 to 1 and returns fitted, unreviewed characters, to be added with
    `add_characters`; if there are none it raises `NoWriting`. Closing the generator cancels it.
    `on_found` is given the same characters in the same order, each as soon as it is final.
    """
    check_bands(document.settings, scan.band_count)
    bands = Bands(scan, document.settings.bands, document.rim)
    region = (region or bands.whole).overlap(bands.whole)
    if region.is_empty:
        raise StrokeError("That region is off the scan. Choose one on it.")
    searched = region.overlap(bands.surface)
    for_the_fit = meanwhile(lambda: surface_near(bands, searched.centre[None]))
    with linear_algebra_on_one_core(), for_the_fit:
        found = yield from stage(find_writing(bands, document, searched), 0, 0.76)
    grid, radius = found.grid, found.radius
    paths = _new_parts(found, document)
    characters = []
    for group in grouping.characters([path.points for path in paths], radius):
        lines = [grid.to_pixels(place_nodes(paths[index], radius)) for index in group]
        if region.covers(np.vstack(lines)).mean() >= _LEAST_INSIDE:
            allowed = [nodes for nodes in lines if len(nodes) <= MAX_NODES_PER_STROKE]
            strokes = tuple(proposed_stroke(nodes, scan.shape) for nodes in allowed)
            characters.append(Character(0, strokes, status="unreviewed"))
    if not characters:
        raise NoWriting(
            "what writing was found has strokes already, or lies outside that region. Delete "
            "rejected strokes to have them suggested again, or restore one of the letters missed."
        )
    broadest = _BROADEST * radius * grid.cell  # a speck can swell to the shade round it
    inked: list[Character] = []

    def keep_what_is_inked(fitted: Character) -> None:
        good = (s for s in fitted.strokes if shows_ink(s) and pen_radius_of([s]) < broadest)
        for character in _with_strokes([fitted], good):
            inked.append(character)
            on_found(character)

    yield from stage(fit_characters(scan, document, characters, keep_what_is_inked), 0.78, 1)
    if inked:
        return inked
    raise NoWriting(
        "the lines there are too faint to count as seen. Choose a band that shows the ink, or "
        + TEACH
    )


def fit_characters(
    scan: Scan,
    document: Document,
    characters: Sequence[Character],
    on_fitted: Callable[[Character], None] = lambda character: None,
) -> Generator[float, None, list[Character]]:
    """Fit new characters among those of `document`. Yields progress from 0 to 1.

    `on_fitted` is given each as soon as it and all before it are done.
    """
    joined = add_characters(document, characters)
    if sum(len(stroke.nodes) for stroke in joined.strokes) > MAX_NODES:
        raise StrokeError(f"That would make over {MAX_NODES:,} nodes. Choose a smaller region.")
    ids = [stroke.id for stroke in joined.strokes[len(document.strokes) :]]
    waiting, done = deque(joined.characters[len(document.characters) :]), []
    fitted: dict[int, Stroke] = {}
    with closing(fit_strokes(scan, joined, ids)) as strokes:
        for stroke in strokes:
            fitted[stroke.id] = stroke
            while waiting and all(s.id in fitted for s in waiting[0].strokes):
                ready = waiting.popleft()
                done.append(replace(ready, strokes=tuple(fitted[s.id] for s in ready.strokes)))
                on_fitted(done[-1])
            yield len(fitted) / len(ids)
    return done


def not_yet_drawn(characters: Sequence[Character], drawn: Sequence[Stroke]) -> list[Character]:
    """The characters without those of their strokes that mostly lie on the `drawn` ones."""
    strokes = [stroke for character in characters for stroke in character.strokes]
    if not strokes or not drawn:
        return list(characters)
    radius = pen_radius_of(strokes)
    coverage = Coverage(drawn, radius)
    new = (
        s for s in strokes if coverage.cover(s.discs(0.4 * radius)[:, :2]).mean() < _MOSTLY_DRAWN
    )
    return _with_strokes(characters, new)


def _new_parts(found: Writing, document: Document) -> list[PenPath]:
    """What is left of the paths beside the document's strokes, rejected ones included."""
    grid, pen_radius = found.grid, found.radius * found.grid.cell
    strokes = NearbyStrokes(document.characters, document.scan.shape).within(grid.window)
    existing = Coverage(strokes, pen_radius)
    parts: list[PenPath] = []
    for path in found.paths:
        covered = existing.cover(grid.to_pixels(path.points[:, :2]), pen_radius / 2)
        parts += uncovered(path, covered, found.radius)
    return parts


def _with_strokes(characters: Sequence[Character], strokes: Iterable[Stroke]) -> list[Character]:
    """The characters with only these strokes, leaving out those that have none."""
    ids = {stroke.id for stroke in strokes}
    thinned = (replace(c, strokes=tuple(s for s in c.strokes if s.id in ids)) for c in characters)
    return [character for character in thinned if character.strokes]
