"""The work on one scan: its document, undo stack, selection and jobs."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from napari.layers import Image
from napari.viewer import Viewer
from qtpy.QtCore import Signal

from napari_stroke.errors import StrokeError
from napari_stroke.gui.canvas.camera import Camera
from napari_stroke.gui.state.jobs import Jobs
from napari_stroke.gui.state.reporter import Reporter
from napari_stroke.io.document.document_file import write_document
from napari_stroke.io.document.photographs import layered
from napari_stroke.model import Area, Character, Document, Floats, Node, Shape, Stroke
from napari_stroke.model.undo import Selection, Step, UndoStack
from napari_stroke.scan.layered import as_stored, in_register
from napari_stroke.scan.scan import Scan

if TYPE_CHECKING:
    from napari_stroke.gui.canvas.tools.tool import Tool


class Session(Reporter):
    """The work on one scan. Panels and layers read it, edit through it, and redraw on its signals.

    It outlives the dock widget and every layer.

    Attributes
    ----------
    own_scan : Scan
        With its bands in register.
    scan : Scan
        The same, and after its own bands those of the other photographs: all that can be fitted.
    image_layers : list of Image
        The layers that show the scan.
    band_view : Image or None
        A mix of its bands, or one colour, that is laid over them.
    path : Path or None
        Where the document was last saved or opened.
    unsaved : bool
        Whether it has been edited since.
    drafts : list of int
        The numbers of the lines whose field holds text that is not in the document.
    tool : Tool or None
        What has the mouse, if not the tool for nodes.
    draws : bool
        Whether a drag of the mouse draws a stroke, or else moves the view.
    stylus : {"tip", "eraser"} or None
        What makes the event that is being handled, if not the mouse.
    drags : dict
        For the rough nodes of a drawn stroke, its path and the size of a pixel of the screen.
    shape : {"pen", "ink"}
        How the strokes are shown.
    missed : list of Area
        The ink that touches the selected character, and that no stroke covers.
    search : {"quick", "slow"} or None
        The search for the object, while that is under way.
    """

    # `changed` tells of the document, the selection, or how they are shown.
    saved = Signal()
    search_ended = Signal()
    drag_ended = Signal()
    previewed = Signal(object)  # another fit to show for the stroke in hand, or None for its own
    sketched = Signal(list)  # lines that a tool shows during a drag, each (n, 2)

    def __init__(
        self,
        viewer: Viewer,
        scan: Scan,
        image_layers: Sequence[Image],
        document: Document | None = None,
    ) -> None:
        super().__init__()
        self.viewer = viewer
        self.scan = self.own_scan = as_stored(scan)
        self.camera = Camera(viewer, scan.shape)
        self.show_in(image_layers)
        self.band_view: Image | None = None
        self.undo_stack = UndoStack(Step(document or Document(scan.info)))
        self.path: Path | None = None
        self.unsaved = False
        self.drafts: list[int] = []
        self._file_stamp: tuple[int, int] | None = None
        self.tool: Tool | None = None
        self.draws = False
        self.is_dragging = False
        self.stylus: Literal["tip", "eraser"] | None = None
        self.drags: dict[tuple[Node, ...], tuple[Floats, float]] = {}
        self.brush_width = 12  # in pixels of the screen
        self.shape: Shape = "pen"
        self.missed: list[Area] = []
        self.label_by: Literal["character", "stroke"] = "character"
        self.jobs = Jobs(self)
        self.search: Literal["quick", "slow"] | None = None
        self._waiting: list[Callable[[], object]] = []
        self.search_ended.connect(self._go_on)
        self._gesture: object = None
        self._layered_for = Document(scan.info)
        self._follow_photographs()
        self.changed.connect(self._follow_photographs)

    @property
    def document(self) -> Document:
        return self.undo_stack.present.document

    @property
    def selection(self) -> Selection:
        return self.undo_stack.present.selection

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
        self._edit(self.undo_stack.amend(step) if goes_on else self.undo_stack.push(step), gesture)

    def amend(self, document: Document, selection: Selection | None = None) -> None:
        """Complete the last edit, as with its fit, without a new undo step."""
        selection = (selection or self.selection).within(document)
        step = replace(self.undo_stack.present, document=document, selection=selection)
        self.undo_stack = self.undo_stack.amend(step)
        self.changed.emit()

    def select(self, selection: Selection) -> None:
        if selection.within(self.document) != self.selection:
            self.amend(self.document, selection)

    def undo(self) -> None:
        self._edit(self.undo_stack.undo())

    def redo(self) -> None:
        self._edit(self.undo_stack.redo())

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

    def check_on_scan(self, points: Any) -> None:
        """Refuse any (row, column) that is off the scan."""
        points = np.reshape(points, (-1, 2))
        if not ((points >= -0.5) & (points <= np.subtract(self.scan.shape, 0.5))).all():
            raise StrokeError("That is off the image. Place the node on the scan.")

    def when_ready(self, work: Callable[[], object]) -> None:
        """Do `work` as soon as the object is known."""
        if self.search is None:
            work()
        else:
            self._waiting.append(work)
            self.say("Looking for the object first…")

    def use(self, tool: "Tool | None") -> None:
        """Give the mouse to a tool or, with None, back to the nodes."""
        before, self.tool = self.tool, tool
        if before:
            before.end()
        if tool:
            tool.begin()
        self.tool_changed.emit()

    def show_shape(self, shape: Shape) -> None:
        if shape != self.shape:
            self.shape = shape
            self.changed.emit()

    def point_out(self, missed: list[Area]) -> None:
        self.missed = missed
        self.changed.emit()

    def show_in(self, image_layers: Sequence[Image]) -> None:
        """Take these as the layers that show the scan, and follow their transform."""
        self.image_layers = list(image_layers)
        self.camera.follow(self.image_layers[0])

    def _follow_photographs(self) -> None:
        before, now = self._layered_for, self.document
        moves_bands = before.registered_bands != now.registered_bands
        if moves_bands:
            self.own_scan = in_register(self.own_scan, now)
        if moves_bands or before.photographs != now.photographs:
            self.scan = layered(self.own_scan, now) if now.photographs else self.own_scan
            self._layered_for = now

    def _go_on(self) -> None:
        while self._waiting:
            with self.reporting():
                self._waiting.pop(0)()

    def _edit(self, undo_stack: UndoStack, gesture: object = None) -> None:
        if undo_stack is not self.undo_stack:
            self.undo_stack, self._gesture, self.unsaved = undo_stack, gesture, True
            self.changed.emit()


def _stamp(path: Path | None) -> tuple[int, int] | None:
    """When a file was written, and its size; None if there is no such file."""
    try:
        status = path.stat() if path else None
    except OSError:
        return None
    return (status.st_mtime_ns, status.st_size) if status else None
