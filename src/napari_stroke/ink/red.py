"""Telling red ink from black.

An ink is judged by the light that it takes from the ground beside it, and not by its colour: thin
black ink on red clay is red too. Black ink dims red light about as much as green, or more. Red
ink dims green and lets red through.
"""

import numpy as np
from scipy.spatial import KDTree

from napari_stroke.model import Character, Document, Floats, Window
from napari_stroke.model.plate.edits import set_red_found
from napari_stroke.scan.scan import Scan

RED_BELOW = 0.5  # the density in red light over that in green
_LEAST_DENSITY = 0.08  # in green; of fainter ink, the ratio is noise
_RED_LIGHT, _GREEN_LIGHT = (600, 650, 720), (490, 540, 580)  # nanometres: least, best and most
_ACROSS = np.array([-0.4, 0.0, 0.4])  # radii from the skeleton
_AROUND = 2.4 * np.exp(2j * np.pi * np.arange(8) / 8)
_CLEAR = 1.5  # radii from all of the character's ink, beyond which is ground


def colour_bands(scan: Scan) -> tuple[int, int] | None:
    """The bands that show red and green light, if the scan has both."""
    if scan.is_rgb:
        return 0, 1
    found = []
    for least, best, most in _RED_LIGHT, _GREEN_LIGHT:
        lengths = {band: scan.wavelengths[band] or 0 for band in scan.default_bands}
        misses = [(abs(nm - best), band) for band, nm in lengths.items() if least <= nm <= most]
        found += [min(misses)[1]] if misses else []
    return (found[0], found[1]) if len(found) == 2 else None


def with_red_ink(scan: Scan, document: Document) -> Document:
    """The document with its red characters measured. A scan with no colour changes nothing."""
    if colour_bands(scan) is None:
        return document
    return set_red_found(document, (c.id for c in document.kept if is_red(scan, c)))


def is_red(scan: Scan, character: Character) -> bool:
    red, green = densities(scan, character)
    return green >= _LEAST_DENSITY and red < RED_BELOW * green


def densities(scan: Scan, character: Character) -> tuple[float, float]:
    """The log of ground over seen ink, in red light and in green; 0 if it cannot be told."""
    bands = colour_bands(scan)
    strokes = [stroke for stroke in character.strokes if stroke.fit]
    if bands is None or not strokes:
        return 0.0, 0.0
    spacings = [max(float(np.median(fit.spline.control[:, 2])), 1) for fit in character.fits]
    all_discs = np.vstack([s.discs(step) for s, step in zip(strokes, spacings, strict=True)])
    skeleton = KDTree(all_discs[:, :2])
    found = [np.empty((0, 2))]
    for stroke, spacing in zip(strokes, spacings, strict=True):
        discs = stroke.discs(spacing, seen_only=True)
        if not len(discs):
            continue
        offsets = np.concatenate([_ACROSS, 1j * _ACROSS, _AROUND])
        points = discs[:, None, :2] + discs[:, None, 2:] * np.c_[offsets.real, offsets.imag]
        values = _values(scan, bands, points)
        distances, nearest = skeleton.query(points[:, -len(_AROUND) :])
        ink, around = values[:, : -len(_AROUND)].mean(axis=1), values[:, -len(_AROUND) :]
        around[distances < _CLEAR * all_discs[nearest, 2]] = np.nan
        around[~np.all(around > 0, axis=2)] = np.nan
        usable = np.all(ink > 0, axis=1) & np.any(around[..., 0] > 0, axis=1)
        if usable.any():
            found.append(np.log(np.nanmedian(around[usable], axis=1) / ink[usable]))
    each = np.vstack(found)
    if not len(each):
        return 0.0, 0.0
    # The denser half, where the ground's own mottling counts for least.
    red, green = np.median(each[each[:, 1] >= np.median(each[:, 1])], axis=0).tolist()
    return red, green


def _values(scan: Scan, bands: tuple[int, int], points: Floats) -> Floats:
    """The two bands at (..., 2) points; NaN off the scan."""
    window = Window.around(points.reshape(-1, 2), 1).overlap(Window.whole(scan.shape))
    values, inside = np.full(points.shape, np.nan), window.covers(points)
    if inside.any():
        rows, columns = (np.floor(points[inside] + 0.5).astype(int) - window[:2]).T
        values[inside] = scan.read(window, bands)[:, rows, columns].T
    return values
