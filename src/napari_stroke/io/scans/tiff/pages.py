"""Which pages of a TIFF are bands."""

import math
import struct
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

from napari_stroke.io.reading import damaged_image
from napari_stroke.io.scans import ome_xml
from napari_stroke.io.scans.camera_raw import refuse_camera_raw
from napari_stroke.io.scans.tiff import metadata
from napari_stroke.io.scans.tiff.pixels import (
    declared_no_data,
    has_huge_strips,
    is_colour,
    page_pixels,
    stored_pixels,
)
from napari_stroke.limits import MAX_BANDS
from napari_stroke.model import ScanInfo
from napari_stroke.scan.band_names import RGB_NAMES, numbered_names
from napari_stroke.scan.no_data import with_no_data
from napari_stroke.scan.pixels import Pixels, check_loadable, check_size, stacked
from napari_stroke.scan.scan import Scan, as_scan, few, join_scans, without_strays

_MAP_FROM_BYTES = 32 * 2**20


def read_tiff(path: Path) -> Scan:
    with tifffile.TiffFile(path) as tiff:
        _check_whole(path, tiff)
        if _has_mosaic(tiff):
            refuse_camera_raw(path)
        series = _full_size_series(tiff)
        for one in series:
            if one.keyframe.dtype is None or one.dtype.kind not in "buif":
                raise damaged_image(path, "its samples are not real numbers")
            if one.keyframe.imagedepth > 1:
                raise damaged_image(path, "it holds a volume")
        if len(series) == 1 and _has_a_page_for_each_row(series[0]):
            return _read_bands_last(path, series[0])
        count = sum(math.prod(one.shape) // max(math.prod(_plane(one)), 1) for one in series)
        for one in series:
            check_size(path.name, (count, *_plane(one)))
        if held := _held(series):  # and one strip more, while it is decoded
            key = series[0].keyframe
            check_loadable(path.name, held + math.prod(key.chunks) * key.dtype.itemsize)
        by_name = {f"page {one.keyframe.index + 1}": one for one in series}
        if len(by_name) < len(series):  # they lie in different files
            by_name = {f"image {number + 1}": one for number, one in enumerate(series)}
        parts, notes = without_strays(
            {n: _series_scan(path, tiff, one) for n, one in by_name.items()}
        )
        small = [one for one in tiff.series if not any(one is other for other in series)]
        series = [by_name[name] for name in parts]
        scan = join_scans(list(parts.values()), list(parts))
        pages = [page for one in series for page in one if page is not None]
        # A page in a sub-directory leaves this to the first.
        turns = [
            page.tags.valueof("Orientation") for page in (series[0].keyframe, tiff.pages.first)
        ]
        return scan.with_notes(*notes, *_notes_on_others(small)).with_info(
            band_names=metadata.band_names(tiff, pages, scan.band_count),
            paths=tuple(dict.fromkeys(page.parent.filehandle.path for page in pages)),
            pixel_size=metadata.pixel_size(tiff, series[0].keyframe),
            orientation=next((int(turn) for turn in turns if turn in range(1, 9)), 1),
        )


def held_bytes(path: Path) -> int:
    with tifffile.TiffFile(path) as tiff:
        _check_whole(path, tiff)
        series = _full_size_series(tiff)
        # Each file of a set describes them all, and is weighed for its own share.
        files = {page.parent.filehandle.path for one in series for page in one if page is not None}
        return _held(series) // max(len(files), 1)


def _held(series: list[Any]) -> int:
    return sum(
        one.nbytes
        for one in series
        if one.keyframe.dtype is not None
        and (has_huge_strips(one.keyframe) or _has_a_page_for_each_row(one))
        and one.dataoffset is None
    )


def _has_mosaic(tiff: Any) -> bool:
    first = tiff.pages.first
    pages = [first, *(first.pages or ()), *(one.keyframe for one in tiff.series)]
    return any(
        page.photometric == tifffile.PHOTOMETRIC.CFA
        or (page.samplesperpixel == 1 and "CFAPattern" in page.tags)
        for page in pages
    )


def _notes_on_others(others: list[Any]) -> list[str]:
    """Pages that are marked as reduced copies go without saying."""
    names = [str(one.keyframe.index + 1) for one in others if not one.keyframe.is_reduced]
    return [f"Pages that are masks or small previews are not bands: {few(names)}."] * bool(names)


def _check_whole(path: Path, tiff: Any) -> None:
    """tifffile goes on with the pages that it finds, which would lose bands silently."""
    if not len(tiff.pages):
        raise damaged_image(path, "it has no pages")
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    pointer = tiff.filehandle.read(tiff.tiff.offsetsize)
    if struct.unpack(tiff.tiff.offsetformat, pointer)[0] >= tiff.filehandle.size - 8:
        raise damaged_image(path, f"it ends after page {len(tiff.pages)}")
    # tifffile makes a list with a place for every plane that is claimed.
    claims = [ome_xml.claimed_planes(image) for image in ome_xml.images(tiff.ome_metadata)]
    if not sum(claims) <= 4 * max(MAX_BANDS, len(tiff.pages)):
        check_size(path.name, (int(min(sum(claims), 1e18)), 1, 1))
    promised = (tiff.imagej_metadata or {}).get("images", 1)
    if promised > len(tiff.pages) and not tiff.series[0].is_truncated:
        raise damaged_image(path, f"it holds fewer than its {promised} pages")


def _plane(series: Any) -> tuple[int, int]:
    return series.keyframe.imagelength, series.keyframe.imagewidth


def _full_size_series(tiff: Any) -> list[Any]:
    """The runs of pages that are not thumbnails, overviews or masks."""
    pictures = [one for one in tiff.series if not one.keyframe.is_mask]
    largest = max(math.prod(_plane(one)) for one in pictures)
    large = [one for one in pictures if math.prod(_plane(one)) > largest / 3]
    return [one for one in large if not one.keyframe.is_reduced] or large


def _has_a_page_for_each_row(series: Any) -> bool:
    """Whether this is a (row, column, band) array that tifffile saved without being told so."""
    shape = series.shape
    if len(shape) != 3 or series.keyframe.samplesperpixel > 1 or shape[2] >= min(shape[:2]):
        return False
    # If the file names its first axis as bands, only a page too narrow for a picture overrules it.
    return series.axes[0] in "QY" or shape[2] <= 32


def _read_bands_last(path: Path, series: Any) -> Scan:
    check_size(path.name, (series.shape[2], *series.shape[:2]))
    if series.dataoffset is not None and series.nbytes >= _MAP_FROM_BYTES:
        dtype = series.dtype.newbyteorder(series.parent.byteorder)
        rows: Any = np.memmap(path, dtype, "r", series.dataoffset, series.shape)
    elif series.dataoffset is not None:
        rows = series.asarray()
    else:
        check_loadable(path.name, series.nbytes)
        rows = np.empty(series.shape, series.dtype)
        for row, page in zip(rows, series, strict=True):
            (stored := stored_pixels(page)).preload()
            row[...] = stored.read_all()[0]
    scan = as_scan(rows, rgb=False)
    return Scan(with_no_data(scan.pixels, declared_no_data(series.keyframe)), scan.info)


def _series_scan(path: Path, tiff: Any, series: Any) -> Scan:
    pixels = _series_pixels(path, series, _mask_of(tiff, series))
    levels = [level for level in series.levels[1:] if not has_huge_strips(level.keyframe)]
    overviews = [_series_pixels(path, level) for level in levels]
    is_rgb = pixels.shape[0] == 3 and len(series) == 1 and is_colour(series.keyframe)
    names = RGB_NAMES if is_rgb else numbered_names(pixels.shape[0])
    info = ScanInfo(shape=_plane(series), band_names=names)
    return Scan(pixels, info, [level for level in overviews if level.shape[0] == pixels.shape[0]])


def _mask_of(tiff: Any, series: Any) -> Any:
    """The page that says where this picture has data, as GDAL writes one."""
    masks = (one for one in tiff.series if one.keyframe.is_mask)
    return next((one.keyframe for one in masks if one.shape == _plane(series)), None)


def _series_pixels(path: Path, series: Any, mask: Any = None) -> Pixels:
    key = series.keyframe
    if series.is_truncated:
        shifts = range(0, series.nbytes, key.nbytes)
        return stacked([page_pixels(key, shift=shift) for shift in shifts])
    if any(page is None for page in series):
        raise damaged_image(path, "some of its bands, or the files that hold them, are missing")
    return stacked([page_pixels(page, mask=mask) for page in series])
