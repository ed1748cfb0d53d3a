"""Which bands are photographs of the object, and which are labels, tracings, masks or previews.

A fit to a tracing would call its every line seen. Such bands keep their numbers, and are only left
out of the default choice.
"""

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from napari_stroke.model import Window
from napari_stroke.scan.band_names import RGB_NAMES

Values = NDArray[np.float32]
Read = Callable[[Window, Sequence[int]], Values]

_BLOCK, _PATCH, _PATCHES_ALONG = 8, 96, 7
_MOST_COMPARED = 32  # bands, each with each

_TELLING_WORDS = re.compile(
    r"(ink)?(label|mask)s?|label(l?ed|map|image)|tracings?|traced?|drawings?|fa[ck]simil[eé]s?"
    r"|gt|(ground)?truth|annotat(ed|ions?)|seg|segment(ed|ations?)|binari[sz](ed|ation)|binary"
    r"|threshold(ed)?|predictions?|probabilit(y|ies)|evidence|outlines?|overlays?|rois?"
    r"|previews?|thumb(nail)?s?|quicklook|screenshot|(dark|white)ref|(dark|flat)(field|frame)"
    r"|maske|masque|umzeichnung|calque|vorschau"
)


class Look(IntEnum):
    """What a band's values look like, from the most to the least like a photograph."""

    GRAIN = 0
    SOFT_DRAWING = 1  # smoothed or compressed lines on a perfectly even ground
    DRAWING = 2  # areas of one value with hard edges
    BLANK = 3


_REASONS = {
    Look.GRAIN: "is named as a label, mask, tracing or preview",
    Look.SOFT_DRAWING: "looks like a drawing or is overexposed",
    Look.DRAWING: "looks like a label image, mask or tracing",
    Look.BLANK: "is blank, or a nearly empty label image",
}


def left_out(
    names: Sequence[str], looks: Sequence[Look], declared: Mapping[int, str]
) -> dict[int, str]:
    """The bands not to fit unless chosen, each with its reason: "is blank", for one.

    The bands that are most like photographs stay, so a scan that is only a drawing is fitted.
    """
    named = telling_names(names)
    ranks = [
        (look is Look.BLANK, band in declared, look, named[band]) for band, look in enumerate(looks)
    ]
    best = min(ranks)
    return {
        band: declared.get(band) or _REASONS[look]
        for band, look in enumerate(looks)
        if ranks[band] > best
    }


def telling_names(names: Sequence[str]) -> list[bool]:
    """Which names have a word such as "mask". One that most share is the object's: a mummy mask."""
    sources = [_source(name) for name in names]
    words = {source: telling_words(source) for source in sources}
    counts = Counter(word for found in words.values() for word in found)
    return [any(2 * counts[word] <= len(words) for word in words[source]) for source in sources]


def telling_words(name: str) -> set[str]:
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).casefold())
    return set(filter(_TELLING_WORDS.fullmatch, words))


def band_looks(read: Read, shape: tuple[int, int], names: Sequence[str]) -> list[Look]:
    """Judge each band from patches spread over it. One grainy patch settles it, at little cost."""
    blocks: dict[int, list[Values]] = {band: [] for band in range(len(names))}
    for window in _patches(shape):
        for band, values in zip(list(blocks), read(window, list(blocks)), strict=True):
            if _is_grainy(values):
                del blocks[band]
            else:
                blocks[band].append(_blocks(values))
        if not blocks:
            break
    looks = [
        _look(np.concatenate(blocks[band])) if band in blocks else Look.GRAIN
        for band in range(len(names))
    ]
    # One colour of a photograph is often overexposed, and is no drawing for that.
    grainy = {_source(n) for n, look in zip(names, looks, strict=True) if look is Look.GRAIN}
    return [
        Look.GRAIN if look is Look.SOFT_DRAWING and _source(name) in grainy else look
        for name, look in zip(names, looks, strict=True)
    ]


def painted_copies(read: Read, shape: tuple[int, int], names: Sequence[str]) -> dict[int, str]:
    """The bands that repeat another's grain pixel for pixel, but for lines of one value."""
    bands = range(len(names))
    if len(names) > _MOST_COMPARED or len(set(map(_source, names))) < 2:
        return {}
    patches = (read(window, bands) for window in _patches(shape))
    first = next(patches)
    pairs = [
        (copy, original)
        for copy, original in itertools.permutations(bands, 2)
        if _source(names[copy]) != _source(names[original])
        and (first[copy] == first[original]).mean() > 0.5
        and _is_grainy(first[original])
    ]
    if not pairs:
        return {}
    values = np.hstack([patch.reshape(len(names), -1) for patch in (first, *patches)])
    found = {}
    for copy, original in pairs:
        differs = np.abs(values[copy] - values[original]) > 0
        paint, below = (_commonest_share(values[band, differs]) for band in (copy, original))
        if paint > 0.4 and below < 0.2:
            found[copy] = "is another band with a tracing painted on it"
    return found


def _commonest_share(values: Values) -> float:
    return np.unique(values, return_counts=True)[1].max() / values.size if values.size else 0.0


def is_mosaic(values: Values) -> bool:
    """Whether a patch has the chequer of a colour sensor, where every second pixel is alike."""
    if min(values.shape) < 2 * _BLOCK or not np.isfinite(values).all():
        return False
    return all(
        np.abs(v[1:] - v[:-1]).mean() > 2 * np.abs(v[2:] - v[:-2]).mean()
        for v in (values, values.T)
    )


def _source(name: str) -> str:
    """The name without its colour, so that a colour picture counts once."""
    stem, _, last = name.rpartition(" ")
    return stem if last in RGB_NAMES else name


def _patches(shape: tuple[int, int]) -> Iterator[Window]:
    """Patches that cover a small scan and sample a large one, the middle first."""
    starts = []
    for size in shape:
        count = min(-(-size // _PATCH), _PATCHES_ALONG)
        spread = np.linspace(0, max(size - _PATCH, 0), count).astype(int)
        starts.append(spread[np.argsort(np.abs(np.arange(count) - count // 2))].tolist())
    for top in starts[0]:
        for left in starts[1]:
            yield Window(top, left, top + _PATCH, left + _PATCH).overlap(Window.whole(shape))


def _is_grainy(values: Values) -> bool:
    """Whether most pixels differ from their neighbours, and no one value is the ground."""
    differs = np.abs(np.diff(values)) > 0
    return bool(differs.sum() > 0.7 * differs.size and (values == values.max()).mean() < 0.1)


def _blocks(values: Values) -> Values:
    values = np.pad(values, [(0, -size % _BLOCK) for size in values.shape], mode="edge")
    rows, columns = (size // _BLOCK for size in values.shape)
    return values.reshape(rows, _BLOCK, columns, _BLOCK).swapaxes(1, 2).reshape(-1, _BLOCK, _BLOCK)


def _look(blocks: Values) -> Look:
    known = blocks[~np.isnan(blocks)]
    if not known.size:
        return Look.BLANK
    low, high = float(known.min()), float(known.max())
    # A tracing is often drawn on a transparent ground, which then counts as one more value.
    blocks = np.nan_to_num(blocks.astype(float), nan=low - max(high - low, abs(low), 1))
    levels, counts = np.unique(blocks, return_counts=True)
    if len(levels) <= 2:
        return Look.BLANK if len(levels) == 1 else Look.DRAWING
    ordered = np.sort(blocks.reshape(len(blocks), -1))
    kinds = 1 + np.count_nonzero(np.diff(ordered), axis=1)
    uneven = np.searchsorted(levels, blocks[kinds > 1])
    steps = np.abs([np.diff(uneven), np.diff(uneven, axis=1).swapaxes(1, 2)])
    # The noise of a very dim photograph sets single pixels off by one level.
    blips = (steps[..., :-1] == 1) & (steps[..., 1:] == 1)
    if 4 * np.count_nonzero(blips) > np.count_nonzero(steps) and len(levels) <= 32:
        return Look.GRAIN
    is_slope = len(levels) > 8 and np.count_nonzero(steps == 1) > 0.75 * np.count_nonzero(steps)
    if not steps.size or (np.mean(kinds[kinds > 1] <= 3) > 0.85 and not is_slope):
        return Look.DRAWING
    is_edge = ordered[:, -1] - ordered[:, 0] >= (high - low) / 2
    is_plain = np.isin(ordered, (levels[counts.argmax()], low, high))  # ground or full ink
    # A photograph that is cut out has an even ground too, but whole blocks of texture within.
    textured = np.count_nonzero((kinds > 1) & ~is_plain.any(axis=1) & ~is_edge)
    is_soft = is_plain.mean() > 0.4 and textured < 0.25 * np.count_nonzero(is_edge)
    return Look.SOFT_DRAWING if is_soft else Look.GRAIN
