"""Where a scan lies in napari's world, and which part of it the canvas shows."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from napari.layers import Image
from napari.viewer import Viewer
from qtpy.QtCore import QObject, Signal

from napari_stroke.gui.canvas.scan_layers import plane_affine
from napari_stroke.model import Character, Floats, Window

_GAP = 0.02  # of the scan's width


class Camera(QObject):
    """napari's camera, in the pixels of one scan. `affine` takes those to napari's world."""

    scan_moved = Signal()

    def __init__(self, viewer: Viewer, shape: tuple[int, int]) -> None:
        super().__init__()
        self._viewer, self._shape = viewer, shape

    def follow(self, image: Image) -> None:
        """Take the scan to lie wherever this layer does."""
        self._image = image
        for name in "scale", "translate", "rotate", "shear", "affine", "units":
            getattr(image.events, name).connect(self._on_transform)
        self._on_transform()

    def _on_transform(self, _event: Any = None) -> None:
        self.affine: Floats = plane_affine(self._image)
        self.scan_moved.emit()

    def to_scan(self, world: Any) -> Floats:
        """The (row, column) on the scan of world positions, whose leading axes are ignored."""
        inverse = np.linalg.inv(self.affine)
        return np.asarray(world, dtype=float)[..., -2:] @ inverse[:2, :2].T + inverse[:2, 2]

    def to_world(self, points: Any) -> Floats:
        affine = self.affine
        return np.asarray(points, dtype=float) @ affine[:2, :2].T + affine[:2, 2]

    @property
    def screen_pixel(self) -> float:
        """The side of a pixel of the screen, in pixels of the scan."""
        scale = np.sqrt(abs(np.linalg.det(self.affine[:2, :2])))
        return float(1 / (self._viewer.scene.camera.zoom * scale))

    def window_on_view(self) -> Window:
        """The part of the scan that the canvas shows; it may be empty."""
        camera = self._viewer.scene.camera
        half = np.array(self._viewer.canvas.size) / (2 * camera.zoom)
        corners = camera.center[-2:] + half * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
        on_scan = self.to_scan(corners[:, self._canvas_axes()])
        return Window.around(on_scan, 0).overlap(Window.whole(self._shape))

    @property
    def is_face_on(self) -> bool:
        """Whether the canvas shows the scan as a picture, and not in 3D or from its edge."""
        dims = self._viewer.dims
        return dims.ndisplay == 2 and sorted(dims.displayed) == [dims.ndim - 2, dims.ndim - 1]

    def turn_face_on(self) -> None:
        if not self.is_face_on:
            dims = self._viewer.dims
            dims.ndisplay, dims.order = 2, tuple(range(dims.ndim))
            self.show_whole()

    def show_whole(self) -> None:
        """Fill the canvas with the scan."""
        # napari's `fit_to_view` fails on a layer with fewer axes than another in the viewer.
        self._viewer.scene.camera.zoom = 0.95 * self._centre_on([Window.whole(self._shape)])

    def move_by(self, offset: Floats) -> None:
        """Move the middle of the canvas by (rows, columns) of the scan."""
        camera, step = self._viewer.scene.camera, self.affine[:2, :2] @ offset
        camera.center = (0.0, *(camera.center[-2:] + step[self._canvas_axes()]))

    def place_beside(self) -> tuple[Floats, Floats, Floats]:
        """In the world: the scan's corner, its size, and the corner of a picture beside it."""
        corners = np.take(Window.whole(self._shape), [[0, 1], [0, 3], [2, 1], [2, 3]])
        world = self.to_world(corners - 0.5)
        low, high = world.min(axis=0), world.max(axis=0)
        return low, high - low, np.array([low[0], high[1] + _GAP * (high - low)[1]])

    def show_world(self, corners: Floats) -> None:
        """Fill the canvas with the box round these positions in the world."""
        self._viewer.scene.camera.zoom = 0.97 * self._centre_on_world(corners)

    def look_at(self, character: Character) -> None:
        """Bring a character to the middle of the canvas, at a size to work on."""
        windows = [stroke.window for stroke in character.strokes]
        middle = np.reshape(windows, (-1, 2)).mean(axis=0)
        windows.append(Window.around([middle], 20))  # a dot is judged by what is round it
        camera, filling = self._viewer.scene.camera, self._centre_on(windows)
        if not 0.2 * filling <= camera.zoom <= 0.9 * filling:
            camera.zoom = 0.4 * filling

    def _centre_on(self, windows: Sequence[Window]) -> float:
        """Bring the windows to the middle of the canvas, and return the zoom that they fill."""
        corners = np.array(windows)[:, [[0, 1], [0, 3], [2, 1], [2, 3]]].reshape(-1, 2)
        return self._centre_on_world(self.to_world(corners - 0.5))

    def _centre_on_world(self, corners: Floats) -> float:
        world = corners[:, self._canvas_axes()]
        low, high = world.min(axis=0), world.max(axis=0)
        self._viewer.scene.camera.center = (0.0, *((low + high) / 2))
        return float(np.min(np.array(self._viewer.canvas.size) / np.maximum(high - low, 1e-12)))

    def _canvas_axes(self) -> list[int]:
        """The world's last two axes in the order of the canvas, which napari can transpose."""
        *_, down, across = self._viewer.dims.displayed
        return [0, 1] if down < across else [1, 0]
