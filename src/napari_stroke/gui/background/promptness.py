"""Keeping Python itself from holding up the window."""

import gc

from qtpy.QtCore import QObject, QTimer

from napari_stroke.gui.state.workspace import Workspace
from napari_stroke.gui.waiting import give_way_sooner

_YOUNG_PER_FULL = 1000  # collections; still finite, for a script that never lets the window rest
_REST = 60_000  # ms


class Promptness(QObject):
    """Has jobs give way sooner, and leaves the search of all memory for garbage to a rest.

    With napari loaded that search takes a third of a second, and would fall on some click. Young
    garbage is collected as usual, and napari searches all whenever a layer is removed.
    """

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        give_way_sooner()
        young, middle, full = gc.get_threshold()
        gc.set_threshold(young, middle, max(full, _YOUNG_PER_FULL))
        self._rest = QTimer(self, singleShot=True, interval=_REST)
        self._rest.timeout.connect(self._collect)
        workspace.viewer.cursor.events.position.connect(self.put_off)

    def put_off(self, *_: object) -> None:
        """The user is at work."""
        self._rest.start()

    def _collect(self) -> None:
        gc.collect()
