"""Taking in what the user drew with napari's own tools."""

from typing import Literal

import numpy as np
from napari.layers import Shapes

from napari_stroke.errors import StrokeError
from napari_stroke.gui.state.editor import Editor
from napari_stroke.model import Floats, Rim
from napari_stroke.model.object_edits import add_to_object, drop_object
from napari_stroke.model.plate import LINE_KINDS, DamageKind
from napari_stroke.model.plate.edits import add_damage, damage_along

TakenAs = DamageKind | Literal["rim"]


def take_in_shapes(editor: Editor, kind: TakenAs) -> None:
    """The selected shapes of the user's layer, or all of them. The layer itself is only hidden."""
    session, layer = editor.session, _users_layer(editor)
    chosen = sorted(layer.selected_data) or range(layer.nshapes)
    data, types, document = layer.data, layer.shape_type, session.document
    paths = []
    for k in chosen:
        corners = session.camera.to_scan([layer.data_to_world(point) for point in data[k]])
        paths.append(_outline(corners, types[k]))
    if kind == "rim":
        areas = [Rim.from_pieces([[path]]) for path in paths if len(path) > 2]
        document = drop_object(document)
        for area in areas:
            document = add_to_object(document, area)
        if document.rim is None:
            raise StrokeError("Those shapes enclose no part of the scan. Draw round the object.")
    else:
        document = add_damage(document, (damage_along(document, kind, path) for path in paths))
    session.commit(document, "Take in shapes")
    what = "line" if kind in LINE_KINDS else "area"
    session.say(f"Taken in from {layer.name}: {len(paths):,} {what}{'s' * (len(paths) > 1)}.")
    if len(paths) == layer.nshapes:
        layer.visible = False
        editor.resume()


def _users_layer(editor: Editor) -> Shapes:
    layers = editor.session.viewer.layers
    for layer in layers.selection.active, *reversed(layers):
        # Ours are locked, and those of another scan are hidden.
        is_drawn = isinstance(layer, Shapes) and layer.nshapes and layer.visible
        if is_drawn and layer.editable and layer not in editor.layers:
            return layer
    raise StrokeError("There are no shapes. Add a Shapes layer in napari, and draw in it first.")


def _outline(corners: Floats, shape_type: str) -> Floats:
    if shape_type == "ellipse":  # napari gives the box round it
        angles = np.linspace(0, 2 * np.pi, 73)
        axes = (corners[[1, 3]] - corners[0]) / 2
        return np.asarray(corners.mean(axis=0) + np.c_[np.cos(angles), np.sin(angles)] @ axes)
    return corners if shape_type in ("line", "path") else np.vstack([corners, corners[:1]])
