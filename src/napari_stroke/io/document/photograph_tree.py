"""Between the scan, the other photographs, and the plain values that the document's file holds."""

from pathlib import Path
from typing import Any

import numpy as np

from napari_stroke.io.document.scan_reference import file_reference, locate
from napari_stroke.io.document.schema import (
    PhotographRecord,
    RegisteredBandsRecord,
    RegistrationRecord,
    ScanRecord,
)
from napari_stroke.model import ScanInfo, Window
from napari_stroke.model.photographs import Photograph, RegisteredBands, Registration
from napari_stroke.model.photographs.warp import Warp

_MOST_SKEWED = 1e6  # a mapping that squeezes one direction more than this flattens the image


def scan_from_record(record: ScanRecord, folder: Path) -> ScanInfo:
    paths = tuple(locate(file.relative, file.absolute, folder) for file in record.files)
    return ScanInfo(paths=paths, **{name: value for name, value in record if name != "files"})


def scan_tree(scan: ScanInfo, folder: Path | None) -> dict[str, Any]:
    """Without a `folder`, the files are left out."""
    return {
        "name": scan.name,
        "shape": [int(size) for size in scan.shape],
        "band_names": scan.band_names,
        "files": [file_reference(path, folder) for path in scan.paths] if folder else [],
        "fingerprint": scan.fingerprint,
        "pixel_size": None if scan.pixel_size is None else float(scan.pixel_size),
        "orientation": int(scan.orientation),
        **({"rotation": float(scan.rotation)} if scan.rotation else {}),
    }


def photograph_from_record(record: PhotographRecord, folder: Path) -> Photograph:
    return Photograph(scan_from_record(record.image, folder), _registration(record), record.pairs)


def photograph_tree(photograph: Photograph, folder: Path | None) -> dict[str, Any]:
    return {
        "image": scan_tree(photograph.info, folder),
        "pairs": np.array(photograph.pairs, float).tolist(),
        **_registration_tree(photograph.registration),
    }


def bands_from_record(record: RegisteredBandsRecord) -> RegisteredBands:
    return RegisteredBands(record.bands, _registration(record))


def bands_tree(registered: RegisteredBands) -> dict[str, Any]:
    bands = [int(band) for band in registered.bands]
    return {"bands": bands, **_registration_tree(registered.registration)}


def _registration(record: RegistrationRecord) -> Registration:
    warp = Warp(np.array(record.matrix), np.array(record.shifts), Window(*record.window))
    steps = np.linalg.svd(warp.jacobian(warp.window.centre), compute_uv=False)
    if not np.linalg.det(warp.matrix) or not 1 / _MOST_SKEWED < steps[1] <= steps[0] < _MOST_SKEWED:
        raise ValueError("a mapping flattens its image")
    return Registration(warp, record.error, record.matched)


def _registration_tree(registration: Registration) -> dict[str, Any]:
    warp, error, matched = registration.warp, registration.error, registration.matched
    return {
        "error": None if error is None else float(error),
        "matched": None if matched is None else float(matched),
        "matrix": warp.matrix.tolist(),
        "window": [int(side) for side in warp.window],
        "shifts": warp.shifts.tolist(),
    }
