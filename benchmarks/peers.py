"""The strongest simple rivals. Each is told the pen's width and the best band by the truth."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from itertools import product

import numpy as np
from cases import Case, cases, score
from PIL import Image, ImageDraw
from scipy import ndimage
from scipy.interpolate import CubicHermiteSpline
from scoring import IGNORED, INK, LOST, Figures, f_measure
from skimage import filters, morphology

import napari_stroke as ns
from napari_stroke.model import Fit, Spline


@dataclass(frozen=True, eq=False)
class Help:
    """What the truth tells a rival: the band with dark ink, from 0 to 1, and the pen's radius."""

    band: np.ndarray
    radius: float


@lru_cache(maxsize=1)
def help_for(case: Case) -> Help:
    ink = case.truth >= LOST
    depth = ndimage.distance_transform_edt(ink)
    radius = float(np.median(depth[morphology.skeletonize(ink)]))
    shown = case.truth == INK
    beside = ndimage.binary_dilation(shown, iterations=round(2 * radius)) & (case.truth == 0)

    def separation(band: np.ndarray) -> float:
        dark, light = band[shown], band[beside]
        return (light.mean() - dark.mean()) / np.sqrt(light.var() + dark.var() + 1e-12)

    band = max(case.bands(), key=lambda band: abs(separation(band)))
    band = band * np.sign(separation(band))
    return Help((band - band.min()) / np.ptp(band), radius)


def draw_curves(case: Case, radius: float) -> np.ndarray:
    """The characters' labels, each stroke a Catmull-Rom spline through its nodes."""
    drawn = []
    for stroke in case.strokes:
        path = np.pad(through(stroke.points, radius), ((2, 2), (0, 0)), mode="edge")
        spline = Spline(np.column_stack([path, np.full(len(path), radius)]))
        drawn.append(ns.Stroke(stroke.id, stroke.nodes, Fit(spline)))
    return ns.Document(case.scan.info, case.characters).with_strokes(drawn).labels()


def through(points: np.ndarray, spacing: float) -> np.ndarray:
    steps = np.linalg.norm(np.diff(points, axis=0, prepend=points[:1]), axis=1)
    along, distinct = np.unique(steps.cumsum(), return_index=True)
    if len(along) == 1:
        return points[:1]
    tangents = np.gradient(points[distinct], axis=0) / np.gradient(along)[:, None]
    spline = CubicHermiteSpline(along, points[distinct], tangents)
    return spline(np.linspace(0, along[-1], 2 + int(along[-1] / spacing)))


def curve(case: Case, width: float = 1.0) -> np.ndarray:
    return draw_curves(case, width * help_for(case).radius) > 0


def tube(case: Case, width: float = 2.0, blur: float = 0.0, by_piece: bool = False) -> np.ndarray:
    """Otsu's threshold of the pixels in a tube round the curves, or in each piece of it."""
    told = help_for(case)
    inside = _tube_mask(case, width * told.radius)
    band = filters.gaussian(told.band, blur * told.radius) if blur else told.band
    pieces = ndimage.label(inside)[0] if by_piece else inside.astype(np.uint8)
    found = np.zeros_like(inside)
    for number, box in enumerate(ndimage.find_objects(pieces), start=1):
        piece = pieces[box] == number
        found[box] |= piece & (band[box] < filters.threshold_otsu(band[box][piece]))
    return found


def _tube_mask(case: Case, radius: float) -> np.ndarray:
    """A tube needs no exact edge, and Pillow draws it much faster than `draw_curves` would."""
    image = Image.new("1", case.scan.shape[::-1])
    pen = ImageDraw.Draw(image)
    for stroke in case.strokes:
        path = [(round(x), round(y)) for y, x in through(stroke.points, radius).tolist()]
        pen.line(path, fill=1, width=2 * round(radius) + 1)
        for point in path:
            pen.circle(point, round(radius), fill=1)
    return np.asarray(image)


def otsu(case: Case) -> np.ndarray:
    band = help_for(case).band
    return band < filters.threshold_otsu(band)


def sauvola(case: Case, width: float = 8.0) -> np.ndarray:
    told = help_for(case)
    window = 2 * round(width * told.radius) + 1
    return told.band < filters.threshold_sauvola(told.band, window, k=0.2, r=0.5)


@dataclass(frozen=True)
class Rival:
    """A method, and the values to try for each of its arguments after the case."""

    method: Callable[..., np.ndarray]
    choices: tuple[tuple[float, ...], ...] = ()

    def best_score(self, group: str) -> Figures:
        """A set's figures at the setting that gives it the highest F."""
        settings = list(product(*self.choices))
        totals = np.zeros(len(settings))
        for case in cases(group):
            ink, counts = case.truth >= LOST, case.truth != IGNORED
            totals += [f_measure(self.method(case, *each) & counts, ink) for each in settings]
        return score(lambda case: self.method(case, *settings[totals.argmax()]), group)


# Widths are in pen widths, and the blur is in pen radii.
TUBE = "Otsu in a tube round it"
RIVALS = {
    "a curve through the nodes": Rival(curve, ((0.9, 1, 1.1, 1.2, 1.3, 1.4),)),
    TUBE: Rival(tube, ((1.7, 2, 2.5, 3), (0, 0.2), (False, True))),
    "Otsu, no nodes": Rival(otsu),
    "Sauvola, no nodes": Rival(sauvola, ((2, 4, 8, 16),)),
}
