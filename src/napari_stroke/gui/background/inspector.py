"""What is measured in the background once strokes are fitted. None of it is an edit."""

from collections.abc import Generator
from dataclasses import replace

from qtpy.QtCore import QObject

from napari_stroke.fit import recheck_evidence
from napari_stroke.fit.edge import measure_edges, missed_ink
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Area, Character, Document, Stroke, edits
from napari_stroke.scan.scan import Scan

_EDGES, _EVIDENCE, _MISSED = "Measuring the ink's edge", "Rechecking", "Looking for missed ink"
_AT_ONCE = 100  # edges, so that those of a long text appear as they come


class Inspector(QObject):
    """Measures the ink's edge, flags evidence that later strokes put in doubt, and finds the ink
    that the selected character misses.
    """

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._checked = session.document.characters
        self._searched: tuple[Document, int] | None = None
        self._failed: set[str] = set()
        session.changed.connect(self._go_on)
        session.search_ended.connect(self._go_on)
        session.drag_ended.connect(self._go_on)

    def _go_on(self) -> None:
        session = self._session
        if session.missed and not self._is_searched():
            session.point_out([])
        if session.search == "quick":
            return
        if self._may_start(_EDGES) and session.shape == "ink":
            self._measure_edges()
        if self._may_start(_EVIDENCE) and session.stroke is None:
            self._recheck()
        # Not during a drag, whose fits it would slow down.
        if self._may_start(_MISSED) and not (
            session.is_dragging or session.jobs.is_running(_EDGES)
        ):
            self._find_missed_ink()

    def _may_start(self, label: str) -> bool:
        return label not in self._failed and not self._session.jobs.is_running(label)

    def _stop(self, label: str, error: Exception | None) -> None:
        self._failed.add(label)  # or each click would bring the same message
        if error:
            self._session.report(error)

    def _measure_edges(self) -> None:
        session, document = self._session, self._session.document
        if ids := [stroke.id for stroke in document.without_edge[:_AT_ONCE]]:
            session.jobs.run(
                _EDGES,
                lambda: _edges(session.scan, document, ids),
                lambda strokes: self._take(strokes, "edge"),
                quiet=True,
                stopped=lambda error: self._stop(_EDGES, error),
            )

    def _recheck(self) -> None:
        session, document = self._session, self._session.document
        before, now = map(_fitted, edits.changed_characters(self._checked, document.characters))
        self._checked = document.characters
        same = {i for i in now.keys() & before.keys() if _same_curve(now[i], before[i])}
        changed = [stroke for i, stroke in (before | now).items() if i not in same]
        together = now.keys() - same  # these were judged in each other's presence
        if changed and any(s.fit and s.id not in together for s in document.strokes):
            session.jobs.run(
                _EVIDENCE,
                lambda: recheck_evidence(session.scan, document, changed),
                lambda strokes: self._take([s for s in strokes if s.id not in together], "doubts"),
                quiet=True,
                stopped=lambda error: self._stop(_EVIDENCE, error),
            )

    def _take(self, strokes: list[Stroke], field: str) -> None:
        """Copy one field of their fits to those strokes that have not been refitted meanwhile."""
        session = self._session
        taken = [
            replace(old, fit=replace(old.fit, **{field: getattr(new.fit, field)}))
            for new in strokes
            if (old := session.document.find_stroke(new.id)) and old.fit and _same_curve(old, new)
        ]
        if taken:
            session.amend(session.document.with_strokes(taken))
        else:
            self._go_on()

    def _is_searched(self) -> bool:
        """Whether the last search for missed ink holds for what is selected now."""
        session, selection = self._session, self._session.selection
        if self._searched is None or selection.drawing:
            return False
        document, character_id = self._searched
        is_same = document.strokes == session.document.strokes
        return is_same and character_id == selection.character_id

    def _find_missed_ink(self) -> None:
        session, document, character = (
            self._session,
            self._session.document,
            self._session.character,
        )
        if character is None or session.selection.drawing or character.status == "rejected":
            self._searched = None
            return
        if self._is_searched() or len(character.fits) < len(character.strokes):
            return

        def done(pieces: list[Area]) -> None:
            self._searched = document, character.id
            if pieces and self._is_searched():
                session.point_out(pieces)
            self._go_on()

        session.jobs.run(
            _MISSED,
            lambda: missed_ink(session.scan, document, character.id),
            done,
            quiet=True,
            stopped=lambda error: self._stop(_MISSED, error),
        )


def _edges(scan: Scan, document: Document, ids: list[int]) -> Generator[float, None, list[Stroke]]:
    strokes = []
    for stroke in measure_edges(scan, document, ids):
        strokes.append(stroke)
        yield len(strokes) / len(ids)
    return strokes


def _fitted(characters: list[Character]) -> dict[int, Stroke]:
    return {s.id: s for c in characters if c.status != "rejected" for s in c.strokes if s.fit}


def _same_curve(first: Stroke, second: Stroke) -> bool:
    return bool(first.fit and second.fit and first.fit.spline is second.fit.spline)
