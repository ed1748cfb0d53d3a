"""What OME-XML says of images, in an OME-TIFF or beside an OME-Zarr."""

import math
import re
from collections.abc import Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from napari_stroke.io.scans.pixel_size import millimetres, size_in_millimetres
from napari_stroke.scan.band_names import wavelengths, with_wavelength


def parsed(text: str | bytes | None) -> Element:
    """Any XML. Damaged notes are no reason to refuse whole pixels."""
    try:
        return ElementTree.fromstring(text or "")
    except ElementTree.ParseError:
        return Element("nothing")


def number(text: str | None) -> float:
    try:
        return float(text or 0)
    except ValueError:
        return 0.0


def images(text: str | bytes | None) -> list[Element]:
    return parsed(text).findall("{*}Image")


def claimed_planes(image: Element) -> float:
    sizes = [
        math.prod(max(number(pixels.get(f"Size{axis}")), 1) for axis in "ZCT")
        for pixels in image.iterfind("{*}Pixels")
    ]
    runs = image.findall("{*}Pixels/{*}TiffData")
    counted = sum(number(run.get("PlaneCount", run.get("NumPlanes"))) for run in runs)
    return max([*sizes, counted])


def channel_names(chosen: Sequence[Element], is_one_of_several: bool) -> list[str]:
    """Each channel's name and wavelength. An image's own name stands in if it tells them apart."""
    names = []
    for image in chosen:
        title = image.get("Name", "") if is_one_of_several else ""
        title = "" if re.fullmatch(r"Image:? ?\d*", title) else title
        channels = image.findall("{*}Pixels/{*}Channel")
        for count, channel in enumerate(channels, start=1):
            name = channel.get("Name") or (f"{title} {count}" if title and channels[1:] else title)
            kind = "Emission" if channel.get("EmissionWavelength") else "Excitation"
            length = number(channel.get(f"{kind}Wavelength"))
            length = 1e6 * millimetres(length, channel.get(f"{kind}WavelengthUnit", "nm"))
            names.append(name if any(wavelengths([name])) else with_wavelength(name, length))
    return names


def has_pixel_size(image: Element) -> bool:
    return image.find("{*}Pixels[@PhysicalSizeX]") is not None


def pixel_size(image: Element) -> float | None:
    for pixels in image.iterfind("{*}Pixels"):
        width, unit = number(pixels.get("PhysicalSizeX")), pixels.get("PhysicalSizeXUnit", "um")
        if height := number(pixels.get("PhysicalSizeY")):
            return size_in_millimetres(width, height, unit, pixels.get("PhysicalSizeYUnit", "um"))
        return size_in_millimetres(width, width, unit)
    return None
