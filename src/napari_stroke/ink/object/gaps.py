"""Holes in the object and notches in its rim, either of which may be ink instead."""

import numpy as np
from scipy import ndimage

from napari_stroke.ink.filters import highest, near
from napari_stroke.ink.object.backdrop import Backdrop
from napari_stroke.ink.object.patches import Indices, Patches
from napari_stroke.ink.object.pieces import Piece, filled_in
from napari_stroke.scan.planes import Mask, Plane

# Differences in the logarithm of brightness.
_DARKER = 0.2
_SAME_LIGHT = 0.12
_SAME_TINT = 0.08
_SAME_GRAIN = 0.4
_NOTCH_RADIUS = 12  # in cells: half the width of the broadest stroke that may cross the rim
_LEAST_DEPTH = 0.25  # a notch's area over its mouth's square; a mere corner has less than 0.1
_LEAST_HOLE_RADIUS = 0.03  # of the main piece's side, for a hole as dark as ink
_HOLE_OVER_PEN = 2.5
_SHARP = 4  # times the backdrop's sharpness, round a hole; glare fades out gently


def with_gaps_judged(
    solid: Mask, things: Mask, main: Piece, patches: Patches, backdrop: Backdrop
) -> Mask:
    """The `solid` pieces without their holes, and with any ink that is not among `things`."""
    light = patches.looks[0]
    marks = solid & (ndimage.uniform_filter(light, 3) < main.look[0] - 1.5 * _DARKER)
    pen_radius = _half_width(marks)
    broadest_ink = max(_HOLE_OVER_PEN * pen_radius, _LEAST_HOLE_RADIUS * main.area**0.5)
    inked = light[marks & things]
    ink_is_paler = inked.size > 0 and np.percentile(inked, 5) > backdrop.look[0] + _SAME_LIGHT
    # A small hole lies in the object's shadow, and so looks like no other part of a light backdrop.
    smooth = min(
        backdrop.grain + _SAME_GRAIN, np.median(patches.grain[patches.labels[solid]]) - 0.4
    )
    pale = (patches.grain < smooth) & (patches.look[:, 0] > main.look[0] + _SAME_LIGHT)
    gaps = solid & (~things | pale[patches.labels] & (backdrop.look[0] > main.look[0] + _DARKER))
    holes = _holes(gaps, main, patches, backdrop, broadest_ink, ink_is_paler)
    solid = solid | _ink_at_the_border(~solid, main, light, broadest_ink)
    radius = int(np.clip(1.5 * pen_radius, _NOTCH_RADIUS, 3 * _NOTCH_RADIUS))
    return _with_ink_at_the_rim(solid, main, light, radius) & ~holes


def _ink_at_the_border(outside: Mask, main: Piece, light: Plane, broadest_ink: float) -> Mask:
    """Dark strokes that leave the picture, and so were taken for backdrop."""
    ink = np.zeros_like(outside)
    for part, place in _parts(ndimage.label(outside)[0], margin=1, least=1):
        if part.sum() < outside.size / 4 and np.median(light[place][part]) < main.look[0]:
            radius = ndimage.distance_transform_edt(np.pad(part, 1)).max()
            ink[place] |= part & (radius < broadest_ink)
    return ink


def _with_ink_at_the_rim(solid: Mask, main: Piece, light: Plane, radius: int) -> Mask:
    """Fill the notches that dark ink leaves where it meets a shadow or a black backdrop."""
    reach = radius + 1
    grown = near(np.pad(solid, reach), radius)
    closed = ~near(~grown, radius)[reach:-reach, reach:-reach]
    outside = ~(closed | solid)
    labels, _ = ndimage.label(closed & ~solid)
    result = solid.copy()
    for notch, place in _parts(labels, margin=4, least=12):
        around = ndimage.binary_dilation(notch, iterations=4)
        beyond = around & outside[place]
        mouth = (ndimage.binary_dilation(notch) & beyond).sum()
        level = np.median(light[place][notch])
        surface = min(np.percentile(light[place][around & solid[place]], 75), main.look[0])
        is_deep = notch.sum() > _LEAST_DEPTH * mouth**2
        if level < surface - _DARKER / 2 and (
            is_deep or level < np.median(light[place][beyond]) - _DARKER
        ):
            result[place] |= notch
    return filled_in(result)


def _holes(
    gaps: Mask,
    main: Piece,
    patches: Patches,
    backdrop: Backdrop,
    broadest_ink: float,
    ink_is_paler: bool,
) -> Mask:
    """Where the backdrop shows through. What could be a blot of ink is no hole."""
    holes = np.zeros_like(gaps)
    for gap, place in _parts(ndimage.label(gaps)[0], margin=1, least=30):
        members = patches.labels[place][gap]
        look = np.median(patches.look[members], axis=0)
        lighter, *tint = look - backdrop.look
        round_it = np.isin(patches.pairs, members).sum(axis=0) == 1
        if (
            not round_it.any()
            or np.linalg.norm(tint) > _SAME_TINT
            or lighter > _DARKER
            or np.percentile(patches.grain[members], 25) > backdrop.grain + _SAME_GRAIN
            or np.percentile(patches.sharpness[round_it], 70) < _SHARP * backdrop.sharpness
        ):
            continue
        radius = ndimage.distance_transform_edt(gap).max()
        is_no_ink = look[0] > main.look[0] + _DARKER or (
            ink_is_paler and abs(lighter) < _SAME_LIGHT / 2 and radius > broadest_ink / 2
        )
        if is_no_ink:
            holes[place] |= gap
        elif radius > broadest_ink:  # without the strokes that run into it
            core = ndimage.distance_transform_edt(gap) > broadest_ink / 2
            holes[place] |= gap & (ndimage.distance_transform_edt(~core) <= broadest_ink / 2 + 1)
    return holes


def _half_width(marks: Mask) -> float:
    """Of the usual stroke, in cells."""
    if not marks.any():
        return 0.0
    (box,) = ndimage.find_objects(marks.view(np.uint8))
    depth = ndimage.distance_transform_edt(marks[_with_margin(box, 1)])
    ridges = depth[(depth > 1.5) & (depth == highest(depth, 3))]
    return float(np.percentile(ridges, 75)) if ridges.size else 0.0


def _parts(labels: Indices, margin: int, least: int) -> list[tuple[Mask, tuple[slice, ...]]]:
    """Each labelled part of `least` cells or more, and its place with a margin."""
    areas, parts = np.bincount(labels.ravel()), []
    for label, box in enumerate(ndimage.find_objects(labels), start=1):
        if areas[label] >= least:
            place = _with_margin(box, margin)
            parts.append((labels[place] == label, place))
    return parts


def _with_margin(box: tuple[slice, ...], margin: int) -> tuple[slice, ...]:
    return tuple(slice(max(side.start - margin, 0), side.stop + margin) for side in box)
