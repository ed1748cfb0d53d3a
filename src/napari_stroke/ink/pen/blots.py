"""The patch of ink that a point lies in, found by its level and not by its flanks."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from napari_stroke.ink.pen import Pen
from napari_stroke.ink.pen.cross_sections import Survey, survey_at_radius, survey_stroke
from napari_stroke.ink.surface import Surface, bare_level
from napari_stroke.model import Floats, Grid, Window
from napari_stroke.model.polyline import resampled
from napari_stroke.scan.planes import Bands, Mask, Plane

# A blot is looked at in cells of 1, 2, 4... pixels, until it is 5 to 10 of them deep.
_CELLS = 1, 2, 4, 8, 16
_REACH = 44  # cells, as the next four
_BLUR = 1.25  # closes flakes, and leaves the eye of a letter open
_UNDER_THE_POINT = 2.5
_SHALLOWEST, _DEEPEST = 4.5, 9.0
_CROWDED = 0.55  # the share of ink within that depth at which coarser cells may show more
_EDGE, _TRACE = 0.5, 0.35  # of the way from ground to ink
_BROADEST_FLAKE = 2  # the last cell at which flakes may hide a blot
# In the blot's own radii.
_NECKS = 0.35, 0.6, 0.8  # depths at which it may be parted from the strokes that leave it
_LONGEST = 4.0  # from its deepest point; a longer one is a stroke, and the user's to draw
_OBLONG = 0.5  # how far it must reach past one disc to need more
# A survey gives way to the blots along its stroke only if all these hold.
_INKED_FLANKS = 0.7  # its flanks differ from the ground by this share of its contrast
_PLAIN_BAR = 8.0  # its strength is less
_BROADER = 1.6  # they are so many times as broad, or of the opposite polarity
_CLEAN_FLANKS = 3.0  # a survey at their width has this clarity


class Blot(NamedTuple):
    """A patch of ink.

    Attributes
    ----------
    path : (n, 2) ndarray
        Up to three points along its middle, in pixels. A round blot has one.
    pen : Pen
        The radius of the greatest disc in it, and its ink.
    """

    path: Floats
    pen: Pen


class _Patch(NamedTuple):
    """A blot on a grid: how deep in ink each cell is, and the middle of its greatest disc."""

    grid: Grid
    depth: Plane
    middle: Floats
    pen: Pen


def find_blot(bands: Bands, surface: Surface, point: Floats) -> Blot | None:
    """The blot under a (row, column) `point`; None if nothing there stands out from the ground."""
    patch = _patch_at(bands, surface, point)
    if patch is None:
        return None
    line = _middle_line(patch.depth, patch.middle, patch.pen.radius / patch.grid.cell)
    return Blot(patch.grid.to_pixels(line), patch.pen)


def _patch_at(bands: Bands, surface: Surface, point: Floats) -> _Patch | None:
    ground = surface.ground_at(point[None])[:, 0]
    patch = None
    for cell in _CELLS:
        grid = Grid.centred(Window.around([point], _REACH * cell).overlap(bands.whole), cell)
        values, known = bands.read(grid)
        distance = _distances(known.shape, grid.to_cells(point))
        under = known & (distance <= _UNDER_THE_POINT)
        if not under.any():
            return patch
        departures = ndimage.gaussian_filter(values - ground[:, None, None], _BLUR, axes=(1, 2))
        near = known & (distance <= _DEEPEST)
        # The point may lie on a flake, where the ink round it departs further from the ground.
        means = [departures[:, area].mean(axis=1) for area in (under, near)]
        weights = surface.mix_for(max(means, key=lambda mean: float(mean @ mean)))
        ink = np.tensordot(weights, departures, 1)
        level = float(max(np.quantile(ink[under], 0.75), np.median(ink[near])))
        floor = float(bare_level(np.quantile(ink[known][::5], 0.3), 0.0, level))
        height, contrast = np.where(known, ink - floor, 0), level - floor
        inked = height > _EDGE * contrast
        if inked.all():
            continue
        # The scan's border is no edge of the ink, but the rim is.
        depth = ndimage.distance_transform_edt(inked)
        covering = np.where(distance <= depth + 1, depth, 0)
        radius = covering.max()
        stands_out = surface.is_ink(contrast, weights, radius * cell)
        if stands_out and radius >= (1 if cell == 1 else _SHALLOWEST):
            middle = np.argwhere(covering > radius - 0.5).mean(axis=0)
            inside = inked & (_distances(known.shape, middle) <= radius)
            difference = departures[:, inside | under].mean(axis=1) * contrast / level
            pen = Pen(radius * grid.cell, surface.mix_for(difference))
            patch = _Patch(grid, depth, middle, pen)
        is_crowded = (height[near] > _TRACE * contrast).mean() > _CROWDED
        is_solid = stands_out and radius >= _SHALLOWEST
        if not is_crowded or not (is_solid or cell <= _BROADEST_FLAKE):
            return patch
    return None  # broader than any pen


def survey_on(surface: Surface, bands: Bands, points: Floats) -> Survey:
    """Survey a stroke, and take neither a streak inside its ink nor the gap beside it for it."""
    bare = surface.ground_at(points).mean(axis=1)
    survey = survey_stroke(bands, points, bare)
    flanks = survey.ground - bare
    inked = abs(surface.mix_for(survey.difference) @ flanks) > _INKED_FLANKS
    if len(points) == 1 or survey.strength > _PLAIN_BAR or not inked:
        return survey
    line = resampled(points, survey.radius)
    blots = [_patch_at(bands, surface, line[len(line) * sixth // 6]) for sixth in (1, 3, 5)]
    pens = sorted((blot.pen for blot in blots if blot), key=lambda pen: pen.radius)
    if len(pens) < 2:
        return survey
    pen = pens[-2]
    if pen.radius < _BROADER * survey.radius and pen.weights @ survey.difference > 0:
        return survey
    broad = survey_at_radius(bands, points, pen.radius)
    before, now = (float(pen.weights @ found.difference) for found in (survey, broad))
    # A dark part of the ground can pass for a blot, but it has no clean flanks.
    return broad if now > max(before, 0) and broad.clarity > _CLEAN_FLANKS else survey


def _middle_line(depth: Plane, middle: Floats, radius: float) -> Floats:
    """The `middle`, between the ends of a wedge or an oblong blot."""
    distance = _distances(depth.shape, middle)
    body = _body(depth, distance, radius)
    # Of the discs that reach about equally far, the greatest is taken.
    reach = np.where(body & (distance + depth > (1 + _OBLONG) * radius), distance + 1.3 * depth, 0)
    offsets = np.moveaxis(np.indices(depth.shape), 0, -1) - middle
    ends: list[Floats] = []
    while len(ends) < 2 and reach.any():
        offset = offsets.reshape(-1, 2)[reach.argmax()]
        reach[offsets @ offset > -0.3 * distance * np.hypot(*offset)] = 0
        line = (middle + np.linspace(0, 1, 9)[:, None] * offset).round().astype(int)
        if body[*line.T].all():
            ends.append(middle + offset)
    return np.array([*ends[:1], middle, *ends[1:]])


def _body(depth: Plane, distance: Floats, radius: float) -> Mask:
    """As much of the ink round the point at no `distance` as ends near it."""
    for neck in _NECKS:
        least = max(neck * radius, 1.0)
        parts, _ = ndimage.label(depth > least)
        body: Mask = (parts == parts.flat[distance.argmin()]) & (parts > 0)
        if distance.max(where=body, initial=0) <= _LONGEST * radius:
            return body
    return np.zeros(depth.shape, bool)


def _distances(shape: tuple[int, ...], point: Floats) -> Floats:
    down, across = np.arange(shape[0])[:, None] - point[0], np.arange(shape[1]) - point[1]
    return np.sqrt(down**2 + across**2)  # several times quicker than `hypot`
