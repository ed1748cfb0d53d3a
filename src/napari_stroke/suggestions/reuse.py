"""Reusing a letter: a restored character is laid over another example of it."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.follow.placing import PenPath, place_nodes, proposed_stroke
from napari_stroke.model import Character, Document, Window
from napari_stroke.model.checks import check_bands
from napari_stroke.model.polyline import resampled
from napari_stroke.progress import stage
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import Scan
from napari_stroke.suggestions.appearance import Resolution, relief
from napari_stroke.suggestions.characters import fit_characters
from napari_stroke.suggestions.coverage import Coverage, pen_radius_of
from napari_stroke.suggestions.learning import taught_pen
from napari_stroke.suggestions.letter_matching import align

_SURROUNDINGS = 12  # pen radii that show the ground round a character
_LEAST_MATCH = 0.25
_SEARCH = 1.4  # the reach round the click, in sizes of the letter
_FULL_INK, _FAINTEST = 0.85, 0.5  # of the deepest ink nearby, and of the prototype's


def reuse_letter(
    scan: Scan, document: Document, prototype_id: int, row: float, column: float
) -> Generator[float, None, Character]:
    """Align a character of `document` to the ink round (row, column), and fit it there.

    Yields progress from 0 to 1 and returns an unreviewed character with the prototype's letter,
    to be added with `add_characters`.
    """
    prototype = document.character(prototype_id)
    strokes = [stroke for stroke in prototype.strokes if stroke.fit]
    if not strokes or not prototype.share_seen:
        raise StrokeError("That character shows no ink to go by. Choose a well restored one.")
    if not (-0.5 <= row <= scan.shape[0] - 0.5 and -0.5 <= column <= scan.shape[1] - 0.5):
        raise StrokeError("That click is off the scan. Click on another example of the letter.")
    check_bands(document.settings, scan.band_count)
    radius = pen_radius_of(strokes)
    resolution, whole = Resolution.for_pen(radius), Window.whole(scan.shape)
    bands = Bands(scan, document.settings.bands, document.rim)
    lines = [resampled(stroke.discs(0.4 * radius)[:, :2], radius) for stroke in strokes]

    home = Window.around(np.vstack(lines), _SURROUNDINGS * radius).overlap(whole)
    seen = Coverage(strokes, radius, seen_only=True)
    mix = taught_pen(bands, [home], radius, seen).weights
    depths = relief(bands, home, resolution, mix).depth[seen.cells(resolution.grid(home))]
    contrast = np.median(depths) if depths.size else 0
    if contrast <= 0:
        raise StrokeError("That character shows no ink to go by. Choose a well restored one.")
    yield 0.2

    size = np.ptp(np.vstack(lines), axis=0).max()
    area = Window.around([(row, column)], _SEARCH * size + _SURROUNDINGS * radius).overlap(whole)
    taken = Coverage(document.nearby.within(area), radius)
    if taken.cover(np.array([row, column])):
        raise StrokeError("There is a stroke there already. Reject or delete it first.")
    grid = resolution.grid(area)
    look = relief(bands, area, resolution, mix)
    ink = np.clip(look.depth / np.maximum(_FULL_INK * look.peak, _FAINTEST * contrast), 0, 1)
    ink[taken.cells(grid) | ~look.known] = 0
    click = grid.to_cells(np.array([row, column]))
    aligned, match = align(
        [line / resolution.step for line in lines], ink, click, resolution.radius
    )
    if match < _LEAST_MATCH:
        raise StrokeError(
            "No ink of that shape is there, or it has strokes already. "
            "Click on another example of the letter."
        )
    yield 0.7

    paths = [PenPath(resampled(line, 1.0), np.empty((0, 2))) for line in aligned]
    nodes = [grid.to_pixels(place_nodes(path, resolution.radius)) for path in paths]
    copies = tuple(proposed_stroke(points, scan.shape) for points in nodes)
    fitting = fit_characters(
        scan, document, [replace(prototype, strokes=copies, status="unreviewed")]
    )
    return (yield from stage(fitting, 0.7, 1))[0]
