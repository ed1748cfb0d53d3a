"""The layer that shows each character's letter."""

import unicodedata

import numpy as np
from napari.layers import Points

from napari_stroke.gui.canvas.layers.layer_view import LayerView, Strokes
from napari_stroke.gui.canvas.layers.paths import box_round
from napari_stroke.model import Character, Window
from napari_stroke.model.text.scripts import direction_of

_LONGEST = 12  # signs of a letter that are shown
_MIRRORED = str.maketrans("()[]{}<>⟨⟩⟦⟧", ")(][}{><⟩⟨⟧⟦")


class LetterView(LayerView):
    """Text above each character, of one size at any zoom."""

    name = "letters"
    in_hand = True  # so that it hears of every change
    is_optional = True

    def make_layer(self) -> Points:
        self._lettered: list[Character] = []
        self._boxes: dict[int, tuple[Character, Window]] = {}
        self._shown: list[tuple[str, tuple[float, ...]]] = []
        text = {"string": {"constant": ""}, "size": 16, "color": "white", "anchor": "center"}
        return Points(ndim=2, face_color="black", border_width=0, text=text, opacity=0.85)

    def add_to_viewer(self) -> None:
        super().add_to_viewer()
        self.session.viewer.scene.camera.events.zoom.connect(self._lay_out)

    def place(self, _event: object = None) -> None:
        super().place()
        if self._lettered:  # a turn makes another side the upper one
            self._find_places()

    def draw(self, _strokes: Strokes) -> None:
        lettered = [character for character in self.session.document.kept if character.letter]
        if lettered != self._lettered:
            self._lettered = lettered
            self._find_places()

    def _find_places(self) -> None:
        shown = [(_from_the_left(c.letter[:_LONGEST]), self._top(c)) for c in self._lettered]
        if shown != self._shown:
            self._shown = shown
            self._lay_out()

    def _top(self, character: Character) -> tuple[float, ...]:
        """The middle of its upper side as the scan is shown, which may be turned."""
        camera = self.session.camera
        if self._boxes.get(character.id, (None,))[0] is not character:
            self._boxes[character.id] = character, box_round(character)
        box = self._boxes[character.id][1]
        corners = camera.to_world(np.take(box, [[0, 1], [0, 3], [2, 1], [2, 3]]))
        return tuple(camera.to_scan((corners[:, 0].min(), corners[:, 1].mean())))

    def _lay_out(self, _event: object = None) -> None:
        camera, layer = self.session.camera, self.layer
        up = camera.to_scan((0, 0)) - camera.to_scan((1, 0))
        widths = np.array([_disc_width(letter) for letter, _ in self._shown])
        lift = np.outer(widths / 2 + 9, camera.screen_pixel * up / np.hypot(*up))
        with self.redrawing():
            layer.data = np.reshape([top for _, top in self._shown], (-1, 2)) + lift
            layer.selected_data = set()
            if self._shown:
                layer.size = widths * camera.screen_pixel
                layer.text.string = {"array": [letter for letter, _ in self._shown]}


def _disc_width(letter: str) -> int:
    """In pixels of the screen. White text is lost off its disc, but a wider one would hide ink."""
    signs = sum(not unicodedata.combining(sign) for sign in letter)
    return 12 + 14 * min(signs, 4)


def _from_the_left(letter: str) -> str:
    """Its signs in the order in which they stand, since napari sets all text from left to right."""
    if direction_of(letter) != "rtl":
        return letter
    runs: list[str] = []  # each keeps its order: a sign with its points, a number, a Latin word
    was_forward = False
    for sign in letter.translate(_MIRRORED):
        kind = unicodedata.bidirectional(sign)
        is_forward = was_forward if kind == "NSM" else kind in ("L", "EN", "AN")
        if runs and (kind == "NSM" or (is_forward and was_forward)):
            runs[-1] += sign
        else:
            runs.append(sign)
        was_forward = is_forward
    return "".join(reversed(runs))
