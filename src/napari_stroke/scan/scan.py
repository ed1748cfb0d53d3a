"""Access to a scan's pixels, one window at a time."""

import math
import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from napari_stroke.errors import StrokeError
from napari_stroke.model import ScanInfo, Window
from napari_stroke.scan.band_names import RGB_NAMES, numbered_names, wavelengths
from napari_stroke.scan.colour import PixelsWithAlpha, full_scale, probe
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
        self, pixels: Pixels | NDArray[Any], info: ScanInfo, overviews: Sequence[Pixels] = ()
    ) -> None:
        self.pixels = pixels if isinstance(pixels, Pixels) else ArrayPixels(pixels)
        self.info = info
        self.overviews = tuple(overviews)  # smaller copies stored in the file, for display only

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

    def with_info(self, **changes: Any) -> "Scan":
        """The same pixels with other fields of `info`, such as ``pixel_size=0.05``."""
        return Scan(self.pixels, replace(self.info, **changes), self.overviews)

    def read(self, window: Window, bands: Sequence[int] | None = None) -> NDArray[np.float32]:
        """A new C-ordered (band, row, column) array of `window`, which must lie on the scan.

        Values keep the file's own units. Pixels with no data are NaN. Threads may call this at
        the same time.
        """
        stored = self.pixels.read(window, range(self.band_count) if bands is None else bands)
        if stored.dtype.kind == "f":
            with np.errstate(over="ignore", invalid="ignore"):
                values = np.array(stored, dtype=np.float32, order="C")
                # Mapping programs mark missing data with the largest float instead of NaN.
                values[np.abs(values) > 1e38] = np.nan
        else:
            values = np.array(stored, dtype=np.float32, order="C")
        transparent = self.pixels.transparent(window)
        if transparent is not None:
            values[:, transparent] = np.nan
        return values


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
    height, width = (int(size) for size in array.shape[row_axis : row_axis + 2])
    count = math.prod((*array.shape[:row_axis], *array.shape[row_axis + 2 :]))
    check_size("The image", (count, height, width))
    pixels = _pixels(array, row_axis)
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
            f"{_few(group)}: {height} rows by {width} columns"
            for (height, width), group in sorted(by_shape.items(), key=lambda item: len(item[1]))
        )
        raise StrokeError(
            f"The bands differ in size ({sizes}). Register them on one pixel grid, or leave out "
            "those that do not belong."
        )
    band_names = tuple(
        name if scan.band_count == 1 else f"{name} {band}"
        for scan, name in zip(scans, names, strict=True)
        for band in scan.info.band_names
    )
    check_size("The scan", (len(band_names), *scans[0].shape))
    sizes_known = [scan.info.pixel_size for scan in scans if scan.info.pixel_size]
    info = ScanInfo(
        shape=scans[0].shape,
        band_names=band_names,
        pixel_size=sizes_known[0] if sizes_known else None,
        orientation=scans[0].info.orientation,
    )
    levels = zip(*(scan.overviews for scan in scans), strict=False)
    overviews = [stacked(level) for level in levels if len({p.shape[1:] for p in level}) == 1]
    return Scan(stacked([scan.pixels for scan in scans]), info, overviews)


def _few(names: Sequence[str]) -> str:
    more = f" and {len(names) - 4} more" if len(names) > 4 else ""
    return ", ".join(names[:4]) + more


def _shape(image: Any) -> tuple[int, ...]:
    return tuple(getattr(image, "shape", ()))


def _checked_array(image: Any) -> Any:
    if np.ma.isMaskedArray(image) and image.dtype.kind == "f":
        image = image.filled(np.nan)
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


def _pixels(array: Any, row_axis: int) -> Pixels:
    if not isinstance(array, np.ndarray):
        return LazyPixels(array, row_axis)
    planes = np.moveaxis(np.asarray(array), (row_axis, row_axis + 1), (-2, -1))
    planes = planes[None] if planes.ndim == 2 else planes
    return stacked([ArrayPixels(planes[index]) for index in np.ndindex(planes.shape[:-3])])


def _is_opaque(pixels: Pixels) -> bool:
    return bool((probe(pixels, pixels.shape[0] - 1) == full_scale(pixels.dtype)).all())
