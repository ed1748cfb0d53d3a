"""Follow the ink between distant nodes. docs/tracing.md explains the method."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely
from scipy import ndimage, signal

from napari_stroke.ink.scan import Scan
from napari_stroke.model import Document, Floats, Node, Stroke, Window
from napari_stroke.trace.follow_map import CELLS, LineMap, sample
from napari_stroke.trace.follow_path import HEADINGS, cheapest_path
from napari_stroke.trace.follow_pen import Pen, learn_pen
from napari_stroke.trace.pen_paths import PenPath
from napari_stroke.trace.placing import place_nodes
from napari_stroke.trace.polyline import arc_lengths, resampled
from napari_stroke.trace.reduced import Source

_STRETCHES_PER_MAP = 6
_LONGEST_CHORD = 4000.0  # px; with the next limit it bounds time and memory
_MOST_CELLS = 400_000
_TEACHING_NODES = 20

# Lengths are in pen radii. Crossing one pen radius of bare ground costs 1.
_SHORTEST_CHORD = 2.0
_MARGIN = (12.0, 32.0)
_MARGIN_SHARE = 1.2
_INK_COST = 0.05
_POWER = 2.0
_TURN_COST = 0.3  # for each radian
_TURN_COST_AT_NODE = 0.5
_CLAIMED_SHARE = 0.65  # of a line's worth that is lost when another stroke runs along it
_LEAST_INK = 0.25
_LEAST_SIGNAL = 1.25
_LEAST_GAIN = 5.5
_SMOOTH = 0.9
_BORROW = 0.5
_CORNER_ARM = 2.5
_CORNER_TURN = 1.1
_LONGEST_TIP = 6.5
_TIP_BACK = 1.1


def follow_ink(scan: Scan, document: Document, stroke_id: int) -> Stroke:
    """The stroke with proposed nodes added along the ink between its distant clicked nodes.

    Its own nodes stay as they are and in order. A stretch that has proposed nodes already, lies
    between two settled nodes or shows no ink gets none. If nothing is added the same stroke is
    returned; otherwise it has no fit.
    """
    return next(follow_strokes(scan, document, [stroke_id]))


def follow_strokes(scan: Scan, document: Document, stroke_ids: Iterable[int]) -> Iterator[Stroke]:
    """`follow_ink` for each stroke in turn. Later ones keep off the ink that earlier ones took."""
    source = Source(scan, document.settings.bands)
    radius = document.settings.pen_width and document.settings.pen_width / 2
    neighbours = _Neighbours(document)
    for stroke_id in stroke_ids:
        stroke = document.stroke(stroke_id)
        for run in reversed(_runs(stroke)):
            stroke = _follow_run(source, stroke, run, neighbours, radius)
        neighbours.update(stroke)
        yield stroke


class _Neighbours:
    """The nodes of the strokes that are kept, found by place."""

    def __init__(self, document: Document) -> None:
        strokes = [s for character in document.kept for s in character.strokes if s.nodes]
        self._strokes = {stroke.id: stroke for stroke in strokes}
        self._ids = np.array(list(self._strokes), dtype=int)
        self._boxes = np.reshape([stroke.window for stroke in strokes], (-1, 4))

    def update(self, stroke: Stroke) -> None:
        self._strokes[stroke.id] = stroke

    def near(self, window: Window, stroke: Stroke) -> list[Stroke]:
        """The strokes other than `stroke` that may reach into `window`."""
        touching = (self._boxes[:, :2] < window[2:]) & (self._boxes[:, 2:] > window[:2])
        ids = self._ids[touching.all(axis=1) & (self._ids != stroke.id)]
        return [self._strokes[stroke_id] for stroke_id in ids.tolist()]


def _runs(stroke: Stroke) -> list[range]:
    """Runs of adjacent stretches that may be traced. Stretch k leads from node k to node k + 1."""
    runs: list[range] = []
    for k, (first, second) in enumerate(pairwise(stroke.nodes)):
        chord = np.hypot(second.row - first.row, second.column - first.column)
        decided = first.proposed or second.proposed or (first.settled and second.settled)
        if decided or not 0 < chord <= _LONGEST_CHORD:
            continue
        if runs and runs[-1].stop == k and len(runs[-1]) < _STRETCHES_PER_MAP:
            runs[-1] = range(runs[-1].start, k + 1)
        else:
            runs.append(range(k, k + 1))
    return runs


def _follow_run(
    source: Source, stroke: Stroke, run: range, neighbours: _Neighbours, radius: float | None
) -> Stroke:
    points = stroke.points[run.start : run.stop + 1]
    chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
    pen = _pen_near(source, stroke, points, chords.max(), neighbours, radius)
    if pen is None or chords.max() < _SHORTEST_CHORD * pen.radius:
        return stroke
    margin = pen.radius * np.clip(_MARGIN_SHARE * chords.max() / pen.radius, *_MARGIN)
    window = Window.around(points, margin).overlap(Window.whole(source.scan.shape))
    if np.prod(window.shape) * (CELLS / pen.radius) ** 2 > _MOST_CELLS:
        return stroke
    lines = LineMap(source, window, pen, points)
    others = [other.points for other in neighbours.near(window, stroke)]
    others += [stroke.points[: run.start + 1], stroke.points[run.stop :]]
    known = lines.inked(lines.to_cells(np.concatenate([_segments(other) for other in others])))
    lines.claim(known)

    nodes = list(stroke.nodes[: run.start + 1])
    before = lines.to_cells(stroke.points[max(run.start - 1, 0) : run.start + 1])
    for k, chord in zip(run, chords, strict=True):
        ends = stroke.points[k : k + 2]
        path = None
        if chord >= _SHORTEST_CHORD * pen.radius:
            path = _inked_path(lines, lines.to_cells(ends), before)
        if path is not None:
            nodes += _proposed_nodes(lines, path, pen.radius, known)
        nodes.append(stroke.nodes[k + 1])
        before = lines.to_cells(ends) if path is None else path
        lines.claim(_segments(resampled(before, CELLS)))
    nodes += stroke.nodes[run.stop + 1 :]
    return (
        stroke if len(nodes) == len(stroke.nodes) else replace(stroke, nodes=tuple(nodes), fit=None)
    )


def _pen_near(
    source: Source,
    stroke: Stroke,
    points: Floats,
    chord: float,
    neighbours: _Neighbours,
    radius: float | None,
) -> Pen | None:
    """Learn the pen at the clicked nodes nearest to `points`, of this stroke or any other."""
    distance = min(max(2 * chord, 150), 600)
    nearby = [stroke, *neighbours.near(Window.around(points, distance), stroke)]
    nodes = np.array([(n.row, n.column) for s in nearby for n in s.nodes if not n.proposed])
    distances = np.linalg.norm(nodes[:, None] - points, axis=2).min(axis=1)
    nearest = np.argsort(distances, kind="stable")[:_TEACHING_NODES]
    reach = max(4 * radius if radius else min(0.5 * chord, 400), 24)
    return learn_pen(source, nodes[nearest[distances[nearest] <= distance]], reach, radius)


def _segments(polyline: Floats) -> Floats:
    return np.stack([polyline[:-1], polyline[1:]], axis=1)


def _inked_path(lines: LineMap, ends: Floats, before: Floats) -> Floats | None:
    """The pen's path between `ends`, in cells, or None if the straight line is as good."""
    start, goal = np.clip(ends, 0, np.subtract(lines.ink.shape, 1))
    costs = _INK_COST + (1 - lines.lines * (1 - _CLAIMED_SHARE * lines.claimed)) ** _POWER
    tail = resampled(before, 1)[-round(2 * CELLS) :]
    heading = tail[-1] - tail[0]
    turns = np.arccos(np.clip(HEADINGS @ heading / (np.linalg.norm(heading) + 1e-9), -1, 1))
    cells = cheapest_path(
        costs, start, goal, _TURN_COST * CELLS, _TURN_COST_AT_NODE * CELLS * turns
    )
    path = resampled(np.vstack([start, cells[1:-1], goal]), 0.5)
    path = ndimage.gaussian_filter1d(path, _SMOOTH * CELLS, axis=0, mode="nearest")
    path[[0, -1]] = start, goal
    ink = lines.ink_along(path)
    if ink < max(_LEAST_INK, _LEAST_SIGNAL * lines.noise):
        return None
    # On worn ink and rough ground, some detour always finds a little more by chance.
    chord = np.array([start, goal])
    borrowed = max(lines.claimed_along(chord) - lines.claimed_along(path), 0)
    gain = (ink - lines.ink_along(chord) * (1 - _BORROW * borrowed)) * arc_lengths(path)[-1] / CELLS
    if gain < _LEAST_GAIN * (max(1 - ink, 0.05) + lines.noise):
        return None
    return _with_sharp_corners(lines, path)


def _with_sharp_corners(lines: LineMap, path: Floats) -> Floats:
    """Draw each tight bend out to the tip of its ink, which a cheapest path cuts off."""
    path = resampled(path, 0.5)
    arm = round(2 * _CORNER_ARM * CELLS)
    if len(path) <= 2 * arm:
        return path
    arms = path[arm:] - path[:-arm]
    arms /= np.linalg.norm(arms, axis=1, keepdims=True) + 1e-9
    outwards = arms[:-arm] - arms[arm:]
    sharpness = np.linalg.norm(outwards, axis=1)
    steps = np.arange(0, _LONGEST_TIP * CELLS, 0.25)
    corners, _ = signal.find_peaks(sharpness, height=_CORNER_TURN, distance=2 * arm)
    for k in corners[::-1]:
        ray = path[k + arm] + steps[:, None] * outwards[k] / sharpness[k]
        ink = sample(lines.ink, ray)
        # Ink that goes on and on is another stroke's, and gives an index of 0.
        tip = int((ink < ink[0] / 2).argmax() - _TIP_BACK * CELLS / steps[1])
        if tip > 0 and ink[0] > 2 * _LEAST_INK:
            path = np.vstack([path[: k + 1], ray[tip], path[k + 2 * arm :]])
    return resampled(np.clip(path, 0, np.subtract(lines.ink.shape, 1)), 0.5)


def _proposed_nodes(lines: LineMap, path: Floats, radius: float, known: Floats) -> list[Node]:
    """Nodes at the crossings, gaps and bends of a path, and along its long stretches."""
    met = shapely.get_parts(
        shapely.intersection(shapely.LineString(path), shapely.linestrings(known))
    )
    crossings = shapely.get_coordinates(met[shapely.get_type_id(met) == 0])
    bare = sample(lines.ink, path) < _LEAST_INK
    gaps = np.flatnonzero(np.diff(bare, prepend=False, append=False)).reshape(-1, 2)
    landmarks = lines.to_pixels(np.vstack([crossings, path[gaps.sum(axis=1) // 2 - 1]]))
    points = resampled(lines.to_pixels(path), 1)
    nodes = place_nodes(PenPath(points, landmarks), radius)
    if not np.array_equal(nodes[0], points[0]):
        nodes = nodes[::-1]
    return [Node(row, column, proposed=True) for row, column in nodes[1:-1].round(2).tolist()]
