"""Choosing the scan and the nodes among the viewer's layers."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from magicgui.widgets import ComboBox, Container
from napari.layers import Image, Layer, Points, Shapes
from qtpy.QtWidgets import QComboBox

from napari_stroke.gui.canvas.scan_layers import VIEW_KEY
from napari_stroke.gui.state.editor import Editor
from napari_stroke.gui.state.workspace import Workspace
from napari_stroke.scan.photographs import telling_words


@dataclass(frozen=True)
class FreeLayers:
    """Image layers on which work has not begun, as the bands of one scan."""

    layers: tuple[Image, ...]


class Pickers(Container[Any]):
    """The scan, which is an `Editor` or `FreeLayers`, and the user's own layer of nodes."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        super().__init__(
            widgets=[
                ComboBox(
                    name="scan", label="Scan", choices=self._scans, tooltip="The image to work on"
                ),
                ComboBox(
                    name="nodes",
                    label="Nodes",
                    choices=self._node_layers,
                    tooltip="A Points layer of yours, or a Shapes layer of paths",
                ),
            ]
        )
        self.margins = (0, 0, 0, 0)
        self.native.layout().setSpacing(2)
        for box in self:
            box.native.setSizeAdjustPolicy(
                QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
            )

    @property
    def has_bands(self) -> bool:
        """Whether several layers could be the bands of one scan."""
        return any(isinstance(c, FreeLayers) and len(c.layers) > 1 for c in self.scan.choices)

    def refresh(self, prefer: Layer | None = None) -> None:
        """List the layers as they are now, and choose the current editor or else `prefer`."""
        with self.scan.changed.blocked():
            self.reset_choices()
            is_doubtful = prefer is not None and self.has_bands and _is_named_as_drawing(prefer)
            for wanted in self._workspace.current, None if is_doubtful else FreeLayers((prefer,)):
                if wanted in self.scan.choices:
                    self.scan.value = wanted
                    break
        if prefer in self.nodes.choices:
            self.nodes.value = prefer
        self.nodes.visible = bool(self.nodes.choices)

    def _free(self, *kinds: type[Layer]) -> list[Any]:
        workspace = self._workspace
        layers = (layer for layer in reversed(workspace.viewer.layers) if isinstance(layer, kinds))
        return [x for x in layers if not workspace.owner_of(x) and VIEW_KEY not in x.metadata]

    def _scans(self, _box: Any) -> list[tuple[str, Editor | FreeLayers]]:
        choices: list[tuple[str, Editor | FreeLayers]] = [
            (editor.session.document.scan.name, editor) for editor in self._workspace.editors
        ]
        by_size: dict[tuple[int, ...], list[Image]] = defaultdict(list)
        for layer in sorted(self._free(Image), key=_is_named_as_drawing):
            choices.append((layer.name, FreeLayers((layer,))))
            by_size[tuple(layer.level_shapes[0][: layer.ndim][-2:])].insert(0, layer)
        for layers in by_size.values():
            if len(layers) > 1:
                name = f"{len(layers)} layers as bands, from {layers[0].name}"
                choices.append((name, FreeLayers(tuple(layers))))
        # magicgui tells choices apart by their names.
        names = [name for name, _ in choices]
        return [
            (f"{name} ({names[:k].count(name) + 1})" if name in names[:k] else name, value)
            for k, (name, value) in enumerate(choices)
        ]

    def _node_layers(self, _box: Any) -> list[tuple[str, Layer]]:
        return [(layer.name, layer) for layer in self._free(Points, Shapes)]


def _is_named_as_drawing(layer: Layer) -> bool:
    """Such a layer may be chosen as the scan, but is not offered before a photograph."""
    return bool(telling_words(layer.name))
