"""Holes in the object and notches in its rim, either of which may be ink instead."""

import numpy as np
from scipy import ndimage

from napari_stroke.ink.object.backdrop import Backdrop
from napari_stroke.ink.object.patches import Indices, Patches
from napari_stroke.ink.object.pieces import Piece, filled_in
from napari_stroke.scan.planes import Mask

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


def with_ink_at_the_rim(solid: Mask, main: Piece, patches: Patches) -> Mask:
    """Fill the notches that dark ink leaves where it meets a shadow or a black backdrop."""
    reach = _NOTCH_RADIUS + 1
    grown = np.pad(ndimage.distance_transform_edt(~solid) <= _NOTCH_RADIUS, reach, "edge")
    closed = ndimage.distance_transform_edt(grown)[reach:-reach, reach:-reach] > _NOTCH_RADIUS
    outside = ~(closed | solid)
    labels, _ = ndimage.label(closed & ~solid)
    result, light = solid.copy(), patches.looks[0]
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


def holes_in(solid: Mask, things: Mask, main: Piece, patches: Patches, backdrop: Backdrop) -> Mask:
    """Where the backdrop shows through. What could be a blot of ink is no hole."""
    gaps = solid & ~things
    holes, light = np.zeros_like(solid), patches.looks[0]
    if not gaps.any():
        return holes
    marks = solid & (ndimage.uniform_filter(light, 3) < main.look[0] - 1.5 * _DARKER)
    least_radius = max(_HOLE_OVER_PEN * _half_width(marks), _LEAST_HOLE_RADIUS * main.area**0.5)
    inked = light[marks & things]
    ink_is_paler = inked.size > 0 and np.percentile(inked, 5) > backdrop.look[0] + _SAME_LIGHT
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
            or np.percentile(patches.sharpness[round_it], 25) < _SHARP * backdrop.sharpness
        ):
            continue
        radius = ndimage.distance_transform_edt(gap).max()
        is_no_ink = look[0] > main.look[0] + _DARKER or (
            ink_is_paler and abs(lighter) < _SAME_LIGHT / 2 and radius > least_radius / 2
        )
        if is_no_ink:
            holes[place] |= gap
        elif radius > least_radius:  # without the strokes that run into it
            core = ndimage.distance_transform_edt(gap) > least_radius / 2
            holes[place] |= gap & (ndimage.distance_transform_edt(~core) <= least_radius / 2 + 1)
    return holes


def _half_width(marks: Mask) -> float:
    """Of the usual stroke, in cells."""
    depth = ndimage.distance_transform_edt(marks)
    ridges = depth[(depth > 1.5) & (depth == ndimage.maximum_filter(depth, 3))]
    return float(np.percentile(ridges, 75)) if ridges.size else 0.0


def _parts(labels: Indices, margin: int, least: int) -> list[tuple[Mask, tuple[slice, ...]]]:
    """Each labelled part of `least` cells or more, and its place with a margin."""
    areas, parts = np.bincount(labels.ravel()), []
    for label, box in enumerate(ndimage.find_objects(labels), start=1):
        if areas[label] >= least:
            place = tuple(slice(max(side.start - margin, 0), side.stop + margin) for side in box)
            parts.append((labels[place] == label, place))
    return parts
