"""Measuring in the background which characters are in red ink."""

from qtpy.QtCore import QObject

from napari_stroke.gui.state.session import Session
from napari_stroke.ink.red import colour_bands, is_red
from napari_stroke.model import Character
from napari_stroke.model.plate.edits import set_red_found


class RedInkSearch(QObject):
    """Measures each character once it is put down. That is no edit, and makes no undo step."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._measured: dict[int, tuple[Character, bool]] = {}
        self._is_running = False
        if colour_bands(session.own_scan):
            session.changed.connect(self._on_change)
            self._on_change()

    def _on_change(self) -> None:
        session = self._session
        if self._is_running or session.stroke:
            return
        document, known, scan = session.document, self._measured, session.own_scan
        fitted = [c for c in document.kept if any(stroke.fit for stroke in c.strokes)]
        if new := [c for c in fitted if c.id not in known or known[c.id][0].strokes != c.strokes]:
            self._is_running = True
            session.jobs.run(
                "Looking for red ink",
                lambda: {c.id: (c, is_red(scan, c)) for c in new},
                self._take,
                quiet=True,
            )
        elif (found := {c.id for c in fitted if known[c.id][1]}) != document.plate.red_found:
            session.amend(set_red_found(document, found))

    def _take(self, measured: dict[int, tuple[Character, bool]]) -> None:
        self._measured |= measured
        self._is_running = False
        self._on_change()
