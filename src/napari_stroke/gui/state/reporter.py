"""Telling the user what happened."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from qtpy.QtCore import QObject, Signal

from napari_stroke.errors import StrokeError


class Reporter(QObject):
    """What buttons act on: it announces its changes, and has messages shown in the widget."""

    changed = Signal()
    tool_changed = Signal()
    said = Signal(str, bool)  # plain text, and whether it tells of a problem

    def say(self, message: str, *, problem: bool = False) -> None:
        self.said.emit(message, problem)

    def when_ready(self, work: Callable[[], object]) -> None:
        work()

    @contextmanager
    def adding(self, warnings: Sequence[str]) -> Iterator[None]:
        """Say the `warnings` after the block, together with whatever that has said."""
        said: list[str] = []

        def note(message: str, _problem: bool) -> None:
            said[:] = [message]

        self.said.connect(note)
        try:
            yield
        finally:
            self.said.disconnect(note)
            if warnings:
                self.say("\n".join([*said, *warnings]), problem=True)

    def report(self, error: Exception) -> None:
        """Tell the user what went wrong. A fault of the program is raised too, for napari's log."""
        if not isinstance(error, StrokeError):
            self.say(f"That failed, but your work is unchanged: {error!r}", problem=True)
            raise error
        self.say(str(error), problem=True)

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show a `StrokeError` from the block as a message."""
        try:
            yield
        except StrokeError as error:
            self.report(error)
