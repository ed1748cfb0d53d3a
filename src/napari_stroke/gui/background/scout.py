"""Looking at the strokes round the cursor, before a click there has to."""

from collections.abc import Generator
from typing import Any

from qtpy.QtCore import QObject, QTimer

from napari_stroke.errors import StrokeError
from napari_stroke.fit.neighbours import ADVISERS, Neighbourhood, Neighbourhoods
from napari_stroke.gui.background.warming_up import is_compiling
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Stroke

_LABEL = "Surveying"
_EVERY = 100  # ms


class Scout(QObject):
    """A fit asks its neighbours about the pen. In a document that was opened, none is known yet."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._place: Any = None  # in napari's world
        self._timer = QTimer(self, singleShot=True, interval=_EVERY)
        self._timer.timeout.connect(self._look)

    def expect_click(self, place: Any) -> None:
        self._place = place
        if not self._timer.isActive() and len(self._session.document.strokes) > ADVISERS:
            self._timer.start()

    def _look(self) -> None:
        session, document = self._session, self._session.document
        if session.search == "quick" or session.stroke or is_compiling():
            return
        if session.jobs.is_running(_LABEL):
            self._timer.start()
            return
        try:
            _, around = Neighbourhoods(session.scan, document)[document.settings]
        except StrokeError:  # the fit will say so
            return
        if strokes := around.unsurveyed_near(tuple(session.camera.to_scan(self._place))):
            session.jobs.run(
                _LABEL,
                lambda: _survey(around, strokes),
                lambda _: None,
                quiet=True,
                warns=False,
                stopped=lambda _: None,
            )


def _survey(around: Neighbourhood, strokes: list[Stroke]) -> Generator[float, None, None]:
    for stroke in strokes:
        around.survey(stroke)
        yield 0
