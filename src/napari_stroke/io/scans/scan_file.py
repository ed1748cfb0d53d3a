"""Opening a scan from a file, a folder or a list of files."""

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from napari_stroke.errors import StrokeError
from napari_stroke.io.export_mark import is_export
from napari_stroke.io.reading import AnyPath, check_is_file, decoding
from napari_stroke.io.scans import signatures
from napari_stroke.io.scans.array_scan import is_zarr, read_npy, read_zarr
from napari_stroke.io.scans.fingerprint import file_fingerprint, pixel_fingerprint
from napari_stroke.io.scans.pixel_size import check_pixel_size, is_plausible
from napari_stroke.scan.band_names import natural_key
from napari_stroke.scan.pixels import check_size
from napari_stroke.scan.scan import Scan, join_scans

SCAN_SUFFIXES = (
    *(".tif", ".tiff", ".btf", ".tf8", ".png", ".jpg", ".jpeg", ".jpe", ".jfif"),
    *(".jp2", ".j2k", ".jpf", ".jpx", ".bmp", ".webp", ".npy"),
)
OUTPUT_IMAGES = (".labels.tif", ".evidence.tif")


def read_scan(path: AnyPath | Iterable[AnyPath], *, pixel_size: float | None = None) -> Scan:
    """Open a scan. Large TIFF, zarr and .npy files are not loaded, but read by window.

    Parameters
    ----------
    path : path or list of paths
        A TIFF, PNG, JPEG, JPEG 2000, BMP, WebP or .npy file, a zarr folder, or a folder or list
        of files that hold the bands. Such files are taken in the natural order of their names.
    pixel_size : float, optional
        The side of a pixel in millimetres, in place of what the file says.

    Returns
    -------
    Scan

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
    paths = list(dict.fromkeys(absolute(one) for one in given))
    if not paths:
        raise StrokeError("The list of bands is empty. Name at least one file.")
    name = scan_name(paths[0]) if len(paths) == 1 else paths[0].parent.name or "scan"
    if len(paths) == 1:
        with decoding(paths[0]):
            paths = band_files(paths[0]) if paths[0].is_dir() and not is_zarr(paths[0]) else paths
    scan, files = _read_bands(sorted(paths, key=_in_natural_order))
    stated = scan.info.pixel_size
    return scan.with_info(
        name=name,
        paths=tuple(map(str, files)),
        fingerprint=pixel_fingerprint(scan) if files[0].is_dir() else file_fingerprint(files),
        pixel_size=pixel_size or (stated if stated and is_plausible(stated) else None),
    )


def absolute(path: AnyPath) -> Path:
    """`path` from the root. Links are not followed, so that it keeps the name the user knows."""
    return Path(os.path.normpath(Path(path).absolute()))


def scan_name(path: Path) -> str:
    """The NAME in NAME.ext, or a folder's whole name."""
    return path.name if os.path.isdir(path) and not is_zarr(path) else path.stem  # noqa: PTH112


def is_scan_file(path: Path) -> bool:
    """Whether the name is an image's, and neither hidden nor one of our outputs."""
    name = path.name.lower()
    return (
        name.endswith(SCAN_SUFFIXES)
        and not name.startswith(".")
        and not name.endswith(OUTPUT_IMAGES)
    )


def band_files(folder: Path) -> list[Path]:
    images = [path for path in folder.iterdir() if is_scan_file(path) and not path.is_dir()]
    files = [path for path in images if not is_export(path)]
    if not files:
        raise StrokeError(f"There is no image in {folder}. Choose the folder that has the bands.")
    return files


def _in_natural_order(path: Path) -> tuple[object, ...]:
    return natural_key(path.stem), natural_key(str(path)), str(path)


def _read_bands(paths: Sequence[Path]) -> tuple[Scan, list[Path]]:
    """The scan, and the files that it is made of."""
    check_size("The scan", (len(paths), 1, 1))
    scans: dict[Path, Scan] = {}
    files: list[Path] = []
    for path in paths:
        if path not in files:  # one file of an OME-TIFF set brings the others with it
            scans[path] = _read_file(path)
            members = [Path(member) for member in scans[path].info.paths]
            files += members if len(members) > 1 else [path]
    if len(scans) == 1:
        return scans[paths[0]], files
    joined = join_scans(list(scans.values()), [path.name for path in scans])
    are_distinct = len({path.stem for path in scans}) == len(scans)
    names = []
    for path, scan in scans.items():
        stem = path.stem if are_distinct else f"{path.parent.name}/{path.name}"
        is_plain = scan.band_count == 1 and scan.wavelengths == (None,)
        names += [stem] if is_plain else [f"{stem} {band}" for band in scan.info.band_names]
    return joined.with_info(band_names=tuple(names)), files


def _read_file(path: Path) -> Scan:
    # These load the codecs, which `import napari_stroke` need not wait for.
    from napari_stroke.io.scans.picture_scan import read_picture
    from napari_stroke.io.scans.tiff_scan import read_tiff

    with decoding(path):
        if is_zarr(path):
            return read_zarr(path)
        check_is_file(path)
        with path.open("rb") as stream:
            signature = stream.read(16)
        if signature.startswith(signatures.TIFF):
            return read_tiff(path)
        if signature.startswith(signatures.PICTURES):
            return read_picture(path, signature)
        if signature.startswith(signatures.NPY):
            return read_npy(path)
    what = "not an image of a known kind" if signature else "empty"
    raise StrokeError(f"{path.name} is {what}. Give a TIFF, PNG, JPEG, JPEG 2000 or BMP file.")
