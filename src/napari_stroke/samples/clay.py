"""The look of a synthetic potsherd: its outline, surface, stains and cracks, band by band."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw
from scipy import ndimage

from napari_stroke.model import Floats

Plane = NDArray[np.float32]

# For each band: the reflectance of clay, and the share of light that ink and stains absorb.
# The ink is clearest at the edge of the infrared, where the stains have begun to fade.
_BANDS = {
    "450 nm": (0.40, 0.60, 0.44),
    "550 nm": (0.54, 0.68, 0.42),
    "650 nm": (0.70, 0.72, 0.36),
    "750 nm": (0.76, 0.76, 0.14),
    "940 nm": (0.80, 0.30, 0.05),
}
BAND_NAMES = tuple(_BANDS)
_SENSOR_NOISE = 0.006


def noise(shape: tuple[int, ...], grain: float, rng: np.random.Generator) -> Plane:
    """Smooth noise of about unit spread, whose blobs are about `grain` pixels across."""
    height, width = shape
    coarse = rng.standard_normal((int(height / grain) + 3, int(width / grain) + 3), np.float32)
    return 1.2 * np.array(Image.fromarray(coarse).resize((width, height), Image.Resampling.BICUBIC))


def rough_noise(shape: tuple[int, ...], grain: float, rng: np.random.Generator) -> Plane:
    """Like `noise`, with finer detail added, so that its contours are ragged."""
    total = np.zeros(shape, np.float32)
    for octave, weight in enumerate((0.83, 0.46, 0.26, 0.17)):
        total += weight * noise(shape, max(grain / 2.3**octave, 1), rng)
    return total


def ramp(values: NDArray[np.floating[Any]], low: float, high: float) -> Plane:
    """0 up to `low`, 1 from `high` on, and linear between."""
    return np.clip((values - low) / (high - low), 0, 1).astype(np.float32, copy=False)


def sherd_mask(
    shape: tuple[int, int], corners: Floats, radius: float, rng: np.random.Generator
) -> NDArray[np.bool_]:
    """The polygon with these (row, column) `corners`, its edges broken like pottery."""
    outline = _fracture(np.vstack([corners, corners[:1]]), 0.6 * radius, 0.022, rng)
    canvas = Image.new("1", shape[::-1])
    ImageDraw.Draw(canvas).polygon(outline[:, ::-1].ravel().tolist(), fill=1)
    return np.array(canvas)


def photograph(
    sherd: NDArray[np.bool_],
    ink: Plane,
    flakes: Plane,
    backdrop: Plane,
    radius: float,
    wear: float,
    rng: np.random.Generator,
) -> NDArray[np.uint8]:
    """The (band, row, column) scan of a sherd. `ink` and `flakes` run from 0 to 1.

    The `backdrop` may have more rows than the sherd's arrays, and gives the scan its size.
    """
    shape = sherd.shape
    depth = ndimage.distance_transform_edt(sherd).astype(np.float32) / radius
    face = ramp(depth + 0.5 * noise(shape, 9 * radius, rng), 0, 2.6)
    cracks = _cracks(shape, radius, round(3 * wear), rng)
    grain = rough_noise(shape, 1.3 * radius, rng)
    specks = noise(shape, 0.9 * radius, rng) + 0.35 * grain
    pits, grits = ramp(-specks, 2.7, 3.3), ramp(specks, 2.8, 3.2)

    relief = 1.5 * np.sqrt(face + 0.02) + 0.035 * grain + 0.05 * _wheel_marks(shape, radius, rng)
    relief += 0.25 * noise(shape, 14 * radius, rng) - 0.25 * (pits + cracks) - 0.06 * flakes
    down, across = np.gradient(ndimage.gaussian_filter(relief, 0.14 * radius) * radius)
    rows, columns = (np.linspace(-1, 1, n, dtype=np.float32) for n in shape)
    lamp = 1 - 0.07 * rows[:, None] - 0.05 * columns - 0.13 * columns**2
    clay = lamp * np.clip(1 + 0.36 * down + 0.26 * across, 0.35, 1.3) * (0.8 + 0.2 * face)
    clay *= (1 + 0.025 * grain + 0.04 * flakes) * (1 - 0.4 * pits) * (1 - 0.55 * cracks)

    firing = rough_noise(shape, 45 * radius, rng)
    stains = min(wear, 1.5) * ramp(rough_noise(shape, 24 * radius, rng), 0.7, 2.2)
    salts = min(wear, 1.5) * 0.3 * ramp(rough_noise(shape, 16 * radius, rng) + grain / 3, 1.4, 2.8)
    pale = np.maximum(salts, 0.55 * grits)
    cover = ndimage.gaussian_filter(sherd.astype(np.float32), 0.7)

    bands = np.empty((len(_BANDS), *backdrop.shape), np.uint8)
    for band, (reflectance, ink_absorbs, stain_absorbs) in zip(bands, _BANDS.values(), strict=True):
        light = reflectance * clay * (1 + 0.12 * stain_absorbs * firing)
        light *= (1 - ink_absorbs * ink) * (1 - stain_absorbs * stains)
        light += pale * (0.82 * lamp - light)
        scene = backdrop.copy()
        scene[: shape[0]] += cover * (light - scene[: shape[0]])
        scene += _SENSOR_NOISE * rng.standard_normal(scene.shape, np.float32)
        band[:] = np.clip(255 * scene + 0.5, 0, 255)
    return bands


def _wheel_marks(shape: tuple[int, ...], radius: float, rng: np.random.Generator) -> Plane:
    """The faint parallel arcs that the potter's wheel leaves."""
    height, width = shape
    centre_row, centre_column = -2.0 * max(shape), rng.uniform(-0.5, 1.5) * width
    distance = np.hypot(np.arange(height)[:, None] - centre_row, np.arange(width) - centre_column)
    rings = (distance - distance.min()) / (1.6 * radius)
    profile = ndimage.gaussian_filter1d(rng.normal(0, 1.6, int(rings.max()) + 2), 0.7)
    return np.interp(rings, np.arange(len(profile)), profile).astype(np.float32)


def _cracks(shape: tuple[int, ...], radius: float, count: int, rng: np.random.Generator) -> Plane:
    """Hairlines that start at the border and die out."""
    canvas = Image.new("L", (shape[1], shape[0]))
    for _ in range(count):
        angle = rng.uniform(0, 2 * np.pi)
        start = 0.5 + 0.6 * np.array([np.sin(angle), np.cos(angle)])
        ends = np.array([start, rng.uniform(0.3, 0.7, 2)]) * shape
        path = _fracture(ends, radius, 0.11, rng)[:, ::-1]
        for step, left in enumerate(np.linspace(1, 0.1, len(path) - 1)):
            segment = path[step : step + 2].ravel().tolist()
            width = max(1, round(radius * left * rng.uniform(0.4, 0.9)))
            ImageDraw.Draw(canvas).line(segment, fill=int(255 * left**0.4), width=width)
    return ndimage.gaussian_filter(np.array(canvas, np.float32) / 255, 0.15 * radius)


def _fracture(path: Floats, detail: float, roughness: float, rng: np.random.Generator) -> Floats:
    """Displace the midpoints of a polyline again and again, down to steps of `detail` pixels."""
    while (lengths := np.linalg.norm(np.diff(path, axis=0), axis=1)).mean() > detail:
        spread = roughness * lengths + 0.08 * np.minimum(lengths, 4 * detail)
        middles = (path[1:] + path[:-1]) / 2 + rng.normal(size=(len(lengths), 2)) * spread[:, None]
        path = np.insert(path, np.arange(1, len(path)), middles, axis=0)
    return path
