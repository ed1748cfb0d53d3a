"""Keeping the view as upright as the document says, whichever of the two is turned."""

from collections.abc import Callable

import numpy as np
from napari.layers import Image, Layer
from qtpy.QtCore import QObject, QTimer

from napari_stroke.gui.canvas.scan_layers import plane_affine
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Floats, Window
from napari_stroke.model.plate.edits import set_rotation
from napari_stroke.render.upright import rotation_matrix, turn_of, upright_matrix

_SAME = 0.005  # degrees


class UprightView(QObject):
    """Turns the layers when the document's rotation changes, and takes in napari's own turns."""

    def __init__(self, session: Session, companions: Callable[[], list[Layer]]) -> None:
        super().__init__()
        self._session = session
        self._companions = companions  # layers that turn with the scan even while hidden
        self._rotation = session.document.scan.rotation
        # Not at once, because a layer that is made again lies elsewhere until it has been placed.
        self._timer = QTimer(self, singleShot=True, interval=0)
        self._timer.timeout.connect(self._take_in)
        self._lying = turn_of(session.camera.affine)
        if self._rotation:
            self._turn_view()
        elif abs(self._lying) > _SAME and (tilt := self._tilt()):
            # Only a layer that was turned: napari's own reader leaves out the EXIF orientation.
            session.amend(set_rotation(session.document, tilt))
            self._rotation = session.document.scan.rotation
        session.changed.connect(self._on_change)
        session.camera.scan_moved.connect(self._timer.start)

    def close(self) -> None:
        self._session.camera.scan_moved.disconnect(self._timer.start)
        self._timer.stop()

    def _askew(self) -> Floats:
        """What takes the upright grid to napari's world."""
        upright = upright_matrix(self._session.document.scan)
        return np.asarray(self._session.camera.affine[:2, :2] @ upright[:2, :2].T)

    def _tilt(self) -> float:
        """By how much the view is turned from the document's upright; 0 if it is mirrored."""
        askew = self._askew()
        return turn_of(askew) if np.linalg.det(askew) > 0 and abs(turn_of(askew)) > _SAME else 0.0

    def _take_in(self) -> None:
        session = self._session
        before, self._lying = self._lying, turn_of(session.camera.affine)
        if abs(self._lying - before) > _SAME and (tilt := self._tilt()):
            document = set_rotation(session.document, self._rotation + tilt)
            self._rotation = document.scan.rotation
            session.commit(document, "Turn", gesture=self)

    def _on_change(self) -> None:
        if self._rotation != self._session.document.scan.rotation:
            self._rotation = self._session.document.scan.rotation
            self._turn_view()

    def _turn_view(self) -> None:
        """About the part on view. The user's layers come along, or they would miss."""
        session, before = self._session, self._session.camera.affine
        turn = rotation_matrix(-turn_of(self._askew()))
        on_view = session.camera.window_on_view()
        part = Window.whole(session.scan.shape) if on_view.is_empty else on_view
        pivot = session.camera.to_world(np.reshape(part, (2, 2)).mean(axis=0))
        others = [
            layer
            for layer in session.viewer.layers
            if layer not in session.image_layers and (layer.visible or layer in self._companions())
            if not isinstance(layer, Image) or np.allclose(plane_affine(layer), before)
        ]
        # The scan comes last: layers that follow it by themselves are then put right.
        for layer in *others, *session.image_layers:
            step = np.eye(layer.ndim + 1)
            step[-3:-1, -3:] = np.column_stack([turn, pivot - turn @ pivot])
            layer.affine = step @ layer.affine.affine_matrix
        self._lying = turn_of(session.camera.affine)
