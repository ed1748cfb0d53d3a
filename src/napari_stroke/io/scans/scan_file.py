"""Opening a scan from a file, a folder or a list of files."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from napari_stroke.errors import StrokeError
from napari_stroke.io.export_mark import is_export
from napari_stroke.io.file_names import as_stored
from napari_stroke.io.reading import AnyPath, decoding
from napari_stroke.io.scans.camera_raw import mosaic_notes
from napari_stroke.io.scans.fingerprint import file_fingerprint, pixel_fingerprint
from napari_stroke.io.scans.folders import OUTPUT_IMAGES as OUTPUT_IMAGES
from napari_stroke.io.scans.folders import band_files
from napari_stroke.io.scans.pixel_size import check_pixel_size, is_plausible
from napari_stroke.io.scans.readers import SCAN_SUFFIXES as SCAN_SUFFIXES
from napari_stroke.io.scans.readers import reader_for
from napari_stroke.io.scans.zarr_scan import is_zarr
from napari_stroke.scan.band_names import natural_key
from napari_stroke.scan.photographs import telling_words
from napari_stroke.scan.pixels import check_loadable, check_size
from napari_stroke.scan.scan import Scan, join_scans, without_strays

# Smaller files are decoded at once, which is faster and finds damage early, up to a total.
LOAD_BELOW_BYTES, _MOST_LOADED_BYTES = 32 * 2**20, 256 * 2**20


def read_scan(path: AnyPath | Iterable[AnyPath], *, pixel_size: float | None = None) -> Scan:
    """Open a scan. Large TIFF, ENVI, zarr and .npy files are not loaded, but read by window.

    Parameters
    ----------
    path : path or list of paths
        A TIFF, PNG, JPEG, JPEG 2000, BMP, WebP, HEIC, ENVI or .npy file, a zarr folder, or a
        folder or list of files that hold the bands, in the natural order of their names.
    pixel_size : float, optional
        The side of a pixel in millimetres, in place of what the file says.

    Returns
    -------
    Scan
        Its `notes` say what was left out, and its `default_bands` which bands are photographs.

    Raises
    ------
    StrokeError
        If a file is missing, damaged, no image or past the limits, or if bands differ in size.

    Examples
    --------
    >>> import napari_stroke as ns
    >>> scan = ns.read_scan("sample_images/text.png")
    >>> scan.shape, scan.band_count
    ((172, 448), 1)
    """
    check_pixel_size(pixel_size)
    given = [path] if isinstance(path, str | os.PathLike) else list(path)
    paths = list(dict.fromkeys(as_stored(absolute(one)) for one in given))
    if not paths:
        raise StrokeError("The list of bands is empty. Name at least one file.")
    name = scan_name(paths[0]) if len(paths) == 1 else paths[0].parent.name or "scan"
    notes: list[str] = []
    with decoding(paths[0]):
        if len(paths) == 1 and paths[0].is_dir() and not is_zarr(paths[0]):
            paths, notes = band_files(paths[0])
    scan = read_files(sorted(paths, key=_in_natural_order)).with_notes(*notes)
    return scan.with_info(name=name, pixel_size=pixel_size or scan.info.pixel_size)


def read_files(paths: Sequence[Path]) -> Scan:
    """One scan from these files, with its bands in their order."""
    check_size("The scan", (len(paths), 1, 1))
    _check_held_together(paths)
    scans = _read_each(paths)
    are_distinct = len({path.name for path in scans}) == len(scans)
    by_name = {path.name if are_distinct else str(path): path for path in scans}
    kept, notes = without_strays({name: scans[path] for name, path in by_name.items()})
    scans = {by_name[name]: scan for name, scan in kept.items()}
    scan = next(iter(scans.values())) if len(scans) == 1 else _joined(scans)
    files = [Path(file) for one in scans.values() for file in one.info.paths]
    stated = scan.info.pixel_size
    return scan.with_notes(*notes).with_info(
        paths=tuple(map(str, files)),
        fingerprint=pixel_fingerprint(scan) if files[0].is_dir() else file_fingerprint(files),
        pixel_size=stated if stated and is_plausible(stated) else None,
    )


def absolute(path: AnyPath) -> Path:
    """`path` from the root. Links are not followed, so that it keeps the name the user knows."""
    return Path(os.path.normpath(Path(path).absolute()))


def scan_name(path: Path) -> str:
    """The NAME in NAME.ext, or a folder's whole name."""
    if path.suffix.lower() == ".hdr" and Path(path.stem).suffix[1:].isalpha():
        return Path(path.stem).stem  # as in NAME.bil.hdr
    return path.name if os.path.isdir(path) and not is_zarr(path) else path.stem  # noqa: PTH112


def _in_natural_order(path: Path) -> tuple[object, ...]:
    return natural_key(path.stem), natural_key(str(path)), str(path)


def _check_held_together(paths: Sequence[Path]) -> None:
    """Each reader checks its own file, but many files may pass the limit only together."""
    total = 0
    for path in paths if len(paths) > 1 else ():
        with decoding(path):
            total += reader_for(path).held_bytes(path)
    check_loadable(
        f"The scan of {len(paths)} files", total, "Save the bands as tiled TIFFs, or choose fewer."
    )


def _read_each(paths: Sequence[Path]) -> dict[Path, Scan]:
    """Each file's scan, with the files that it is made of as its `paths`."""
    scans: dict[Path, Scan] = {}
    brought: set[str] = set()  # one file of an OME-TIFF set or an ENVI pair brings the others
    loaded = 0
    given = {os.path.realpath(path): str(path) for path in paths}
    for path in paths:
        if os.path.realpath(path) in brought:
            continue
        with decoding(path):
            scan = reader_for(path).read(path)
            if scan.pixels.nbytes < min(LOAD_BELOW_BYTES, _MOST_LOADED_BYTES - loaded):
                scan.pixels.preload()
                loaded += scan.pixels.nbytes
        members = [str(path)]
        if len(scan.info.paths) > 1:
            real = [os.path.realpath(member) for member in scan.info.paths]
            brought.update(real)
            members = [given.get(member) or _beside(path, member) for member in real]
        scans[path] = scan.with_info(paths=tuple(members)).with_notes(*mosaic_notes(path, scan))
    return scans


def _beside(path: Path, real: str) -> str:
    """A file by way of the same links as `path`, so that it keeps the name the user knows."""
    sibling = path.with_name(Path(real).name)
    return str(sibling) if os.path.realpath(sibling) == real else real


def _joined(scans: dict[Path, Scan]) -> Scan:
    are_distinct = len({path.stem for path in scans}) == len(scans)
    has_cube = any(_is_cube(scan) for scan in scans.values())
    parts, names = [], []
    for path, scan in scans.items():
        stem = path.stem if are_distinct else f"{path.parent.name}/{path.name}"
        own = scan.info.band_names
        is_plain = len(own) == 1 and not (any(scan.wavelengths) or telling_words(own[0]))
        names += [stem] if is_plain else [f"{stem} {band}" for band in own]
        reason = "is a preview of the cube" if has_cube and scan.is_rgb else ""
        reason = "is a result of napari-stroke" if is_export(path) else reason
        declared = dict.fromkeys(range(len(own)) if reason else (), reason)
        parts.append(scan.with_notes(declared=declared))
    files = [path.name for path in scans]
    joined = join_scans(parts, files).with_info(band_names=tuple(names))
    # A tracing's resolution and orientation are its drawing program's.
    owners = [part for part in parts for _ in range(part.band_count)]
    fitted = list(dict.fromkeys(owners[band] for band in joined.default_bands))
    info = join_scans(fitted, files[: len(fitted)]).info
    return joined.with_info(pixel_size=info.pixel_size, orientation=info.orientation)


def _is_cube(scan: Scan) -> bool:
    return scan.band_count > 1 and scan.info.paths[0].lower().endswith(".hdr")
