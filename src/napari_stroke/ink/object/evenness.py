"""A quick test that spares most crops of writing the search for an object."""

import math

import numpy as np
from skimage.measure import block_reduce

from napari_stroke.ink.object.patches import FLARE, LEAST_GRAIN, grain_strength
from napari_stroke.scan.planes import Plane

_BLOCKS_ALONG = 12
# In logarithms. Sherds on card as grey as they are have at least 0.23 and 0.64.
_GREATEST_STEP, _GREATEST_GRAIN_RANGE = 0.2, 0.42


def is_one_surface(bands: Plane) -> bool:
    """Whether the ground has no step in any band, and one grain throughout."""
    side = max(math.isqrt(bands[0].size) // (2 * _BLOCKS_ALONG), 4)

    def by_block(plane: Plane, quantile: float) -> Plane:
        few = plane[::2, ::2]
        few = few[: len(few) // side * side, : few.shape[1] // side * side]
        return block_reduce(few, side, np.quantile, func_kwargs={"q": quantile})

    if min(bands.shape[1:]) < 4 * side:
        return False
    for band in bands:
        ground = np.log(by_block(band, 0.75) + FLARE)  # a high quantile passes over dark ink
        if max(np.abs(np.diff(ground, axis=axis)).max() for axis in (0, 1)) > _GREATEST_STEP:
            return False
    grain = np.log(by_block(grain_strength(bands.mean(axis=0)), 0.6) + LEAST_GRAIN)
    return bool(np.ptp(np.quantile(grain, [0.05, 0.95])) < _GREATEST_GRAIN_RANGE)
