"""Finding the object in the background, and the strokes that a change of its rim bears on."""

import threading
from collections import defaultdict
from collections.abc import Generator, Sequence
from concurrent.futures import Future, wait
from dataclasses import replace
from functools import partial

import numpy as np
import shapely
from qtpy.QtCore import QObject

from napari_stroke.gui.state.session import Session
from napari_stroke.ink.object.finder import QUICK_PIXELS, find_object
from napari_stroke.ink.object.overview import pixels_to_read
from napari_stroke.model import Rim, Spline, Stroke
from napari_stroke.model.object_edits import set_found_object
from napari_stroke.scan.scan import Scan

_SURROUNDINGS = 2  # radii from a stroke's middle, within which the rim bears on its fit


class ObjectSearch(QObject):
    """Gives the object to each document of a session that lacks it, as after an undo.

    That is no edit: it makes no undo step, and leaves nothing unsaved.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._has_result = False
        self._found: Rim | None = None
        self._before = session.document
        # By the id of a spline, the rim that it was fitted within, if that has changed since.
        self._fitted_within: dict[int, tuple[Spline, Rim | None]] = {}
        self._judged: tuple[Rim | None, dict[int, bool]] = None, {}  # for a rim, by the same ids
        session.changed.connect(self._on_change)
        self._on_change()

    @property
    def affected(self) -> list[Stroke]:
        """The strokes at which the rim has changed since they were fitted."""
        document, within = self._session.document, self._fitted_within
        if not within:
            return []
        if self._judged[0] is not document.rim:
            self._judged = document.rim, {}
        judged = self._judged[1]
        keyed = [(id(s.fit.spline), s) for s in document.strokes if s.fit]
        by_rim: dict[Rim | None, list[tuple[int, Stroke]]] = defaultdict(list)
        for key, stroke in keyed:
            if key in within and key not in judged:
                by_rim[within[key][1]].append((key, stroke))
        for then, pairs in by_rim.items():
            keys, strokes = zip(*pairs, strict=True)
            judged |= zip(keys, _differ_at(strokes, then, document.rim), strict=True)
        return [stroke for key, stroke in keyed if judged.get(key)]

    def forget(self) -> None:
        """Take every stroke as fitted within the present rim."""
        self._fitted_within.clear()
        self._judged = None, {}

    def _on_change(self) -> None:
        session, document = self._session, self._session.document
        if document.object.searched:
            before, self._before = self._before, document
            if before.object is not document.object:
                for spline in (stroke.fit.spline for stroke in before.strokes if stroke.fit):
                    self._fitted_within.setdefault(id(spline), (spline, before.rim))
        elif self._has_result:
            info = replace(document.object, searched=True, found=self._found)
            session.amend(replace(document, object=info))
        elif session.search is None:
            scan = session.scan
            session.search = "quick" if pixels_to_read(scan) <= QUICK_PIXELS else "slow"
            session.jobs.run(
                "Finding the object",
                partial(find_object if session.search == "quick" else _find_apart, scan),
                self._take,
                quiet=True,
                stopped=self._give_up,
            )

    def _take(self, found: Rim | None) -> None:
        session = self._session
        self._found = set_found_object(session.document, found).object.found
        self._has_result, session.search = True, None
        self._on_change()
        session.search_ended.emit()

    def _give_up(self, error: Exception | None) -> None:
        self._take(None)
        message = f"The object could not be found, so the whole scan counts as surface: {error}"
        self._session.say(message, problem=True)


def _find_apart(scan: Scan) -> Generator[float, None, Rim | None]:
    """Search in a thread that closing need not wait for, since it may read for minutes."""
    result: Future[Rim | None] = Future()

    def search() -> None:
        try:
            with np.errstate(all="ignore"):
                result.set_result(find_object(scan))
        except Exception as error:
            result.set_exception(error)

    threading.Thread(target=search, daemon=True).start()
    while not wait([result], 0.1).done:
        yield 0
    return result.result()


def _differ_at(strokes: Sequence[Stroke], first: Rim | None, second: Rim | None) -> list[bool]:
    """Whether the two rims differ by a pixel or more round each stroke."""
    if first == second:
        return [False] * len(strokes)
    windows = np.array([stroke.window for stroke in strokes]) - 0.5
    radii = np.array([s.fit.spline.control[:, 2].max() if s.fit else 0 for s in strokes])
    margins = (_SURROUNDINGS - 1) * radii[:, None]  # a stroke's window has one radius already
    boxes = shapely.box(*(windows + margins * [-1, -1, 1, 1]).T)
    everywhere = shapely.box(*shapely.total_bounds(boxes))
    then, now = (rim.geometry if rim else everywhere for rim in (first, second))
    shapely.prepare(change := then ^ now)
    differs = shapely.contains(change, boxes)
    partly = shapely.intersects(change, boxes) & ~differs
    differs[partly] = shapely.area(shapely.intersection(change, boxes[partly])) >= 1
    return list(differs.tolist())
