"""The dock widget."""

from typing import Any

from magicgui.widgets import Container
from napari.viewer import Viewer
from qtpy.QtWidgets import QScrollArea, QSizePolicy

from napari_stroke.gui.waiting import import_widget


class StrokeWidget(Container[Any]):
    """Restore worn ink strokes from a few clicks on each."""

    def __init__(self, napari_viewer: Viewer) -> None:
        import_widget()
        from napari_stroke.gui.controls import scrolling
        from napari_stroke.gui.dock.dock import Dock
        from napari_stroke.gui.state.workspace import Workspace

        super().__init__(labels=False)
        workspace = Workspace.of(napari_viewer)
        # A widget that is opened again takes over the controls of the one that was closed.
        earlier, workspace.widget = workspace.widget, self
        self.area: QScrollArea = earlier.area if earlier is not None else scrolling(Dock(workspace))
        self.dock = self.area.widget()
        self.margins = (4, 4, 4, 2)
        self.native.layout().addWidget(self.area)
        self.native.setMinimumWidth(360)
        self.native.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Expanding)
