"""Short digests that tell whether a scan has changed, and cost little however large it is.

Documents hold them, so a digest with a given prefix must always be computed the same way.
"""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from napari_stroke.io.reading import decoding
from napari_stroke.model import Window
from napari_stroke.scan.scan import Scan

OF_FILES, OF_PIXELS = "files:", "pixels:"

_BLOCKS, _BLOCK_BYTES = 1024, 2**16
_WHOLE_BELOW_VALUES = 2**24


def file_fingerprint(files: Sequence[Path]) -> str:
    """Of each file's content: all of it up to 64 MB, else as much in blocks spread over it."""
    digest = hashlib.sha256()
    for path in files:
        with decoding(path), path.open("rb") as stream:
            size = stream.seek(0, os.SEEK_END)
            digest.update(str(size).encode())
            for start in range(0, size, max(_BLOCK_BYTES, size // _BLOCKS)):
                stream.seek(start)
                digest.update(stream.read(_BLOCK_BYTES))
    return OF_FILES + digest.hexdigest()[:32]


def pixel_fingerprint(scan: Scan) -> str:
    """Of a scan that has no ordinary files: all its values if they are few, else nine windows."""
    height, width = scan.shape
    if scan.band_count * height * width <= _WHOLE_BELOW_VALUES:
        windows = [Window(top, 0, top + 256, width) for top in range(0, height, 256)]
    else:
        corners = [(height * i // 6, width * j // 6) for i in (1, 3, 5) for j in (1, 3, 5)]
        windows = [Window(top, left, top + 128, left + 128) for top, left in corners]
    digest = hashlib.sha256(f"{scan.band_count} {height} {width}".encode())
    for window in windows:
        on_scan = window.overlap(Window.whole(scan.shape))
        digest.update(scan.read_unmended(on_scan, range(scan.band_count)).astype("<f4").tobytes())
    return OF_PIXELS + digest.hexdigest()[:32]
