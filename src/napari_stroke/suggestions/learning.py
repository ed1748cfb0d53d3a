"""Learning what the ink of one scan looks like.

The examples are the user's strokes and the scan's own clearest lines. A classifier trained on them
shows more lines, which join the examples for the next round.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray
from skimage.morphology import skeletonize

from napari_stroke.cores import in_threads
from napari_stroke.ink.filters import highest, near, smoothed
from napari_stroke.ink.lines import beyond_grain, both_line_strengths, grain_of, line_strength
from napari_stroke.ink.mix import fisher_weights
from napari_stroke.ink.nearest import distances_to
from napari_stroke.ink.pen import Pen
from napari_stroke.model import Floats, Window
from napari_stroke.scan.planes import Bands, Mask, Plane
from napari_stroke.suggestions.appearance import Appearance, Relief, Resolution, appearance, relief
from napari_stroke.suggestions.classifier import Classifier, train
from napari_stroke.suggestions.coverage import Coverage

_ROUNDS = 3
_CLEAR = 0.6  # of the typical strength: a line this strong is an example of ink
_POSSIBLE = 0.35  # a line this strong is no example of anything else
_INK_WEIGHT = 2.0  # not all ink is among the examples
_TAUGHT_SHARE = 0.3  # of the examples come from the user's strokes, however few those are
_FEWEST_PIXELS = 10
_DEEP, _HALF_DEEP = 0.35, 0.45  # ink has this share of the usual depth, and of the depth nearby
_FINER_PEN = 0.9
_FINEST = 0.7  # of the pen that was guessed; finer lines are fibres or cracks
_FAINT = 0.37  # of the depth nearby: a line that keeps this much is ink however pale it is
# Lines that stand out less than this from the grain are the grain. The finest are mostly fibres.
_ABOVE_GRAIN, _ABOVE_FINE_GRAIN = 4.0, 9.0


@dataclass(frozen=True)
class InkModel:
    """How to find the ink of one scan."""

    resolution: Resolution
    mixes: Floats
    classifier: Classifier

    def probability(self, look: Appearance) -> Plane:
        """How likely each pixel is to be ink."""
        return self.classifier(look.features) * look.known

    def strength(self, look: Appearance, probability: Plane) -> Plane:
        """How much the ink at each pixel is a line, from 0 to 1, in the scan and as classified."""
        radius = self.resolution.radius
        dark, light = both_line_strengths(look.ink, radius)
        in_scan = highest(dark, 3) - grain_of(light, radius)
        share = np.divide(in_scan, look.peak, out=np.zeros_like(in_scan), where=look.peak > 0)
        classified = highest(line_strength(probability, radius, 8), 3)
        return np.sqrt(np.clip(share, 0, 1) * classified)


def learn_ink(
    bands: Bands, windows: Sequence[Window], pen: Pen, marked: Coverage
) -> Generator[float, None, InkModel | None]:
    """Learn from these windows and the user's `marked` ink in them; None if there is no writing.

    Yields progress from 0 to 1.
    """
    resolution = Resolution.for_pen(pen.radius)
    mixes = _with_colours(bands, windows, resolution, pen.weights)

    def measured(window: Window) -> _TrainingArea:
        look = appearance(bands, window, resolution, mixes)
        return _TrainingArea(look, resolution.radius, marked.cells(resolution.grid(window)))

    areas = []
    for area in in_threads(measured, windows):
        areas.append(area)
        yield 0.4 * len(areas) / len(windows)
    lines = [area.lines for area in areas]
    typical, contrast, grain = _weighted_means(
        lines, lines, [area.look.depth for area in areas], [area.grain for area in areas]
    )
    list(in_threads(lambda area: area.mark_dark(contrast, typical), areas))
    shown = _places([area.taught & area.dark for area in areas])
    taught = len(shown) >= _FEWEST_PIXELS
    if not taught and typical <= grain * (_ABOVE_GRAIN if pen.radius > 2 else _ABOVE_FINE_GRAIN):
        return None

    features = np.hstack([a.look.features.reshape(len(a.look.features), -1) for a in areas])
    classifier = None
    for number in range(_ROUNDS):
        if classifier:
            list(in_threads(partial(_TrainingArea.look_again, classifier=classifier), areas))
            typical = _typical([area.lines for area in areas])
        examples = [area.examples(typical) for area in areas]
        ink, other = (_places(masks) for masks in zip(*examples, strict=True))
        if taught:
            share = int(_TAUGHT_SHARE * len(ink))
            random = np.random.default_rng(0)
            ink = np.hstack([random.permutation(ink)[share:], random.choice(shown, share), shown])
        if min(len(ink), len(other)) < _FEWEST_PIXELS:
            break
        classifier = train(features, ink, other, ink_weight=_INK_WEIGHT)
        yield 0.4 + 0.6 * (number + 1) / _ROUNDS
    return InkModel(resolution, mixes, classifier) if classifier else None


def refine_pen(bands: Bands, windows: Sequence[Window], pen: Pen) -> Pen:
    """Measure the pen and the best mix of bands on the clearest lines in these windows."""
    resolution = Resolution.for_pen(pen.radius)

    def lines_in(window: Window) -> tuple[Plane, NDArray[np.intp], Floats]:
        """The strength of the lines, the cells along the ink's middle, and its radius there."""
        look = relief(bands, window, resolution, pen.weights)
        dark = smoothed((look.depth > 0.4 * look.peak).astype("f4"), 0.3 * resolution.radius) > 0.5
        middle = np.flatnonzero(skeletonize(dark))
        radii = distances_to(~dark, np.unravel_index(middle, dark.shape))
        return _lines(look, resolution.radius)[0], middle, radii

    lines, middles, radii = zip(*in_threads(lines_in, windows), strict=True)
    typical = _typical(lines)
    cores = [strength > 0.7 * typical for strength in lines]
    widths = [r[near(c, 1.5).flat[m]] for r, c, m in zip(radii, cores, middles, strict=True)]
    if not (measured := np.concatenate(widths)).size:
        return pen
    # Too fine a pen costs little, where too broad a one runs neighbouring strokes together.
    radius = min(pen.radius, _FINER_PEN * resolution.step * float(np.median(measured)))
    radius = max(radius, _FINEST * pen.radius)
    return Pen(
        radius,
        _best_mix(bands, windows, resolution, cores) if len(pen.weights) > 1 else pen.weights,
    )


def taught_pen(bands: Bands, windows: Sequence[Window], radius: float, ink: Coverage) -> Pen:
    """The pen of this radius, with the mix of bands that best shows the user's strokes."""
    resolution = Resolution.for_pen(radius)
    cores = [ink.cells(resolution.grid(window)) for window in windows]
    return Pen(radius, _best_mix(bands, windows, resolution, cores))


class _TrainingArea:
    """One window in training, with the strength of its lines as the last round saw them."""

    def __init__(self, look: Appearance, radius: float, taught: Mask) -> None:
        self.look, self.radius, self.taught = look, radius, taught
        self.lines, self.grain = _lines(look, radius)
        self.dark = self.faint = np.zeros_like(taught)

    def mark_dark(self, contrast: float, typical: float) -> None:
        look = self.look
        # A second, paler ink is told from stains and cracks by being clean and as wide as the pen.
        self.faint = (
            (self.lines > np.maximum(_FAINT * look.peak, 0.15 * typical))
            & (self.lines > 10 * self.grain)
            & (smoothed(look.depth, 0.6 * self.radius) > 0.75 * look.depth)
        )
        deep = (look.depth > _DEEP * contrast) | near(self.faint, self.radius)
        self.dark = deep & (look.depth > _HALF_DEEP * look.peak) & look.known

    def look_again(self, classifier: Classifier) -> None:
        self.lines = line_strength(classifier(self.look.features), self.radius)

    def examples(self, typical: float) -> tuple[Mask, Mask]:
        """The pixels that are ink, and those that are not."""
        clear = (self.lines > _CLEAR * typical) | self.faint
        ink = self.dark & near(clear, 0.8 * self.radius)
        possible = clear | (self.lines > _POSSIBLE * typical)
        unsure = self.dark & near(possible, self.radius)
        other = ~(ink | unsure | self.taught) & self.look.known
        return ink, other


def _lines(look: Relief, radius: float) -> tuple[Plane, Plane]:
    """The strength of the dark lines, and the grain: the mean strength of light ones nearby."""
    dark, light = both_line_strengths(look.ink, radius)
    grain = grain_of(light, radius)
    return beyond_grain(dark, grain) * look.known, grain


def _typical(lines: Sequence[Plane]) -> float:
    """The strength of a good line, however small a share of the pixels lines take."""
    return _weighted_means(lines, lines)[0]


def _weighted_means(lines: Sequence[Plane], *measures: Sequence[Plane]) -> list[float]:
    """The mean of each measure, which has a plane for each window, where `lines` are strong."""
    weights = np.concatenate([strength.ravel() for strength in lines], dtype=float)
    weights *= weights * weights
    if not (total := weights.sum()):
        return [np.inf] * len(measures)
    return [float(np.concatenate(planes, axis=None) @ weights / total) for planes in measures]


def _places(masks: Sequence[Mask]) -> NDArray[np.intp]:
    """The indices of these pixels among those of all the windows."""
    return np.flatnonzero(np.concatenate(masks, axis=None))


def _best_mix(
    bands: Bands, windows: Sequence[Window], resolution: Resolution, cores: Sequence[Mask]
) -> Floats:
    """The mix that makes the `cores` highest against the ground beside them."""

    def samples(number: int) -> tuple[Plane, Plane]:
        values, known = bands.read_unfilled(resolution.grid(windows[number]))
        core, radius = cores[number], resolution.radius
        beside = near(core, 3.5 * radius) & ~near(core, 1.2 * radius)
        return values[:, core & known], values[:, beside & known]

    ink, ground = zip(*in_threads(samples, range(len(windows))), strict=True)
    mix = fisher_weights(np.hstack(ink), np.hstack(ground))
    return mix / (np.linalg.norm(mix) or 1)


def _with_colours(
    bands: Bands, windows: Sequence[Window], resolution: Resolution, mix: Floats
) -> Floats:
    """`mix`, followed by the two mixes that vary most once it is accounted for."""
    if len(mix) == 1:
        return mix[None]

    def sample(window: Window) -> Plane:
        values, known = bands.read_unfilled(resolution.grid(window))
        return values.reshape(len(values), -1)[:, np.flatnonzero(known)[::9]]

    pixels = np.hstack(list(in_threads(sample, windows)), dtype=float)
    covariance = np.cov(pixels, bias=True) if pixels.size else np.eye(len(mix))
    shared = covariance @ mix
    if (variance := mix @ shared) <= 0:
        return mix[None]
    others = np.linalg.eigh(covariance - np.outer(shared, shared) / variance)[1].T[:0:-1][:2]
    return np.vstack([mix / np.linalg.norm(mix), others])
