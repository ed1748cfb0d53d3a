"""Making a picture again in the background, once changes have paused."""

from collections.abc import Callable
from typing import Any

from qtpy.QtCore import QObject, QTimer

from napari_stroke.errors import StrokeError
from napari_stroke.gui.state.session import Session

_PAUSE = 250  # milliseconds


class Redrawing(QObject):
    """Runs the work that `prepare` gives, one job at a time, and passes its result to `show`.

    `show` is given a `StrokeError` if the work raises one, and None if there is no work.
    """

    def __init__(
        self,
        session: Session,
        prepare: Callable[[], Callable[[], Any] | None],
        show: Callable[[Any], None],
    ) -> None:
        super().__init__()
        self._session, self._prepare, self._show = session, prepare, show
        self._is_running = False
        self._timer = QTimer(self, singleShot=True, interval=_PAUSE)
        self._timer.timeout.connect(self._start)

    @property
    def idle(self) -> bool:
        return not (self._is_running or self._timer.isActive())

    def ask(self) -> None:
        self._timer.start()

    def stop(self) -> None:
        self._timer.stop()

    def _start(self) -> None:
        if self._is_running:
            self.ask()
        elif (work := self._prepare()) is None:
            self._show(None)
        else:
            self._is_running = True
            label = f"Drawing {id(self)}"
            self._session.jobs.run(
                label, work, self._end, quiet=True, warns=False, stopped=self._end
            )

    def _end(self, result: Any) -> None:
        self._is_running = False
        if isinstance(result, Exception) and not isinstance(result, StrokeError):
            self._session.report(result)
        self._show(result)
