"""A scan that comes with its nodes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from napari_stroke.model import Character, ScanInfo
from napari_stroke.scan.scan import Scan


@dataclass(frozen=True, eq=False)
class Sample:
    """A scan that comes with its nodes.

    Attributes
    ----------
    bands : (band, row, column) ndarray of uint8
    info : ScanInfo
        Its name, band names and pixel size.
    characters : tuple of Character
        Nodes and letters, not yet fitted.
    """

    bands: NDArray[np.uint8]
    info: ScanInfo
    characters: tuple[Character, ...]

    @property
    def scan(self) -> Scan:
        return Scan(self.bands, self.info)
