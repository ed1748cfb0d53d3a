"""Text as paths, so that it looks the same on every computer."""

import unicodedata
from contextlib import suppress
from functools import cache
from pathlib import Path as FilePath

import matplotlib
import numpy as np
from matplotlib.font_manager import FontProperties, fontManager
from matplotlib.ft2font import FT2Font
from matplotlib.path import Path
from matplotlib.textpath import TextToPath

from napari_stroke.render.drawing import placed

_FAMILY = "DejaVu Sans"  # comes with matplotlib, and has Latin, polytonic Greek, Hebrew and Arabic
LONGEST = 80  # signs in a line
# Few fonts have the Hebrew circle and dots that mark a doubtful reading. These look the same.
_COMMON_MARKS = str.maketrans("\u05af\u05c4\u05c5", "\u030a\u0307\u0323")


def text_path(
    text: str, x: float, y: float, size: float, *, align: float = 0.0, widest: float = np.inf
) -> Path:
    """One line of `text` on the baseline `y`, shrunk if it is wider than `widest`.

    `align` is the share of its width that lies left of `x`. Matplotlib lays out right-to-left
    text and vowel points. A sign that no installed font has is spelled out by its Unicode name.
    """
    line = " ".join(text.translate(_COMMON_MARKS).split())
    line = line if len(line) <= LONGEST else line[: LONGEST - 1] + "…"
    line = "".join(sign if _family_with(sign) else f" {_spelled_out(sign)} " for sign in line)
    families = dict.fromkeys([_FAMILY, *(_family_with(sign) or _FAMILY for sign in line)])
    font = FontProperties(family=list(families), style="normal", weight="normal")
    outliner = TextToPath()
    vertices, codes = outliner.get_text_path(font, line.strip(), ismath=False)
    if len(vertices) == 0:
        return Path(np.empty((0, 2)))
    path = Path(np.multiply(vertices, (1, -1)), codes)
    drawn = np.asarray(path.vertices)[np.not_equal(codes, Path.CLOSEPOLY), 0]
    left, width = drawn.min(), max(np.ptp(drawn), 1.0)
    scale = min(size / outliner.FONT_SCALE, widest / width)
    return placed(path, x - scale * (left + align * width), y, scale)


@cache
def _family_with(sign: str) -> str | None:
    if unicodedata.category(sign) in ("Cc", "Cs"):
        return None
    bundled = FilePath(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf")
    if FT2Font(str(bundled)).get_char_index(ord(sign)):
        return _FAMILY
    for font in sorted(fontManager.ttflist, key=lambda font: font.name):
        # A "last resort" font has a box for every sign, and matplotlib's own are for formulas.
        stand_in = "lastresort" in font.name.replace(" ", "").lower()
        plain = font.style == "normal" and font.weight == 400
        if plain and not stand_in and FilePath(font.fname).parent != bundled.parent:
            with suppress(OSError, RuntimeError):  # removed since it was listed, or damaged
                if FT2Font(font.fname).get_char_index(ord(sign)):
                    return font.name
    return None


def _spelled_out(sign: str) -> str:
    _, found, name = unicodedata.name(sign, "").partition(" LETTER ")
    return name.lower() if found else f"U+{ord(sign):04X}"
