"""Small drawings whose right answer is known. Import as `from tests import synthetic`."""

from itertools import pairwise

import numpy as np
from scipy import ndimage

from napari_stroke.model import Settings, Window
from napari_stroke.restoration import new_document
from napari_stroke.scan.scan import as_scan


def distance_to(path, points):
    """The distance from each (row, column) of `points`, shaped (..., 2), to a polyline."""
    path, points = np.asarray(path, float), np.asarray(points, float)
    nearest = np.linalg.norm(points - path[0], axis=-1)
    for start, step in zip(path, np.diff(path, axis=0), strict=False):
        along = np.clip((points - start) @ step / max(step @ step, 1e-12), 0, 1)
        distance = np.linalg.norm(points - start - along[..., None] * step, axis=-1)
        nearest = np.minimum(nearest, distance)
    return nearest


def coverage(shape, paths, radius):
    """How much of each pixel, 0 to 1, a pen covers along these polylines. Ink is > 0.5."""
    pixels, cover = np.moveaxis(np.indices(shape), 0, -1), np.zeros(shape)
    for path in map(np.asarray, paths):
        for segment in pairwise(path) if len(path) > 1 else [path]:
            near = Window.around(segment, radius + 1).overlap(Window.whole(shape)).slices
            cover[near] = np.maximum(cover[near], radius + 0.5 - distance_to(segment, pixels[near]))
    return cover.clip(0, 1)


def draw(shape, paths, radius, *, ink=40.0, ground=200.0, noise=0.0, blur=0.0, gaps=(), seed=0):
    """A grey float image of these polylines. Each of `gaps` erases a (row, column, radius) disc."""
    cover = coverage(shape, paths, radius)
    for row, column, size in gaps:
        cover *= 1 - coverage(shape, [[(row, column)]], size)
    image = ndimage.gaussian_filter(ground + (ink - ground) * cover, blur)
    return image + np.random.default_rng(seed).normal(0, noise, shape)


def arc(centre, radius, start, stop, count=40):
    """Points on a circle, between two angles in degrees: 0 is right and 90 is down."""
    angles = np.radians(np.linspace(start, stop, count))
    return np.add(centre, radius * np.column_stack([np.sin(angles), np.cos(angles)]))


def iou(first, second):
    """The intersection over union of the non-zero pixels of two images."""
    first, second = np.asarray(first) > 0, np.asarray(second) > 0
    return (first & second).sum() / (first | second).sum()


def unfitted(image, strokes, **settings):
    """The scan of `image` and a document that holds these nodes, with stroke ids from 1."""
    scan = as_scan(image)
    return scan, new_document(scan, strokes, Settings(**settings))


def clay(shape, seed=0, grain=3):
    """Bare ground at 150, with a mottling of deviation 8 and noise of deviation 4."""
    noise = np.random.default_rng(seed).normal(size=(2, *shape))
    mottle = ndimage.gaussian_filter(noise[0], grain)
    return 150 + 8 * mottle / mottle.std() + 4 * noise[1]
