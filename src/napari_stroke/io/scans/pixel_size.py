"""The size of a pixel, from the ways in which files state it."""

import math

from napari_stroke.errors import StrokeError

_MILLIMETRES = {
    **dict.fromkeys(("nm", "nanometer"), 1e-6),
    # Both of Unicode's mu signs, and ImageJ's escape for one.
    **dict.fromkeys(("um", "\u00b5m", "\u03bcm", "\\u00b5m", "micron", "microns"), 1e-3),
    "micrometer": 1e-3,
    **dict.fromkeys(("mm", "millimeter"), 1.0),
    **dict.fromkeys(("cm", "centimeter"), 10.0),
    **dict.fromkeys(("in", "inch", "inches"), 25.4),
    **dict.fromkeys(("m", "meter"), 1000.0),
}

# Programs write these when they do not know, and a scale bar drawn from them would be false.
_PLACEHOLDER_DPI = (1, 72, 96)


def is_plausible(size: float) -> bool:
    """Whether every format that we write can state this many millimetres."""
    return 1e-4 <= size <= 1e4


def check_pixel_size(size: float | None) -> None:
    if size is not None and not is_plausible(size):
        raise StrokeError(f"The pixel size is {size:g} mm. Set it to between 0.0001 and 10,000 mm.")


def size_in_millimetres(width: float, height: float, unit: str) -> float | None:
    """The side of a pixel, or None if the unit is unknown or the pixel is not square."""
    size = width * _MILLIMETRES.get(unit.strip().lower(), math.nan)
    return size if 0 < size < math.inf and math.isclose(width, height, rel_tol=0.01) else None


def size_from_resolution(across: float, down: float, unit: str) -> float | None:
    """The same from pixels per `unit`, unless that is a program's placeholder."""
    size = size_in_millimetres(1 / across, 1 / down, unit) if across > 0 and down > 0 else None
    if size and any(math.isclose(25.4 / size, dpi, rel_tol=0.002) for dpi in _PLACEHOLDER_DPI):
        return None
    return size
