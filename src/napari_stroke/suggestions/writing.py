"""The writing in a region, as pen paths. Several pens are tried, so no one guess decides."""

import math
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from napari_stroke.errors import StrokeError
from napari_stroke.follow.placing import PenPath
from napari_stroke.model import Document, Floats, Grid, Rim, Stroke, Window
from napari_stroke.progress import stage
from napari_stroke.scan.planes import Bands
from napari_stroke.suggestions.clutter import has_several_signs, without_clutter
from napari_stroke.suggestions.cracks import split_off_cracks
from napari_stroke.suggestions.learning import InkModel
from napari_stroke.suggestions.pen_paths import pen_paths
from napari_stroke.suggestions.skeleton import DEPTH, STRENGTH, branches, skeleton_points
from napari_stroke.suggestions.training_areas import guesses_for, study, teachers_near

_MARGIN = 40  # pen radii round the region, so that a letter on its border is found whole
_SURFACE_POINTS = 2500
_DOMINANT_CRACKS = 0.25
_CRACK_MARGIN = 1.5  # times its radius

TEACH = "restore one letter yourself: your strokes teach what the ink looks like."


class NoWriting(StrokeError):
    """There is nothing to suggest. The message says why, and what to try."""

    def __str__(self) -> str:
        return f"Found no writing to suggest: {super().__str__()}"


class Writing(NamedTuple):
    """What one pen yields.

    Attributes
    ----------
    paths : list of PenPath
    radius : float
        The pen's. It and the paths are in cells of `grid`.
    grid : Grid
    score : float
        From 0 to 1: how strong these lines are beside the strongest that any pen shows.
    cracks : list of (n, 3) ndarray
        Their discs, in pixels of the scan.
    crack_share : float
        Their share of the strength of all the lines that the pen found.
    """

    paths: list[PenPath]
    radius: float
    grid: Grid
    score: float
    cracks: list[Floats]
    crack_share: float


def find_writing(
    bands: Bands, document: Document, region: Window
) -> Generator[float, None, Writing]:
    """The writing of the pen whose lines are strongest once cracks and clutter are left out.

    Raises `NoWriting` if there is none. Yields progress from 0 to 1.
    """
    if region.is_empty or not bands.meets_object(region):
        raise NoWriting("that region lies off the object. Choose another, or correct the rim.")
    tries = yield from stage(_tries(bands, document, region), 0, 0.9)
    if tries and tries[0].crack_share > _DOMINANT_CRACKS:
        # They have set the pen and the look of the ink, so look again as if they were not there.
        mended = Bands(bands.scan, bands.chosen, _without(tries[0].cracks, bands))
        again = yield from stage(_tries(mended, document, region), 0.9, 1)
        tries = [found for found in again if has_several_signs(found.paths, found.radius)] or tries
    if not tries:
        raise NoWriting(
            "no line stands out from the grain of the surface. Choose a band that shows the ink, "
            + ("set another pen width, " if document.settings.pen_width else "")
            + f"or {TEACH}"
        )
    if not (best := max(tries, key=lambda found: found.score)).paths:
        raise NoWriting(f"the lines there look like cracks or stains. Check the rim, or {TEACH}")
    return best


def _tries(
    bands: Bands, document: Document, region: Window
) -> Generator[float, None, list[Writing]]:
    """What each likely pen yields, the likeliest first, for as long as one could be the best."""
    teachers, pen_width = teachers_near(document, region), document.settings.pen_width
    guesses = yield from stage(guesses_for(bands, region, teachers, pen_width), 0, 0.25)
    tries: list[Writing] = []
    for number, (pen, promise) in enumerate(guesses):
        if any(found.score >= promise or found.crack_share > _DOMINANT_CRACKS for found in tries):
            break
        # Most searches end with the first guess, so each takes most of the progress that is left.
        start, learned, stop = 1 - 0.75 * 0.2**number * np.array([1, 0.6, 0.2])
        studying = study(bands, region, pen, teachers, keep_radius=bool(pen_width))
        if model := (yield from stage(studying, start, learned)):
            found = yield from stage(_writing(bands, region, model, teachers), learned, stop)
            tries.append(found._replace(score=promise * found.score))
    return tries


def _writing(
    bands: Bands, region: Window, model: InkModel, teachers: Sequence[Stroke]
) -> Generator[float, None, Writing]:
    radius, step = model.resolution.radius, model.resolution.step
    # A little of the backdrop is taken in, so that the rim shows on every side.
    surface = bands.surface.grown(2 * step).overlap(bands.whole)
    grid = model.resolution.grid(region.grown(round(_MARGIN * radius * step)).overlap(surface))
    points = yield from stage(skeleton_points(bands, grid.window, model), 0, 0.9)
    lines = pen_paths(branches(points, radius), radius)
    yield 0.95
    inked, cracks = split_off_cracks(lines, radius)
    trusted = np.vstack([np.empty((0, 2)), *(stroke.points for stroke in teachers)])
    spread = Grid(grid.window, math.sqrt(math.prod(grid.window.shape) / _SURFACE_POINTS)).centres()
    places = spread[bands.rim.covers(spread)] if bands.rim else spread.reshape(-1, 2)
    paths = without_clutter(inked, radius, grid.to_cells(trusted), grid.to_cells(places))
    total = _energy(lines) or 1
    discs = [grid.to_pixels(crack.points[:, :3]) for crack in cracks]
    return Writing(
        paths, radius, grid, math.sqrt(_energy(paths) / total), discs, _energy(cracks) / total
    )


def _energy(paths: Sequence[PenPath]) -> float:
    return sum(float(np.square(p.points[:, DEPTH] * p.points[:, STRENGTH]).sum()) for p in paths)


def _without(cracks: Sequence[Floats], bands: Bands) -> Rim:
    gaps = [
        shapely.LineString(discs[:, :2]).buffer(_CRACK_MARGIN * np.median(discs[:, 2]) + 1, 2)
        for discs in cracks
        if len(discs) > 1
    ]
    return (bands.rim or Rim.of_window(bands.whole)) - Rim.from_geometry(shapely.union_all(gaps))
