"""Where compiled code is kept."""

import hashlib
import os
import platform
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path

PACKAGE = Path(__file__).resolve().parents[1]


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


@cache
def cache_folder() -> Path | None:
    """The first writable place, with a folder for this installation. None if there is none."""
    spec = find_spec("numba")
    numba = Path(spec.origin) if spec and spec.origin else Path()
    installed = numba.stat().st_mtime if numba.is_file() else None
    name = f"napari-stroke-{digest(PACKAGE, sys.version, platform.machine(), numba, installed)}"
    with suppress(OSError):
        for place in _places():
            with suppress(OSError):
                (place / name).mkdir(parents=True, exist_ok=True)
                # On Windows `tempfile` would try for hours where writing is denied.
                (probe := place / name / f"{os.getpid()}.probe").touch()
                probe.unlink(missing_ok=True)
                return place / name
    return None


def is_cache_empty() -> bool:
    folder = cache_folder()
    return not (folder and any(folder.glob("*.done")))


def empty_cache() -> None:
    """Remove numba's indexes, and the marks of what they hold."""
    if folder := cache_folder():
        for path in *folder.glob("*.done"), *folder.rglob("*.nbi"):
            path.unlink(missing_ok=True)


def _places() -> Iterator[Path]:
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        yield Path(chosen).absolute()
    yield PACKAGE / "__pycache__"

    import platformdirs

    yield platformdirs.user_cache_path("napari-stroke", appauthor=False)
    if sys.platform == "win32":
        yield Path(tempfile.gettempdir())
    else:
        # What lies there is run, and the temporary folder is shared with other users.
        own = Path(tempfile.gettempdir(), f"napari-stroke-{os.getuid()}")
        own.mkdir(0o700, exist_ok=True)
        if own.lstat().st_uid == os.getuid() and not own.lstat().st_mode & 0o077:
            yield own
