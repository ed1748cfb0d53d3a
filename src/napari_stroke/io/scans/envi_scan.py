"""Reading ENVI cubes by window: a text header, and bare samples in a file beside it."""

import codecs
import math
import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.io.export_mark import file_head
from napari_stroke.io.file_names import name_key
from napari_stroke.io.reading import read_bytes, shortened, unicode_encoding
from napari_stroke.io.scans import signatures
from napari_stroke.io.scans.pixel_size import millimetres, size_in_millimetres
from napari_stroke.limits import MAX_HEADER_BYTES
from napari_stroke.model import ScanInfo
from napari_stroke.scan.band_names import numbered_names, with_wavelength
from napari_stroke.scan.no_data import with_no_data
from napari_stroke.scan.pixels import ArrayPixels, check_size
from napari_stroke.scan.scan import Scan

Header = dict[str, Any]

_DATA_SUFFIXES = ("", ".raw", ".img", ".dat", ".bsq", ".bil", ".bip", ".bin", ".cube", ".hyspex")
_ORDERS = {"bsq": (0, 1, 2), "bil": (1, 0, 2), "bip": (1, 2, 0)}  # of band, row and column


def is_envi(path: Path, head: bytes) -> bool:
    """Whether it is a header, or the samples that one describes."""
    return _is_header(head) or _header_beside(path) is not None


def is_cube_header(path: Path) -> bool:
    """Whether it is a header, and not one that only annotates a TIFF."""
    if not _is_header(file_head(path)):
        return False
    tiffs = _named(path.parent, [path.stem + suffix for suffix in ("", ".tif", ".tiff")])
    has_tiff = any(file_head(tiff).startswith(signatures.TIFF) for tiff in tiffs)
    return not has_tiff or bool(_data_files(path))


def is_classification(header: Path) -> bool:
    return bool(re.search(r"(?i)file type\s*=\s*envi class", _text(file_head(header))))


def read_envi(path: Path) -> Scan:
    header_path = path if _is_header(file_head(path)) else _header_beside(path) or path
    data_path = _data_beside(header_path) if header_path == path else path
    header, layout = _parsed(header_path)
    shape = (layout.nbands, layout.nrows, layout.ncols)
    check_size(header_path.name, shape)
    order, dtype = _ORDERS[header["interleave"].lower()], np.dtype(layout.dtype)
    needed, found = layout.offset + math.prod(shape) * dtype.itemsize, data_path.stat().st_size
    if found < needed:
        raise StrokeError(
            f"{data_path.name} has {found:,} bytes, but its ENVI header describes {needed:,}. "
            "Copy both files again."
        )
    stored = np.memmap(data_path, dtype, "r", layout.offset, tuple(shape[axis] for axis in order))
    pixels = ArrayPixels(stored.transpose(np.argsort(order)))
    info = ScanInfo(
        shape=shape[1:],
        band_names=_band_names(header, shape[0]),
        paths=(str(header_path), str(data_path)),
        pixel_size=_pixel_size(header),
    )
    flags = _numbers(header, "bbl", shape[0])
    declared = {band: "is marked as bad in the header" for band, ok in enumerate(flags) if not ok}
    if "classification" in str(header.get("file type", "")).lower():
        declared = dict.fromkeys(range(shape[0]), "is an ENVI classification")
    no_data = next(iter(_listed(header, "data ignore value")), None)
    return Scan(with_no_data(pixels, no_data), info, declared=declared)


def _is_header(head: bytes) -> bool:
    return bool(re.match(r"(?i)(\s*[;#].*\n)*\s*ENVI", _text(head)))


def _text(content: bytes) -> str:
    try:  # incrementally, since a file's head may end in the middle of a letter
        return codecs.getincrementaldecoder(unicode_encoding(content))().decode(content)
    except UnicodeError:
        return content.decode("cp1252", "replace")


def _named(folder: Path, names: list[str]) -> list[Path]:
    files = {name_key(path.name): path for path in sorted(folder.iterdir())}
    return [path for name in names if (path := files.get(name_key(name))) and path.is_file()]


def _header_beside(data: Path) -> Path | None:
    if data.suffix.lower() not in _DATA_SUFFIXES:
        return None
    names = [f"{data.name}.hdr", f"{data.stem}.hdr"]
    return next(filter(is_cube_header, _named(data.parent, names)), None)


def _data_files(header: Path) -> list[Path]:
    found = _named(header.parent, [header.stem + suffix for suffix in _DATA_SUFFIXES])
    return [p for p in found if p != header and not file_head(p).startswith(signatures.TIFF)]


def _data_beside(header: Path) -> Path:
    for path in _data_files(header):
        return path
    raise StrokeError(
        f"{header.name} is an ENVI header, but its samples are not beside it. Put "
        f"{header.stem}.raw, .img or .dat in the same folder."
    )


def _parsed(path: Path) -> tuple[Header, Any]:
    from spectral.io import envi

    # The library reads only tidy files in the computer's own code page, so it gets a tidy copy.
    lines = ["ENVI"]
    for line in _text(read_bytes(path, MAX_HEADER_BYTES)).strip("\0\x1a").splitlines():
        key, equals, value = line.strip().partition("=")
        if equals and not key.startswith("{"):
            key = " ".join(key.lower().split())
            if "{" not in value:  # typed by hand, it may have quotes or a remark
                value = re.split(r"\s[;#]", value)[0].strip(' "')
        if key:
            lines.append(key + equals + value)
    tidy = re.sub(r"=\s*\{", "= {", "\n".join(lines))
    with tempfile.TemporaryDirectory() as folder:
        (copy := Path(folder, "copy.hdr")).write_bytes(tidy.encode("ascii", "backslashreplace"))
        try:
            header = {key: _unescaped(value) for key, value in envi.read_envi_header(copy).items()}
            if header.get("data type") == "1":
                header.setdefault("byte order", "0")
            envi.check_compatibility(header)
            layout = envi.gen_params(header)
        except (envi.EnviException, LookupError, ValueError, TypeError) as error:
            raise _bad_header(path, str(error)) from error
    if str(header["interleave"]).lower() not in _ORDERS:
        raise _bad_header(path, "its interleave is not bsq, bil or bip")
    if layout.byte_order not in (0, 1) or layout.offset < 0:
        raise _bad_header(path, "its byte order or header offset is impossible")
    if np.dtype(layout.dtype).kind == "c" or header.get("file compression", "0") != "0":
        raise _bad_header(path, "its samples are complex or compressed")
    return header, layout


def _unescaped(value: str | list[str]) -> Any:
    if isinstance(value, list):
        return [_unescaped(item) for item in value]
    escape = r"\\(x[89a-f][0-9a-f]|u[0-9a-f]{4}|U000[0-9a-f]{5})"
    return re.sub(escape, lambda match: chr(int(match[1][1:], 16)), value)


def _bad_header(path: Path, cause: str) -> StrokeError:
    return StrokeError(
        f"{path.name} is an ENVI header that cannot be used ({shortened(cause, 100).rstrip('.')})."
        " Mend it in a text editor, or export the cube as TIFF."
    )


def _listed(header: Header, key: str) -> list[str]:
    value = header.get(key, [])
    items = [value] if isinstance(value, str) else value
    return items[:-1] if items and not items[-1] else items  # after a last comma


def _numbers(header: Header, key: str, count: int) -> list[float]:
    """One number for each band, or none at all."""
    try:
        numbers = [float(item) for item in _listed(header, key)]
    except ValueError:
        return []
    return numbers if len(numbers) == count else []


def _band_names(header: Header, count: int) -> tuple[str, ...]:
    names = [" ".join(name.split()) for name in _listed(header, "band names")]
    names = names if len(names) == count else [""] * count
    if lengths := _numbers(header, "wavelength", count):
        unit = str(header.get("wavelength units", "unknown")).lower()
        if unit in ("", "unknown"):  # cameras see from 0.2 to 2.5 µm, so the numbers tell
            is_index = all(length.is_integer() and length < 200 for length in lengths[:1])
            unit = "" if is_index else "um" if max(lengths) < 20 else "nm"
        names = [
            with_wavelength(name, 1e6 * millimetres(length, unit))
            for name, length in zip(names, lengths, strict=True)
        ]
    return tuple(name or number for name, number in zip(names, numbered_names(count), strict=True))


def _pixel_size(header: Header) -> float | None:
    try:
        width, height, unit = _listed(header, "pixel size")
        return size_in_millimetres(float(width), float(height), unit.rpartition("=")[2])
    except ValueError:
        return None
