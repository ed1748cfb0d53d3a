"""Reading NumPy's .npy."""

from pathlib import Path

import numpy as np

from napari_stroke.scan.scan import Scan, as_scan


def read_npy(path: Path) -> Scan:
    return as_scan(np.load(path, mmap_mode="r", allow_pickle=False))
