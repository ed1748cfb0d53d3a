"""The lines that stand for damage and for red ink on the canvas."""

from typing import NamedTuple

import numpy as np
import shapely

from napari_stroke.gui.canvas.layers.paths import Path, drawable
from napari_stroke.model import Document, Window
from napari_stroke.model.plate import Damage

_COLOURS = {"crack": "#8f2fff", "join": "#0046ff", "lost": "#8f2fff", "stain": "#0046ff"}
_RED_COLOUR = "#ff3b1f"


class PlateMarks(NamedTuple):
    """What the canvas shows of a plate: its damage, and a box round each red character."""

    damage: tuple[Damage, ...] = ()
    red: tuple[Window, ...] = ()

    @classmethod
    def of(cls, document: Document) -> "PlateMarks":
        ids = document.plate.red
        red = [c for c in document.kept if c.id in ids] if ids else []
        boxes = (Window.holding(stroke.window for stroke in c.strokes) for c in red)
        return cls(document.plate.damage, tuple(boxes))

    def paths(self, width: float) -> list[Path]:
        paths = [
            Path(each.kind, shapely.get_coordinates(line), _COLOURS[each.kind], width)
            for each in self.damage
            for line in shapely.get_parts(each.geometry.boundary if each.area else each.geometry)
        ]
        corners = [[0, 1], [0, 3], [2, 3], [2, 1], [0, 1]]
        paths += [Path("red", np.take(box, corners) - 0.5, _RED_COLOUR, width) for box in self.red]
        return drawable(paths)
