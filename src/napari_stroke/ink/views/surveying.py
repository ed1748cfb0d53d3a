"""A small sample of the object, from which a view takes its mix of bands and its stretch."""

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from napari_stroke.errors import StrokeError
from napari_stroke.model import Floats, Grid, Rim, Window
from napari_stroke.scan.blocks import shrunk
from napari_stroke.scan.planes import Mask, Plane
from napari_stroke.scan.scan import VALUES_AT_ONCE, Scan

_CELLS = 250_000  # at most
_LARGEST_BLOCK = 5  # of pixels that are averaged: more would average thin strokes away
_BROKEN_EDGE = 0.02  # of the object's size. It is in shadow, or of another colour than the face
_FEWEST_CELLS = 16


@dataclass(frozen=True, eq=False)
class Level:
    """The scan or one of its overviews. `scale` is the size of its pixels, in those of the scan."""

    scan: Scan
    scale: Floats

    def place(self, area: Rim) -> Rim:
        """An area of the scan, in this level's pixels."""
        return Rim(shapely.transform(area.geometry, lambda p: (p + 0.5) / self.scale - 0.5))


@dataclass(frozen=True, eq=False)
class Survey:
    """Some bands of a scan, sampled on a grid of cells over an area.

    Attributes
    ----------
    scan : Scan
    area : Rim
        What a view covers.
    bands : tuple of int
        Those asked for, less any that has no data in the area.
    values : (band, row, column) ndarray
    counted : (row, column) ndarray of bool
        The cells that set the stretch: well inside the rim, and with data in every band.
    origin, pitch : (2,) ndarray
        The first cell's place on the scan, and the distance between cells.
    blur : float
        The standard deviation, in pixels, of the blur that makes the scan as calm as the cells.
    """

    scan: Scan
    area: Rim
    bands: tuple[int, ...]
    values: Plane
    counted: Mask
    origin: Floats
    pitch: Floats
    blur: float

    @cached_property
    def samples(self) -> Floats:
        """The counted cells, as (band, n)."""
        return self.values[:, self.counted].astype(float)

    @cached_property
    def means(self) -> Floats:
        return self.samples.mean(axis=1)


def levels_of(scan: Scan) -> list[Level]:
    """The scan, and then each overview that has all its bands."""
    return [Level(scan, np.ones(2))] + [
        Level(Scan(p, replace(scan.info, shape=p.shape[1:])), np.divide(scan.shape, p.shape[1:]))
        for p in scan.overviews
        if p.shape[0] == scan.band_count
    ]


def survey(
    scan: Scan,
    bands: Sequence[int] | None = None,
    rim: Rim | None = None,
    window: Window | None = None,
) -> Generator[float, None, Survey]:
    """Sample `bands`, by default the photographs, within `rim` and `window`. Yields progress."""
    bands = list(dict.fromkeys(bands or scan.default_bands))
    whole = Window.whole(scan.shape)
    window = whole if window is None else window.overlap(whole)
    area = Rim.of_window(window) & rim if rim else Rim.of_window(window)
    if area.area < _FEWEST_CELLS:
        raise StrokeError("Too little of the object is in view. Move to it, or zoom out.")
    most = min(_CELLS, VALUES_AT_ONCE // len(bands))
    size = math.prod(area.window.shape)
    level = max(
        (x for x in levels_of(scan) if x.scan is scan or size / x.scale.prod() >= 4 * most),
        key=lambda x: x.scale.prod(),
    )
    part = level.place(area).window.overlap(Window.whole(level.scan.shape))
    step = min(math.ceil(math.sqrt(math.prod(part.shape) / most)), *part.shape)
    skip = math.ceil(step / _LARGEST_BLOCK)
    block = step // skip
    grid = Grid(part, block * skip)
    values = np.empty((len(bands), *grid.shape), np.float32)
    for row in range(grid.shape[0]):
        top = part.top + row * block * skip
        strip = level.scan.read(Window(top, part.left, top + block, part.right), bands)
        values[:, row] = shrunk(strip, block)[:, 0, ::skip][:, : grid.shape[1]]
        if row % 16 == 0:
            yield row / grid.shape[0]
    origin = (np.add(part[:2], block / 2)) * level.scale - 0.5
    pitch = grid.cell * level.scale
    centres = origin + pitch * np.moveaxis(np.indices(grid.shape), 0, -1)
    inside = area.covers(centres)
    present = np.isfinite(values[:, inside]).any(axis=1)
    values = values[present]
    counted = inside & np.isfinite(values).all(axis=0)
    if not present.any() or counted.sum() < _FEWEST_CELLS:
        raise StrokeError(
            "There is no place here where these bands all have data. Choose other bands, or "
            "another part of the scan."
        )
    if rim:
        face = Rim.from_geometry(rim.geometry.buffer(-_BROKEN_EDGE * math.sqrt(rim.area)))
        if 2 * (on_face := counted & face.covers(centres)).sum() > counted.sum():
            counted = on_face
    kept = tuple(np.compress(present, bands).tolist())
    blur = math.sqrt((block**2 - 1) / 12)
    return Survey(scan, area, kept, values, counted, origin, pitch, blur)
