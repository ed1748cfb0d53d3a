"""Fitting the strokes of a document, on all cores."""

from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np

from napari_stroke.cores import usable_cores
from napari_stroke.errors import StrokeError
from napari_stroke.fit.adaptive import passes
from napari_stroke.fit.adaptive.nib import mean_radius
from napari_stroke.fit.adaptive.passes import Draft, Trail
from napari_stroke.fit.evidence import judge
from napari_stroke.fit.iterations import FitHistory
from napari_stroke.fit.neighbours import Neighbourhood
from napari_stroke.fit.paper import descent
from napari_stroke.model import Document, Fit, Stroke, Window
from napari_stroke.model.checks import check_bands, check_nodes, checked_fit
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import Scan, as_scan

# Strokes are taken a block of the scan at a time, so that few ink maps are held at once and the
# tiles of a large scan are decoded once.
_BLOCK = 1024
_BATCH = 48

_Map = Callable[[Callable[[Stroke], Any], Sequence[Stroke]], Iterable[Any]]
# Each click on a stroke asks for the trails of the same neighbours.
_trail_of = lru_cache(maxsize=256)(passes.trail_of)


def fit_strokes(
    scan: Scan, document: Document, stroke_ids: Iterable[int], *, workers: int | None = None
) -> Generator[Stroke, None, None]:
    """Fit these strokes with the document's settings, and yield each with its new fit.

    The other strokes are taken into account and not moved. `workers` threads share the work, by
    default one for each core; their number does not change the result. The strokes come in no
    particular order, and closing the generator cancels what is left.
    """
    strokes = [document.stroke(stroke_id) for stroke_id in dict.fromkeys(stroke_ids)]
    job = _Job(scan, document, strokes)
    strokes.sort(key=lambda stroke: (stroke.bounds[0] // _BLOCK, stroke.bounds[1]))
    workers = min(workers or usable_cores(), len(strokes))
    pool = ThreadPoolExecutor(workers) if workers > 1 else None
    try:
        for start in range(0, len(strokes), _BATCH):
            for stroke in job.fit(strokes[start : start + _BATCH], pool.map if pool else map):
                yield checked_fit(stroke, scan.shape)
    finally:
        if pool:
            pool.shutdown(cancel_futures=True)


def fit_history(image: Any, document: Document, stroke_id: int) -> FitHistory:
    """Fit one stroke again, with the settings that produced it, and record each iteration.

    Parameters
    ----------
    image : array_like or Scan
        The document's scan.
    document : Document
    stroke_id : int

    Returns
    -------
    FitHistory
        Its `splines` are the first guess and the result of each iteration. Its `energies` map
        the name of each term to an array with one value for each spline.

    Examples
    --------
    >>> import napari_stroke as ns
    >>> from skimage import data
    >>> document = ns.restore(data.text(), [[(128, 22), (112, 45)]])
    >>> history = ns.fit_history(data.text(), document, 1)
    >>> history.splines[-1] == document.stroke(1).fit.spline
    True
    """
    try:
        stroke = document.stroke(stroke_id)
    except KeyError:
        raise StrokeError(f"There is no stroke {stroke_id}. Give the id of one.") from None
    if stroke.fit:
        document = replace(document, settings=stroke.fit.settings)
    return _Job(as_scan(image), document, [stroke]).history(stroke)


class _Job:
    """The work shared by the fits of some strokes of one document."""

    def __init__(self, scan: Scan, document: Document, strokes: Sequence[Stroke]) -> None:
        check_bands(document.settings, scan.band_count)
        for stroke in strokes:
            check_nodes(stroke, scan.shape)
        self._document, self._settings = document, document.settings
        self._bands = Bands(scan, document.settings.bands, document.rim)
        self._ids = {stroke.id for stroke in strokes}
        self._around = Neighbourhood(self._bands, document)
        self._drafts: dict[int, Draft] = {}
        self._trails: dict[int, Trail] = {}

    def fit(self, strokes: Sequence[Stroke], each: _Map) -> Iterator[Stroke]:
        """Each stage ends before the next begins, so no thread repeats another's work."""
        if self._settings.method == "paper":
            self._survey(strokes, each)
            fits = each(self._fit_paper, strokes)
        else:
            self._draft(strokes, each)
            near = [s for stroke in strokes for group in self._near(stroke) for s in group]
            self._draft([stroke for stroke in near if stroke.id in self._ids], each)
            fits = each(self._finish, strokes)
        for stroke, fit in zip(strokes, fits, strict=True):
            yield replace(stroke, fit=fit)

    def history(self, stroke: Stroke) -> FitHistory:
        if self._settings.method == "paper":
            character = self._document.character_of(stroke.id)
            corners = np.reshape([s.bounds for s in character.strokes], (-1, 2))
            window = Window.around(corners[np.isfinite(corners).all(axis=1)], 0)
            pen = self._around.pen(stroke)
            return descent.fit_paper(self._bands, stroke, window, pen, self._settings)
        self._draft([stroke], map)
        return passes.history(self._drafts[stroke.id], *self._trails_near(stroke), self._settings)

    def _survey(self, strokes: Sequence[Stroke], each: _Map) -> None:
        needed = {s.id: s for stroke in strokes for s in (stroke, *self._around.nearest(stroke))}
        list(
            each(
                self._around.survey,
                [s for s in needed.values() if s.id not in self._around.surveyed],
            )
        )

    def _draft(self, strokes: Sequence[Stroke], each: _Map) -> None:
        def draft(stroke: Stroke) -> Draft:
            pen, given = self._around.pen(stroke), self._around.given_radius(stroke)
            return passes.draft(
                self._bands, self._around.filling(stroke), pen, given, self._settings
            )

        missing = list({s.id: s for s in strokes if s.id not in self._trails}.values())
        self._survey(missing, each)
        for made in each(draft, missing):
            self._drafts[made.stroke.id], self._trails[made.stroke.id] = made, made.trail

    def _finish(self, stroke: Stroke) -> Fit:
        trails = self._trails_near(stroke)
        surface = self._around.surface(stroke)
        return passes.finish(self._drafts.pop(stroke.id), *trails, surface, self._settings)

    def _near(self, stroke: Stroke) -> tuple[list[Stroke], list[Stroke]]:
        reach = passes.MARGIN * mean_radius(self._trails[stroke.id].moments)
        nearest = [] if self._around.is_blot(stroke) else self._around.nearest(stroke)
        return nearest, self._around.within(stroke, reach)

    def _trails_near(self, stroke: Stroke) -> tuple[list[Trail], list[Trail]]:
        nearest, touching = self._near(stroke)
        for other in *nearest, *touching:
            if other.fit and other.id not in self._trails:
                self._trails[other.id] = _trail_of(other.fit)
        known = self._trails
        return (
            [known[other.id] for other in nearest if other.id in known],
            [known[other.id] for other in touching if other.id in known],
        )

    def _fit_paper(self, stroke: Stroke) -> Fit:
        spline, pen = self.history(stroke).splines[-1], self._around.pen(stroke)
        ink = passes.ink_under(self._bands, stroke, spline, pen)
        limits = descent.radius_limits(
            self._settings.paper, descent.scale_of(self._settings.paper, pen)
        )
        return judge(spline, ink, pen, self._around.surface(stroke), limits, self._settings)
