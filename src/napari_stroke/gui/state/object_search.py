"""Finding the object in the background, and the strokes that a change of its rim bears on."""

import threading
from collections.abc import Generator
from concurrent.futures import Future, wait
from dataclasses import replace
from functools import partial

import numpy as np
from qtpy.QtCore import QObject

from napari_stroke.gui.state.session import Session
from napari_stroke.ink.object.finder import QUICK_PIXELS, find_object
from napari_stroke.ink.object.overview import pixels_to_read
from napari_stroke.model import Rim, Spline, Stroke, Window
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
        session.changed.connect(self._on_change)
        self._on_change()

    @property
    def affected(self) -> list[Stroke]:
        """The strokes at which the rim has changed since they were fitted."""
        document, found = self._session.document, []
        for stroke in document.strokes if self._fitted_within else ():
            known = self._fitted_within.get(id(stroke.fit.spline)) if stroke.fit else None
            if known and known[1] != document.rim and _differ_at(stroke, known[1], document.rim):
                found.append(stroke)
        return found

    def forget(self) -> None:
        """Take every stroke as fitted within the present rim."""
        self._fitted_within.clear()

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


def _differ_at(stroke: Stroke, first: Rim | None, second: Rim | None) -> bool:
    discs = stroke.discs(2)
    window = Window.around(discs[:, :2], _SURROUNDINGS * discs[:, 2].max())
    if all(rim is None or rim.holds(window) for rim in (first, second)):
        return False
    box = Rim.of_window(window)
    then, now = ((box & rim if rim else box).geometry for rim in (first, second))
    return bool((then ^ now).area >= 1)
