"""Which pen paths are worth suggesting: those that look like writing and are not there yet."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from napari_stroke.follow.placing import PenPath
from napari_stroke.model import Floats
from napari_stroke.scan.planes import Mask
from napari_stroke.suggestions.grouping import touching
from napari_stroke.suggestions.skeleton import INLAND, RADIUS, STRENGTH

_CHANCE_STRENGTH = 0.28  # what a chain of stains reaches
_WEAK = (0.31, 0.41)  # below these strengths a figure is wholly, or partly, clutter
_CERTAIN, _CERTAIN_IN_CLUTTER = 0.5, 6.0  # the merit that puts a figure beyond doubt
_FAIR = 1.0
_MERIT_IN_CLUTTER, _MERIT_OF_LENGTH = 0.7, 0.02
_SMALLEST_DOT = 1.2  # the area of a speck, in units in which a full dot of the pen has 2
_FARTHEST_FROM_WRITING = 80.0  # pen radii
AT_RIM, _AT_RIM_FROM_WRITING = 3.5, 12.0  # pen radii
_AMONG_WRITING = 20.0  # pen radii
_FEW_STAINS = 20.0  # pen radii of them, which prove nothing by their absence
_SHORTEST_CRACK = 25.0  # pen radii from end to end
_JAGGED = 0.25  # pen radii from the smoothed course, most of the way
_LONGEST_CROSSING = 7.0  # pen radii that a new stroke may run over an old one
_SHORTEST_REMAINDER = 2.5


def without_clutter(
    paths: Sequence[PenPath], pen_radius: float, trusted: Floats, surface: Floats
) -> list[PenPath]:
    """The paths that belong to writing, given (n, 2) points that are known to.

    `surface` holds points spread evenly over all that was searched.

    Stains and letters overlap in every measure that one figure offers. So a figure must lie near
    one that is beyond doubt, and the more clutter there is, the more is asked of both.
    """
    if not paths:
        return []
    figures = touching([path.points for path in paths], pen_radius)
    points = [np.vstack([paths[index].points for index in figure]) for figure in figures]
    lengths = np.array([len(part) / pen_radius + 2 for part in points])
    strengths = [np.percentile(part[:, STRENGTH], 80) for part in points]
    cracks = np.array([_is_crack([paths[i] for i in figure], pen_radius) for figure in figures])
    weakness = np.maximum(np.interp(strengths, _WEAK, (1, 0)), cracks)
    clutter = np.average(weakness, weights=lengths) ** 2
    merits = np.array([_merit(part, pen_radius) for part in points])

    sure = [points[k][::3, :2] for k in np.flatnonzero((merits > _CERTAIN) & ~cracks)]
    middles = np.array([part[len(part) // 2, :2] for part in points])
    clutter *= _evenness(
        middles, weakness * lengths, np.vstack([trusted, *sure]), surface, pen_radius
    )
    bar = _CERTAIN + _CERTAIN_IN_CLUTTER * clutter
    # Worn writing may have no figure that clears it. Two fair ones are rarely both chance.
    if len(fair := np.sort(merits[(merits > _FAIR) & ~cracks])) > 1:
        bar = min(bar, fair[-2])
    certain = [points[k][:, :2] for k in np.flatnonzero((merits >= bar) & ~cracks)]
    landmarks = KDTree(np.vstack([trusted, *certain]))
    return [
        paths[index]
        for figure, part, merit, length in zip(figures, points, merits, lengths, strict=True)
        if merit + _MERIT_OF_LENGTH * length >= _MERIT_IN_CLUTTER * clutter
        and np.median(part[:, RADIUS]) ** 2 * length >= _SMALLEST_DOT * pen_radius**2
        and landmarks.query(part[::4, :2])[0].min() < _reach(part, pen_radius)
        for index in figure
    ]


def has_several_signs(paths: Sequence[PenPath], pen_radius: float) -> bool:
    """Whether two figures are fair ones. One alone may be the faint end of a crack."""
    groups = touching([path.points for path in paths], pen_radius)
    figures = [[paths[index] for index in group] for group in groups]
    smooth = [np.vstack([p.points for p in f]) for f in figures if not _is_crack(f, pen_radius)]
    return sum(_merit(points, pen_radius) > _FAIR for points in smooth) > 1


def _merit(points: Floats, pen_radius: float) -> float:
    """A figure's length in pen radii, weighted by how much stronger than chance its lines are."""
    return float(np.maximum(points[:, STRENGTH] - _CHANCE_STRENGTH, 0).sum()) / pen_radius


def _reach(points: Floats, pen_radius: float) -> float:
    """How far a figure may lie from sure writing. A rim is full of dark chips."""
    at_rim = np.median(points[:, INLAND]) < AT_RIM * pen_radius
    return pen_radius * (_AT_RIM_FROM_WRITING if at_rim else _FARTHEST_FROM_WRITING)


def _evenness(
    places: Floats, amounts: Floats, writing: Floats, surface: Floats, pen_radius: float
) -> float:
    """How dense the `amounts` are away from the writing, over how dense in it, up to 1.

    Stains lie all over the surface, but the scraps of worn letters lie among the other letters.
    """
    tree, reach = KDTree(writing), _AMONG_WRITING * pen_radius
    away, open_surface = (
        np.isinf(tree.query(p, distance_upper_bound=reach)[0]) for p in (places, surface)
    )
    if not (amounts[~away].any() and 0 < open_surface.mean() < 1):
        return 1.0
    expected = amounts[~away].sum() * open_surface.sum() / (~open_surface).sum()
    return min((amounts[away].sum() + _FEW_STAINS) / (expected + _FEW_STAINS), 1.0)


def uncovered(path: PenPath, covered: Mask, pen_radius: float) -> Iterator[PenPath]:
    """What is left of a path whose `covered` points lie on older strokes. It may cross them."""
    if not covered.any():
        yield path
        return
    shortest = _SHORTEST_REMAINDER * pen_radius
    new = np.zeros_like(covered)
    previous = None
    for (run,) in ndimage.find_objects(ndimage.label(~covered)[0]):
        if run.stop - run.start >= shortest:
            crosses = previous is not None and run.start - previous < _LONGEST_CROSSING * pen_radius
            new[previous if crosses else run.start : run.stop] = True
            previous = run.stop
    for (run,) in ndimage.find_objects(ndimage.label(new)[0]):
        yield PenPath(path.points[run], path.landmarks)


def _is_crack(figure: Sequence[PenPath], pen_radius: float) -> bool:
    """Whether it mostly runs far in a zigzag. So may a cursive word, which only proves nothing."""
    jagged = 0
    for path in figure:
        points = path.points[:, :2]
        if np.hypot(*(points[-1] - points[0])) > _SHORTEST_CRACK * pen_radius:
            close, smooth = (
                ndimage.gaussian_filter1d(points, sigma * pen_radius, axis=0, mode="nearest")
                for sigma in (0.5, 3)
            )
            if np.median(np.hypot(*(close - smooth).T)) > _JAGGED * pen_radius:
                jagged += len(points)
    return jagged > 0.6 * sum(len(path.points) for path in figure)
