"""File names: when two are the same, and how one is made from the user's own text."""

import os
import re
from contextlib import suppress
from pathlib import Path
from unicodedata import normalize

_LONGEST = 100  # bytes
_DEVICES = re.compile(r"(con|prn|aux|nul|(com|lpt)[0-9¹²³])", re.IGNORECASE)  # of Windows


def name_key(name: str) -> str:
    """Equal for names that some system takes for one: in other case, or with accents set apart."""
    return normalize("NFC", normalize("NFD", name).casefold())


def as_stored(path: Path) -> Path:
    """`path` with its accents composed as they are on the disk, if it is not there as it is.

    macOS sets accents apart from their letters, and other systems tell the two forms apart.
    """
    if os.path.lexists(path) or str(path).isascii() or path.parent == path:
        return path
    parent, wanted = as_stored(path.parent), normalize("NFC", path.name)
    with suppress(OSError, ValueError):
        for entry in parent.iterdir():
            if normalize("NFC", entry.name) == wanted:
                return entry
    return path


def safe_name(text: str) -> str:
    """`text` as a name that every system takes, with %XX for each sign that one would not."""
    name = "".join(map(_safe_sign, text)).encode()[:_LONGEST].decode(errors="ignore").strip()
    # A shell takes a leading hyphen for an option.
    if name.startswith("-") or _DEVICES.fullmatch(name):
        name = _escaped(name[0]) + name[1:]
    return name or "_"


class FileNames:
    """Safe names for different keys, which stay different even where case does not count."""

    def __init__(self) -> None:
        self._names: dict[object, str] = {}
        self._taken: set[str] = set()

    def name(self, key: object, text: str) -> str:
        if key not in self._names:
            name, count = safe_name(text), 1
            while name_key(name) in self._taken:
                count += 1
                name = f"{safe_name(text)} ({count})"
            self._taken.add(name_key(name))
            self._names[key] = name
        return self._names[key]


def _safe_sign(sign: str) -> str:
    # Of ASCII's punctuation, too much means something to a shell or a file system.
    is_safe = sign.isalnum() or sign in " _-" or (not sign.isascii() and sign.isprintable())
    return sign if is_safe else _escaped(sign)


def _escaped(sign: str) -> str:
    return "".join(f"%{byte:02X}" for byte in sign.encode(errors="replace"))
