"""Follow the ink between distant nodes. docs/tracing.md explains the method."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from napari_stroke.follow.line_map import CELLS, LineMap, sample
from napari_stroke.follow.placing import PenPath, place_nodes
from napari_stroke.follow.route import LEAST_INK, find_route
from napari_stroke.ink.pen import Pen
from napari_stroke.ink.pen.at_nodes import pen_at_nodes
from napari_stroke.limits import MAX_NODES_PER_STROKE
from napari_stroke.model import Document, Floats, Node, Stroke, Window
from napari_stroke.model.nearby import NearbyStrokes
from napari_stroke.model.polyline import resampled
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import Scan

_STRETCHES_PER_MAP = 6
_TEACHING_NODES = 20
_LONGEST_CHORD = 4000.0  # px; this bounds how much of the scan is read
# In pen radii:
_SHORTEST_CHORD = 2.0
_LONGEST_FINE_CHORD = 60.0  # a longer one gets a coarser map, which bounds the time
_MARGINS = (12.0, 32.0)  # the least and the most that is searched round the nodes
_APART = 1.5  # a proposed node any nearer to a clicked one would add nothing, and be hard to pick
_THIN_AT_NODES = 1.3  # the pen measured at the nodes is too thin, because so many of them are ends
_TEACHING_DISTANCE, _PEN_REACH = (150, 600), (24, 400)  # px, at least and at most

_Others = Callable[[Window], list[Stroke]]  # the other strokes in a window


def follow_strokes(scan: Scan, document: Document, stroke_ids: Iterable[int]) -> Iterator[Stroke]:
    """Each stroke, with proposed nodes added along the ink between its distant clicked nodes.

    Its own nodes stay as they are and in order. A stretch that has proposed nodes already, lies
    between two settled nodes or shows no ink gets none. A stroke that gains nodes loses its fit.
    Later strokes keep off the ink that earlier ones took.
    """
    bands = Bands(scan, document.settings.bands, document.rim)
    radius = document.settings.pen_width and document.settings.pen_width / 2
    nearby = NearbyStrokes(document.kept, scan.shape)
    followed: dict[int, Stroke] = {}

    def others(window: Window) -> list[Stroke]:
        return [followed.get(s.id, s) for s in nearby.within(window) if s.id != stroke_id]

    for stroke_id in stroke_ids:
        stroke = document.stroke(stroke_id)
        # Backwards, so that added nodes do not renumber the runs that are left.
        for run in reversed(_runs(stroke)):
            stroke = _follow_run(bands, stroke, run, others, radius)
        followed[stroke_id] = stroke
        yield stroke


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
    bands: Bands, stroke: Stroke, run: range, others: _Others, radius: float | None
) -> Stroke:
    points = stroke.points[run.start : run.stop + 1]
    chords = np.linalg.norm(np.diff(points, axis=0), axis=1)
    pen = _pen_near(bands, stroke, points, chords.max(), others, radius)
    if pen is None or chords.max() < _SHORTEST_CHORD * pen.radius:
        return stroke
    unit = max(pen.radius, float(chords.max()) / _LONGEST_FINE_CHORD)
    margin = unit * np.clip(1.2 * chords.max() / unit, *_MARGINS)
    window = Window.around(points, margin).overlap(bands.whole)
    lines = LineMap(bands, window, pen, unit, points)
    drawn = [other.points for other in others(window)]
    drawn += [stroke.points[: run.start + 1], stroke.points[run.stop :]]
    known = lines.inked(lines.grid.to_cells(np.concatenate([_segments(other) for other in drawn])))
    lines.claim(known)

    nodes = list(stroke.nodes[: run.start + 1])
    for k, chord in zip(run, chords, strict=True):
        ends = lines.grid.to_cells(stroke.points[k : k + 2])
        route = find_route(lines, ends) if chord >= _SHORTEST_CHORD * unit else None
        if route is not None:
            proposed = _proposed_nodes(lines, route, unit, known)
            nodes += [n for n in proposed if not bands.rim or bands.rim.covers((n.row, n.column))]
        nodes.append(stroke.nodes[k + 1])
        lines.claim(_segments(resampled(ends if route is None else route, CELLS)))
    nodes += stroke.nodes[run.stop + 1 :]
    if not len(stroke.nodes) < len(nodes) <= MAX_NODES_PER_STROKE:
        return stroke
    return replace(stroke, nodes=tuple(nodes), fit=None)


def _pen_near(
    bands: Bands,
    stroke: Stroke,
    points: Floats,
    chord: float,
    others: _Others,
    radius: float | None,
) -> Pen | None:
    """Learn the pen at the clicked nodes nearest to `points`, of this stroke or any other."""
    distance = float(np.clip(2 * chord, *_TEACHING_DISTANCE))
    nearby = [stroke, *others(Window.around(points, distance))]
    nodes = np.array([(n.row, n.column) for s in nearby for n in s.nodes if not n.proposed])
    distances = np.linalg.norm(nodes[:, None] - points, axis=2).min(axis=1)
    nearest = np.argsort(distances, kind="stable")[:_TEACHING_NODES]
    reach = max(4 * radius if radius else min(chord / 2, _PEN_REACH[1]), _PEN_REACH[0])
    return pen_at_nodes(bands, nodes[nearest[distances[nearest] <= distance]], reach, radius)


def _segments(polyline: Floats) -> Floats:
    return np.stack([polyline[:-1], polyline[1:]], axis=1)


def _proposed_nodes(lines: LineMap, route: Floats, radius: float, known: Floats) -> list[Node]:
    """Nodes at the crossings, gaps and bends of a route, and along its long stretches."""
    met = shapely.get_parts(
        shapely.intersection(shapely.LineString(route), shapely.linestrings(known))
    )
    crossings = shapely.get_coordinates(met[shapely.get_type_id(met) == 0])
    bare = sample(lines.ink, route) < LEAST_INK
    gaps = np.flatnonzero(np.diff(bare, prepend=False, append=False)).reshape(-1, 2)
    landmarks = lines.grid.to_pixels(np.vstack([crossings, route[gaps.sum(axis=1) // 2 - 1]]))
    points = resampled(lines.grid.to_pixels(route), 1)
    nodes = place_nodes(PenPath(points, landmarks), _THIN_AT_NODES * radius)
    apart = np.linalg.norm(nodes[:, None] - points[[0, -1]], axis=2).min(axis=1) > _APART * radius
    return [Node(row, column, proposed=True) for row, column in nodes[apart].round(2).tolist()]
