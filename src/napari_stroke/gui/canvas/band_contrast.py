"""A contrast range for each band on a slider, where napari has one for the whole layer."""

from typing import Any
from weakref import WeakKeyDictionary

from napari.layers import Image
from qtpy.QtCore import QObject

from napari_stroke.gui.canvas.scan_display import contrast_limits
from napari_stroke.gui.canvas.scan_layers import band_on_view
from napari_stroke.gui.state.session import Session

_Range = tuple[float, float]


class BandContrast(QObject):
    """Gives each band a range that shows it, and keeps any that the user sets for it."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._on_view: WeakKeyDictionary[Image, int] = WeakKeyDictionary()
        self._ranges: dict[int, tuple[_Range, _Range]] = {}  # the slider's ends, and its handles
        session.viewer.dims.events.point.connect(self._follow)
        self._follow()

    def close(self) -> None:
        self._session.viewer.dims.events.point.disconnect(self._follow)

    def _follow(self, _event: Any = None) -> None:
        session, scan = self._session, self._session.scan
        for layer in session.image_layers:
            band = band_on_view(session.viewer, session.image_layers, layer)
            if band is None or band >= scan.band_count or band == self._on_view.get(layer):
                continue
            if layer in self._on_view:
                ranges = layer.contrast_limits_range, layer.contrast_limits
                self._ranges[self._on_view[layer]] = tuple(ranges[0]), tuple(ranges[1])
            self._on_view[layer] = band
            if band not in self._ranges:
                with session.reporting():  # its file may be damaged or gone
                    low, high = limits = contrast_limits(scan, [band])
                    spare = (high - low) / 2
                    self._ranges[band] = (low - spare, high + spare), limits
            if band in self._ranges:
                layer.contrast_limits = self._ranges[band][1]
                layer.contrast_limits_range = self._ranges[band][0]
