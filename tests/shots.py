"""One small synthetic ostracon, and other photographs of it whose mapping is known."""

from functools import cache

import numpy as np
from scipy import ndimage

from napari_stroke.render.upright import rotation_matrix
from napari_stroke.samples import make_ostracon


@cache
def ostracon(seed=0):
    return make_ostracon(seed, text="אבגד\nהוזח", pen_radius=3)


def view(degrees=0.0, scale=1.0, bulge=0.0):
    """The shape of another photograph, and where each of its points lies on the ostracon."""
    shape = ostracon().sherd.shape
    side = int(scale * np.hypot(*shape))

    def origin(points):
        offsets = (np.asarray(points, float) - side / 2) @ rotation_matrix(degrees) / scale
        offsets[..., 0] += bulge * np.cos(offsets[..., 1] / 90)
        return offsets + np.divide(shape, 2)

    return (side, side), origin


def shot(plane, shape, origin):
    places = np.moveaxis(origin(np.moveaxis(np.indices(shape), 0, -1)), -1, 0)
    return ndimage.map_coordinates(plane, places, order=1, mode="nearest")
