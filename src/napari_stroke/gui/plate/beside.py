"""The plate on the canvas, beside the scan."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from napari.layers import Image
from PIL import Image as pillow
from qtpy.QtCore import QObject, Signal

from napari_stroke.gui.background.redrawing import Redrawing
from napari_stroke.gui.canvas.scan_layers import VIEW_KEY
from napari_stroke.gui.state.session import Session
from napari_stroke.io.exports.preview import Preview, preview
from napari_stroke.model import Document


class PlateBeside(QObject):
    """An Image layer that is drawn again whenever no stroke is in hand."""

    toggled = Signal(bool)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.layer: Image | None = None
        self.is_wanted = False
        self.redrawing = Redrawing(session, self._prepare, self._show)
        self._drawn: Document | None = None
        session.changed.connect(self._on_change)
        session.viewer.layers.events.removed.connect(self._on_removed)

    def want(self, is_wanted: bool) -> None:
        layer, layers = self.layer, self._session.viewer.layers
        self.is_wanted, self.layer, self._drawn = is_wanted, layer if is_wanted else None, None
        self.redrawing.stop()
        if not is_wanted and layer is not None and layer in layers:
            layers.remove(layer)
        self.toggled.emit(is_wanted)
        self._on_change()

    def close(self) -> None:
        self._session.viewer.layers.events.removed.disconnect(self._on_removed)
        self.want(False)

    def _on_change(self) -> None:
        session = self._session
        if self.is_wanted and session.document is not self._drawn and not session.stroke:
            self.redrawing.ask()

    def _on_removed(self, event: Any) -> None:
        if event.value is self.layer:
            self.want(False)

    def _prepare(self) -> Callable[[], Preview] | None:
        self._drawn = document = self._session.document
        if not any(character.fits for character in document.kept):
            return None
        return partial(preview, [document], "plate", self._session.scan, shape="ink")

    def _show(self, result: Preview | Exception | None) -> None:
        session = self._session
        if not self.is_wanted or (result is None and self.layer is None):
            return
        if isinstance(result, Exception):
            session.say(str(result), problem=True)
        if isinstance(result, Preview) and not isinstance(result.content, str):
            picture = result.content.convert("RGB")
        else:
            picture = pillow.new("RGB", (64, 64), "white")
        # napari would drop fine lines from a picture that it has to shrink by itself.
        levels = [np.asarray(picture.reduce(2**level)) for level in range(4)]
        low, room, corner = session.camera.place_beside()
        scale = float(np.min(room / picture.size[::-1]))
        if self.layer is not None:
            self.layer.data, self.layer.scale, self.layer.translate = levels, (scale, scale), corner
            return
        self.layer = Image(
            levels,
            multiscale=True,
            name="plate",
            rgb=True,
            scale=(scale, scale),
            translate=corner,
            units=session.image_layers[0].units[-2:],
            interpolation2d="linear",
            metadata={VIEW_KEY: True},
        )
        layers = session.viewer.layers
        active, selection = layers.selection.active, session.selection
        layers.append(self.layer)
        layers.selection.active = active
        session.select(selection)
        session.camera.show_world(np.array([low, corner + scale * np.array(picture.size[::-1])]))
