"""The work on one scan: its document, history, selection and jobs."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from napari.layers import Image
from napari.viewer import Viewer
from qtpy.QtCore import QObject, Signal

from napari_stroke.errors import StrokeError
from napari_stroke.gui.canvas.scan_layers import plane_affine
from napari_stroke.gui.state.jobs import Jobs
from napari_stroke.io.document.document_file import write_document
from napari_stroke.model import Character, Document, Floats, Stroke, Window
from napari_stroke.model.undo import Selection, Step, UndoStack
from napari_stroke.scan.scan import Scan


@dataclass(frozen=True)
class Claim:
    """A request for the next click on the canvas or, with `box`, for a dragged rectangle."""

    prompt: str
    answer: Callable[..., None]
    box: bool = False


class Session(QObject):
    """The work on one scan. Panels and layers read it, edit through it, and redraw on its signals.

    It outlives the dock widget and every layer.

    Attributes
    ----------
    viewer : napari.Viewer
    scan : Scan
    image_layers : list of Image
        The layers that show the scan.
    band_view : Image or None
        A mix of its bands, or one colour, that is laid over them.
    affine : (3, 3) ndarray
        Takes the scan's pixels to napari's world.
    jobs : Jobs
    path : Path or None
        Where the document was last saved or opened.
    unsaved : bool
        Whether it has been edited since.
    keys : dict of str to callable
        What each key does while this is the scan being worked on.
    """

    changed = Signal()  # the document, the selection or both
    said = Signal(str, bool)  # a message, and whether it tells of a problem
    claim_changed = Signal()
    keys_changed = Signal()
    saved = Signal()
    moved = Signal()  # the scan, in napari's world

    def __init__(
        self,
        viewer: Viewer,
        scan: Scan,
        image_layers: Sequence[Image],
        document: Document | None = None,
    ) -> None:
        super().__init__()
        self.viewer = viewer
        self.scan = scan
        self.show_in(image_layers)
        self.band_view: Image | None = None
        self.history = UndoStack(Step(document or Document(scan.info)))
        self.path: Path | None = None
        self.unsaved = False
        self._file_stamp: tuple[int, int] | None = None
        self.claim: Claim | None = None
        self.keys: dict[str, Callable[[], None]] = {}
        self.jobs = Jobs()
        self.jobs.failed.connect(self.report)
        self._gesture: object = None

    @property
    def document(self) -> Document:
        return self.history.present.document

    @property
    def selection(self) -> Selection:
        return self.history.present.selection

    @property
    def character(self) -> Character | None:
        """The selected character."""
        character_id = self.selection.character_id
        return None if character_id is None else self.document.character(character_id)

    @property
    def stroke(self) -> Stroke | None:
        """The stroke in hand."""
        stroke_id = self.selection.stroke_id
        return None if stroke_id is None else self.document.stroke(stroke_id)

    def commit(
        self,
        document: Document,
        label: str,
        selection: Selection | None = None,
        *,
        gesture: object = None,
    ) -> None:
        """Make `document` the present one, as one undo step called `label`.

        Strokes without a fit are then restored in the background. Commits in a row with an equal
        `gesture` share one step.
        """
        if document == self.document:
            self.select(selection or self.selection)
            return
        step = Step(document, (selection or self.selection).within(document), label)
        goes_on = gesture is not None and gesture == self._gesture
        self._edit(self.history.amend(step) if goes_on else self.history.push(step), gesture)

    def amend(self, document: Document, selection: Selection | None = None) -> None:
        """Complete the last edit, as with its fit, without a new undo step."""
        selection = (selection or self.selection).within(document)
        step = replace(self.history.present, document=document, selection=selection)
        self.history = self.history.amend(step)
        self.changed.emit()

    def select(self, selection: Selection) -> None:
        if selection.within(self.document) != self.selection:
            self.amend(self.document, selection)

    def undo(self) -> None:
        self._edit(self.history.undo())

    def redo(self) -> None:
        self._edit(self.history.redo())

    def save(self, path: Path) -> None:
        """Write the document, or raise a `StrokeError` and leave any older file whole."""
        write_document(self.document, path)
        self.mark_saved(path)

    def mark_saved(self, path: Path) -> None:
        self.path, self.unsaved, self._file_stamp = path, False, _stamp(path)
        self.saved.emit()

    def mark_recovered(self, path: Path | None, when: float) -> None:
        """Take the document as unsaved work on `path`, that was set aside at the time `when`."""
        stamp = _stamp(path)
        self.path, self.unsaved = path, True
        self._file_stamp = stamp if stamp and stamp[0] <= when * 1e9 else None

    @property
    def file_has_other_work(self) -> bool:
        """Whether the file has been written since this document came from it or went to it."""
        return _stamp(self.path) not in (None, self._file_stamp)

    def say(self, message: str, *, problem: bool = False) -> None:
        """Show plain text in the widget."""
        self.said.emit(message, problem)

    def report(self, error: Exception) -> None:
        """Tell the user what went wrong. A fault of the program is raised too, for napari's log."""
        if isinstance(error, StrokeError):
            self.say(str(error), problem=True)
            return
        self.say(f"That failed, but your work is unchanged: {error!r}", problem=True)
        raise error

    @contextmanager
    def reporting(self) -> Iterator[None]:
        """Show a `StrokeError` from the block as a message."""
        try:
            yield
        except StrokeError as error:
            self.report(error)

    def claim_click(self, prompt: str, answer: Callable[[float, float], None]) -> None:
        """Show `prompt`, and pass the next click on the scan to `answer` as row and column."""
        self.set_claim(Claim(prompt, answer))

    def claim_box(self, prompt: str, answer: Callable[[Window], None]) -> None:
        """Show `prompt`, and pass the next rectangle dragged on the scan to `answer`."""
        self.set_claim(Claim(prompt, answer, box=True))

    def set_claim(self, claim: Claim | None) -> None:
        self.claim = claim
        self.claim_changed.emit()

    def show_in(self, image_layers: Sequence[Image]) -> None:
        """Take these as the layers that show the scan, and follow their transform."""
        self.image_layers = list(image_layers)
        for name in "scale", "translate", "rotate", "shear", "affine", "units":
            getattr(self.image_layers[0].events, name).connect(self._on_transform)
        self._on_transform()

    def _on_transform(self, _event: Any = None) -> None:
        self.affine: Floats = plane_affine(self.image_layers[0])
        self.moved.emit()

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
        return float(1 / (self.viewer.scene.camera.zoom * scale))

    def window_on_view(self) -> Window:
        """The part of the scan that the canvas shows; it may be empty."""
        camera = self.viewer.scene.camera
        half = np.array(self.viewer.canvas.size) / (2 * camera.zoom)
        corners = camera.center[-2:] + half * np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
        on_scan = self.to_scan(corners[:, self._canvas_axes()])
        return Window.around(on_scan, 0).overlap(Window.whole(self.scan.shape))

    @property
    def is_face_on(self) -> bool:
        """Whether the canvas shows the scan as a picture, and not in 3D or from its edge."""
        dims = self.viewer.dims
        return dims.ndisplay == 2 and sorted(dims.displayed) == [dims.ndim - 2, dims.ndim - 1]

    def turn_face_on(self) -> None:
        if not self.is_face_on:
            dims = self.viewer.dims
            dims.ndisplay, dims.order = 2, tuple(range(dims.ndim))
            self.show_whole()

    def show_whole(self) -> None:
        """Fill the canvas with the scan."""
        # napari's `fit_to_view` fails on a layer with fewer axes than another in the viewer.
        self.viewer.scene.camera.zoom = 0.95 * self._centre_on([Window.whole(self.scan.shape)])

    def go_to(self, character_id: int) -> None:
        """Select a character, and bring it to the middle of the canvas at a size to work on."""
        windows = [stroke.window for stroke in self.document.character(character_id).strokes]
        middle = np.reshape(windows, (-1, 2)).mean(axis=0)
        windows.append(Window.around([middle], 20))  # a dot is judged by what is round it
        camera, filling = self.viewer.scene.camera, self._centre_on(windows)
        if not 0.2 * filling <= camera.zoom <= 0.9 * filling:
            camera.zoom = 0.4 * filling
        self.select(Selection(character_id))

    def _centre_on(self, windows: Sequence[Window]) -> float:
        """Bring the windows to the middle of the canvas, and return the zoom that they fill."""
        corners = np.array(windows)[:, [[0, 1], [0, 3], [2, 1], [2, 3]]].reshape(-1, 2)
        world = self.to_world(corners - 0.5)[:, self._canvas_axes()]
        low, high = world.min(axis=0), world.max(axis=0)
        self.viewer.scene.camera.center = (0.0, *((low + high) / 2))
        return float(np.min(np.array(self.viewer.canvas.size) / np.maximum(high - low, 1e-12)))

    def _canvas_axes(self) -> list[int]:
        """The world's last two axes in the order of the canvas, which napari can transpose."""
        *_, down, across = self.viewer.dims.displayed
        return [0, 1] if down < across else [1, 0]

    def _edit(self, history: UndoStack, gesture: object = None) -> None:
        if history is not self.history:
            self.history, self._gesture, self.unsaved = history, gesture, True
            self.changed.emit()


def _stamp(path: Path | None) -> tuple[int, int] | None:
    """When a file was written, and its size; None if there is no such file."""
    try:
        status = path.stat() if path else None
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if status else None
