"""Noticing bands of one scan that are out of register, and registering them."""

import math
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from napari_stroke.alignment.features import Features, find_features, matching_points
from napari_stroke.alignment.grey import Grey, read_grey
from napari_stroke.alignment.patches import compare_patches
from napari_stroke.alignment.registration import UnrecognisedError, register
from napari_stroke.ink.object.finder import QUICK_PIXELS, find_object, with_object
from napari_stroke.ink.pen.from_lines import pens_from_lines
from napari_stroke.model import Document, Rim, Window
from napari_stroke.model.photographs import RegisteredBands
from napari_stroke.model.photographs.warp import Warp, lattice
from napari_stroke.progress import stage
from napari_stroke.scan.band_names import RGB_NAMES, spread_over
from napari_stroke.scan.layered import as_stored, in_register
from napari_stroke.scan.pixels import Pixels
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import Scan, few

Shot = tuple[int, ...]  # bands that were taken at once: a single one, or the colours of one file

_MOST_CHECKED = 16  # shots
_CELLS, _PATCH_CELLS = 500_000, 160_000
_SAMPLE_SIDE = 512
_LEAST_MATCHED, _LEAST_FOUND, _LEAST_MATCHES = 0.4, 8, 10
_MOST_FOUND = 0.6
_NEGLIGIBLE = 0.5  # pixels
_FINEST_PEN = 1.5


class InRegister(NamedTuple):
    """The bands that have to move, the names of those that were not recognised, and the object."""

    found: tuple[RegisteredBands, ...]
    failed: list[str]
    rim: Rim | None


def out_of_register(scan: Scan, document: Document) -> Generator[float, None, str | None]:
    """A sentence on the bands that lie further from the others than the pen's radius, if any do.

    It costs little however large the scan is. Yields progress, 0 to 1.
    """
    shots = spread_over(_shots(scan, document.settings.bands), _MOST_CHECKED)
    if len(shots) < 2:
        return None
    anchor = shots[(len(shots) - 1) // 2]
    offsets = yield from stage(_offsets(scan, shots, anchor), 0, 0.8)
    known = {shot: offset for shot, offset in offsets.items() if offset and offset > _FINEST_PEN}
    if not known:
        # A band may well show nothing, but a colour photograph does.
        unlike = [_name_of(scan, shot) for shot in offsets if offsets[shot] is None and shot[1:]]
        against = f"'{_name_of(scan, anchor)}'"
        return (
            f"'{unlike[0]}' is out of register with {against}, or shows something else."
            if unlike
            else None
        )
    radius = yield from stage(_pen_radius(_alone(scan, anchor), document), 0.8, 1)
    if not (names := [f"'{_name_of(scan, shot)}'" for shot in known if known[shot] > radius]):
        return None
    return (
        f"The bands are out of register: {few(names)} {'lie' if names[1:] else 'lies'} up to "
        f"{max(known.values()):.0f} pixels from '{_name_of(scan, anchor)}'."
    )


def register_bands(
    scan: Scan, document: Document, band: int | None = None
) -> Generator[float, None, InRegister]:
    """How the scan's bands lie on that `band`, by default the middle one. Yields progress."""
    scan = as_stored(scan)
    shots = _shots(scan)
    anchor = next((shot for shot in shots if band in shot), shots[(len(shots) - 1) // 2])
    offsets = yield from stage(_offsets(scan, shots, anchor), 0, 0.1)
    astray = [shot for shot, offset in offsets.items() if offset is None or offset > _NEGLIGIBLE]
    fixed = {anchor: _alone(scan, anchor)}
    found: list[RegisteredBands] = []
    failed: list[str] = []
    for done, shot in enumerate(astray):
        share = 0.1 + 0.9 * done / len(astray), 0.1 + 0.9 * (done + 1) / len(astray)
        # A band that is unlike the anchor may still be like the nearest that is in place.
        placed = [s for s in shots if s not in astray or s in (each.bands for each in found)]
        for other in dict.fromkeys([anchor, min(placed, key=lambda s: abs(s[0] - shot[0]))]):
            moved = in_register(scan, replace(document, registered_bands=tuple(found)))
            base = fixed.setdefault(other, _alone(moved, other))
            steps = register(base, Document(base.info), _alone(scan, shot), Warp(np.eye(3)))
            try:
                registration = yield from stage(steps, *share)
            except UnrecognisedError:
                continue
            found.append(RegisteredBands(shot, registration))
            break
        else:
            failed.append(_name_of(scan, shot))
    moving = tuple(each for each in found if _moves(each.registration.warp))
    # Off the object the bands still disagree, so it is looked for on the anchor alone.
    return InRegister(moving, failed, find_object(fixed[anchor]) if moving else None)


def _name_of(scan: Scan, shot: Shot) -> str:
    name = scan.info.band_names[shot[0]]
    return name.removesuffix(RGB_NAMES[0]).strip() if shot[1:] else name


def _shots(scan: Scan, bands: Sequence[int] | None = None) -> list[Shot]:
    names, shots = scan.info.band_names, list[Shot]()
    chosen = [b for b in bands or scan.default_bands if b < len(names)]
    for band in chosen:
        stems = [n.removesuffix(c) for n, c in zip(names[band:], RGB_NAMES, strict=False)]
        is_colour = len(stems) == 3 and len(set(stems)) == 1 and names[band] != stems[0]
        if not any(band in shot for shot in shots[-1:]):
            shots.append((band, band + 1, band + 2) if is_colour else (band,))
    return shots


def _offsets(
    scan: Scan, shots: list[Shot], anchor: Shot
) -> Generator[float, None, dict[Shot, float | None]]:
    """How far each other shot lies from the anchor, the nearest first; None if they are unlike."""
    whole = Window.whole(scan.shape)
    windows = [whole]
    if math.prod(scan.shape) * len(shots) > 4 * QUICK_PIXELS:
        thirds = lattice(whole, (4, 4))[1:3, 1:3].reshape(-1, 2)
        windows = [whole.part_at(centre, (_SAMPLE_SIDE,) * 2) for centre in thirds]
    others = sorted(set(shots) - {anchor}, key=lambda shot: (abs(shot[0] - anchor[0]), shot))
    offsets: dict[Shot, list[float]] = {shot: [] for shot in others}
    for number, window in enumerate(windows):
        done = number / len(windows)
        first = yield from stage(read_grey(Bands(scan, anchor), window, _CELLS), done, done)
        features = cache(partial(find_features, first, _CELLS))
        for shot in others:
            steps = read_grey(Bands(scan, shot), window, _CELLS)
            second = yield from stage(steps, done, done := done + 1 / len(windows) / len(others))
            if (offset := _offset(first, second, features)) is not None:
                offsets[shot].append(offset)
    return {shot: max(found, default=None) for shot, found in offsets.items()}


def _offset(first: Grey, second: Grey, features: Callable[[], Features]) -> float | None:
    """`features` gives those of the `first`, which serve for every band."""
    if not (first.area and second.area):
        return None
    cell, near = math.sqrt(math.prod(first.grid.window.shape) / _PATCH_CELLS), None
    ours, theirs = first.at(cell), second.at(cell)
    for negative in False, True:
        patches = compare_patches(ours, theirs, side=24, reach=8, most=300, negative=negative)
        if patches.matched >= _LEAST_MATCHED and len(patches.distances) >= _LEAST_FOUND:
            near = float(np.quantile(patches.distances, 0.75))
            # A ruler that has stayed in place must not hide that the object has moved.
            if near > _FINEST_PEN or patches.is_found.mean() > _MOST_FOUND:
                return near
            break
    source, target = matching_points(
        features(), find_features(second, _CELLS), math.sqrt(first.area)
    )
    far = float(np.median(np.hypot(*(target - source).T))) if len(source) >= _LEAST_MATCHES else 0
    return far if far > 4 * first.grid.cell else near


def _pen_radius(scan: Scan, document: Document) -> Generator[float, None, float]:
    if radii := [
        stroke.fit.spline.control[:, 2].mean() for stroke in document.strokes if stroke.fit
    ]:
        return float(np.median(radii))
    bands = Bands(scan, rim=with_object(scan, Document(scan.info), only_if_quick=True).rim)
    guesses = yield from pens_from_lines(bands, bands.surface, None)
    return guesses[0].pen.radius if guesses else _FINEST_PEN


def _moves(warp: Warp) -> bool:
    points = lattice(warp.window, (5, 5))[1:-1, 1:-1]
    return bool(np.abs(warp(points) - points).max() > _NEGLIGIBLE)


def _alone(scan: Scan, shot: Shot) -> Scan:
    names = RGB_NAMES if shot[1:] else (_name_of(scan, shot),)
    return Scan(_Chosen(scan, shot), replace(scan.info, band_names=names))


class _Chosen(Pixels):
    def __init__(self, scan: Scan, shot: Shot) -> None:
        self._scan, self._shot = scan, shot
        self.shape, self.dtype = (len(shot), *scan.shape), np.dtype(np.float32)

    def read(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        return self._scan.read_unmended(window, [self._shot[band] for band in bands])
