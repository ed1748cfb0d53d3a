"""The figures of one restoration against its truth, in per cent. docs/benchmarks.md has them."""

import numpy as np
from scipy import ndimage

IGNORED, LOST, INK = 100, 200, 255  # the values of a truth image; any other is bare ground
GOOD_OVERLAP = 0.8

Figures = dict[str, float]


def share(part: np.ndarray, whole: np.ndarray) -> float:
    """How much of `whole` lies in `part`, from 0 to 1; 0 if `whole` is empty."""
    size = np.count_nonzero(whole)
    return np.count_nonzero(part & whole) / size if size else 0.0


def overlap(one: np.ndarray, other: np.ndarray) -> float:
    """The intersection over union of two masks, from 0 to 1."""
    return share(one & other, one | other)


def f_measure(found: np.ndarray, ink: np.ndarray) -> float:
    """The harmonic mean of precision and recall."""
    common = overlap(found, ink)
    return 200 * common / (1 + common)


def figures(
    found: np.ndarray,
    truth: np.ndarray,
    inferred: np.ndarray | None = None,
    cell: int | None = None,
) -> Figures:
    """Every figure that applies to a mask.

    `inferred` marks the pixels that the method says show no ink. `cell` is the side of the
    squares, in pixels, on a sheet that has one character in each.
    """
    ink, lost = (truth == INK) | (truth == LOST), truth == LOST
    found = found & (truth != IGNORED)
    result = {"F": f_measure(found, ink)}
    if lost.any():
        gap = from_nearest(lost, ink)
        result["gap F"] = f_measure(found[gap], ink[gap])
        if inferred is not None:
            caught, wronged = share(inferred, found & lost), share(inferred, found & ink & ~lost)
            result["evidence"] = 100 * (caught + 1 - wronged) / 2
    if cell:
        tops, lefts = (range(0, side, cell) for side in truth.shape)
        squares = [np.s_[top : top + cell, left : left + cell] for top in tops for left in lefts]
        good = [overlap(found[square], ink[square]) >= GOOD_OVERLAP for square in squares]
        result["accepted"] = 100 * float(np.mean(good))
    return result


def from_nearest(values: np.ndarray, known: np.ndarray) -> np.ndarray:
    """For every pixel, the value at the nearest `known` one."""
    rows, columns = ndimage.distance_transform_edt(
        ~known, return_distances=False, return_indices=True
    )
    return values[rows, columns]


def well_matched(true_labels: np.ndarray, found_labels: np.ndarray) -> set[int]:
    """The true labels with which one found label has a good intersection over union."""
    true_sizes, found_sizes = np.bincount(true_labels.ravel()), np.bincount(found_labels.ravel())
    both = (true_labels > 0) & (found_labels > 0)
    pairs = np.stack([true_labels[both], found_labels[both]]).astype(int)
    (true, found), common = np.unique(pairs, axis=1, return_counts=True)
    union = true_sizes[true] + found_sizes[found] - common
    return set(true[common / union >= GOOD_OVERLAP].tolist())


def mean_figures(cases: list[Figures]) -> Figures:
    """Each figure's mean over the cases that have it."""
    names = dict.fromkeys(name for case in cases for name in case)
    return {name: float(np.mean([case[name] for case in cases if name in case])) for name in names}
