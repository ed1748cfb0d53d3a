"""What is printed round the drawing: line numbers, scale bar, legend and caption.

Positions are (x, y) in millimetres.
"""

import math
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace

import numpy as np
import shapely
from matplotlib.path import Path

from napari_stroke.model.plate import PlateStyle, ratio
from napari_stroke.model.shapes.verdicts import VERDICTS, Verdict
from napari_stroke.render.drawing import Group, placed, rectangle
from napari_stroke.render.lettering import LONGEST, text_path
from napari_stroke.render.plate import marks, surface, writing

TYPE_SIZE = 3.2  # 9 pt, at which the letters' own lines reach 0.25 mm
LEADING = 4.6
NUMBERS, SCALE, LEGEND, CAPTION = "Line numbers", "Scale bar", "Legend", "Caption"

_SWATCH, _SWATCH_GAP, _ENTRY_GAP = 6.0, 1.5, 4.0
_BAR_HEIGHT = 1.2


def line_numbers(places: Mapping[int, float], side: str, edge: float) -> Group:
    """Numbers on the "left", "right" or "top" of an `edge`, at their places along it.

    Where lines lie too close for that, every fifth is numbered.
    """
    room = 1.3 * TYPE_SIZE if side == "top" and len(places) > 9 else 0.9 * TYPE_SIZE
    is_crowded = len(places) >= 5 and np.median(np.abs(np.diff(list(places.values())))) < room
    paths: dict[str, Path] = {}
    taken: list[float] = []
    for number, place in places.items():
        if is_crowded and number % 5 and number > 1:
            continue
        # Lines that begin side by side have their numbers side by side.
        out = 2.5 + 2 * TYPE_SIZE * sum(abs(place - other) < room for other in taken)
        taken.append(place)
        middle = place + 0.36 * TYPE_SIZE
        x, y, align = {
            "left": (edge - out, middle, 1.0),
            "right": (edge + out, middle, 0.0),
            "top": (place, edge - out, 0.5),
        }[side]
        paths[f"line-number-{number}"] = text_path(str(number), x, y, TYPE_SIZE, align=align)
    return Group("line-numbers", NUMBERS, paths, layer=NUMBERS)


def scale_bar(x: float, y: float, width: float, scale: float | None) -> list[Group]:
    """A chequered bar of a round length and the stated scale, on the baseline `y`."""
    if scale is None:
        paths = {"scale-text": text_path("Not to scale", x, y, TYPE_SIZE)}
        return [Group("scale", "Not to scale", paths, layer=SCALE)]
    longest = min(max(0.5 * width, 25.0), 60.0) / scale
    power = 10.0 ** math.floor(math.log10(longest))
    fields = max(n for n in (1, 2, 3, 5) if n * power <= longest)
    length, count = fields * power, fields if fields > 1 else 5
    label = f"{length / 10:g} cm" if length >= 10 else f"{length:g} mm"
    stated, printed, top = f"Scale {ratio(scale)}", length * scale, y - 1.8
    field = printed / count
    black = [rectangle(x + k * field, top, field, _BAR_HEIGHT) for k in range(0, count, 2)]
    rules = [rectangle(x, top + s, printed, marks.FINE) for s in (0, _BAR_HEIGHT - marks.FINE)]
    end = rectangle(x + printed - marks.FINE, top, marks.FINE, _BAR_HEIGHT)
    words = text_path(label, x + printed + 2, y, TYPE_SIZE)
    paths = {
        "scale-bar-line": Path.make_compound_path(*black, *rules, end),
        "scale-bar-caption": words,
        "scale-text": text_path(stated, extent(words)[2] + _ENTRY_GAP, y, TYPE_SIZE),
    }
    return [Group("scale-bar", f"{label}. {stated}", paths, layer=SCALE)]


def legend(
    x: float, y: float, width: float, layers: Collection[str], style: PlateStyle
) -> list[Group]:
    """A sample and a name for each of the `layers` that the plate has, from the baseline `y` on."""
    groups: list[Group] = []
    across = 0.0
    for name, samples in _samples(layers, style):
        words = text_path(name, _SWATCH + _SWATCH_GAP, 0, TYPE_SIZE)
        if across and across + extent(words)[2] > width:
            across, y = 0.0, y + LEADING
        key = f"legend-{name.replace(' ', '-')}"
        for group in *samples, Group(f"{key}-name", name, {f"{key}-text": words}):
            groups.append(replace(moved(group, x + across, y), layer=LEGEND))
        across += extent(words)[2] + _ENTRY_GAP
    return groups


def caption(x: float, y: float, width: float, text: str) -> list[Group]:
    """`text` in lines of at most `width`, from the baseline `y` on."""
    directions = (unicodedata.bidirectional(sign) for sign in text)
    align = float(next((d for d in directions if d in ("L", "R", "AL")), "L") != "L")
    paths = {
        f"caption-line-{k + 1}": text_path(
            line, x + align * width, y + k * LEADING, TYPE_SIZE, align=align
        )
        for k, line in enumerate(_wrapped(text, width))
    }
    return [Group("caption", text, paths, layer=CAPTION)]


def moved(group: Group, x: float, y: float) -> Group:
    return replace(group, paths={name: placed(path, x, y) for name, path in group.paths.items()})


def extent(*paths: Path) -> tuple[float, float, float, float]:
    """Left, top, right and bottom; all 0 if nothing is drawn."""
    drawn = [np.asarray(p.vertices)[np.asarray(p.codes) != p.CLOSEPOLY] for p in paths if len(p)]
    points = np.vstack(drawn or [np.zeros((1, 2))])
    (left, top), (right, bottom) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return left, top, right, bottom


def _wrapped(text: str, width: float) -> Iterator[str]:
    def fits(line: str) -> bool:
        return len(line) <= LONGEST and extent(text_path(line, 0, 0, TYPE_SIZE))[2] <= width

    for paragraph in text.splitlines():
        line = ""
        for word in paragraph.split():
            if line and not fits(f"{line} {word}"):
                yield line
                line = ""
            if line or fits(word):
                line = f"{line} {word}".strip()
                continue
            for sign in word:  # an address, or a script with no spaces
                if line and not fits(line + sign):
                    yield line
                    line = ""
                line += sign
        yield line


def _samples(layers: Collection[str], style: PlateStyle) -> Iterator[tuple[str, list[Group]]]:
    """Each is drawn by the code that draws the thing itself."""
    line = shapely.LineString([(-1.1, 0.7), (-1.1, _SWATCH - 0.7)])
    inks: list[tuple[str, str, Verdict]] = [
        (writing.BLACK_INK, "black ink" if writing.RED_INK in layers else "ink", "seen"),
        (writing.RED_INK, "red ink", "seen"),
        (writing.FAINT_INK, "faint", "faint"),
        (writing.INFERRED_INK, "inferred", "inferred"),
    ]
    for layer, name, verdict in inks:
        if layer in layers:
            nothing: dict[Verdict, shapely.Geometry] = dict.fromkeys(VERDICTS, shapely.Polygon())
            ink = writing.Ink(nothing | {verdict: line.buffer(0.6)}, nothing | {verdict: line})
            key, is_red = f"legend-{name.replace(' ', '-')}", layer == writing.RED_INK
            yield name, list(writing.ink_groups(ink, key, name, style, red=is_red))
    for kind, layer in surface.LAYERS.items():
        if layer in layers:
            geometry = line if kind in ("crack", "join") else line.buffer(1.3, cap_style="flat")
            name = "lost surface" if kind == "lost" else kind
            yield name, [surface.damage_group(kind, f"legend-{kind}", geometry)]
