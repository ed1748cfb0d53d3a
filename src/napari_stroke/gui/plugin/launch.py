"""Starting napari with the widget open. The window shows before the plugin is imported."""

from pathlib import Path
from typing import TYPE_CHECKING

import napari
from napari.viewer import Viewer

from napari_stroke.gui.waiting import import_widget, in_background

if TYPE_CHECKING:
    from napari_stroke.gui.state.workspace import Workspace


def view(path: Path | None) -> None:
    """Show a scan or a document, or with None the sample as a plate, until the window is closed."""
    viewer = napari.Viewer()
    try:
        open_in(viewer, path)
    except BaseException:
        viewer.close()
        raise
    napari.run()


def open_in(viewer: Viewer, path: Path | None) -> None:
    workspace = show_widget(viewer)

    from napari_stroke.gui.controls import reveal
    from napari_stroke.gui.state.opening import open_files
    from napari_stroke.samples.plate import sample_plate

    if path is None:
        scan, document = workspace.wait_for(in_background(sample_plate))
        workspace.add(scan, document=document).plate_beside.want(True)
        reveal(workspace.widget.dock.controls[workspace.current].text)
    else:
        open_files(workspace, [path])


def show_widget(viewer: Viewer) -> "Workspace":
    import_widget()
    from napari_stroke.gui.state.workspace import Workspace

    workspace = Workspace.of(viewer)
    workspace.show_widget()
    return workspace
