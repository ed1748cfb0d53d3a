"""What a TIFF says of its bands and of the size of its pixels."""

from typing import Any

from napari_stroke.io.scans import ome_xml
from napari_stroke.io.scans.pixel_size import CAMERA_TAGS, millimetres, size_from_resolution
from napari_stroke.io.scans.tiff.pixels import is_colour
from napari_stroke.scan.band_names import RGB_NAMES, numbered_names, with_wavelength

_RESOLUTION_UNITS = {2: "inch", 3: "cm", 4: "mm", 5: "um"}


def band_names(tiff: Any, pages: list[Any], count: int) -> tuple[str, ...]:
    if count == 3 and len(pages) == 1 and is_colour(pages[0]):
        return RGB_NAMES
    for source in _ome_names, _imagej_names, _gdal_names, _page_names:
        names = [" ".join(name.split()) for name in source(tiff, pages)]
        if len(names) == count and any(names):
            numbered = numbered_names(count)
            return tuple(name or number for name, number in zip(names, numbered, strict=True))
    return numbered_names(count)


def _ome_names(tiff: Any, pages: list[Any]) -> list[str]:
    images = ome_xml.images(tiff.ome_metadata)
    names = ome_xml.channel_names(images, len(images) > 1)
    # A thumbnail may follow as an image of its own.
    return names if len(names) <= len(pages) else ome_xml.channel_names(images[:1], False)


def _imagej_names(tiff: Any, pages: list[Any]) -> list[str]:
    labels = (tiff.imagej_metadata or {}).get("Labels", [])
    # ImageJ keeps a slice's notes in its label, from the second line on.
    return [label.partition("\n")[0] for label in ([labels] if isinstance(labels, str) else labels)]


def _gdal_names(tiff: Any, pages: list[Any]) -> list[str]:
    bands: dict[int, dict[str, str]] = {}
    for item in ome_xml.parsed(tiff.gdal_metadata).iterfind("Item[@sample]"):
        key = (item.get("role") or item.get("name", "")).lower()
        bands.setdefault(int(ome_xml.number(item.get("sample"))), {})[key] = item.text or ""
    count = sum(page.keyframe.samplesperpixel for page in pages)
    names = [_gdal_name(bands.get(band, {})) for band in range(count)]
    return names[: count - sum(kind > 0 for kind in pages[0].keyframe.extrasamples)]  # no alpha


def _gdal_name(items: dict[str, str]) -> str:
    length = millimetres(
        ome_xml.number(items.get("wavelength")), items.get("wavelength_units", "nm")
    ) or millimetres(ome_xml.number(items.get("central_wavelength_um")), "um")
    return with_wavelength(items.get("description", ""), 1e6 * length)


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


def pixel_size(tiff: Any, page: Any) -> float | None:
    for image in filter(ome_xml.has_pixel_size, ome_xml.images(tiff.ome_metadata)):
        return ome_xml.pixel_size(image)
    across, down = (_ratio(page.tags.valueof(tag)) for tag in ("XResolution", "YResolution"))
    unit = (tiff.imagej_metadata or {}).get("unit")
    if unit and across and down:
        return size_from_resolution(across, down, str(unit))
    if any(tag in tiff.pages.first.tags.valueof("ExifTag", {}) for tag in CAMERA_TAGS):
        return None
    return size_from_resolution(across, down, _RESOLUTION_UNITS.get(page.resolutionunit, ""))


def _ratio(value: Any) -> float:
    return value[0] / value[1] if isinstance(value, tuple) and len(value) == 2 and value[1] else 0
