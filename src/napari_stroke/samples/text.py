"""A real photograph of handwriting, with model-labelled nodes on some of its strokes.

The photograph is `skimage.data.text`, which is installed with scikit-image. It comes from
https://en.wikipedia.org/wiki/File:Corner.png and is in the public domain.
"""

from itertools import count

from skimage import data

from napari_stroke.model import Character, Node, ScanInfo, Stroke
from napari_stroke.samples.sample import Sample

# Each character's letter, empty where the reading is unsure, and its strokes as "row,column".
_CHARACTERS = (
    ("(", ("27,140 28.5,122 32,109 40,100.5",)),
    ("+", ("65,175 65.5,194 66,214", "59.5,195 65.5,194 69.5,189 71.5,182")),
    (")", ("75,248 82,241 88,226 90,209 88,194 83.5,183",)),
    ("=", ("84.5,88 89.5,100", "89,71.5 92,82 96,92")),
    ("∫", ("50.5,426 50,417 53,395 60,372 69,345 74,323 72.5,315 69.5,313",)),
    ("", ("66,42 67.5,35 72,30 76,23 76.5,13 74,8",)),
    (")", ("66.5,73 72,62 78,47 81.5,24",)),
    ("", ("98,143 91,155 105,107 120,60 136.5,9 140,27",)),
    ("", ("124,124 127,136 131.5,148",)),
    ("", ("129,190 135,165 142.5,139",)),
    ("", ("152,113 152.5,97 154,84 163,82 166,74 164,65 158.5,63.5",)),
    ("", ("107,269 111,278 109,286 103,293 103,301 105,307",)),
    ("", ("104.5,402 112,422 120,441",)),
)


def load_text() -> Sample:
    """The photograph and its nodes. It needs no network."""
    image = data.text()
    stroke_ids = count(1)
    characters = tuple(
        Character(number, tuple(Stroke(next(stroke_ids), _nodes(s)) for s in strokes), letter)
        for number, (letter, strokes) in enumerate(_CHARACTERS, start=1)
    )
    info = ScanInfo(shape=image.shape, band_names=("grey",), name="text")
    return Sample(image[None], info, characters)


def _nodes(text: str) -> tuple[Node, ...]:
    pairs = (word.split(",") for word in text.split())
    return tuple(Node(float(row), float(column)) for row, column in pairs)
