"""Reading arrays that Python programs save: NumPy's .npy, zarr and OME-Zarr."""

from pathlib import Path
from typing import Any

import numpy as np

from napari_stroke.io.reading import damaged_image
from napari_stroke.io.scans.pixel_size import size_in_millimetres
from napari_stroke.scan.scan import Scan, as_scan


def read_npy(path: Path) -> Scan:
    return as_scan(np.load(path, mmap_mode="r", allow_pickle=False))


def is_zarr(path: Path) -> bool:
    return any((path / name).is_file() for name in ("zarr.json", ".zarray", ".zgroup"))


def read_zarr(path: Path) -> Scan:
    import zarr

    root: Any = zarr.open(path, mode="r")
    if isinstance(root, zarr.Array):
        return as_scan(root)
    notes = root.attrs.get("ome", root.attrs)
    if "multiscales" not in notes:
        arrays = [array for _, array in root.arrays()]
        if len(arrays) != 1:
            raise damaged_image(path, f"it holds {len(arrays)} arrays and does not say which")
        return as_scan(arrays[0])
    pyramid = notes["multiscales"][0]
    full, *smaller = (as_scan(root[level["path"]]) for level in pyramid["datasets"])
    scan = Scan(full.pixels, full.info, [level.pixels for level in smaller])
    labels = [channel.get("label") for channel in notes.get("omero", {}).get("channels", [])]
    if len(labels) == scan.band_count and all(labels):
        scan = scan.with_info(band_names=tuple(map(str, labels)))
    return scan.with_info(pixel_size=_pixel_size(pyramid))


def _pixel_size(pyramid: dict[str, Any]) -> float | None:
    try:
        *_, height, width = pyramid["datasets"][0]["coordinateTransformations"][0]["scale"]
        return size_in_millimetres(width, height, pyramid["axes"][-1]["unit"])
    except (LookupError, TypeError):
        return None
