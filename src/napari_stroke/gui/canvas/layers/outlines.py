"""The Shapes layers: one for the finished strokes, and a small quick one for the stroke in hand."""

import numpy as np
from napari.layers import Shapes
from qtpy.QtCore import QTimer

from napari_stroke.gui.canvas.layers.layer_view import LayerView, Shown, Strokes
from napari_stroke.gui.canvas.layers.paths import (
    Path,
    box_round,
    missed_paths,
    plain_paths,
    rim_paths,
    stroke_paths,
)
from napari_stroke.gui.plate.shown import PlateMarks
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Area, Floats, Rim, Stroke, Window

_STALE = Window(0, 0, 0, 0)  # unlike whatever box is drawn next
_MOST_WIDENED = 500  # strokes; more would take seconds to redraw after a zoom
_ZOOM_PAUSE_MS = 250
_RIM = 0  # in place of the id of a stroke or a character


class OutlineView(LayerView):
    """The strokes, the rim and the damage, with `stroke`, `character` and `part` as features."""

    name = "outlines"

    def make_layer(self) -> Shapes:
        self._drawn: Strokes = {}
        self._rim: Rim | None = None
        self._marks = PlateMarks()
        self._rim_width = self._least_width = 0.0
        self._after_zoom = QTimer(singleShot=True, interval=_ZOOM_PAUSE_MS)
        self._after_zoom.timeout.connect(self._widen)
        self._rows: list[tuple[int, str]] = []  # each shape's stroke and part
        return Shapes(ndim=2, opacity=1)

    def add_to_viewer(self) -> None:
        super().add_to_viewer()
        self.session.viewer.scene.camera.events.zoom.connect(self._on_zoom)

    def _on_zoom(self, _event: object) -> None:
        self._after_zoom.start()
        if (self._rim or any(self._marks)) and self._rim_width != self._fine_width():
            self._rim, self._marks = None, PlateMarks()
            self.draw(self._drawn)

    def _widen(self) -> None:
        is_shown = self.layer in self.session.viewer.layers
        if is_shown and self._least_width != self._least_for(self._drawn):
            self.draw(self._drawn)

    def _least_for(self, strokes: Strokes) -> float:
        """Seen from afar, an outline that is in proportion to its pen would vanish."""
        is_far = self.session.camera.screen_pixel > 1 and len(strokes) <= _MOST_WIDENED
        return self._fine_width() * 2 / 3 if is_far else 0.0

    def _fine_width(self) -> float:
        """One or two pixels of the screen; in steps, since redrawing is slow."""
        return float(2 ** np.ceil(np.log2(self.session.camera.screen_pixel)))

    def draw(self, strokes: Strokes) -> None:
        if _is_in_3d(self.session):
            return
        same = {i for i, shown in strokes.items() if _look(self._drawn.get(i)) == _look(shown)}
        if (least := self._least_for(strokes)) != self._least_width:
            self._least_width, same = least, set()
        rim = self.session.document.rim
        marks = PlateMarks.of(self.session.document)
        same |= {_RIM} if rim is self._rim and marks == self._marks else set()
        gone = [k for k, (stroke_id, _) in enumerate(self._rows) if stroke_id not in same]
        new = [(i, p) for i, s in strokes.items() if i not in same for p in stroke_paths(s)]
        new = [(i, path._replace(width=max(path.width, least))) for i, path in new]
        if _RIM not in same:
            self._rim_width = self._fine_width()
            new += [(_RIM, path) for path in rim_paths(rim, self._rim_width)]
            new += [(_RIM, path) for path in marks.paths(1.5 * self._rim_width)]
        self._drawn, self._rim, self._marks = strokes, rim, marks
        if not gone and not new:
            return
        self._rows = [row for row in self._rows if row[0] in same]
        self._rows += [(stroke_id, path.part) for stroke_id, path in new]
        with self.redrawing(), self.layer.block_thumbnail_update():
            if gone:
                self.layer.remove(gone)
            if new:
                _, points, colours, widths = map(list, zip(*(p for _, p in new), strict=True))
                self.layer.add_paths(points, edge_width=widths, edge_color=colours)
        self.layer.features = {
            "stroke": np.array([i for i, _ in self._rows], int),
            "character": np.array([i and strokes[i].character_id for i, _ in self._rows], int),
            "part": np.array([part for _, part in self._rows], object),
        }


class HandOutlineView(LayerView):
    """The stroke in hand or else a box round the selected character, and the ink that it misses."""

    name = "outline in hand"
    in_hand = True

    def make_layer(self) -> Shapes:
        self._shown: Shown | None = None
        self._box: Window | None = None
        self._missed: list[Area] = []
        self._styles: list[tuple[str, float]] = []
        return Shapes(ndim=2, opacity=1)

    def draw(self, strokes: Strokes) -> None:
        shown = next(iter(strokes.values()), None)
        character = self.session.character
        if self._missed is not self.session.missed and not (
            shown and self._awaits_fit(shown.stroke)
        ):
            self._missed, self._shown, self._box = self.session.missed, None, _STALE
        if shown is None and character:
            corners = np.reshape(box_round(character), (2, 2))
            self._draw_box(Window.around(corners, 2 + 0.06 * np.ptp(corners, axis=0).max()))
        elif shown is None:
            self._draw_box(None)
        elif not self._awaits_fit(shown.stroke) and _look(shown) != _look(self._shown):
            self._shown, self._box = shown, None
            self._replace(stroke_paths(shown, skeleton=True))

    def preview(self, stroke: Stroke) -> None:
        """Show another fit of the stroke in hand, until the next `draw` that has one."""
        if self._shown and self._shown.stroke.id == stroke.id:
            self._shown = self._shown._replace(stroke=stroke)
            self._replace(stroke_paths(self._shown, skeleton=True))

    def sketch(self, lines: list[Floats]) -> None:
        """Show these lines in its place, until the next `draw`."""
        self._shown, self._box = None, _STALE
        self._replace(plain_paths(lines, 2 * self.session.camera.screen_pixel))

    def _draw_box(self, box: Window | None) -> None:
        if self._shown or box != self._box:
            self.sketch(
                [np.take(box, [[0, 1], [0, 3], [2, 3], [2, 1], [0, 1]]) - 0.5] if box else []
            )
            self._box = _STALE if _is_in_3d(self.session) else box

    def _awaits_fit(self, stroke: Stroke) -> bool:
        """Whether the old outline should stay a moment, which is calmer than a flicker."""
        is_same = self._shown is not None and self._shown.stroke.id == stroke.id
        return is_same and stroke.fit is None and not self.session.jobs.idle

    def _replace(self, paths: list[Path]) -> None:
        if _is_in_3d(self.session):
            self._shown, self._box = None, _STALE
            return
        layer, paths = self.layer, paths + missed_paths(self.session.missed)
        styles = [(path.colour, path.width) for path in paths]
        with self.redrawing(), layer.block_thumbnail_update():
            layer.data = [(path.points, "path") for path in paths]
            if paths and styles != self._styles:
                layer.edge_color, layer.edge_width = map(list, zip(*styles, strict=True))
        self._styles = styles


def _is_in_3d(session: Session) -> bool:
    """napari cannot add a flat shape in its 3D view, so drawing waits until that is left."""
    return bool(session.viewer.dims.ndisplay == 3)


def _look(shown: Shown | None) -> object:
    return shown and shown._replace(letter="")
