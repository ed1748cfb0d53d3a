"""How a document finds its scan again."""

import os
from collections.abc import Iterable
from pathlib import Path, PureWindowsPath

from napari_stroke.errors import StrokeError
from napari_stroke.io.file_names import as_stored
from napari_stroke.io.reading import AnyPath
from napari_stroke.io.scans.fingerprint import OF_FILES, OF_PIXELS, pixel_fingerprint
from napari_stroke.io.scans.scan_file import absolute, read_files, read_scan
from napari_stroke.model import Document, ScanInfo
from napari_stroke.scan.scan import Scan, check_same_grid


class ScanMovedError(StrokeError):
    """The document's scan is not where it was, or it never was a file."""


def open_scan(document: Document, path: AnyPath | Iterable[AnyPath] | None = None) -> Scan:
    """Open the document's scan, or the one at `path` in its place.

    The result has the document's pixel size. Ask `has_changed` whether it is still the same scan.
    Raises `ScanMovedError` if it is not found, and `StrokeError` if it has another size.
    """
    known = document.scan
    scan = open_files_of(known) if path is None else read_scan(path)
    check_same_grid(scan, known)
    return scan.with_info(name=known.name, pixel_size=known.pixel_size)


def open_files_of(known: ScanInfo) -> Scan:
    """Whatever its files hold now. Raises `ScanMovedError` if they are not found."""
    if not known.paths:
        raise ScanMovedError(f"The scan '{known.name}' did not come from a file. Choose it.")
    if missing := missing_files(known):
        raise ScanMovedError(
            f"The scan is no longer at {missing[0]}. Put it beside the document, or choose it."
        )
    files = [as_stored(absolute(file)) for file in known.paths]
    # In the document's own order, which its band numbers refer to.
    return read_scan(files) if len(files) == 1 else read_files(list(dict.fromkeys(files)))


def missing_files(known: ScanInfo) -> list[str]:
    return [file for file in known.paths if not _exists(as_stored(absolute(file)))]


def has_changed(document: Document, scan: Scan) -> bool:
    """Whether `scan` is known to differ from the one that the document was made on."""
    before, now = document.scan, scan.info
    if (before.shape, len(before.band_names)) != (now.shape, len(now.band_names)):
        return True
    if before.fingerprint.startswith(OF_PIXELS):
        return before.fingerprint != pixel_fingerprint(scan)
    are_comparable = bool(before.fingerprint) and now.fingerprint.startswith(OF_FILES)
    return are_comparable and before.fingerprint != now.fingerprint


def file_reference(path: str, folder: Path) -> dict[str, str | None]:
    """Two ways to a file, so that the document can be moved with it or without it."""
    try:
        relative = Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # on another Windows drive
        relative = None
    return {"relative": relative, "absolute": absolute(path).as_posix()}


def locate(relative: str | None, former: str | None, folder: Path) -> str:
    """Where the file of a `file_reference` is now or, failing that, where it was."""
    places = [absolute(folder / relative)] if relative else []
    places += [Path(former)] if former else []
    if not places:
        raise ValueError("a file of the scan has no path")
    *_, parent, name = ("", "", *PureWindowsPath(former or relative or "").parts)
    beside = [absolute(folder / name), absolute(folder / parent / name)]
    return str(next(filter(_exists, map(as_stored, places + beside)), places[-1]))


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False
