"""The order and the wavelengths that the names of bands imply."""

import itertools
import re
from collections.abc import Sequence
from typing import TypeVar

_Band = TypeVar("_Band")
RGB_NAMES = ("red", "green", "blue")

_NANOMETRES = re.compile(
    r"(?<!\d)(\d{3,5}(?:[.,]\d{1,9})?)[ _-]?(?i:nm|nanomet(?:er|re)s?)(?![a-z])"
)
_MICROMETRES = re.compile(
    r"(?<![\d.,])([0-2][.,]\d{1,9})[ _-]?(?i:[uµμ]m|microns?|micromet(?:er|re)s?)(?![a-z])"
)
# How imaging systems name their lamps: MegaVision's MB365UV, and LED365.
_LAMP = re.compile(r"(?<![A-Za-z])(?:MB(?=\d{3,4}[A-Z]{2})|(?i:led)[ _-]?)(\d{3,4})(?!\d)")
_NUMBER = re.compile(r"\d{1,30}(?:\.\d{1,30})?")
_COUNTED_THING = re.compile(
    r"(?<![a-z])(img|mg|dsc[a-z]?|dji|pict?|image|photo|frame|shot|capture|page|folio|plate|inv|no"
    r"|iso|exp|exposure)[ _.-]*$",
    re.IGNORECASE,
)
_OTHER_UNIT = re.compile(r"[ _-]?(dpi|ppi|px|ms|mm|x\d|(k|s)(?![a-z]))", re.IGNORECASE)
_SHORTEST, _LONGEST = 200, 2500  # nm, that cameras see


def numbered_names(count: int) -> tuple[str, ...]:
    return tuple(f"band {number + 1}" for number in range(count))


def natural_key(name: str) -> list[str | int]:
    """A sort key that puts "band 2" before "Band 10"."""
    parts = re.split(r"(\d{1,30})", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)]


def with_wavelength(name: str, nanometres: float | None) -> str:
    """A band's name with the wavelength that its file states, where `wavelengths` finds it."""
    if not nanometres or not 100 <= nanometres < 100_000:
        return name
    stated = f"{nanometres:g} nm"
    if (own := _marked(name, _NANOMETRES)) is None:
        return f"{name} {stated}".strip()
    return name if abs(own - nanometres) < 1 else f"{stated} ({name})"


def wavelengths(names: Sequence[str]) -> tuple[float | None, ...]:
    """Each band's wavelength in nanometres, or None where its name gives none.

    A number with no unit counts after a lamp's name, or if most names have one in the same place,
    in the range of cameras, and they are not spaced like frame numbers or years.
    """
    microns = [_marked(name, _MICROMETRES) for name in names]
    if len(set(microns)) == 1:  # the same in every name, it is the size of a pixel
        microns = [None] * len(names)
    return tuple(
        _marked(name, _NANOMETRES)
        or (micron and round(1000 * micron, 6))
        or _marked(name, _LAMP)
        or bare
        for name, micron, bare in zip(names, microns, _bare_wavelengths(names), strict=True)
    )


def _marked(name: str, pattern: re.Pattern[str]) -> float | None:
    match = pattern.search(name)
    return float(match[1].replace(",", ".")) if match else None


def _bare_wavelengths(names: Sequence[str]) -> list[float | None]:
    forms = [_NUMBER.sub("#", name) for name in names]
    marked = [_marked(name, _NANOMETRES) for name in names]
    for place in itertools.zip_longest(*(_NUMBER.finditer(name) for name in names)):
        values = [_possible_wavelength(match) for match in place]
        found = {form for form, value in zip(forms, values, strict=True) if value}
        others = {form for form, value in zip(forms, values, strict=True) if not value}
        # The three bands of a colour picture must not outvote the others.
        voters = [v for v, n in zip(values, names, strict=True) if not n.endswith(RGB_NAMES[1:])]
        if (
            2 * sum(map(bool, voters)) >= len(voters)
            and not found & others
            and all(mark in (None, value) for mark, value in zip(marked, values, strict=True))
            and _is_spectrum(sorted({value for value in values if value}))
        ):
            return values
    return [None] * len(names)


def _possible_wavelength(match: re.Match[str] | None) -> float | None:
    if not match or not _SHORTEST <= float(match[0]) <= _LONGEST:
        return None
    before, after = match.string[: match.start()], match.string[match.end() :]
    return None if _COUNTED_THING.search(before) or _OTHER_UNIT.match(after) else float(match[0])


def _is_spectrum(values: Sequence[float]) -> bool:
    if len(values) < 2:
        return False
    if not all(value.is_integer() for value in values):
        return True
    is_round = all(value % 5 == 0 for value in values)
    is_wide = values[-1] - values[0] >= 60
    gaps = [high - low for low, high in itertools.pairwise(values)]
    return values[0] < 1800 and (is_round or is_wide) and 2 * sum(g >= 5 for g in gaps) > len(gaps)


def spread_over(bands: Sequence[_Band], most: int) -> list[_Band]:
    """Up to `most` of them, from the middles of equal parts: the very ends are often mere noise."""
    count = min(len(bands), most)
    return [bands[int((part + 0.5) * len(bands) / count)] for part in range(count)]
