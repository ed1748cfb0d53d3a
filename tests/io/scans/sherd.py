"""Three synthetic bands of a stroke with a gap, and a tracing that bridges the gap."""

import numpy as np

from napari_stroke import read_scan
from napari_stroke.model import Window

TRACING = np.zeros((120, 300), np.uint8)
TRACING[55:66, 30:270] = 1
INK = TRACING.copy()
INK[:, 120:180] = 0
BANDS = (np.random.default_rng(0).normal(200, 4, (3, *INK.shape)) - 110.0 * INK).astype(np.uint8)
NODES = [np.array([[60.0, 35], [60, 150], [60, 265]])]


def values(scan):
    scan = scan if hasattr(scan, "info") else read_scan(scan)
    return scan.read(Window.whole(scan.shape))
