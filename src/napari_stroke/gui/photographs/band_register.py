"""Telling the user of bands that are out of register, and showing them once they are registered."""

from collections.abc import Generator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from napari.layers import Image
from qtpy.QtCore import QObject, Signal

from napari_stroke.alignment.bands import InRegister, out_of_register, register_bands
from napari_stroke.alignment.registration import register
from napari_stroke.errors import StrokeError
from napari_stroke.gui.canvas.band_view import remove_quietly
from napari_stroke.gui.canvas.scan_layers import band_on_top, scan_layer_data
from napari_stroke.gui.state.session import Session
from napari_stroke.io.document.photographs import open_photograph
from napari_stroke.model import Document
from napari_stroke.model.object_edits import set_found_object
from napari_stroke.model.photographs import Photograph, Registration, edits
from napari_stroke.progress import stage
from napari_stroke.scan.layered import as_stored, in_register
from napari_stroke.scan.scan import few

_SHOWING = "Showing the bands"


class BandRegister(QObject):
    """Keeps the scan's layers in step with the document's registered bands.

    Attributes
    ----------
    notice : str
        Which bands are out of register; empty if none is known to be.
    """

    changed = Signal()
    replaced_layers = Signal()

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.notice = ""
        self._ticked = session.document.settings.bands
        self._stored_layers = session.image_layers
        self._scan = as_stored(session.own_scan)
        session.changed.connect(self._follow)
        self._follow()
        if not session.document.registered_bands:
            self._check()

    def register(self) -> None:
        """Move the other bands to the one on view, on which any strokes were probably clicked."""
        session, document, scan = self._session, self._session.document, self._session.own_scan
        band = band_on_top(session.viewer, session.image_layers)

        def work() -> Generator[float, None, tuple[InRegister, dict[Photograph, Registration]]]:
            result = yield from stage(register_bands(scan, document, band), 0, 0.8)
            moved, again = _registered(document, result), {}
            # They were laid on a blur of the bands that have now moved.
            for old in document.photographs if result.found else ():
                if old.registration.matched is not None:
                    with suppress(StrokeError):
                        image, start = open_photograph(old.info), old.registration.warp
                        steps = register(in_register(scan, moved), moved, image, start)
                        again[old] = yield from stage(steps, 0.9, 0.9)
            return result, again

        session.jobs.run("Registering bands", work, lambda results: self._take(*results))

    def _take(self, result: InRegister, again: dict[Photograph, Registration]) -> None:
        session, (found, failed, _), said = self._session, result, []
        if found:
            registered = _registered(session.document, result)
            if len(again) < len(registered.photographs):
                said.append("Check that the other photographs still fit.")
            for old, registration in again.items():
                registered = edits.change_photograph(registered, old, registration=registration)
            session.commit(registered, "Register bands")
            worst = max(each.registration.error or 0 for each in found)
            said.insert(0, f"The bands now fit to about {max(worst, 0.1):.1f} pixels.")
            said += ["Strokes stay as they are until you refit them."] * bool(registered.strokes)
        if failed:
            names = few([f"'{name}'" for name in failed])
            said.append(f"Not recognised, and left as stored: {names}. Untick any that is astray.")
        session.say(" ".join(said) or "The bands are in register already.", problem=bool(failed))

    def _check(self) -> None:
        session, scan, document = self._session, self._scan, self._session.document

        def done(notice: str | None) -> None:
            if scan is self._scan and (notice or "") != self.notice:
                self.notice = notice or ""
                self.changed.emit()
                if notice:
                    session.say(f"{notice} Press Register bands, in the Bands tab.", problem=True)

        if len(scan.default_bands) > 1 and not scan.is_rgb:
            session.jobs.run(
                "Comparing bands", lambda: out_of_register(scan, document), done, quiet=True
            )

    def _follow(self) -> None:
        session, scan = self._session, self._session.own_scan
        before, self._ticked = self._ticked, session.document.settings.bands
        if scan is self._scan:
            if before != self._ticked:
                self._check()
            return
        self._scan, self.notice = scan, ""
        self.changed.emit()
        if scan is as_stored(scan):
            self._show(self._stored_layers)
            self._check()
            return

        def done(layer_data: list[tuple[Any, dict[str, Any], str]]) -> None:
            if scan is self._scan:
                data, options, _ = layer_data[0]
                layer = Image(data, **options | {"name": f"{scan.info.name} in register"})
                layer.affine = session.camera.affine
                layer.units = (*layer.units[:-2], *session.image_layers[0].units[-2:])
                self._show([layer])

        session.say("Moving the bands into register…")
        session.jobs.run(_SHOWING, lambda: scan_layer_data(scan), done, quiet=True)

    def _show(self, new: list[Image]) -> None:
        session, layers = self._session, self._session.viewer.layers
        if (old := session.image_layers) == new:
            return
        place = min((layers.index(layer) for layer in old if layer in layers), default=0)
        session.show_in(new)
        for layer in reversed(new):
            layers.insert(place, layer)
        for layer in old:
            remove_quietly(session.viewer, layer)
        self.replaced_layers.emit()


def _registered(document: Document, result: InRegister) -> Document:
    return set_found_object(replace(document, registered_bands=result.found), result.rim)
