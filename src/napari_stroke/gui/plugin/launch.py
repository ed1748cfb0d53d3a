"""Starting napari with the widget open."""

from pathlib import Path

import napari
from napari.viewer import Viewer

from napari_stroke.gui.state.opening import open_files
from napari_stroke.gui.state.workspace import Workspace
from napari_stroke.model import Settings
from napari_stroke.restoration import new_document
from napari_stroke.samples import make_ostracon


def view(path: Path | None) -> None:
    """Show a scan or a document, or with None the sample restored, until the window is closed."""
    viewer = napari.Viewer()
    try:
        open_in(viewer, path)
    except BaseException:
        viewer.close()
        raise
    napari.run()


def open_in(viewer: Viewer, path: Path | None) -> None:
    workspace = show_widget(viewer)
    if path is None:
        sample = make_ostracon()
        scan = sample.scan
        workspace.add(scan, document=new_document(scan, sample.characters, Settings()))
    else:
        open_files(workspace, [path])


def show_widget(viewer: Viewer) -> Workspace:
    workspace = Workspace.of(viewer)
    workspace.show_widget()
    return workspace
