"""The Points layers. What napari's own tools do to them becomes an edit of the document."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np
from napari.layers import Points
from napari.utils.colormaps.standardize_color import transform_color

from napari_stroke.gui.canvas.layers.layer_view import (
    PROPOSED_COLOUR,
    LayerView,
    Shown,
    Strokes,
    differing,
)
from napari_stroke.gui.state import commands
from napari_stroke.model import Floats, Node, edits

_CLICKED, _PROPOSED, _FIRST = transform_color(["white", PROPOSED_COLOUR, "#009e73"])
_HANDLE = 10  # pixels of the screen across a node of the stroke in hand
_Changes = dict[int, dict[int, dict[str, float] | None]]  # by stroke and node; None deletes


class NodeView(LayerView):
    """The nodes of the finished strokes, with the features of a node file."""

    name = "nodes"
    takes_clicks = True
    starts_hidden = True

    def make_layer(self) -> Points:
        layer = Points(ndim=2, border_color="black", border_width=0)
        self._strokes: Strokes = {}
        self._tables: dict[int, Floats] = {}  # of each stroke, with a row for each node
        self._rows = np.empty((0, 2), int)  # each point's stroke id and place in that stroke
        self._radii = np.empty(0)  # NaN where the user has set none
        self._positions = np.empty((0, 2))
        self._sizes = np.empty(0)
        self._selected: tuple[int, ...] = ()
        self._drawing = False
        self._stale = False
        self._has_fits = False
        self._under_way: str | None = None  # what napari has announced and not yet finished
        self._gesture: object = None
        layer.events.data.connect(self._on_data)
        # Pasting, resizing and the steps of a drag emit no data event.
        layer.events.set_data.connect(self._on_refresh)
        return layer

    def add_to_viewer(self) -> None:
        super().add_to_viewer()
        # A slice from the background would come late, and name points deleted since.
        self.layer.events.reload.disconnect()
        self.layer.events.reload.connect(self._slice_now)

    def _slice_now(self, _event: Any) -> None:
        self.layer.set_view_slice()
        self.layer.events.set_data()

    def draw(self, strokes: Strokes) -> None:
        changed = differing(self._strokes, strokes, _nodes_and_names)
        is_new = self._stale or bool(changed) or list(strokes) != list(self._strokes)
        for stroke_id in changed:
            self._tables.pop(stroke_id, None)
        self._strokes, self._stale = strokes, False
        selected = self.session.selection.node_indices if self.in_hand else ()
        # The dots of finished strokes follow the pen, which is known only once there are fits.
        has_fits = self.in_hand or any(shown.stroke.fit for shown in strokes.values())
        if not is_new and (selected, has_fits) == (self._selected, self._has_fits):
            return
        self._has_fits = has_fits
        self._selected, self._drawing = selected, True
        try:
            with self.redrawing():
                if is_new:
                    self._fill(strokes)
                self._resize()
                self._select()
            self._announce()
        finally:
            self._drawing = False

    def _announce(self) -> None:
        """Tell napari's widgets what they show of this layer."""
        self.layer.events.features()

    def _resize(self) -> None:
        plain = np.full(len(self._radii), self._plain_size())
        plain[list(self._selected)] *= 1.5
        self._sizes = np.where(np.isnan(self._radii), plain, 2 * self._radii)
        if not np.array_equal(self.layer.size, self._sizes):
            self.layer.size = self._sizes

    def _select(self) -> None:
        """The selection here is napari's alone."""

    def _fill(self, strokes: Strokes) -> None:
        layer, tables = self.layer, self._tables
        tables |= {i: _table(strokes[i]) for i in strokes.keys() - tables.keys()}
        table = np.concatenate([np.empty((0, 7)), *map(tables.get, strokes)])
        self._positions, self._radii = table[:, :2], table[:, 2]
        self._rows = table[:, 4:6].astype(int)
        if len(table) < len(layer.data):
            layer.selected_data = set()  # napari would look up points that are gone
        if len(table) == len(layer.data):
            layer.data[:] = self._positions
        else:
            layer.data = self._positions.copy()
        layer.set_view_slice()
        if not len(table):
            return
        colours = np.where(table[:, 3:4], _PROPOSED, _CLICKED)
        self._describe(table, colours)
        colours[self._radii > 0, 3] = 0.3  # such a node is as wide as the ink, and would hide it
        if layer.face_color_mode == "direct":
            layer.face_color[:] = colours  # assigning would redraw the layer once more
        else:
            layer.face_color = colours

    def _describe(self, table: Floats, colours: Floats) -> None:
        letters = np.array([shown.letter for shown in self._strokes.values()], object)
        counts = [len(shown.stroke.nodes) for shown in self._strokes.values()]
        self.layer.features = {
            "stroke": self._rows[:, 0].copy(),
            "character": table[:, 6].astype(int),
            "letter": np.repeat(letters, counts),
            "radius": self._radii.copy(),
        }

    def _plain_size(self) -> float:
        """The size of a node without a radius: a dot within the pen."""
        fits = (shown.stroke.fit for shown in self._strokes.values() if shown.stroke.fit)
        radii = [fit.spline.control[:, 2].mean() for fit in islice(fits, 20)]
        return 0.5 * float(np.median(radii)) if radii else 3.0

    def _on_data(self, event: Any) -> None:
        if self._drawing:
            return
        action = str(event.action)
        if action.endswith("ing"):
            self._under_way, self._gesture = action, object()
            if action == "removing":  # napari would highlight points that are gone
                self.layer.selected_data = set()
        else:
            self._read(removed=event.data_indices)
            self._under_way = None

    def _on_refresh(self, _event: Any) -> None:
        same_count = len(self.layer.data) == len(self._rows)
        is_drag = self.in_hand and self._under_way == "changing" and same_count
        if not self._drawing and (is_drag or not self._under_way):
            self._read()

    def _read(self, removed: Sequence[int] = ()) -> None:
        """Make the document agree with the layer."""
        positions, count = np.asarray(self.layer.data, float), len(self._rows)
        kept = np.arange(min(len(positions), count))
        if len(removed) == count - len(positions) > 0:
            kept = np.delete(np.arange(count), list(removed))
        changes: _Changes = defaultdict(dict)
        label, gesture = "Move node", self._gesture if self._under_way else None
        moved = (positions[: len(kept)] != self._positions[kept]).any(axis=1)
        resized = np.asarray(self.layer.size)[: len(kept)] != self._sizes[kept]
        for k in np.flatnonzero(moved | resized):
            stroke_id, index = self._rows[kept[k]].tolist()
            change = {"row": float(positions[k, 0]), "column": float(positions[k, 1])}
            if resized[k]:
                change["radius"] = float(self.layer.size[k]) / 2
                label, gesture = "Resize node", ("resize", stroke_id, index)
            changes[stroke_id][index] = change
        for k in np.setdiff1d(np.arange(count), kept) if len(kept) < count else ():
            stroke_id, index = self._rows[k].tolist()
            changes[stroke_id][index] = None
            label = "Delete node"
        added = [Node(*position) for position in positions[count:].tolist()]
        if not changes and not added:
            return
        session, is_paste = self.session, self._under_way is None
        if is_paste:  # napari copies in the order of selection, which is not the pen's
            drawn = {tuple(position): k for k, position in enumerate(self._positions.tolist())}
            added.sort(key=lambda node: drawn.get((node.row, node.column), count))
        self._stale = True
        with session.reporting():
            if changes:
                self._commit(changes, label, gesture)
            if added:
                add = commands.paste_nodes if is_paste else commands.add_nodes
                add(session, added, gesture=gesture)
        if self._stale:  # the edit was refused, or its nodes went to the other layer
            self.draw(self._strokes)

    def _commit(self, changes: _Changes, label: str, gesture: object) -> None:
        document, selection = self.session.document, self.session.selection
        for stroke_id, by_index in changes.items():
            for index, change in by_index.items():
                if change:
                    document = edits.change_nodes(document, stroke_id, [index], **change)
            if gone := [index for index, change in by_index.items() if change is None]:
                document = edits.delete_nodes(document, stroke_id, gone)
                selection = commands.after_deletion(document, selection)
            else:
                self.session.check_on_scan(document.stroke(stroke_id).points[list(by_index)])
        self.session.commit(document, label, selection, gesture=gesture)


class HandNodeView(NodeView):
    """The nodes of the stroke in hand, as handles in a layer small enough to redraw at once."""

    name = "nodes in hand"
    in_hand = True
    starts_hidden = False
    _slider = 0.0  # the size that napari's controls show

    def add_to_viewer(self) -> None:
        super().add_to_viewer()
        self.session.viewer.scene.camera.events.zoom.connect(self._on_zoom)
        self.layer.selected_data.events.items_changed.connect(self._on_selection)

    def _announce(self) -> None:
        if self._slider != self.layer.current_size:
            self._slider = self.layer.current_size
            self.layer.events.current_size()

    def _describe(self, table: Floats, colours: Floats) -> None:
        colours[0] = _FIRST
        # Each assignment takes time, so the layer gets only what differs.
        nodes = (node for shown in self._strokes.values() for node in shown.stroke.nodes)
        symbols = ["square" if n.pinned else "diamond" if n.proposed else "disc" for n in nodes]
        if list(self.layer.symbol) != symbols:
            self.layer.symbol = symbols
        self.layer.border_width = np.where(self._radii > 0, 0.06, 0.15)

    def _plain_size(self) -> float:
        return _HANDLE * self.session.camera.screen_pixel

    def _select(self) -> None:
        selection = self.layer.selected_data
        if set(selection) != set(self._selected):
            # Assigning `selected_data` would also restyle all of napari's controls, at every click.
            selection.clear()
            selection.update(self._selected)
        if self._selected and self.layer.current_size != (size := self._sizes[self._selected[0]]):
            with self.layer.block_update_properties():
                self.layer.current_size = float(size)  # where napari's slider starts from

    def _on_zoom(self, _event: Any) -> None:
        if len(self._rows) and not self._under_way:
            self._resize()

    def _on_selection(self, *_: Any) -> None:
        if not (self._drawing or self._under_way) and len(self.layer.data) == len(self._rows):
            indices = tuple(sorted(int(index) for index in self.layer.selected_data))
            self.session.select(replace(self.session.selection, node_indices=indices))


def _nodes_and_names(shown: Shown) -> object:
    return shown.stroke.nodes, shown.character_id, shown.letter


def _table(shown: Shown) -> Floats:
    """Of each node: row, column, radius, whether it is proposed, stroke, index and character."""
    rows = [
        (node.row, node.column, node.radius, node.proposed, shown.stroke.id, k, shown.character_id)
        for k, node in enumerate(shown.stroke.nodes)
    ]
    return np.array(rows, float).reshape(-1, 7)
