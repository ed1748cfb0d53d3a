"""The order and the wavelengths that the names of bands imply."""

import itertools
import re
from collections.abc import Sequence

RGB_NAMES = ("red", "green", "blue")

_NANOMETRES = re.compile(r"(?<![\d.])(\d{3,5}(?:\.\d+)?)[ _-]?nm(?![a-z])", re.IGNORECASE)


def numbered_names(count: int) -> tuple[str, ...]:
    return tuple(f"band {number + 1}" for number in range(count))


def natural_key(name: str) -> list[str | int]:
    """A sort key that puts "band 2" before "Band 10"."""
    parts = re.split(r"(\d{1,30})", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def wavelengths(names: Sequence[str]) -> tuple[float | None, ...]:
    """Each band's wavelength in nanometres, or None where its name gives none.

    A number without "nm" counts only if every name has one in the same place, in the range of
    cameras, and they lie too far apart to be frame numbers.
    """
    marked = [_NANOMETRES.search(name) for name in names]
    if len(names) > 1 and not any(marked):
        numbers = [re.findall(r"\d{1,30}(?:\.\d+)?", name) for name in names]
        for place in zip(*numbers, strict=False):
            values = tuple(map(float, place))
            gaps = [high - low for low, high in itertools.pairwise(sorted(values))]
            if min(values) >= 200 and max(values) <= 2500 and min(gaps) >= 5:
                return values
    return tuple(float(match[1]) if match else None for match in marked)
