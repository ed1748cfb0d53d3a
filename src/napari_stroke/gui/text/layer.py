"""The Shapes layer that shows the lines, and the ink of the text that is selected."""

from collections.abc import Collection, Sequence

import numpy as np
from napari.layers import Shapes

from napari_stroke.gui.canvas.layers.layer_view import LayerView, Strokes
from napari_stroke.model import Character, Floats, Window
from napari_stroke.render.lines import Line

_LINE_COLOURS = ("#cc79a7", "#ffffff")  # by turns, so that neighbours differ
_CHOSEN_COLOUR = "#f0e442"


class LineView(LayerView):
    """A thread through each line's characters in reading order, with a ring where it begins."""

    name = "lines"
    is_optional = is_shapes = True

    def make_layer(self) -> Shapes:
        self._drawn: object = None
        return Shapes(ndim=2, opacity=0.9)

    def draw(self, strokes: Strokes) -> None:
        """The Text tab does the drawing, and only while it is open."""

    def show(self, lines: Sequence[Line], chosen: Collection[int]) -> None:
        if self.session.viewer.dims.ndisplay == 3:
            return
        paths: list[tuple[Floats, str]] = []
        for index, line in enumerate(lines):
            paths.append((_thread(line), _LINE_COLOURS[index % 2]))
            paths += ((_box(c), _CHOSEN_COLOUR) for c in line.characters if c.id in chosen)
        drawn = [(points.tobytes(), colour) for points, colour in paths]
        if drawn == self._drawn:
            return
        self._drawn = drawn
        with self.redrawing(), self.layer.block_thumbnail_update():
            self.layer.data = []
            if paths:
                points, colours = map(list, zip(*paths, strict=True))
                width = max(0.04 * lines[0].height, 0.5)
                self.layer.add_paths(points, edge_color=colours, edge_width=width)


def _thread(line: Line) -> Floats:
    start, onward = line.baseline[0], line.baseline[1] - line.baseline[0]
    middles = np.array([character.middle for character in line.characters])
    # As complex numbers, which turn by multiplying.
    ahead = complex(*onward) / abs(complex(*onward))
    room = max((middles[0] - start) @ onward / np.hypot(*onward), 0)
    centre = complex(*middles[0]) - ahead * (min(room, line.height) + 0.4 * line.height)
    ring = centre + 0.12 * line.height * ahead * np.exp(2j * np.pi * np.linspace(0, 1, 13))
    points = np.vstack([np.c_[ring.real, ring.imag], middles]).astype(np.float32)
    return points[np.append(True, np.diff(points, axis=0).any(axis=1))]


def _box(character: Character) -> Floats:
    window = Window.holding([stroke.window for stroke in character.strokes if stroke.nodes])
    return np.take(window, [[0, 1], [0, 3], [2, 3], [2, 1], [0, 1]]) - 0.5
