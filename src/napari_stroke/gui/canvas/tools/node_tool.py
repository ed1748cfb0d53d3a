"""The tool that has the mouse unless another does."""

from dataclasses import replace

import numpy as np

from napari_stroke.gui.canvas.tools.tool import Press, Tool
from napari_stroke.gui.state import area_commands, commands
from napari_stroke.model import Floats, Node, edits

_NUDGE = 5  # pixels of the screen, the least by which a node is dragged


class NodeTool(Tool):
    """Adds, inserts, selects and drags nodes, draws strokes, and takes them in hand."""

    _is_drawing = False

    def click(self, press: Press) -> None:
        """Shift inserts a node, and Control takes an old stroke in hand."""
        session, (row, column) = self.session, press.position.tolist()
        stroke, selection, node = session.stroke, session.selection, Node(row, column)
        under = None
        if press.control or not (stroke and selection.drawing):
            under = commands.stroke_at(session, row, column, rejected_too=press.control)
        missed = next((piece for piece in session.missed if piece.covers(press.position)), None)
        if missed and not (press.control or press.shift) and self._node_at(press.position) is None:
            area_commands.add_missed_ink(session, missed)
        elif press.control:
            if under:
                commands.pick(session, under, row, column)
        elif stroke is None:
            # The strokes of a letter often begin on one another.
            is_sibling = (
                selection.drawing and session.character and under in session.character.strokes
            )
            if under and not is_sibling and not press.shift:
                commands.pick(session, under, row, column)
            else:
                commands.add_nodes(session, [node])
        elif press.shift:
            commands.insert_node(session, edits.insertion_index(stroke, row, column), node)
        elif (index := self._node_at(press.position)) is not None:
            last = len(stroke.nodes) - 1
            closes_loop = selection.drawing and index == 0 and last > 1
            if closes_loop and stroke.nodes[0] != stroke.nodes[last]:
                commands.add_nodes(session, [stroke.nodes[0]])
            else:
                session.select(replace(selection, node_indices=(index,)))
        elif selection.drawing:
            commands.add_nodes(session, [node])
        elif under is stroke:
            commands.insert_node(session, edits.insertion_index(stroke, row, column), node)
        elif under:
            commands.pick(session, under, row, column)
        else:
            first, last = np.hypot(*(stroke.points[[0, -1]] - (row, column)).T)
            commands.insert_node(session, 0 if first < last else len(stroke.nodes), node)
            # The click before may have been meant to begin a letter that touches this one.
            session.say(
                f"Stroke {stroke.id} was extended. For a new character instead, press U and Q; "
                "Shift+click begins one on top of another."
            )

    def right_click(self) -> None:
        (commands.end_stroke if self.session.stroke else commands.end_character)(self.session)

    def takes_drag(self, press: Press) -> bool:
        index = self._node_at(press.position)
        if index is None or press.shift or press.control:
            self._is_drawing = (self.session.draws or press.stylus) and not press.control
            return self._is_drawing
        self.slip = _NUDGE
        selected = self.session.selection.node_indices
        self._indices = selected if index in selected else (index,)
        self._stroke, self._gesture = commands.in_hand(self.session), object()
        return True

    def drag(self, path: Floats) -> None:
        if self._is_drawing:
            self.session.sketched.emit([path])
            return
        session, stroke = self.session, self._stroke
        if session.selection.stroke_id != stroke.id:  # a key has put it down meanwhile
            return
        nodes, limits = list(stroke.nodes), np.array(session.scan.shape) - 0.5
        for k in self._indices:
            row, column = np.clip(stroke.points[k] + path[-1] - path[0], -0.5, limits).tolist()
            nodes[k] = replace(nodes[k], row=row, column=column, proposed=False)
        document = edits.set_nodes(session.document, stroke.id, nodes)
        selection = replace(session.selection, node_indices=self._indices)
        session.commit(document, "Move node", selection, gesture=self._gesture)

    def drop(self, path: Floats) -> None:
        if self._is_drawing:
            commands.draw_stroke(self.session, path)
        else:
            self.drag(path)

    def _node_at(self, position: Floats) -> int | None:
        if self.session.stroke is None:
            return None
        distances = np.hypot(*(self.session.stroke.points - position).T)
        index = len(distances) - 1 - int(np.argmin(distances[::-1]))  # a loop's end, not its start
        reach = commands.REACH * self.session.camera.screen_pixel
        return index if distances[index] <= reach else None
