"""What all our layers share: their place on the scan, their colours and what they show."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from napari.layers import Layer

from napari_stroke.gui.state.session import Session
from napari_stroke.model import Character, Shape, Status, Stroke

# From Okabe and Ito's palette, which stays distinct under every kind of colour blindness.
SEEN_COLOUR = "#56b4e9"
INFERRED_COLOUR = "#e69f00"
PROPOSED_COLOUR = "#f0e442"
REJECTED_COLOUR = "#999999"
FAINT_COLOUR = "#cc79a7"
MISSED_COLOUR = "#ffffff"
RIM_COLOUR = "#009e73"


class Shown(NamedTuple):
    """A stroke, with what its look depends on."""

    stroke: Stroke
    character_id: int
    letter: str
    status: Status
    shape: Shape = "pen"

    @classmethod
    def of(cls, character: Character, stroke: Stroke, shape: Shape = "pen") -> "Shown":
        return cls(stroke, character.id, character.letter, character.status, shape)


Strokes = dict[int, Shown]  # by stroke id


def differing(before: Strokes, now: Strokes, look: Callable[[Shown], object]) -> set[int]:
    """The ids of the strokes that have come, have gone, or have another `look`."""
    if before is now:
        return set()
    others = [i for i, shown in now.items() if before.get(i) is not shown]
    changed = {i for i in others if i not in before or look(before[i]) != look(now[i])}
    return changed | (before.keys() - now.keys())


class LayerView:
    """One layer, which follows the scan's transform and shows the strokes given to `draw`."""

    name = ""  # of the layer
    in_hand = False  # whether it is given the stroke in hand, or all the others
    takes_clicks = False  # if not, it is locked
    is_optional = False  # made only when the user asks for it
    starts_hidden = False
    is_shapes = False  # napari may have to compile code before it can be made

    def __init__(self, session: Session) -> None:
        self.session = session
        self.layer = layer = self.make_layer()
        layer.blending = "translucent_no_depth"  # or points would show through what is above them
        layer.visible = not self.starts_hidden
        self.place()
        layer.events.affine.connect(self.place)  # napari's transform tool must not move it
        if not self.takes_clicks:
            self._lock()
            layer.events.editable.connect(self._lock)  # napari unlocks at each change of data

    def make_layer(self) -> Layer:
        raise NotImplementedError

    def draw(self, strokes: Strokes) -> None:
        raise NotImplementedError

    def add_to_viewer(self) -> None:
        self.session.viewer.add_layer(self.layer)

    def place(self, _event: Any = None) -> None:
        """Lay the layer exactly on the scan."""
        affine = self.session.camera.affine
        # napari sizes points by `scale` alone, so the zoom goes there and the rest in `affine`.
        scale = float(np.sqrt(abs(np.linalg.det(affine[:2, :2]))))
        rest = affine @ np.diag([1 / scale, 1 / scale, 1])
        units = self.session.image_layers[0].units[-2:]
        if self.layer.units != units:
            self.layer.units = units
        if not np.array_equal(self.layer.scale, [scale, scale]):
            self.layer.scale = (scale, scale)
        if not np.allclose(self.layer.affine.affine_matrix, rest, rtol=1e-12, atol=1e-12):
            self.layer.affine = rest

    @contextmanager
    def redrawing(self) -> Iterator[None]:
        """Change the layer in several steps, of which the canvas hears only the outcome.

        Each step would otherwise slice it, draw its thumbnail, upload it to the graphics card and
        repaint its row in the list of layers.
        """
        layer, events = self.layer, self.layer.events
        with events.blocker_all():
            layer.refresh = lambda *_, **__: None  # napari has no public switch for this
            try:
                yield
            finally:
                del layer.refresh
            if not self.takes_clicks:
                self._lock()
        if not layer.visible:  # napari does not keep a hidden layer's slice up to date
            layer.set_view_slice()
            return
        with events.blocker():  # that of the group, to which only the list listens
            with events.highlight.blocker():
                layer.refresh(thumbnail=False, data_displayed=False)
            events.set_data()

    def _lock(self, _event: Any = None) -> None:
        self.layer.editable = False
