"""The layers of a document's photographs, of which one at a time lies over the scan."""

from functools import partial
from typing import Any

import numpy as np
from napari.layers import Image
from qtpy.QtCore import QObject, Signal

from napari_stroke.gui.canvas.band_view import LayerData, insert_over_scan, remove_quietly
from napari_stroke.gui.photographs.pictures import fineness, on_scan
from napari_stroke.gui.state.session import Session
from napari_stroke.io.document.photographs import PhotographMovedError
from napari_stroke.model import Floats
from napari_stroke.model.photographs import Photograph

_OPENING = "Opening the photograph"


class Album(QObject):
    """Shows a photograph as it lies on the scan, so that a click on it is a click on the scan.

    Attributes
    ----------
    on_view : int or None
        The index of the photograph that is shown, or on its way; None for the scan.
    is_lost : bool
        Its file could not be opened, so the scan is shown after all.
    """

    changed = Signal()
    missed = Signal(int)  # the index of a photograph whose file has gone

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.on_view: int | None = None
        self.is_lost = False
        self._opacities: dict[str, float] = {}  # of layers that have gone, by the photograph's name
        self._covered: Image | None = None  # the view of the scan that was hidden for a photograph
        self._bands: dict[str, int | None] = {}  # that are chosen, by the photograph's name
        self._layers: dict[tuple[Photograph, int | None], Image] = {}
        self._photographs = session.document.photographs
        self._slider = session.viewer.dims.point[:-2]
        session.changed.connect(self._follow_document)
        session.camera.scan_moved.connect(self._place)
        session.viewer.layers.events.inserted.connect(self._on_inserted)
        session.viewer.layers.events.removed.connect(self._on_removed)
        session.viewer.dims.events.point.connect(self._follow_slider)

    @property
    def layers(self) -> list[Image]:
        return list(self._layers.values())

    @property
    def photograph(self) -> Photograph | None:
        return None if self.on_view is None else self._photographs[self.on_view]

    @property
    def band(self) -> int | None:
        """Which band of that is shown; None for its colours, or the mean."""
        return self._bands.get(self.photograph.info.name) if self.photograph else None

    def flip(self) -> None:
        """Go on to the next photograph, and from the last back to the scan."""
        following = 0 if self.on_view is None else self.on_view + 1
        self.show(following if following < len(self._photographs) else None)
        info = self.photograph.info if self.photograph else self._session.document.scan
        self._session.say(f"Showing '{info.name}'{'' if self.photograph else ', the scan'}.")

    def show(self, index: int | None) -> None:
        session = self._session
        self.on_view, self.is_lost = index, False
        if (photograph := self.photograph) and (key := (photograph, self.band)) not in self._layers:
            work = partial(on_scan, photograph, session.document.scan, self.band)
            stopped = partial(self._give_up, photograph)
            session.jobs.run(_OPENING, work, partial(self._add, key), stopped=stopped)
        self._reveal()

    def show_band(self, band: int | None) -> None:
        if self.photograph:
            self._bands[self.photograph.info.name] = band
            self.show(self.on_view)

    def close(self) -> None:
        viewer = self._session.viewer
        viewer.layers.events.inserted.disconnect(self._on_inserted)
        viewer.layers.events.removed.disconnect(self._on_removed)
        viewer.dims.events.point.disconnect(self._follow_slider)
        for layer in self.layers:
            remove_quietly(viewer, layer)
        self._layers.clear()

    def _add(self, key: tuple[Photograph, int | None], layer_data: LayerData) -> None:
        photograph, (data, options) = key[0], layer_data
        if photograph not in self._photographs:
            return
        self._drop([other for other in self._layers if other[0] == photograph])
        place = {"affine": self._affine(photograph), "name": photograph.info.name}
        units = self._session.image_layers[0].units[-2:]
        self._layers[key] = layer = Image(data, **options | place, units=units, visible=False)
        layer.opacity = self._opacities.get(photograph.info.name, 1)
        insert_over_scan(self._session, layer)
        layer.events.visible.connect(self._on_eye)
        self._reveal()

    def _give_up(self, photograph: Photograph, error: Exception | None) -> None:
        if error:
            self._session.report(error)
        if self.photograph != photograph:
            return
        if error is None:
            self.show(None)
            return
        self.is_lost = True
        self.changed.emit()
        if isinstance(error, PhotographMovedError):
            self.missed.emit(self.on_view)

    def _reveal(self) -> None:
        wanted = self._layers.get((self.photograph, self.band)) if self.photograph else None
        view = self._session.band_view
        if self.photograph and view and view.visible:
            view.visible, self._covered = False, view
        elif not self.photograph and self._covered:
            self._covered.visible, self._covered = True, None
        for layer in self.layers:
            if layer.visible != (layer is wanted):
                with layer.events.visible.blocker(self._on_eye):
                    layer.visible = layer is wanted
        self.changed.emit()

    def _drop(self, keys: list[tuple[Photograph, int | None]]) -> None:
        for key in keys:
            self._opacities[key[0].info.name] = self._layers[key].opacity
            remove_quietly(self._session.viewer, self._layers.pop(key))

    def _follow_document(self) -> None:
        now = self._session.document.photographs
        if now is self._photographs:
            return
        name = self.photograph.info.name if self.photograph else None
        self._photographs, self.on_view = now, None
        self._drop([key for key in self._layers if key[0] not in now])
        self.show(next((k for k, each in enumerate(now) if each.info.name == name), None))

    def _affine(self, photograph: Photograph) -> Floats:
        side = 1 / fineness(photograph)
        corner = (side - 1) / 2
        return self._session.camera.affine @ np.array(
            [[side, 0, corner], [0, side, corner], [0, 0, 1]]
        )

    def _place(self) -> None:
        for (photograph, _), layer in self._layers.items():
            layer.affine = self._affine(photograph)

    def _on_eye(self, event: Any) -> None:
        """The user has shown or hidden a photograph in napari's list."""
        for (photograph, _), layer in self._layers.items():
            if layer is event.source and (layer.visible or photograph == self.photograph):
                self.on_view = self._photographs.index(photograph) if layer.visible else None
        self._reveal()

    def _on_inserted(self, event: Any) -> None:
        if event.value is self._session.band_view and self.photograph:
            self.show(None)

    def _on_removed(self, event: Any) -> None:
        for key in [key for key, layer in self._layers.items() if layer is event.value]:
            del self._layers[key]
            if key[0] == self.photograph:
                self.show(None)

    def _follow_slider(self, _event: Any) -> None:
        """Uncover the scan when the user moves to another of its bands."""
        before, self._slider = self._slider, self._session.viewer.dims.point[:-2]
        if before != self._slider and self.photograph:
            self._covered = None
            self.show(None)
