"""The middle lines of the ink, found tile by tile and cut into branches at their junctions."""

from collections.abc import Generator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise, product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from skimage.morphology import remove_small_holes, skeletonize

from napari_stroke.cores import in_threads
from napari_stroke.ink.filters import highest, smoothed
from napari_stroke.ink.nearest import distances_to
from napari_stroke.model import Floats, Window
from napari_stroke.model.polyline import arc_lengths
from napari_stroke.scan.planes import Bands
from napari_stroke.suggestions.appearance import appearance
from napari_stroke.suggestions.learning import InkModel

# The columns of a point, after its row and column. Lengths are in working pixels.
RADIUS = 2  # of the ink
STRENGTH = 3  # how much it is a line, from 0 to 1
DEPTH = 4  # above the ground
SHARPNESS = 5  # its depth over what a blur leaves of that: high in a line thinner than the pen
INLAND = 6  # its distance from the rim, or from missing data
TINT = slice(7, 9)  # its colour less the ground's, for each unit of depth
_COLUMNS = 9

_TILE = 512  # working pixels
_FINE_TILE = 1400  # the pixels in which texture is measured
_MARGIN = 48  # farther than the filters and the thinning look, so that tiles meet
_THRESHOLD = 0.45
_SPUR = 0.6  # of a pen's width: how far a branch must stand out to be a stroke


@dataclass(frozen=True, eq=False)
class Branch:
    """A piece of skeleton between two ends or junctions.

    Attributes
    ----------
    points : (n, columns) ndarray
    ends : (int, int)
        Names for its first and last point. Branches that meet share a name.
    """

    points: Floats
    ends: tuple[int, int]

    @property
    def length(self) -> float:
        return float(arc_lengths(self.points)[-1])


def skeleton_points(bands: Bands, area: Window, model: InkModel) -> Generator[float, None, Floats]:
    """The skeleton's pixels, counted from the corner of `area`. Yields progress, 0 to 1."""
    height, width = (size // model.resolution.step for size in area.shape)
    side = min(_TILE, _FINE_TILE // model.resolution.detail)
    corners = product(range(0, height, side), range(0, width, side))
    whole = Window(0, 0, height, width)
    tiles = [Window(top, left, top + side, left + side).overlap(whole) for top, left in corners]
    found = [np.empty((0, _COLUMNS))]
    for points in in_threads(partial(_tile_points, bands, area, model, whole), tiles):
        found.append(points)
        yield (len(found) - 1) / len(tiles)
    return np.vstack(found)


def _tile_points(
    bands: Bands, area: Window, model: InkModel, whole: Window, tile: Window
) -> Floats:
    radius = model.resolution.radius
    padded = tile.grown(_MARGIN).overlap(whole)
    on_scan = Window(*(np.multiply(padded, model.resolution.step) + np.tile(area[:2], 2)).tolist())
    if not bands.meets_object(on_scan):
        return np.empty((0, _COLUMNS))
    look = appearance(bands, on_scan, model.resolution, model.mixes)
    probability = model.probability(look)
    ink = smoothed(probability, 0.3 * radius) > _THRESHOLD
    core = tile.within(padded)
    if not ink[core].any() or ink.all():
        return np.empty((0, _COLUMNS))
    ink = remove_small_holes(ink, max_size=round(0.6 * radius**2))
    middle = np.zeros_like(ink)
    middle[core] = skeletonize(ink)[core]
    at = np.divmod(np.flatnonzero(middle), middle.shape[1])
    depth = np.maximum(look.depth[at], 0.2 * look.peak[at]) + np.float32(1e-30)
    bare = (~highest(ink, 3) & look.known).astype("f4")
    nearness = smoothed(bare, 2 * radius)[at] + 1e-6
    tints = [(c[at] - smoothed(c * bare, 2 * radius)[at] / nearness) / depth for c in look.colours]
    columns: list[NDArray[Any]] = [
        distances_to(~ink, at),
        model.strength(look, probability)[at],
        depth,
        highest(look.ink - smoothed(look.ink, 0.6 * radius), 3)[at] / depth,
        np.minimum(distances_to(~look.known, at), _MARGIN),
        *(tints + [0 * depth] * 2)[:2],
    ]
    return np.column_stack([at[0] + padded.top, at[1] + padded.left, *columns])


def branches(points: Floats, pen_radius: float) -> list[Branch]:
    """Cut a skeleton at its junctions, leaving out the spurs that a rough edge gives it."""
    if not len(points):
        return []
    links = _links(points[:, :2].astype(np.int64))
    for _ in range(2):
        for chain in _spurs(points, links, pen_radius):
            links[chain[0]].remove(chain[1])
            for pixel in chain[1:]:
                del links[pixel]
    return [Branch(points[chain], (chain[0], chain[-1])) for chain in _chains(links)]


def _links(pixels: NDArray[np.int64]) -> dict[int, list[int]]:
    """Each pixel's neighbours, but for diagonal ones that a third pixel already joins it to."""
    width = int(pixels[:, 1].max()) + 2
    keys = pixels @ [width, 1]
    order = np.argsort(keys)

    def neighbour(offset: int) -> NDArray[np.intp]:
        found = order[np.searchsorted(keys, keys + offset, sorter=order) % len(keys)]
        return np.where(keys[found] == keys + offset, found, -1)

    left, right, below = neighbour(-1), neighbour(1), neighbour(width)
    below_left = np.where((left < 0) & (below < 0), neighbour(width - 1), -1)
    below_right = np.where((right < 0) & (below < 0), neighbour(width + 1), -1)
    others = np.stack([right, below, below_left, below_right])
    pairs = np.nonzero(others >= 0)[1], others[others >= 0]
    graph = sparse.coo_array((np.ones(len(pairs[0])), pairs), shape=(len(keys), len(keys)))
    both_ways = (graph + graph.T).tocsr().sorted_indices()
    linked, bounds = both_ways.indices.tolist(), pairwise(both_ways.indptr.tolist())
    return {pixel: linked[start:stop] for pixel, (start, stop) in enumerate(bounds)}


def _chains(links: dict[int, list[int]]) -> list[list[int]]:
    """The runs of pixels between ends and junctions, then the closed rings and lone pixels."""
    chains = [[pixel] for pixel, others in links.items() if not others]
    walked: set[tuple[int, int]] = set()
    passed: set[int] = set()
    for start in sorted(links, key=lambda pixel: len(links[pixel]) == 2):
        for second in () if start in passed else links[start]:
            if (start, second) in walked:
                continue
            chain = [start, second]
            while len(others := links[chain[-1]]) == 2 and chain[-1] != start:
                passed.add(chain[-1])
                chain.append(others[others[0] == chain[-2]])
            walked.add((chain[-1], chain[-2]))
            chains.append(chain)
    return chains


def _spurs(points: Floats, links: dict[int, list[int]], pen_radius: float) -> list[list[int]]:
    """Dead ends that barely leave the ink round their junction, each from that junction on."""
    candidates = []
    for chain in _chains(links):
        outward = chain if len(links[chain[0]]) > 2 else chain[::-1]
        if len(links[outward[0]]) > 2 and len(links[outward[-1]]) == 1:
            root, tip = points[outward[0]], points[outward[-1]]
            beyond = arc_lengths(points[outward])[-1] + tip[RADIUS] - root[RADIUS]
            if beyond < _SPUR * (pen_radius + tip[RADIUS]):
                candidates.append((beyond, outward))
    left = {chain[0]: len(links[chain[0]]) for _, chain in candidates}
    spurs = []
    for _, chain in sorted(candidates):
        if left[chain[0]] > 2:  # the longer prong of a forked end is the stroke's tip
            left[chain[0]] -= 1
            spurs.append(chain)
    return spurs
