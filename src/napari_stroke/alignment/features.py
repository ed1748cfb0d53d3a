"""A first mapping between two images in any position, from SIFT features (Lowe 2004)."""

import math
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage
from scipy.spatial import KDTree
from skimage import feature

from napari_stroke.alignment.grey import Grey
from napari_stroke.model import Floats
from napari_stroke.render.upright import rotation_matrix

_MARKS = 10.0  # cells, over which the lighting is taken out
_CONTRAST = 0.035  # of a feature, in the units of `Grey.marks`, over 4
_RATIO = 0.85  # of the distances to the nearest descriptor and the next
_LEAST_SIDE = 24
_SEEDS, _NEAR = 200, 30
LEAST_MATCHES = 5


class Features(NamedTuple):
    """(n, 2) `points` in pixels, the (n, 2, 2) `frames` of their size and turn, and descriptors."""

    points: Floats
    frames: Floats
    descriptors: NDArray[np.float32]

    @classmethod
    def joined(cls, parts: Iterable["Features"]) -> "Features":
        return cls(*(np.concatenate(each) for each in zip(*parts, strict=True)))

    def negative(self) -> "Features":
        """Those of the image with light and dark exchanged, in which each is turned by 180°."""
        cells = self.descriptors.reshape(-1, 4, 4, 8)[:, ::-1, ::-1]
        return Features(self.points, -self.frames, cells.reshape(-1, 128))


def find_features(grey: Grey, cells: float, view: Floats | None = None) -> Features:
    """The features of an image that is shrunk to so many known `cells`, and seen through `view`.

    That is a (2, 2) matrix which squeezes it, as if from the side, or mirrors it.
    """
    small = grey.at(math.sqrt(grey.area / cells))
    marks, back, origin = small.marks(_MARKS), np.eye(2), np.zeros(2)
    if view is not None:
        corners = np.array([[0, 0], [0, 1], [1, 0], [1, 1]]) * marks.shape @ view.T
        back = np.linalg.inv(view).astype(float)
        origin, shape = back @ corners.min(axis=0), np.ptp(corners, axis=0).astype(int)
        marks = ndimage.affine_transform(
            ndimage.gaussian_filter(marks, 0.6), back, origin, shape, order=1
        )
    sift: Any = feature.SIFT(upsampling=1, c_dog=_CONTRAST, sigma_min=1.4)
    try:
        sift.detect_and_extract(np.pad(marks / 4, (0, max(_LEAST_SIDE - min(marks.shape), 0))))
    except RuntimeError:  # it finds none
        return Features(np.empty((0, 2)), np.empty((0, 2, 2)), np.empty((0, 128), np.float32))
    turns = np.array([rotation_matrix(math.degrees(angle)) for angle in sift.orientations])
    frames = small.grid.cell * back @ (turns * sift.sigmas[:, None, None])
    counts = sift.descriptors.astype(np.float32)
    # Their square roots compare better (Arandjelović and Zisserman 2012).
    roots = np.sqrt(counts / counts.sum(axis=1, keepdims=True).clip(1))
    return Features(small.grid.to_pixels(sift.positions @ back.T + origin), frames, roots)


def matching_points(first: Features, second: Features, size: float) -> tuple[Floats, Floats]:
    """The most pairs of like features that one smooth mapping takes to each other.

    `size` is the side of the object in the first image. Each pair proposes a mapping by its own
    size and turn, which grows by the pairs that agree with it.
    """
    ours, theirs = _alike(first, second)
    source, target = first.points[ours], second.points[theirs]
    turns = second.frames[theirs] @ np.linalg.inv(first.frames[ours])
    best, tried = np.zeros(len(source), bool), np.zeros(len(source), bool)
    for seed in range(min(len(source), _SEEDS)):
        if not tried[seed]:
            kept = _grown(source, target, turns, seed, size)
            tried |= kept & (kept.sum() >= 4 * LEAST_MATCHES)
            best = max(best, kept, key=np.count_nonzero)
    return source[best], target[best]


def _alike(first: Features, second: Features) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The indices of features that are much more like each other than like others, best first."""
    if min(len(first.points), len(second.points)) < LEAST_MATCHES:
        return np.empty(0, int), np.empty(0, int)
    likeness = first.descriptors @ second.descriptors.T
    rows, nearest = np.arange(len(likeness)), likeness.argmax(axis=1)
    best = likeness[rows, nearest]
    # Another view of the same place is no rival.
    reach = 2 * np.sqrt(np.abs(np.linalg.det(second.frames[nearest])))
    same = KDTree(second.points).query_ball_point(second.points[nearest], reach)
    likeness[np.repeat(rows, [len(each) for each in same]), np.concatenate(same)] = 0
    ratios = np.sqrt((1 - best).clip(0) / (1 - likeness.max(axis=1)).clip(1e-6))
    order = np.argsort(ratios, kind="stable")[: np.count_nonzero(ratios < _RATIO)]
    for points in first.points, second.points[nearest]:  # each place counts once
        order = order[np.sort(np.unique(points[order].round(), axis=0, return_index=True)[1])]
    return order, nearest[order]


def _grown(
    source: Floats, target: Floats, turns: Floats, seed: int, size: float
) -> NDArray[np.bool_]:
    away, offsets = source - source[seed], target - target[seed]
    distances = np.hypot(*away.T)
    slack = 0.01 * size + 0.3 * distances
    linear, shift = turns[seed], np.zeros(2)
    kept = np.zeros(len(source), bool)
    for reach in 0.2, 0.3, 0.5, 1, np.inf, np.inf:
        inverse = np.linalg.pinv(linear)
        misses = np.hypot(*((offsets - shift) @ inverse.T - away).T)
        is_turned_alike = np.linalg.norm(inverse @ turns - np.eye(2), axis=(1, 2)) < 0.9
        kept = (misses < slack) & is_turned_alike & (distances < reach * size)
        if kept.sum() < 3:
            return np.zeros(len(source), bool)
        # The seed's own frame steadies the fit while the pairs are few, or lie on one line.
        steady = 0.03 * size * np.eye(2)
        given = np.block([[away[kept], np.ones((kept.sum(), 1))], [steady, np.zeros((2, 1))]])
        solved = np.linalg.lstsq(given, np.vstack([offsets[kept], steady @ linear.T]))[0]
        linear, shift = solved[:2].T, solved[2]
        slack = 0.015 * size + 0.15 * KDTree(source[kept]).query(source)[0]
    return kept
