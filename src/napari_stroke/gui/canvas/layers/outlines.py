"""The Shapes layers: one for the finished strokes, and a small quick one for the stroke in hand."""

from functools import cache
from typing import Any

import numpy as np
from napari.layers import Shapes
from napari.utils.colormaps.standardize_color import transform_color
from numpy.typing import NDArray
from qtpy.QtCore import QTimer

from napari_stroke.gui.canvas.layers.layer_view import LayerView, Shown, Strokes, differing
from napari_stroke.gui.canvas.layers.paths import (
    Path,
    box_round,
    missed_paths,
    outline_colour,
    plain_paths,
    rim_paths,
    stroke_paths,
)
from napari_stroke.gui.plate.shown import PlateMarks
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Area, Floats, Rim, Stroke, Window

_STALE = Window(0, 0, 0, 0)  # unlike whatever box is drawn next
MANY = 200  # strokes; napari takes tens of milliseconds over any change to a layer of more
_MOST_WIDENED = 500  # strokes; more would take seconds to redraw after a zoom
_MOST_WAITING = 8  # strokes; each adds to the time of every click
_ZOOM_PAUSE_MS = 250
_RIM = 0  # in place of the id of a stroke or a character


class OutlineView(LayerView):
    """The strokes, the rim and the damage, with `stroke`, `character` and `part` as features."""

    name = "outlines"
    is_shapes = True

    def make_layer(self) -> Shapes:
        self._drawn: Strokes = {}
        self._paths: dict[int, list[Path]] = {}
        self._in_hand: Strokes = {}
        self._rim: Rim | None = None
        self._marks = PlateMarks()
        self._rim_width = self._least_width = 0.0
        self._after_zoom = QTimer(singleShot=True, interval=_ZOOM_PAUSE_MS)
        self._after_zoom.timeout.connect(self._widen)
        self._ids, self._characters = np.empty((2, 0), int)  # of each shape
        self._parts = np.empty(0, object)
        return Shapes(ndim=2, opacity=1)

    def add_to_viewer(self) -> None:
        super().add_to_viewer()
        self.session.viewer.scene.camera.events.zoom.connect(self._on_zoom)

    def _on_zoom(self, _event: object) -> None:
        self._after_zoom.start()
        if len(self._drawn) <= MANY and self._forget_misfit_marks():
            self.draw(self._drawn)

    def _widen(self) -> None:
        if self.layer in self.session.viewer.layers:
            self._forget_misfit_marks()
            self.draw(self._drawn)

    def _forget_misfit_marks(self) -> bool:
        """The rim and the damage are drawn again when their lines are too fine or too broad."""
        if misfit := bool(self._rim or any(self._marks)) and self._rim_width != self._fine_width():
            self._rim, self._marks = None, PlateMarks()
        return misfit

    def _least_for(self, strokes: Strokes) -> float:
        """Seen from afar, an outline that is in proportion to its pen would vanish."""
        is_far = self.session.camera.screen_pixel > 1 and len(strokes) <= _MOST_WIDENED
        return self._fine_width() * 2 / 3 if is_far else 0.0

    def _fine_width(self) -> float:
        """One or two pixels of the screen; in steps, since redrawing is slow."""
        return float(2 ** np.ceil(np.log2(self.session.camera.screen_pixel)))

    def draw_what_is_urgent(self, strokes: Strokes, in_hand: Strokes) -> Strokes:
        """Take out what is no longer true, and return the few strokes that are left to be added.

        A stroke that is in hand and unchanged stays, since it may well be put down so.
        """
        drawn = self._drawn
        same = {i: shown for i, shown in in_hand.items() if _look(drawn.get(i)) == _look(shown)}
        wanted = strokes | same
        waiting = {i: strokes[i] for i in sorted(differing(drawn, wanted, _look)) if i in strokes}
        if len(waiting) > _MOST_WAITING or _is_in_3d(self.session):
            waiting = {}
        for stroke_id in waiting:
            del wanted[stroke_id]
        self.draw(wanted)
        self._in_hand = same
        return waiting

    def has_outdated(self, in_hand: Strokes) -> bool:
        """Whether it still shows a stroke that was in hand, and has been changed or deleted."""
        return any(
            i in self._drawn and _look(in_hand.get(i)) != _look(shown)
            for i, shown in self._in_hand.items()
        )

    def draw(self, strokes: Strokes) -> None:
        if _is_in_3d(self.session):
            return
        stale = differing(self._drawn, strokes, _look)
        for stroke_id in stale:
            self._paths.pop(stroke_id, None)
        coarse = len(strokes) > _MOST_WIDENED
        self._paths |= {i: stroke_paths(strokes[i], coarse=coarse) for i in stale if i in strokes}
        if (least := self._least_for(strokes)) != self._least_width:
            self._least_width, stale = least, stale | strokes.keys()
        new = [(i, path) for i in sorted(stale) for path in self._paths.get(i, ())]
        if least:
            new = [(i, path._replace(width=max(path.width, least))) for i, path in new]
        rim, marks = self.session.document.rim, PlateMarks.of(self.session.document)
        if rim is not self._rim or marks != self._marks:
            stale.add(_RIM)
            self._rim_width = self._fine_width()
            new += [(_RIM, path) for path in rim_paths(rim, self._rim_width)]
            new += [(_RIM, path) for path in marks.paths(1.5 * self._rim_width)]
        self._drawn, self._rim, self._marks = strokes, rim, marks
        self._exchange(np.isin(self._ids, list(stale)), new)

    def _exchange(self, is_gone: NDArray[np.bool_], new: list[tuple[int, Path]]) -> None:
        if not is_gone.any() and not new:
            return

        def renewed(column: NDArray[Any], values: list[Any]) -> NDArray[Any]:
            return np.append(column[~is_gone], np.array(values, column.dtype))

        layer = self.layer
        self._ids = renewed(self._ids, [i for i, _ in new])
        self._parts = renewed(self._parts, [path.part for _, path in new])
        owners = [i and self._drawn[i].character_id for i, _ in new]
        self._characters = renewed(self._characters, owners)
        with self.redrawing(), layer.block_thumbnail_update():
            layer.features = {}  # or napari would resize the table at each step
            if is_gone.all():
                layer.data = []
            elif is_gone.any():
                layer.remove(np.flatnonzero(is_gone).tolist())
            _add(layer, [path for _, path in new])
        layer.features = {"stroke": self._ids, "character": self._characters, "part": self._parts}


class HandOutlineView(LayerView):
    """The stroke in hand or else a box round the selected character, and the ink that it misses."""

    name = "outline in hand"
    is_shapes = True
    in_hand = True

    def make_layer(self) -> Shapes:
        self._shown: Shown | None = None
        self._box: Window | None = None
        self._missed: list[Area] = []
        self._styles: list[tuple[str, float]] = []
        self._own: list[Path] = []
        self._held: dict[int, tuple[Shown, list[Path]]] = {}
        self._is_stale = False
        return Shapes(ndim=2, opacity=1)

    def hold(self, strokes: Strokes) -> None:
        """From the next `draw` or `refresh` on, show these finished strokes too."""
        held = self._held
        self._held = {
            i: held[i] if i in held and held[i][0] is shown else (shown, stroke_paths(shown))
            for i, shown in strokes.items()
        }
        self._is_stale |= [s for s, _ in held.values()] != list(strokes.values())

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
        self.refresh()

    def refresh(self) -> None:
        if self._is_stale:
            self._replace(self._own)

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
        layer, self._own, self._is_stale = self.layer, paths, False
        held = [path for _, own in self._held.values() for path in own]
        paths = paths + missed_paths(self.session.missed) + held
        if not paths and not self._styles:
            return
        styles = [(path.colour, path.width) for path in paths]
        with self.redrawing(), layer.block_thumbnail_update():
            if styles == self._styles:
                layer.data = [(path.points, "path") for path in paths]
            else:  # quicker than to restyle them
                layer.data = []
                _add(layer, paths)
        self._styles = styles


def _is_in_3d(session: Session) -> bool:
    """napari cannot add a flat shape in its 3D view, so drawing waits until that is left."""
    return bool(session.viewer.dims.ndisplay == 3)


def _add(layer: Shapes, paths: list[Path]) -> None:
    if paths:
        _, points, colours, widths = map(list, zip(*paths, strict=True))
        layer.add_paths(points, edge_width=widths, edge_color=np.array(list(map(_rgba, colours))))


@cache
def _rgba(colour: str) -> Floats:
    """napari would parse each name anew."""
    return np.asarray(transform_color(colour)[0])


def _look(shown: Shown | None) -> object:
    """What its lines depend on. A doubt or a letter must not have a large layer redrawn."""
    if shown is None:
        return None
    stroke, fit = shown.stroke, shown.stroke.fit
    curve = (fit.spline, fit.inferred, stroke.declared) if fit else stroke.nodes
    ink = (fit.edge, stroke.brushed, stroke.erased) if fit and shown.shape == "ink" else None
    return stroke.id, shown.character_id, outline_colour(shown.status), curve, ink
