"""Reading TIFF: which pages are bands, and what the file says of them."""

import math
import struct
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np
import tifffile

from napari_stroke.io.reading import damaged_image
from napari_stroke.io.scans.pixel_size import size_from_resolution, size_in_millimetres
from napari_stroke.io.scans.tiff_pixels import has_huge_strips, is_colour, page_pixels
from napari_stroke.model import ScanInfo
from napari_stroke.scan.band_names import RGB_NAMES, numbered_names, wavelengths
from napari_stroke.scan.pixels import Pixels, check_loadable, check_size, stacked
from napari_stroke.scan.scan import Scan, as_scan, join_scans

# A smaller scan is decoded at once, which is faster and finds damage early.
LOAD_BELOW_BYTES = 32 * 2**20

_RESOLUTION_UNITS = {2: "inch", 3: "cm", 4: "mm", 5: "um"}


def read_tiff(path: Path) -> Scan:
    with tifffile.TiffFile(path) as tiff:
        _check_whole(path, tiff)
        series = _full_size_series(tiff)
        for one in series:
            if one.keyframe.dtype is None or one.dtype.kind not in "buif":
                raise damaged_image(path, "its samples are not real numbers")
            if one.keyframe.imagedepth > 1:
                raise damaged_image(path, "it holds a volume")
        if len(series) == 1 and _has_a_page_for_each_row(series[0]):
            return _read_bands_last(path, series[0])
        height, width = _plane(series[0])
        count = sum(math.prod(one.shape) // max(math.prod(_plane(one)), 1) for one in series)
        check_size(path.name, (count, height, width))
        check_loadable(
            path.name, sum(one.nbytes for one in series if has_huge_strips(one.keyframe))
        )
        load = sum(one.nbytes for one in series) < LOAD_BELOW_BYTES
        parts = [_series_scan(path, one, load) for one in series]
        scan = join_scans(parts, [f"page {one.keyframe.index + 1}" for one in series])
        pages = [page for one in series for page in one if page is not None]
        orientation = series[0].keyframe.tags.valueof("Orientation")
        return scan.with_info(
            band_names=_band_names(tiff, pages, scan.band_count),
            paths=tuple(dict.fromkeys(page.parent.filehandle.path for page in pages)),
            pixel_size=_pixel_size(tiff, series[0].keyframe),
            orientation=int(orientation) if orientation in range(1, 9) else 1,
        )


def _check_whole(path: Path, tiff: Any) -> None:
    """tifffile goes on with the pages that it finds, which would lose bands silently."""
    if not len(tiff.pages):
        raise damaged_image(path, "it has no pages")
    tiff.filehandle.seek(tiff.pages.next_page_offset)
    pointer = tiff.filehandle.read(tiff.tiff.offsetsize)
    if struct.unpack(tiff.tiff.offsetformat, pointer)[0] >= tiff.filehandle.size - 8:
        raise damaged_image(path, f"it ends after page {len(tiff.pages)}")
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
    if series.dataoffset is not None and series.nbytes >= LOAD_BELOW_BYTES:
        dtype = series.dtype.newbyteorder(series.parent.byteorder)
        return as_scan(np.memmap(path, dtype, "r", series.dataoffset, series.shape), rgb=False)
    check_loadable(path.name, series.nbytes)
    return as_scan(series.asarray(), rgb=False)


def _series_scan(path: Path, series: Any, load: bool) -> Scan:
    pixels = _series_pixels(path, series, load)
    overviews = [] if load else [_series_pixels(path, level, False) for level in series.levels[1:]]
    info = ScanInfo(shape=_plane(series), band_names=numbered_names(pixels.shape[0]))
    return Scan(pixels, info, [level for level in overviews if level.shape[0] == pixels.shape[0]])


def _series_pixels(path: Path, series: Any, load: bool) -> Pixels:
    key = series.keyframe
    if series.is_truncated:
        shifts = range(0, series.nbytes, key.nbytes)
        return stacked([page_pixels(key, load=load, shift=shift) for shift in shifts])
    if any(page is None for page in series):
        raise damaged_image(path, "some of its bands, or the files that hold them, are missing")
    return stacked([page_pixels(page, load=load) for page in series])


def _band_names(tiff: Any, pages: list[Any], count: int) -> tuple[str, ...]:
    if count == 3 and len(pages) == 1 and is_colour(pages[0]):
        return RGB_NAMES
    for source in _ome_names, _imagej_names, _gdal_names, _page_names:
        names = [" ".join(name.split()) for name in source(tiff, pages)]
        if len(names) == count and any(names):
            numbered = numbered_names(count)
            return tuple(name or number for name, number in zip(names, numbered, strict=True))
    return numbered_names(count)


def _xml(text: str | None) -> ElementTree.Element:
    try:
        return ElementTree.fromstring(text or "")
    except ElementTree.ParseError:
        return ElementTree.Element("nothing")


def _ome_names(tiff: Any, pages: list[Any]) -> list[str]:
    names = []
    for channel in _xml(tiff.ome_metadata).iterfind("{*}Image/{*}Pixels/{*}Channel"):
        name = channel.get("Name", "")
        kind = "Emission" if channel.get("EmissionWavelength") else "Excitation"
        length = _number(channel.get(f"{kind}Wavelength"))
        length = (
            size_in_millimetres(length, length, channel.get(f"{kind}WavelengthUnit", "nm")) or 0
        )
        if length and wavelengths([name]) == (None,):
            name = f"{name} {length * 1e6:g} nm"
        names.append(name)
    return names


def _imagej_names(tiff: Any, pages: list[Any]) -> list[str]:
    labels = (tiff.imagej_metadata or {}).get("Labels", [])
    # ImageJ keeps a slice's notes in its label, from the second line on.
    return [label.partition("\n")[0] for label in ([labels] if isinstance(labels, str) else labels)]


def _gdal_names(tiff: Any, pages: list[Any]) -> list[str]:
    items = _xml(tiff.gdal_metadata).findall("Item[@role='description']")
    return [item.text or "" for item in sorted(items, key=lambda i: _number(i.get("sample")))]


def _page_names(tiff: Any, pages: list[Any]) -> list[str]:
    if any(page.parent is not tiff for page in pages):
        return []
    tags = [page.aspage().tags for page in pages]
    names = [str(page.valueof("PageName", "")) for page in tags]
    if any(names):
        return names
    notes = [str(page.valueof("ImageDescription", "")) for page in tags]
    are_names = all(0 < len(note) < 60 and note[0] not in "{<" for note in notes)
    return notes if are_names and len(set(notes)) == len(notes) > 1 else []


def _pixel_size(tiff: Any, page: Any) -> float | None:
    pixels = _xml(tiff.ome_metadata).find("{*}Image/{*}Pixels[@PhysicalSizeX]")
    if pixels is not None:
        width = _number(pixels.get("PhysicalSizeX"))
        height = _number(pixels.get("PhysicalSizeY")) or width
        return size_in_millimetres(width, height, pixels.get("PhysicalSizeXUnit", "um"))
    across, down = (_ratio(page.tags.valueof(tag)) for tag in ("XResolution", "YResolution"))
    unit = (tiff.imagej_metadata or {}).get("unit")
    if unit and across and down:
        return size_in_millimetres(1 / across, 1 / down, str(unit))
    # A camera cannot know how large the object is, whatever resolution it writes.
    if "FocalLength" in page.tags.valueof("ExifTag", {}):
        return None
    return size_from_resolution(across, down, _RESOLUTION_UNITS.get(page.resolutionunit, ""))


def _number(text: str | None) -> float:
    try:
        return float(text or 0)
    except ValueError:
        return 0.0


def _ratio(value: Any) -> float:
    return value[0] / value[1] if isinstance(value, tuple) and len(value) == 2 and value[1] else 0
