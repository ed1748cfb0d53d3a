"""From branches to the paths of a pen, which goes straight through crossings and across gaps."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

import numpy as np
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from napari_stroke.follow.placing import PenPath
from napari_stroke.model import Floats
from napari_stroke.model.polyline import arc_lengths, resampled
from napari_stroke.suggestions.grouping import Figures
from napari_stroke.suggestions.skeleton import RADIUS, STRENGTH, Branch

_SHARPEST_AT_JUNCTION = np.radians(65)
_SHARPEST_AT_GAP = np.radians(95)
_HEADING = 3.0  # pen radii over which the direction of an end is measured
_NARROW_GAP = 2.5  # pen radii; bridged however large a figure that makes
_LONGEST_GAP = 9.0  # pen radii between two ends of skeleton, of which about two are ink


def pen_paths(branches: Sequence[Branch], pen_radius: float) -> list[PenPath]:
    """Join the branches end to end, the smoothest joins first.

    The ink does not show which way the pen went, so a path runs down or, if level, to the right.
    """
    branches, junction_of = _with_merged_junctions(branches)
    if not branches:
        return []
    # End 2k is the first point of branch k and end 2k + 1 its last; each looks out of its branch.
    inward = [b.points[::direction] for b in branches for direction in (1, -1)]
    meeting = defaultdict(list)
    for end in range(len(inward)):
        meeting[junction_of[branches[end // 2].ends[end % 2]]].append(end)
    free = [ends[0] for ends in meeting.values() if len(ends) == 1]
    centres = {
        end: np.mean([inward[other][0] for other in ends], axis=0)
        for ends in meeting.values()
        if len(ends) > 2
        for end in ends
    }
    headings = [_heading(points, end in centres, pen_radius) for end, points in enumerate(inward)]

    joins = [
        (turn, first, second)
        for ends in meeting.values()
        for first, second in combinations(ends, 2)
        if (turn := _angle(headings[first], -headings[second])) < _SHARPEST_AT_JUNCTION
        or len(ends) == 2
    ]
    partner: dict[int, int] = {}
    for _, first, second in sorted(joins):
        if first not in partner and second not in partner:
            partner[first], partner[second] = second, first
    connected = DisjointSet(range(len(branches)))
    for first, second in (pair for ends in meeting.values() for pair in pairwise(ends)):
        connected.merge(first // 2, second // 2)
    figures = Figures([b.points for b in branches], [list(s) for s in connected.subsets()])
    for _, width, first, second in sorted(_gaps(free, inward, headings, pen_radius)):
        # Neighbouring letters often point at each other too.
        if (first not in partner and second not in partner) and (
            figures.join_if_small(first // 2, second // 2) or width < _NARROW_GAP * pen_radius
        ):
            partner[first], partner[second] = second, first
    return [_path(run, inward, centres, partner) for run in _runs(len(inward), partner)]


def _with_merged_junctions(branches: Sequence[Branch]) -> tuple[list[Branch], dict[int, int]]:
    """Thinning splits a crossing into two forks with a short bar between. Make them one again."""
    names, counts = np.unique([branch.ends for branch in branches], return_counts=True)
    forks = set(names[counts > 2].tolist())
    junctions = DisjointSet(names.tolist())
    kept = []
    for branch in sorted(branches, key=lambda branch: branch.length):
        first, last = branch.ends
        short = branch.length < branch.points[0, RADIUS] + branch.points[-1, RADIUS]
        alone = junctions.subset_size(first) == junctions.subset_size(last) == 1
        if first in forks and last in forks and short and (alone or branch.length < 2):
            junctions.merge(first, last)
        else:
            kept.append(branch)
    return kept, {name: junctions[name] for name in junctions}


def _heading(inward: Floats, at_junction: bool, pen_radius: float) -> Floats:
    """The unit vector in which a branch leaves by this end; zero if it is too short to tell."""
    lengths = arc_lengths(inward)
    # Inside a junction the skeleton bends towards the other branches.
    skip = min(inward[0, RADIUS] if at_junction else pen_radius, lengths[-1] / 3)
    return _unit(_along(inward, skip) - _along(inward, skip + _HEADING * pen_radius))


def _along(points: Floats, length: float) -> Floats:
    """The (row, column) that lies `length` along, or the last."""
    return points[min(int(np.searchsorted(arc_lengths(points), length)), len(points) - 1), :2]


def _unit(vector: Floats) -> Floats:
    return vector / max(float(np.hypot(*vector)), 1e-9)


def _angle(first: Floats, second: Floats) -> float:
    return float(np.arccos(np.clip(first @ second, -1, 1)))


def _gaps(
    free: Sequence[int], inward: Sequence[Floats], headings: Sequence[Floats], pen_radius: float
) -> Iterator[tuple[float, float, int, int]]:
    """Pairs of free ends that point at each other, with the cost and width of the join."""
    tips = np.array([inward[end][0, :2] for end in free]).reshape(-1, 2)
    # Where ink has broken off, the very tip of the skeleton turns into a corner of the break.
    behind = [_along(inward[end], 1.5 * pen_radius) for end in free]
    for i, j in KDTree(tips).query_pairs(_LONGEST_GAP * pen_radius):
        first, second = free[i], free[j]
        distance = float(np.hypot(*(tips[j] - tips[i])))
        across = _unit(behind[j] - behind[i])
        turn = _angle(headings[first], across) + _angle(across, -headings[second])
        share = distance / (_LONGEST_GAP * pen_radius)
        lengths = [float(arc_lengths(inward[end])[-1]) for end in (first, second)]
        # The wider the gap, the straighter and longer the two pieces must be.
        widest = min(sum(lengths) / 2, 3 * min(lengths))
        if turn < _SHARPEST_AT_GAP * (1.3 - share) and distance < widest:
            yield turn + share, distance, first, second


def _runs(count: int, partner: dict[int, int]) -> Iterator[list[int]]:
    """For each path, the ends by which it enters its branches. Closed paths come last."""
    used = set()
    for start in sorted(range(count), key=lambda end: end in partner):
        run = []
        end: int | None = start
        while end is not None and end // 2 not in used:
            used.add(end // 2)
            run.append(end)
            end = partner.get(end ^ 1)
        if run:
            yield run


def _path(
    run: Sequence[int],
    inward: Sequence[Floats],
    centres: dict[int, Floats],
    partner: dict[int, int],
) -> PenPath:
    pieces, landmarks = [], []
    if run[0] in centres and run[0] not in partner:
        pieces.append(centres[run[0]][None])
    for end in run:
        points, leaving = inward[end], end ^ 1
        # Going straight across a junction or gap leaves out the kink that thinning gives it.
        lengths = arc_lengths(points)
        trim = [
            min(0.7 * inward[side][:5, RADIUS].max(), lengths[-1] / 3)
            if side in centres or side in partner
            else 0
            for side in (end, leaving)
        ]
        kept = (lengths >= trim[0]) & (lengths <= lengths[-1] - trim[1])
        pieces.append(points[kept] if kept.any() else points)
        if leaving in centres:
            landmarks.append(centres[leaving][:2])
            if leaving not in partner:
                pieces.append(centres[leaving][None])
        elif leaving in partner and np.any(inward[partner[leaving]][0] != points[-1]):
            middle = (points[-1] + inward[partner[leaving]][0]) / 2
            middle[STRENGTH] = 0
            pieces.append(middle[None])
            landmarks.append(middle[:2])
    if run[0] in partner:
        pieces.append(pieces[0][:1])
    points = resampled(np.vstack(pieces), 1.0)
    downwards = (points[-1, :2] - points[0, :2]) @ [2, 1] >= 0
    return PenPath(points if downwards else points[::-1], np.reshape(landmarks, (-1, 2)))
