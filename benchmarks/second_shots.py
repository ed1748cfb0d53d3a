"""Synthetic second shots of a photograph, each with the mapping that truly takes it there."""

import io
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy import ndimage

from napari_stroke.render.upright import rotation_matrix

Mapping = Callable[[np.ndarray], np.ndarray]
_STEP = 8  # the mapping is worked out at every so many pixels


class Shot(NamedTuple):
    """An image, and for each of its pixels the (2, row, column) place on the photograph."""

    image: np.ndarray
    origins: np.ndarray

    def of(self, mask: np.ndarray) -> np.ndarray:
        """Where a mask of the photograph truly lies on the shot."""
        return ndimage.map_coordinates(mask.astype("f4"), self.origins, order=1) > 0.5


def copy(colours: np.ndarray, sherd: np.ndarray, ink: np.ndarray, rng: np.random.Generator) -> Shot:
    """Grey, half the size, turned, tilted and of another gamma."""
    return _shot(colours.mean(axis=2), _flat_view(sherd, 0.5, rng), rng)


def from_the_side(
    colours: np.ndarray, sherd: np.ndarray, ink: np.ndarray, rng: np.random.Generator
) -> Shot:
    """The sherd as part of a jar, from 30° to 40° further round it, and in other light."""
    rows, columns = np.nonzero(sherd[::_STEP, ::_STEP])
    points = np.column_stack([rows, columns]) * _STEP
    middle, across = points.mean(axis=0), rotation_matrix(rng.uniform(0, 180))[0]
    radius = 1.4 * np.abs((points - middle) @ across).max()
    angle = np.radians(rng.uniform(30, 40))
    shape, flat = _flat_view(sherd, 0.7, rng)

    def origin(places: np.ndarray) -> np.ndarray:
        places = flat(places)
        seen = (places - middle) @ across
        round_it = np.arcsin(np.clip(seen / radius + np.sin(angle), -1, 1)) - angle
        return (
            places
            + (
                radius * np.sin(round_it)
                - seen
                + 9 * radius * (np.abs(seen / radius + np.sin(angle)) > 1)
            )[..., None]
            * across
        )

    light = np.linspace(0.6, 1.0, len(colours))[:, None]
    return _shot(colours[..., 1] * light, (shape, origin), rng)


def ink_alone(
    colours: np.ndarray, sherd: np.ndarray, ink: np.ndarray, rng: np.random.Generator
) -> Shot:
    """As in a band where only the ink and the outline are the same: the clay is another."""
    clay = ndimage.gaussian_filter(rng.normal(size=sherd.shape).astype("f4"), 4)
    grey = np.where(sherd, 190 + 6 * clay / clay.std(), 60) - 70 * ndimage.gaussian_filter(
        ink.astype("f4"), 2
    )
    return _shot(grey, _flat_view(sherd, 0.4, rng), rng)


def negative_detail(
    colours: np.ndarray, sherd: np.ndarray, ink: np.ndarray, rng: np.random.Generator
) -> Shot:
    """A negative of the blue channel, of a square round the writing that is half as wide."""
    side = int(0.5 * np.sqrt(sherd.sum()))
    density = ndimage.uniform_filter(ink[::_STEP, ::_STEP].astype("f4"), side // _STEP)
    middle = np.multiply(np.unravel_index(density.argmax(), density.shape), _STEP)
    turn = rotation_matrix(rng.uniform(-180, 180)) / 1.5
    shape = (int(1.5 * side),) * 2
    return _shot(
        255 - colours[..., 2], (shape, lambda p: (p - shape[0] / 2) @ turn.T + middle), rng
    )


def _flat_view(
    sherd: np.ndarray, scale: float, rng: np.random.Generator
) -> tuple[tuple[int, int], Mapping]:
    side = int(scale * np.hypot(*sherd.shape))
    turn = rotation_matrix(rng.uniform(-180, 180)) / scale
    tilt = 0.3 / side * rotation_matrix(rng.uniform(0, 360))[0]

    def origin(places: np.ndarray) -> np.ndarray:
        offsets = places - side / 2
        return offsets @ turn.T / (1 + offsets @ tilt)[..., None] + np.divide(sherd.shape, 2)

    return (side, side), origin


def _shot(
    grey: np.ndarray, view: tuple[tuple[int, int], Mapping], rng: np.random.Generator
) -> Shot:
    shape, origin = view
    places = np.moveaxis(np.indices(shape, "f4"), 0, -1)
    origins = np.moveaxis(origin(places), -1, 0).astype("f4")
    blurred = ndimage.gaussian_filter(grey.astype("f4"), 0.7)
    values = ndimage.map_coordinates(blurred, origins, order=1, cval=float(np.median(grey[0])))
    values = 255 * (values.clip(0) / 255) ** rng.choice([0.6, 1.6]) + rng.normal(0, 2, shape)
    file = io.BytesIO()
    Image.fromarray(values.clip(0, 255).astype(np.uint8)).save(file, "JPEG", quality=85)
    return Shot(np.asarray(Image.open(file)), origins)
