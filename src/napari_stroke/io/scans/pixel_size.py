"""The size of a pixel, from the ways in which files state it."""

import math

from napari_stroke.errors import StrokeError

_MILLIMETRES = {
    "angstrom": 1e-7,
    **dict.fromkeys(("nm", "nanometer"), 1e-6),
    # Both of Unicode's mu signs, and ImageJ's escape for one.
    **dict.fromkeys(("um", "\u00b5m", "\u03bcm", "\\u00b5m", "micron", "micrometer"), 1e-3),
    **dict.fromkeys(("mm", "millimeter"), 1.0),
    **dict.fromkeys(("cm", "centimeter"), 10.0),
    **dict.fromkeys(("in", "inch", "inche"), 25.4),
    **dict.fromkeys(("dm", "decimeter"), 100.0),
    **dict.fromkeys(("ft", "foot"), 304.8),
    **dict.fromkeys(("m", "meter"), 1000.0),
}

# Programs write these when they do not know, and a scale bar drawn from them would be false.
_SCREEN_DPI = (72, 96, 120, 144, 192)
_PLACEHOLDERS = (  # in millimetres
    *(25.4 / dpi for dpi in _SCREEN_DPI),
    *(10 / dots for dots in (28, 37, 38, 72, 96)),  # 72 and 96 dpi, rounded or taken as per cm
    *(1e-3, 10.0, 25.4, 1000.0),  # one unit to a pixel
)

# A camera cannot know how large the object is, whatever resolution it writes beside these.
CAMERA_TAGS = ("FocalLength", "FNumber", "ExposureTime")


def is_plausible(size: float) -> bool:
    """Whether every format that we write can state this many millimetres."""
    return 1e-4 <= size <= 1e4


def check_pixel_size(size: float | None) -> None:
    if size is not None and not is_plausible(size):
        raise StrokeError(f"The pixel size is {size:g} mm. Set it to between 0.0001 and 10,000 mm.")


def millimetres(length: float, unit: str) -> float:
    """NaN if the unit is unknown."""
    word = unit.strip().lower().replace("metre", "meter")
    return length * _MILLIMETRES.get(word.removesuffix("s") if len(word) > 3 else word, math.nan)


def size_in_millimetres(
    width: float, height: float, unit: str, height_unit: str | None = None
) -> float | None:
    """The side of a pixel. Every size that a file or a layer states must pass through here.

    It is None if the unit is unknown, the pixel is not square or the size is a placeholder.
    """
    size, other = millimetres(width, unit), millimetres(height, height_unit or unit)
    if not (0 < size < math.inf and math.isclose(size, other, rel_tol=0.01)):
        return None
    is_placeholder = any(math.isclose(size, false, rel_tol=0.0025) for false in _PLACEHOLDERS)
    return None if is_placeholder else size


def size_from_resolution(across: float, down: float, unit: str) -> float | None:
    """The same from pixels per `unit`."""
    return size_in_millimetres(1 / across, 1 / down, unit) if across > 0 and down > 0 else None
