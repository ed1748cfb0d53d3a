"""The one picture that may lie over the scan: a mix of its bands, which is only to look at."""

from collections.abc import Generator
from typing import Any

from napari.layers import Image, Layer
from napari.viewer import Viewer

from napari_stroke.gui.canvas.scan_display import view_levels
from napari_stroke.gui.canvas.scan_layers import VIEW_KEY
from napari_stroke.gui.state.session import Session
from napari_stroke.scan.scan import Scan

MIXING = "Mixing bands"  # the label of the job, so that a new picture cancels the one before

LayerData = tuple[Any, dict[str, Any]]
LayerWork = Generator[float, None, LayerData]


def view_layer_data(view: Scan, what: str, limits: tuple[float, float]) -> LayerWork:
    """The data and options of a layer that shows `view`. Yields progress."""
    levels = yield from view_levels(view)
    return levels if len(levels) > 1 else levels[0], {
        "name": f"{view.info.name} {what}",
        "rgb": view.is_rgb,
        "multiscale": len(levels) > 1,
        "contrast_limits": (0, 255) if view.is_rgb else limits,
        "axis_labels": ("row", "column"),
        "metadata": {VIEW_KEY: what},
    }


def lay_over_scan(session: Session, layer_data: LayerData) -> None:
    """Lay a picture over the scan and under the strokes, leaving the user's tool in hand."""
    data, options = layer_data
    remove_quietly(session.viewer, session.band_view)
    place = {"affine": session.camera.affine, "units": session.image_layers[0].units[-2:]}
    session.band_view = Image(data, **options | place)
    insert_over_scan(session, session.band_view)
    session.say(f"Showing the layer '{session.band_view.name}'.")


def insert_over_scan(session: Session, layer: Layer) -> None:
    """Put a layer just above the scan's own, and keep the selection."""
    layers = session.viewer.layers
    selected, nodes = set(layers.selection), session.selection
    below = [layers.index(image) for image in session.image_layers if image in layers]
    layers.insert(max(below, default=-1) + 1, layer)
    layers.selection = selected
    session.select(nodes)


def remove_quietly(viewer: Viewer, layer: Layer | None) -> None:
    """Take a layer out of the list if it is there, and keep the selection."""
    if layer in viewer.layers:
        selected = set(viewer.layers.selection) - {layer}
        viewer.layers.remove(layer)
        viewer.layers.selection = selected
