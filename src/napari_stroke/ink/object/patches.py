"""An overview divided into small patches that cross no edge, and the cheapest cut between them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse import csgraph
from skimage.segmentation import watershed

from napari_stroke.cores import in_threads, together
from napari_stroke.model import Floats
from napari_stroke.scan.planes import Mask, Plane

Indices = NDArray[np.intp]

SPACING = 7  # of patches, in cells
FLARE = 0.05  # of white: added before ratios are taken, or black would be all noise
_COLOUR_GAIN = 2.0  # an edge in colour says more than one in brightness, which shadows have too
LEAST_GRAIN = 1.5e-3  # of white, for a backdrop that was painted out


@dataclass(frozen=True, eq=False)
class Patches:
    """Patches, and the boundaries between neighbours.

    Attributes
    ----------
    labels : (row, column) ndarray
        The patch of each cell.
    looks : (feature, row, column) ndarray
        The logarithm of brightness, and then the colour, which shade does not change.
    area, border : (patch,) ndarray
        Its cells, and those of them on the picture's border.
    look : (patch, feature) ndarray
        The mean of `looks`.
    grain : (patch,) ndarray
        The logarithm of the strength of its fine texture.
    texture : (patch,) ndarray
        The same with coarser mottle too, which tells more, but is raised beside an edge.
    pairs : (2, boundary) ndarray
        The patches on either side.
    length, sharpness : (boundary,) ndarray
    """

    labels: Indices
    looks: Plane
    area: Floats
    border: Floats
    look: Floats
    grain: Floats
    texture: Floats
    pairs: Indices
    length: Floats
    sharpness: Floats

    def joined(self, links: Mask) -> Indices:
        """Number the groups of patches that hang together across these boundaries."""
        graph = sparse.coo_array((self.length[links], self.pairs[:, links]), (len(self.area),) * 2)
        return csgraph.connected_components(graph, directed=False)[1]

    def cut(self, gains: Floats, costs: Floats) -> Mask:
        """The patches whose `gains`, less the `costs` of the boundaries round them, are greatest.

        Greig, Porteous and Seheult (1989) showed that this is a minimum cut.
        """
        count = len(gains)
        source, sink, each = count, count + 1, np.arange(count)
        starts = np.concatenate([*self.pairs, np.where(gains > 0, source, each)])
        ends = np.concatenate([*self.pairs[::-1], np.where(gains > 0, each, sink)])
        capacity = np.rint(50 * np.concatenate([costs, costs, np.abs(gains)])).astype(np.int32)
        places = starts.astype(np.int32), ends.astype(np.int32)
        graph = sparse.csr_array((capacity, places), (count + 2, count + 2))
        spare = (graph - csgraph.maximum_flow(graph, source, sink).flow) > 0
        reached = csgraph.breadth_first_order(spare, source, return_predecessors=False)
        return np.isin(each, reached)

    def blurred(self, values: Floats) -> Floats:
        """Each patch's value, averaged with those of its neighbours."""
        own, other, weights = self.pairs.ravel(), self.pairs[::-1].ravel(), np.tile(self.length, 2)
        around = np.bincount(own, weights * values[other]) / np.bincount(own, weights)
        return (values + 2 * around) / 3

    def share_of(self, mask: Mask) -> Floats:
        """The share of each patch's cells that lie in `mask`."""
        return np.bincount(self.labels[mask], minlength=len(self.area)) / self.area


def divide(bands: Plane) -> Patches:
    """Divide the (band, row, column) overview."""
    brightness = bands.mean(axis=0)
    colour = np.diff(np.log(bands + FLARE), axis=0)
    looks = np.concatenate([np.log(brightness + FLARE)[None], colour])
    root = np.sqrt(brightness + FLARE)
    edges = _sharp_edges(np.concatenate([root[None], colour * root * (_COLOUR_GAIN / 2)]))
    labels, fine_grain, log_edges = together(
        lambda: watershed(edges, _lowest_in_blocks(edges)).astype(np.intp) - 1,
        lambda: grain_strength(brightness),
        lambda: np.log(edges + LEAST_GRAIN / 2),
    )
    area = np.bincount(labels.ravel()).astype(float)

    def means(plane: Plane) -> Floats:
        return np.bincount(labels.ravel(), plane.ravel()) / area

    grain = np.log(means(fine_grain) + LEAST_GRAIN)
    mottle = means(log_edges)
    frame = np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])
    return Patches(
        labels,
        looks,
        area,
        np.bincount(frame, minlength=len(area)).astype(float),
        np.column_stack([means(plane) for plane in looks]),
        grain,
        (grain + mottle) / 2,
        *_boundaries(labels, edges),
    )


def _sharp_edges(planes: Plane) -> Plane:
    """The slope that is left when gentle slopes, such as a shadow's, are taken away."""

    def squared_slopes(plane: Plane) -> Plane:
        fine = ndimage.gaussian_filter(plane, 0.7)
        detail = fine - ndimage.uniform_filter(fine, 9)
        return np.square([np.gradient(fine), np.gradient(detail)])

    steep, sharp = np.stack(list(in_threads(squared_slopes, planes)), axis=2).sum(axis=(1, 2))
    return np.sqrt(np.minimum(steep, sharp))  # `detail` alone has an echo beside each edge


def grain_strength(plane: Plane) -> Plane:
    """The least curvature in four directions: high on a rough surface, but not along an edge."""
    padded = np.pad(plane, 1, "reflect")
    opposites = [
        padded[1:-1, 2:] + padded[1:-1, :-2],
        padded[2:, 1:-1] + padded[:-2, 1:-1],
        padded[2:, 2:] + padded[:-2, :-2],
        padded[2:, :-2] + padded[:-2, 2:],
    ]
    return np.min([np.abs(pair - 2 * plane) for pair in opposites], axis=0)


def _lowest_in_blocks(edges: Plane) -> NDArray[np.int32]:
    """A numbered seed in each block, where it is furthest from being on an edge."""
    height, width = (size // SPACING for size in edges.shape)
    blocks = edges[: height * SPACING, : width * SPACING].reshape(height, SPACING, width, SPACING)
    lowest = blocks.transpose(0, 2, 1, 3).reshape(height, width, -1).argmin(axis=2)
    rows, columns = SPACING * np.indices(lowest.shape) + np.divmod(lowest, SPACING)
    seeds = np.zeros(edges.shape, np.int32)
    seeds[rows.ravel(), columns.ravel()] = np.arange(1, lowest.size + 1)
    return seeds


def _boundaries(labels: Indices, edges: Plane) -> tuple[Indices, Floats, Floats]:
    count = labels.max() + 1
    keys, strengths = [], []
    for patch, edge in (labels, edges), (labels.T, edges.T):
        differ = patch[1:] != patch[:-1]
        one, other = patch[1:][differ], patch[:-1][differ]
        keys.append(np.minimum(one, other) * count + np.maximum(one, other))
        strengths.append(np.maximum(edge[1:][differ], edge[:-1][differ]))
    pairs, which, length = np.unique(np.concatenate(keys), return_inverse=True, return_counts=True)
    sharpness = np.bincount(which, np.concatenate(strengths)) / length
    return np.array(np.divmod(pairs, count)), length.astype(float), sharpness
