"""A seeded synthetic ostracon, with its nodes and its true strokes."""

from dataclasses import dataclass, replace
from itertools import count

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from napari_stroke.errors import StrokeError
from napari_stroke.model import (
    Character,
    Document,
    Fit,
    Floats,
    Node,
    ScanInfo,
    Spline,
    Stroke,
    Window,
)
from napari_stroke.model.discs import covering_parameter
from napari_stroke.samples import clay
from napari_stroke.samples.backdrop import make_backdrop
from napari_stroke.samples.letters import LETTER_HEIGHT, WORD_DIVIDER, PenStroke, write_letter
from napari_stroke.samples.sample import Sample

# It opens like the letters to Eliashib from Arad. The rest is made up, to use all 22 letters.
TEXT = "\n".join(["אל אלישב ועת", "נתן לכתים יין", "וקמח טוב וספר", "את הצאן בגת", "זה דבר המלך"])
_PEN_RADIUS_MM = 0.45

_Written = list[tuple[str, list[PenStroke]]]


@dataclass(frozen=True, eq=False)
class Ostracon(Sample):
    """A synthetic `Sample` whose true strokes are known.

    Attributes
    ----------
    truth : Document
        The same characters with the splines that were drawn. Lost ink is marked as inferred.
    sherd : (row, column) ndarray of bool
        The true object: False on the backdrop, the shadow and the ruler.
    """

    truth: Document
    sherd: NDArray[np.bool_]

    @property
    def rgb(self) -> NDArray[np.uint8]:
        """The visible bands as a (row, column, 3) colour photograph."""
        return np.dstack(list(self.bands[2::-1]))


def make_ostracon(
    seed: int = 0,
    *,
    text: str = TEXT,
    pen_radius: float = 5.0,
    wear: float = 1.0,
    variation: float = 1.0,
    jitter: float = 0.25,
) -> Ostracon:
    """Make a five-band scan of a potsherd inscribed in Old Hebrew, on grey card with a ruler.

    Parameters
    ----------
    seed : int
        The same seed and options give the same ostracon.
    text : str
        Hebrew letters in reading order. A space becomes a dot between words, and a newline starts
        a line. The sherd is as large as the text needs.
    pen_radius : float
        In pixels, from 1 to 100. Everything else is scaled with it.
    wear : float
        0 leaves the ink whole and the clay free of stains and cracks; 2 is badly worn.
    variation : float
        How much letters vary in shape, size and slant: 0 not at all, 1 as within one hand.
    jitter : float
        The standard deviation of a node's row and column about the true stroke, in pen radii.
    """
    if not text.strip():
        raise StrokeError("The text is empty. Give at least one Hebrew letter.")
    if not (1 <= pen_radius <= 100 and 0 <= wear <= 10):
        raise StrokeError("Choose a pen radius from 1 to 100 px, and a wear from 0 to 10.")
    # Separate streams keep the writing the same when only the wear or the jitter changes.
    hand, mouse, potter, weather = np.random.default_rng(seed).spawn(4)
    written, corners, shape = _place_on_sherd(
        _write(text, pen_radius, variation, hand), pen_radius, potter
    )
    splines = [stroke.spline for _, strokes in written for stroke in strokes]
    sherd = clay.sherd_mask(shape, corners, pen_radius, potter)
    flakes = _flakes(shape, splines, pen_radius, wear, weather)
    ink = _ink(shape, splines, pen_radius, wear, weather) * (1 - flakes)
    backdrop = make_backdrop(sherd, pen_radius, pen_radius / _PEN_RADIUS_MM)
    info = ScanInfo(
        shape=(len(backdrop), shape[1]),
        band_names=clay.BAND_NAMES,
        name="synthetic ostracon",
        pixel_size=_PEN_RADIUS_MM / pen_radius,
    )
    truth = Document(info, _characters(written, flakes, jitter * pen_radius, mouse))
    unfitted = truth.with_strokes(replace(stroke, fit=None) for stroke in truth.strokes)
    bands = clay.photograph(sherd, ink, flakes, backdrop, pen_radius, wear, potter)
    sherd = np.pad(sherd, ((0, len(backdrop) - len(sherd)), (0, 0)))
    return Ostracon(bands, info, unfitted.characters, truth, sherd)


def _write(text: str, radius: float, variation: float, rng: np.random.Generator) -> _Written:
    """Lay the letters out from right to left, on lines that sag a little."""
    height = LETTER_HEIGHT * radius
    written = []
    for number, line in enumerate(text.splitlines()):
        right, slope = rng.normal(0, 0.12 * height), rng.normal(-0.025, 0.006)
        for letter in WORD_DIVIDER.join(line.split()):
            strokes = write_letter(letter, rng, pen_radius=radius, variation=variation)
            columns = np.concatenate([stroke.spline.control[:, 1] for stroke in strokes])
            row = height * (1.8 * number + rng.normal(0, 0.035)) + slope * right
            offset = np.array([row, right - columns.max()])
            written.append((letter, [stroke.moved(offset) for stroke in strokes]))
            right -= np.ptp(columns) + radius * rng.uniform(3.4, 4.6)
    return written


def _place_on_sherd(
    written: _Written, radius: float, rng: np.random.Generator
) -> tuple[_Written, Floats, tuple[int, int]]:
    """Break a sherd round the writing. Returns the writing, its corners and the scan's shape."""
    points = np.concatenate([s.spline.control[:, :2] for _, strokes in written for s in strokes])
    angles = np.radians(rng.uniform(-10, 10, 7) + np.array([0, 45, 90, 150, 195, 265, 310]))
    normals = np.column_stack([np.sin(angles), np.cos(angles)])
    # Each side clears the writing by more than its fracture is likely to stray.
    margins = radius * rng.uniform(5, 8, 7) + 0.03 * np.ptp(points, axis=0).max()
    reaches = (points @ normals.T).max(axis=0) + margins
    sides = np.column_stack([np.arange(7), np.roll(np.arange(7), 1)])
    corners = np.linalg.solve(normals[sides], reaches[sides][..., None])[..., 0]
    border = 4 * radius + 0.02 * np.ptp(corners, axis=0).max()
    offset = border - corners.min(axis=0)
    height, width = np.ptp(corners, axis=0) + 2 * border
    moved = [(letter, [s.moved(offset) for s in strokes]) for letter, strokes in written]
    return moved, corners + offset, (int(height), int(width))


def _ink(
    shape: tuple[int, int],
    splines: list[Spline],
    radius: float,
    wear: float,
    rng: np.random.Generator,
) -> clay.Plane:
    """The density of the ink, from 0 to 1, faded in patches and rubbed off the clay's grain."""
    covered, density = np.zeros(shape, np.float32), np.ones(shape, np.float32)
    for number, spline in enumerate(splines):
        window = spline.window.overlap(Window.whole(shape))
        t = covering_parameter(spline, window)
        load = 0.98 - 0.025 * (number % 9)  # the pen runs dry and is dipped again
        covered[window.slices][t >= 0] = 1
        density[window.slices][t >= 0] = load * (1 - 0.14 * t[t >= 0] / spline.spans)
    soaked = ndimage.gaussian_filter(covered, 0.25 * radius)
    edge = clay.ramp(soaked * (1 + 0.12 * clay.noise(shape, 0.7 * radius, rng)), 0.2, 0.8)
    faded = 0.5 * clay.ramp(clay.noise(shape, 26 * radius, rng), -0.3, 1.8)
    rubbed = 0.7 * clay.ramp(clay.rough_noise(shape, 1.2 * radius, rng) + 2 * faded, 0.4, 2.6)
    left = ((1 - faded) * (1 - rubbed)) ** wear
    return (edge * ndimage.gaussian_filter(density, 0.3 * radius) * left).astype(np.float32)


def _flakes(
    shape: tuple[int, int],
    splines: list[Spline],
    radius: float,
    wear: float,
    rng: np.random.Generator,
) -> clay.Plane:
    """Ragged patches where the surface has come off and taken the ink along, from 0 to 1."""
    nearness = np.full(shape, -9, np.float32)
    for spline in splines:
        for _ in range(rng.poisson(wear * spline.length / (55 * radius))):
            centre = spline(spline.parameter_at(rng.uniform(0.15, 0.85) * spline.length))[:2]
            size = radius * rng.uniform(1.5, 2.6)
            window = Window.around([centre], 2 * size).overlap(Window.whole(shape))
            rows, columns = np.ogrid[window.slices]
            inside = 1 - np.hypot(rows - centre[0], columns - centre[1]) / size
            nearness[window.slices] = np.maximum(nearness[window.slices], inside)
    return clay.ramp(nearness + 0.17 * clay.rough_noise(shape, 1.5 * radius, rng), -0.13, 0.13)


def _characters(
    written: _Written, flakes: clay.Plane, jitter: float, rng: np.random.Generator
) -> tuple[Character, ...]:
    stroke_ids = count(1)

    def clicked(stroke: PenStroke) -> Stroke:
        points = stroke.spline(stroke.landmarks)[:, :2]
        points = np.clip(rng.normal(points, jitter), 0, np.subtract(flakes.shape, 1)).round(2)
        nodes = tuple(Node(row, column) for row, column in points.tolist())
        return Stroke(next(stroke_ids), nodes, Fit(stroke.spline, _lost(stroke.spline, flakes)))

    return tuple(
        Character(number, tuple(map(clicked, strokes)), letter)
        for number, (letter, strokes) in enumerate(written, start=1)
    )


def _lost(spline: Spline, flakes: clay.Plane) -> tuple[tuple[float, float], ...]:
    """The ranges of `t` in which the skeleton lies in a flake."""
    t = np.linspace(0, spline.spans, 8 * spline.spans + 1)
    lost = ndimage.map_coordinates(flakes, spline(t)[:, :2].T, order=1) > 0.5
    changes = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2)
    return tuple((float(t[start]), float(t[stop - 1])) for start, stop in changes)
