"""Access to a scan's pixels, one window at a time."""

import logging
import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_stroke.errors import StrokeError
from napari_stroke.model import ScanInfo, Window
from napari_stroke.scan.band_names import RGB_NAMES, numbered_names, wavelengths
from napari_stroke.scan.blocks import shrunk, shrunk_without
from napari_stroke.scan.colour import full_scale, probe
from napari_stroke.scan.hot_pixels import HotPixels
from napari_stroke.scan.no_data import PixelsWithAlpha
from napari_stroke.scan.photographs import Look, band_looks, left_out, painted_copies
from napari_stroke.scan.pixels import ArrayPixels, Pixels, check_size, stacked
from napari_stroke.scan.tiles import LazyPixels

VALUES_AT_ONCE = 8_000_000  # to read when going through a large window in strips


class Scan:
    """One or more bands on one pixel grid, read by window and never altered.

    Make one with `read_scan`.

    Attributes
    ----------
    info : ScanInfo
        Its size, band names, files, pixel size and orientation.
    """

    def __init__(
        self,
        pixels: Pixels | NDArray[Any],
        info: ScanInfo,
        overviews: Sequence[Pixels] = (),
        *,
        declared: Mapping[int, str] | None = None,
        remarks: Sequence[str] = (),
    ) -> None:
        self.pixels = pixels if isinstance(pixels, Pixels) else ArrayPixels(pixels)
        self.info = info
        self.overviews = tuple(overviews)  # smaller copies stored in the file, for display only
        # The bands that the file itself keeps out of the fit, each with why: "is a preview".
        self.declared = dict(declared or {})
        self.remarks = tuple(remarks)  # the reader's share of the notes
        self._hot_pixels = HotPixels(self.pixels.shape[1:])

    def __repr__(self) -> str:
        return f"<Scan {self.info.name!r}: {self.band_count} bands of {self.shape} pixels>"

    @property
    def shape(self) -> tuple[int, int]:
        """Height and width in pixels."""
        return self.info.shape

    @property
    def band_count(self) -> int:
        return len(self.info.band_names)

    @property
    def is_rgb(self) -> bool:
        """Whether it is a colour photograph."""
        return self.info.band_names == RGB_NAMES

    @property
    def wavelengths(self) -> tuple[float | None, ...]:
        """Each band's wavelength in nanometres, or None where it is unknown."""
        return wavelengths(self.info.band_names)

    @cached_property
    def default_bands(self) -> tuple[int, ...]:
        """The bands that are fitted when none are chosen: the photographs of the object."""
        return tuple(band for band in range(self.band_count) if band not in self._left_out)

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences that the user must be told about this scan."""
        names = self.info.band_names
        by_reason: dict[str, list[str]] = {}
        for band, reason in self._left_out.items():
            by_reason.setdefault(reason, []).append(f"'{names[band]}'")
        return self.remarks + tuple(
            f"{'The band' if len(group) == 1 else 'Each of the bands'} {few(group)} {reason}, so "
            "it stays out of the fit unless you choose it."
            for reason, group in by_reason.items()
        )

    @cached_property
    def looks(self) -> list[Look]:
        """What each band's values look like."""
        return band_looks(self.read_unmended, self.shape, self.info.band_names)

    @cached_property
    def _left_out(self) -> dict[int, str]:
        if self.band_count == 1:
            return {}
        painted = painted_copies(self.read_unmended, self.shape, self.info.band_names)
        return left_out(self.info.band_names, self.looks, painted | self.declared)

    def with_info(self, **changes: Any) -> "Scan":
        """The same pixels with other fields of `info`, such as ``pixel_size=0.05``."""
        info = replace(self.info, **changes)
        return Scan(self.pixels, info, self.overviews, declared=self.declared, remarks=self.remarks)

    def with_notes(self, *remarks: str, declared: Mapping[int, str] | None = None) -> "Scan":
        """The same scan with more to tell, or with more bands that are known not to be fitted."""
        known, told = self.declared | dict(declared or {}), self.remarks + remarks
        return Scan(self.pixels, self.info, self.overviews, declared=known, remarks=told)

    def read(
        self, window: Window, bands: Sequence[int] | None = None, cell: int = 1
    ) -> NDArray[np.float32]:
        """A new C-ordered (band, row, column) array of `window`, which must lie on the scan.

        Values keep the file's own units. Pixels with no data are NaN, and hot pixels are mended.
        Each value is the mean of `cell` by `cell` pixels. Threads may call this at the same time.
        """
        if bands is None or tuple(bands) == tuple(range(self.band_count)):
            bands = range(self.band_count)  # which an array gives without a copy
        stored, missing = self._stored(window, bands)
        repairs = list(self._hot_pixels.repairs(window, bands, self._quickly))
        if cell > 1 and _is_short(stored):  # several times quicker without floats
            if repairs:
                stored = stored.copy("K")
            for index, (rows, columns, mended) in repairs:
                stored[index, rows, columns] = mended  # the value of a neighbour
            return (
                shrunk(stored, cell) if missing is None else shrunk_without(stored, missing, cell)
            )
        values = _as_floats(stored, missing)
        for index, (rows, columns, mended) in repairs:
            values[index, rows, columns] = mended
        return shrunk(values, cell)

    def read_unmended(self, window: Window, bands: Sequence[int]) -> NDArray[np.float32]:
        """As `read`, with the hot pixels as they are."""
        return _as_floats(*self._stored(window, bands))

    def _quickly(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        """As `read_unmended`, but in the stored type where that says the same."""
        stored, missing = self._stored(window, bands)
        return stored if _is_short(stored) and missing is None else _as_floats(stored, missing)

    def _stored(
        self, window: Window, bands: Sequence[int]
    ) -> tuple[NDArray[Any], NDArray[np.bool_] | None]:
        stored, missing = self.pixels.read(window, bands), self.pixels.missing(window, bands)
        return stored, missing if missing is not None and missing.any() else None


def _is_short(stored: NDArray[Any]) -> bool:
    """Whether these are whole numbers that single precision holds exactly."""
    return stored.dtype.kind in "ui" and stored.dtype.itemsize <= 2


def _as_floats(stored: NDArray[Any], missing: NDArray[np.bool_] | None) -> NDArray[np.float32]:
    if stored.dtype.kind == "f":
        with np.errstate(over="ignore", invalid="ignore"):
            values = np.array(stored, dtype=np.float32, order="C")
            # Mapping programs mark missing data with the largest float instead of NaN.
            values[np.abs(values) > 1e38] = np.nan
    else:
        values = np.array(stored, dtype=np.float32, order="C")
    if missing is not None:
        np.copyto(values, np.nan, where=missing)
    return values


def log_notes(scan: Scan) -> None:
    """Tell a Python program's user, by way of `logging`."""
    for note in scan.notes:
        logging.getLogger("napari_stroke").warning("%s: %s", scan.info.name, note)


def as_scan(image: Any, *, rgb: bool | None = None, name: str = "scan") -> Scan:
    """Wrap an array as a scan without loading or copying it.

    `image` is a NumPy, memory-mapped, zarr or dask array, or a list of them with one band each.
    The shorter of its first and last axes holds the bands. `rgb` says whether a last axis of 3 or
    4 holds colour, where that is known.
    """
    if isinstance(image, Scan):
        return image
    if isinstance(image, str | os.PathLike):
        raise StrokeError(f"{image} is a path and not an image. Open it with read_scan first.")
    if isinstance(image, list | tuple) and image and all(len(_shape(b)) == 2 for b in image):
        names = numbered_names(len(image))
        return join_scans([as_scan(band) for band in image], names).with_info(name=name)
    array = _checked_array(image)
    row_axis = find_row_axis(array.shape, rgb)
    pixels = array_pixels(array, (row_axis, row_axis + 1))
    count, height, width = pixels.shape
    colours = count if row_axis + 2 < len(array.shape) and count == array.shape[-1] else 0
    if colours in (2, 4) and (rgb or (rgb is None and _is_opaque(pixels))):
        pixels, colours = PixelsWithAlpha(pixels, colours - 1), colours - 1
    names = RGB_NAMES if colours == 3 and rgb is not False else numbered_names(pixels.shape[0])
    return Scan(pixels, ScanInfo(shape=(height, width), band_names=names, name=name))


def check_same_grid(scan: Scan, known: ScanInfo) -> None:
    """Raise a `StrokeError` unless `scan` has the size that a document has on record."""
    if scan.shape != known.shape:
        raise StrokeError(
            "The document was made on a scan of {} rows by {} columns, but '{}' has {} by {}. "
            "Choose the original scan.".format(*known.shape, scan.info.name, *scan.shape)
        )


def join_scans(scans: Sequence[Scan], names: Sequence[str]) -> Scan:
    """One scan with the bands of all `scans`, which are called by their `names`."""
    by_shape: dict[tuple[int, int], list[str]] = {}
    for scan, name in zip(scans, names, strict=True):
        by_shape.setdefault(scan.shape, []).append(name)
    if len(by_shape) > 1:
        sizes = "; ".join(
            f"{few(group)}: {height} rows by {width} columns"
            for (height, width), group in sorted(by_shape.items(), key=lambda item: len(item[1]))
        )
        raise StrokeError(
            f"The bands differ in size ({sizes}). Open those of one size, and add the others to "
            "the document as photographs, in the window's Bands tab."
        )
    band_names = tuple(
        name if scan.band_count == 1 else f"{name} {band}"
        for scan, name in zip(scans, names, strict=True)
        for band in scan.info.band_names
    )
    check_size("The scan", (len(band_names), *scans[0].shape))
    sizes_known = [scan.info.pixel_size for scan in scans if scan.info.pixel_size]
    agree = sizes_known and math.isclose(min(sizes_known), max(sizes_known), rel_tol=0.01)
    info = ScanInfo(
        shape=scans[0].shape,
        band_names=band_names,
        pixel_size=sizes_known[0] if agree else None,
        orientation=scans[0].info.orientation,
    )
    levels = zip(*(scan.overviews for scan in scans), strict=False)
    overviews = [stacked(level) for level in levels if len({p.shape[1:] for p in level}) == 1]
    reasons = [scan.declared.get(band) for scan in scans for band in range(scan.band_count)]
    return Scan(
        stacked([scan.pixels for scan in scans]),
        info,
        overviews,
        declared={band: reason for band, reason in enumerate(reasons) if reason},
        remarks=list(dict.fromkeys(remark for scan in scans for remark in scan.remarks)),
    )


def without_strays(scans: Mapping[str, Scan]) -> tuple[dict[str, Scan], list[str]]:
    """These named scans less the previews and drawings of another size, and a note on those.

    A photograph of another size stays, for `join_scans` to refuse: it may be a band.
    """
    if len({scan.shape for scan in scans.values()}) == 1:
        return dict(scans), []
    looks = [min(scan.looks) for scan in scans.values()]
    looks = [Look.GRAIN if look is Look.BLANK else look for look in looks]
    declared = {n: "" for n, s in enumerate(scans.values()) if len(s.declared) == s.band_count}
    doubtful = left_out(list(scans), looks, declared)
    likely = [scan for number, scan in enumerate(scans.values()) if number not in doubtful]
    main = max(likely, key=lambda scan: math.prod(scan.shape))
    strays = [
        name
        for number, (name, scan) in enumerate(scans.items())
        if scan.shape != main.shape and (number in doubtful or (scan.is_rgb and not main.is_rgb))
    ]
    kept = {name: scan for name, scan in scans.items() if name not in strays}
    note = f"Left out as a preview or drawing of another size than the bands: {few(strays)}."
    return kept, [note] if strays else []


def few(names: Sequence[str]) -> str:
    """The first of these names, for a message."""
    more = f" and {len(names) - 4} more" if len(names) > 4 else ""
    return ", ".join(names[:4]) + more


def _shape(image: Any) -> tuple[int, ...]:
    return tuple(getattr(image, "shape", ()))


def _checked_array(image: Any) -> Any:
    if np.ma.isMaskedArray(image) and np.ma.is_masked(image) and image.dtype.kind in "buif":
        image = np.ma.filled(image.astype(np.result_type(image.dtype, np.float32)), np.nan)
    try:
        is_array = _shape(image) and isinstance(getattr(image, "dtype", None), np.dtype)
        array = image if is_array else np.asarray(image)
    except (TypeError, ValueError) as error:
        raise StrokeError("The image is not an array of numbers. Give one, or a scan.") from error
    if array.dtype.kind not in "buif":
        raise StrokeError(f"An image needs real numbers, but this one holds {array.dtype}.")
    if len(array.shape) < 2:
        raise StrokeError(f"An image needs rows and columns, but has the shape {array.shape}.")
    return array


def find_row_axis(shape: tuple[int, ...], rgb: bool | None) -> int:
    """Where the rows are: the columns follow them, and every other axis counts as bands."""
    bands_last = len(shape) > 2 and (rgb or shape[-1] < shape[-3])
    return len(shape) - (3 if bands_last else 2)


def array_pixels(array: Any, axes: tuple[int, int]) -> Pixels:
    """An array whose rows and columns lie along these `axes`. Every other axis counts as bands."""
    array = _checked_array(array)
    count = math.prod(int(size) for axis, size in enumerate(array.shape) if axis not in axes)
    check_size("The image", (count, int(array.shape[axes[0]]), int(array.shape[axes[1]])))
    if not isinstance(array, np.ndarray):
        return LazyPixels(array, axes)
    planes = np.moveaxis(np.asarray(array), axes, (-2, -1))
    planes = planes[None] if planes.ndim == 2 else planes
    return stacked([ArrayPixels(planes[index]) for index in np.ndindex(planes.shape[:-3])])


def _is_opaque(pixels: Pixels) -> bool:
    return bool((probe(pixels, pixels.shape[0] - 1) == full_scale(pixels.dtype)).all())
