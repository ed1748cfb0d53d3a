"""Learning what the ink of one scan looks like.

The examples are the user's strokes and the scan's own clearest lines. A classifier trained on them
shows more lines, which join the examples for the next round.
"""

from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage
from skimage.morphology import skeletonize

from napari_stroke.ink.lines import beyond_grain, grain_of, line_strength, smoothed
from napari_stroke.ink.mix import fisher_weights
from napari_stroke.ink.pen import Pen
from napari_stroke.model import Floats, Window
from napari_stroke.scan.planes import Bands, Mask, Plane
from napari_stroke.suggestions.appearance import Appearance, Resolution, appearance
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
        grain = grain_of(line_strength(-look.ink, radius), radius)
        in_scan = ndimage.maximum_filter(line_strength(look.ink, radius), 3) - grain
        share = np.divide(in_scan, look.peak, out=np.zeros_like(in_scan), where=look.peak > 0)
        classified = ndimage.maximum_filter(line_strength(probability, radius, 8), 3)
        return np.sqrt(np.clip(share, 0, 1) * classified)


def learn_ink(
    bands: Bands, windows: Sequence[Window], pen: Pen, marked: Coverage
) -> Generator[float, None, InkModel | None]:
    """Learn from these windows and the user's `marked` ink in them; None if there is no writing.

    Yields progress from 0 to 1.
    """
    resolution = Resolution.for_pen(pen.radius)
    mixes = _with_colours(bands, windows, resolution, pen.weights)
    areas = []
    for window in windows:
        look = appearance(bands, window, resolution, mixes)
        areas.append(
            _TrainingArea(look, resolution.radius, marked.cover(resolution.grid(window).centres()))
        )
        yield 0.4 * len(areas) / len(windows)
    lines = [area.lines for area in areas]
    contrast = _weighted_mean([area.look.depth for area in areas], lines)
    typical, grain = _typical(lines), _weighted_mean([area.grain for area in areas], lines)
    for area in areas:
        area.mark_dark(contrast, typical)
    shown = np.vstack([area.look.features[area.taught & area.dark] for area in areas])
    taught = len(shown) >= _FEWEST_PIXELS
    if not taught and typical <= grain * (_ABOVE_GRAIN if pen.radius > 2 else _ABOVE_FINE_GRAIN):
        return None

    classifier = None
    for number in range(_ROUNDS):
        if classifier:
            for area in areas:
                area.lines = line_strength(classifier(area.look.features), resolution.radius)
        typical = _typical([area.lines for area in areas])
        examples = [area.examples(typical) for area in areas]
        ink, other = (np.vstack(features) for features in zip(*examples, strict=True))
        if taught:
            share = int(_TAUGHT_SHARE * len(ink))
            random = np.random.default_rng(0)
            ink = np.vstack([random.permutation(ink)[share:], random.choice(shown, share), shown])
        if min(len(ink), len(other)) < _FEWEST_PIXELS:
            break
        classifier = train(ink, other, ink_weight=_INK_WEIGHT)
        yield 0.4 + 0.6 * (number + 1) / _ROUNDS
    return InkModel(resolution, mixes, classifier) if classifier else None


def refine_pen(bands: Bands, windows: Sequence[Window], pen: Pen) -> Pen:
    """Measure the pen and the best mix of bands on the clearest lines in these windows."""
    resolution = Resolution.for_pen(pen.radius)
    looks = [appearance(bands, window, resolution, pen.weights[None]) for window in windows]
    lines = [_lines(look, resolution.radius)[0] for look in looks]
    typical = _typical(lines)
    widths, cores = [], []
    for look, strength in zip(looks, lines, strict=True):
        core = strength > 0.7 * typical
        dark = smoothed((look.depth > 0.4 * look.peak).astype("f4"), 0.3 * resolution.radius) > 0.5
        widths.append(ndimage.distance_transform_edt(dark)[skeletonize(dark) & _near(core, 1.5)])
        cores.append(core)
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
    cores = [ink.cover(resolution.grid(window).centres()) for window in windows]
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
        deep = (look.depth > _DEEP * contrast) | _near(self.faint, self.radius)
        self.dark = deep & (look.depth > _HALF_DEEP * look.peak) & look.known

    def examples(self, typical: float) -> tuple[Plane, Plane]:
        """The features of the pixels that are ink, and of those that are not."""
        clear = (self.lines > _CLEAR * typical) | self.faint
        ink = self.dark & _near(clear, 0.8 * self.radius)
        possible = clear | (self.lines > _POSSIBLE * typical)
        unsure = self.dark & _near(possible, self.radius)
        other = ~(ink | unsure | self.taught) & self.look.known
        return self.look.features[ink], self.look.features[other]


def _lines(look: Appearance, radius: float) -> tuple[Plane, Plane]:
    """The strength of the dark lines, and the grain: the mean strength of light ones nearby."""
    grain = grain_of(line_strength(-look.ink, radius), radius)
    return beyond_grain(line_strength(look.ink, radius), grain) * look.known, grain


def _typical(lines: Sequence[Plane]) -> float:
    """The strength of a good line, however small a share of the pixels lines take."""
    return _weighted_mean(lines, lines)


def _weighted_mean(planes: Sequence[Plane], lines: Sequence[Plane]) -> float:
    weights = np.concatenate([strength.ravel() for strength in lines], dtype=float) ** 3
    values = np.concatenate([plane.ravel() for plane in planes])
    return float(values @ weights / weights.sum()) if weights.any() else np.inf


def _near(mask: Mask, distance: float) -> Mask:
    return ndimage.distance_transform_edt(~mask) <= distance if mask.any() else mask


def _best_mix(
    bands: Bands, windows: Sequence[Window], resolution: Resolution, cores: Sequence[Mask]
) -> Floats:
    """The mix that makes the `cores` highest against the ground beside them."""
    ink, ground = [], []
    for window, core in zip(windows, cores, strict=True):
        values, known = bands.read(resolution.grid(window))
        ink.append(values[:, core & known])
        ground.append(
            values[
                :,
                known
                & _near(core, 3.5 * resolution.radius)
                & ~_near(core, 1.2 * resolution.radius),
            ]
        )
    mix = fisher_weights(np.hstack(ink), np.hstack(ground))
    return mix / (np.linalg.norm(mix) or 1)


def _with_colours(
    bands: Bands, windows: Sequence[Window], resolution: Resolution, mix: Floats
) -> Floats:
    """`mix`, followed by the two mixes that vary most once it is accounted for."""
    if len(mix) == 1:
        return mix[None]
    samples = (bands.read(resolution.grid(window)) for window in windows)
    pixels = np.hstack([values[:, known][:, ::9] for values, known in samples]).astype(float)
    covariance = np.cov(pixels, bias=True) if pixels.size else np.eye(len(mix))
    shared = covariance @ mix
    if (variance := mix @ shared) <= 0:
        return mix[None]
    others = np.linalg.eigh(covariance - np.outer(shared, shared) / variance)[1].T[:0:-1][:2]
    return np.vstack([mix / np.linalg.norm(mix), others])
