"""The writing in a region, as pen paths. Several pens are tried, so no one guess decides."""

import math
from collections.abc import Generator, Sequence
from typing import NamedTuple

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.follow.placing import PenPath
from napari_stroke.model import Document, Grid, Stroke, Window
from napari_stroke.progress import stage
from napari_stroke.scan.planes import Bands
from napari_stroke.suggestions.clutter import without_clutter
from napari_stroke.suggestions.cracks import without_cracks
from napari_stroke.suggestions.learning import InkModel
from napari_stroke.suggestions.pen_paths import pen_paths
from napari_stroke.suggestions.skeleton import DEPTH, STRENGTH, branches, skeleton_points
from napari_stroke.suggestions.training_areas import guesses_for, study, teachers_near

_MARGIN = 40  # pen radii round the region, so that a letter on its border is found whole
_SURFACE_POINTS = 2500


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
    share : float
        How much of the strength of all the lines that it found is on these paths, from 0 to 1.
        The rest is cracks and clutter.
    """

    paths: list[PenPath]
    radius: float
    grid: Grid
    share: float


def find_writing(
    bands: Bands, document: Document, region: Window
) -> Generator[float, None, Writing]:
    """The writing of the pen whose lines are strongest once cracks and clutter are left out.

    Raises `NoWriting` if there is none. Yields progress from 0 to 1.
    """
    if region.is_empty or not bands.meets_object(region):
        raise NoWriting(
            "that region lies off the object. Choose one inside the rim, or correct the rim."
        )
    teachers, pen_width = teachers_near(document, region), document.settings.pen_width
    guesses = yield from stage(guesses_for(bands, region, teachers, pen_width), 0, 0.2)
    if pen_width and not guesses:
        raise NoWriting(
            f"no line as wide as the pen, {pen_width:g} px, is there. "
            "Set another pen width, or let it be measured."
        )
    best, best_score = None, 0.0
    why = "no line stands out from the grain of the surface. Choose a band that shows the ink"
    for number, (pen, promise) in enumerate(guesses):
        if promise <= best_score:  # even if all that it finds is writing, it cannot win
            break
        # Most searches end with the first guess, so each takes most of the progress that is left.
        start, learned, stop = 1 - 0.8 * 0.2**number * np.array([1, 0.6, 0.2])
        studying = study(bands, region, pen, teachers, keep_radius=bool(pen_width))
        if model := (yield from stage(studying, start, learned)):
            found = yield from stage(_writing(bands, region, model, teachers), learned, stop)
            why = "the lines there look like cracks or stains. Check that the rim holds the writing"
            if (score := promise * math.sqrt(found.share)) > best_score:
                best, best_score = found, score
    if best is None:
        raise NoWriting(f"{why}, or restore one letter yourself: your strokes teach the ink.")
    return best


def _writing(
    bands: Bands, region: Window, model: InkModel, teachers: Sequence[Stroke]
) -> Generator[float, None, Writing]:
    radius, step = model.resolution.radius, model.resolution.step
    # A little of the backdrop is taken in, so that the rim shows on every side.
    surface = bands.surface.grown(2 * step).overlap(bands.whole)
    area = region.grown(round(_MARGIN * radius * step)).overlap(surface)
    grid = model.resolution.grid(area)
    points = yield from stage(skeleton_points(bands, area, model), 0, 0.9)
    lines = pen_paths(branches(points, radius), radius)
    yield 0.95
    trusted = np.vstack([np.empty((0, 2)), *(stroke.points for stroke in teachers)])
    places = Grid(area, math.sqrt(math.prod(area.shape) / _SURFACE_POINTS)).centres().reshape(-1, 2)
    places = places[bands.rim.covers(places)] if bands.rim else places
    inked = list(without_cracks(lines, radius))
    paths = without_clutter(inked, radius, grid.to_cells(trusted), grid.to_cells(places))
    return Writing(paths, radius, grid, _energy(paths) / (_energy(lines) or 1))


def _energy(paths: Sequence[PenPath]) -> float:
    return sum(float(np.square(p.points[:, DEPTH] * p.points[:, STRENGTH]).sum()) for p in paths)
