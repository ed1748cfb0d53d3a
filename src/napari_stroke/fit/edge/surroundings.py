"""The ink round a fitted stroke, beside where the pens went. Lengths are in the stroke's radii."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from napari_stroke.compiled import interpreted_until_compiled
from napari_stroke.fit.frames import frames
from napari_stroke.fit.levels import measure_levels
from napari_stroke.fit.neighbours import Neighbourhoods
from napari_stroke.ink.mix import fisher_weights
from napari_stroke.model import Document, Fit, Floats, Grid, Stroke, Window
from napari_stroke.model.polyline import resampled
from napari_stroke.scan.planes import Mask, Plane
from napari_stroke.scan.scan import Scan

_CELLS_PER_RADIUS = 5
_MOST_CELLS = 4_000_000  # round one stroke
_FRAME_SPACING = 0.6  # as `measure_levels` expects
_DISCS_PER_FRAME = 3
_FEWEST_SAMPLES = 10
_LEAST_CONTRAST = 0.3  # of the pen's
_CORE, _BARE = 0.45, -0.7  # the depths at which the levels of ink and ground are read
_LEVELS_REACH = 1.5


class Surroundings(NamedTuple):
    """Maps of the cells round one stroke.

    Attributes
    ----------
    grid : Grid
    radius : float
        The stroke's usual radius, in cells.
    ink : ndarray
        0 on the local ground and 1 on the local ink.
    known : ndarray of bool
        False where there is no data, and off the object.
    depth, siblings, strangers : ndarray
        How far a cell lies within the pen's outline, negative outside: of this stroke, of the
        others of its character, and of other characters.
    seen : ndarray of bool
        Whether the nearest part of the stroke was measured as seen.
    """

    grid: Grid
    radius: float
    ink: Plane
    known: Mask
    depth: Plane
    siblings: Plane
    strangers: Plane
    seen: Mask


class Surveyor:
    """Reads the surroundings of a document's strokes, each in the bands that it was fitted on."""

    def __init__(self, scan: Scan, document: Document) -> None:
        self._document = document
        self._seen_with = Neighbourhoods(scan, document)

    def round(self, stroke: Stroke, fit: Fit, margin: float) -> Surroundings | None:
        """What lies within `margin` of the stroke's outline; None if that is off the scan."""
        bands, neighbourhood = self._seen_with[fit.settings]
        control = fit.spline.control
        radius = max(float(np.median(control[:, 2])), 1.0)
        window = Window.around(control, control[:, 2].max() + margin * radius + 1)
        if min((window := window.overlap(bands.whole)).shape) < 2:
            return None
        coarsest = math.ceil(math.sqrt(math.prod(window.shape) / _MOST_CELLS))
        cell = max(round(radius / _CELLS_PER_RADIUS), coarsest)
        grid = Grid.centred(window, cell)
        planes, known = bands.read(grid)
        radius /= grid.cell

        def depth_of(fits: Sequence[Fit]) -> Plane:
            chains = (resampled(grid.to_cells(f.spline.discs(4)), 0.3 * radius) for f in fits)
            discs = np.vstack([np.empty((0, 3)), *chains])
            return _depths(discs, *grid.shape, radius, margin + 1)[0]

        document = self._document
        own = {s.id for s in document.character_of(stroke.id).strokes}
        near = [(s.id, s.fit) for s in document.nearby.drawn_in(window.grown(1)) if s.fit]
        siblings = depth_of([f for s, f in near if s in own and s != stroke.id])
        strangers = depth_of([f for s, f in near if s not in own])
        spline, spacing = fit.spline, _FRAME_SPACING * radius * grid.cell
        count = math.ceil(spline.length / spacing) * _DISCS_PER_FRAME + 1
        t = spline.parameter_at(np.linspace(0, spline.length, count))
        depth, nearest = _depths(grid.to_cells(spline(t)), *grid.shape, radius, margin + 1)
        seen = ~fit.is_inferred(t)[nearest]

        pens = np.where(known, np.maximum(depth, np.maximum(siblings, strangers)), np.nan)
        values = _mixed(planes, neighbourhood.pen(stroke).weights, np.where(seen, pens, np.nan))
        table = frames(grid.to_cells(control), 16)[np.rint(16 * t[::_DISCS_PER_FRAME]).astype(int)]
        levels = measure_levels(values, table, radius)
        frame = (nearest + 1) // _DISCS_PER_FRAME
        ink = _scaled(values, levels.ground[frame], levels.contrast[frame], pens, radius)
        return Surroundings(grid, radius, ink, known, depth, siblings, strangers, seen)


def _mixed(planes: Plane, weights: Floats, depth: Plane) -> Plane:
    """The mix of bands that best tells the two sides of an outline apart.

    That favours the sharpest bands. It has the contrast that the pen's own `weights` give.
    """
    inside, outside = planes[:, depth > 0], planes[:, (depth < 0) & (depth > -1)]
    if len(planes) > 1 and min(inside.shape[1], outside.shape[1]) > _FEWEST_SAMPLES:
        contrast = weights @ (inside.mean(axis=1) - outside.mean(axis=1))
        if contrast > _LEAST_CONTRAST:
            weights = contrast * fisher_weights(inside, outside)
    return np.tensordot(weights.astype("f4"), planes, 1)


def _scaled(values: Plane, ground: Floats, contrast: Floats, depth: Plane, radius: float) -> Plane:
    """From 0 on the ground nearby to 1 on the ink nearby, given first guesses at both."""

    def level(cells: Mask, guess: Floats) -> Floats:
        sums, counts = ndimage.gaussian_filter(
            np.stack([cells * (values - guess), cells]),
            _LEVELS_REACH * radius,
            truncate=3,
            axes=(1, 2),
        )
        return np.asarray(guess + sums / (counts + 0.01))

    is_dark = values > ground + contrast / 2
    ink = level(is_dark & (depth > _CORE), ground + contrast)
    ground = level(~is_dark & (depth < _BARE), ground)
    return ((values - ground) / np.maximum(ink - ground, _LEAST_CONTRAST)).astype("f4")


@interpreted_until_compiled
def _depths(
    discs: Floats, height: int, width: int, unit: float, reach: float
) -> tuple[Plane, NDArray[np.int32]]:
    """Each cell's depth in the discs, in `unit`s and no less than -`reach`; and in which disc."""
    depth = np.full((height, width), -reach, np.float32)
    nearest = np.zeros((height, width), np.int32)
    for k in range(len(discs)):
        y, x, radius = discs[k, 0], discs[k, 1], discs[k, 2]
        far = radius + reach * unit
        for row in range(max(int(y - far), 0), min(int(y + far) + 2, height)):
            for column in range(max(int(x - far), 0), min(int(x + far) + 2, width)):
                here = (radius - math.sqrt((row - y) ** 2 + (column - x) ** 2)) / unit
                if here > float(depth[row, column]):
                    depth[row, column], nearest[row, column] = here, k
    return depth, nearest
