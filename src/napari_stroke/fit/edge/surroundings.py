"""The ink round a fitted stroke, beside where the pens went. Lengths are in the stroke's radii."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely
from numpy.typing import NDArray

from napari_stroke.compiled import compiled
from napari_stroke.fit.frames import frames
from napari_stroke.fit.levels import measure_levels
from napari_stroke.fit.neighbours import Neighbourhood
from napari_stroke.ink.ink_map import read_ink_map
from napari_stroke.model import Document, Fit, Floats, Grid, Settings, Stroke, Window
from napari_stroke.model.checks import check_bands
from napari_stroke.model.polyline import resampled
from napari_stroke.scan.planes import Bands, Mask, Plane
from napari_stroke.scan.scan import Scan

_CELLS_PER_RADIUS = 5
_MOST_CELLS = 4_000_000  # round one stroke
_FRAME_SPACING = 0.6  # as `measure_levels` expects
_DISCS_PER_FRAME = 3
_STEADIED = 0.55  # how far the local levels of ink and ground are drawn to the whole stroke's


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
        self._scan, self._document = scan, document
        self._fitted = [(c.id, s.id, s.fit) for c in document.kept for s in c.strokes if s.fit]
        self._boxes = shapely.STRtree([shapely.box(*f.spline.window) for *_, f in self._fitted])
        self._by_settings: dict[Settings, tuple[Bands, Neighbourhood]] = {}

    def round(self, stroke: Stroke, fit: Fit, margin: float) -> Surroundings | None:
        """What lies within `margin` of the stroke's outline; None if that is off the scan."""
        bands, neighbourhood = self._seen_with(fit.settings)
        control = fit.spline.control
        radius = max(float(np.median(control[:, 2])), 1.0)
        window = Window.around(control, control[:, 2].max() + margin * radius + 1)
        if min((window := window.overlap(bands.whole)).shape) < 2:
            return None
        coarsest = math.ceil(math.sqrt(math.prod(window.shape) / _MOST_CELLS))
        cell = max(round(radius / _CELLS_PER_RADIUS), coarsest)
        values, known, grid = read_ink_map(bands, window, neighbourhood.pen(stroke).weights, cell)
        radius /= grid.cell

        def depth_of(fits: Sequence[Fit]) -> Plane:
            chains = (resampled(grid.to_cells(f.spline.discs(4)), 0.3 * radius) for f in fits)
            discs = np.vstack([np.empty((0, 3)), *chains])
            return _depths(discs, *grid.shape, radius, margin + 1)[0]

        spline, spacing = fit.spline, _FRAME_SPACING * radius * grid.cell
        count = math.ceil(spline.length / spacing) * _DISCS_PER_FRAME + 1
        t = spline.parameter_at(np.linspace(0, spline.length, count))
        depth, nearest = _depths(grid.to_cells(spline(t)), *grid.shape, radius, margin + 1)
        table = frames(grid.to_cells(control), 16)[np.rint(16 * t[::_DISCS_PER_FRAME]).astype(int)]
        levels = measure_levels(values, table, radius)
        in_frames = np.arange(count) / _DISCS_PER_FRAME
        ground, contrast = (
            np.interp(in_frames, range(len(table)), level + _STEADIED * (np.median(level) - level))[nearest]
            for level in (levels.ground, levels.contrast)
        )

        own = self._document.character_of(stroke.id).id
        near = [self._fitted[k] for k in self._boxes.query(shapely.box(*window)).tolist()]
        siblings = depth_of([f for c, s, f in near if c == own and s != stroke.id])
        strangers = depth_of([f for c, _, f in near if c != own])
        ink = ((values - ground) / contrast).astype("f4")
        seen = ~fit.is_inferred(t)[nearest]
        return Surroundings(grid, radius, ink, known, depth, siblings, strangers, seen)

    def _seen_with(self, settings: Settings) -> tuple[Bands, Neighbourhood]:
        if settings not in self._by_settings:
            check_bands(settings, self._scan.band_count)
            bands = Bands(self._scan, settings.bands, self._document.rim)
            around = Neighbourhood(bands, replace(self._document, settings=settings))
            self._by_settings[settings] = bands, around
        return self._by_settings[settings]


@compiled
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
                if here > depth[row, column]:
                    depth[row, column], nearest[row, column] = here, k
    return depth, nearest
