"""Whether strokes that came later would change the evidence of finished ones."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from napari_stroke.fit.adaptive.passes import ink_under
from napari_stroke.fit.evidence import judge
from napari_stroke.fit.neighbours import ADVISERS, Neighbourhoods
from napari_stroke.model import Document, Doubt, Fit, Stroke
from napari_stroke.scan.scan import Scan

OUT_OF_DATE: Doubt = "evidence out of date"
_MUCH = 0.3  # of a stroke's length


def recheck_evidence(scan: Scan, document: Document, changed: Iterable[Stroke]) -> list[Stroke]:
    """Judge again the finished strokes at and near those that were added, moved or deleted.

    Returns the ones that gain or lose the doubt `OUT_OF_DATE`, which says that much of a stroke
    would now be judged otherwise. Nothing else about them changes, and a refit clears the doubt.
    After a change of the rim, give every stroke as `changed`.
    """
    seen_with = Neighbourhoods(scan, document)
    places = [stroke.bounds for stroke in changed if np.isfinite(stroke.bounds).all()]
    near = {s.id: s for place in places for s in document.nearby.nearest(place, ADVISERS + 1)}
    updated = []
    for stroke in near.values():
        if (fit := stroke.fit) is None:
            continue
        bands, around = seen_with[fit.settings]
        pen = around.pen(stroke)
        ink = ink_under(bands, around.filling(stroke), fit.spline, pen)
        now = judge(fit.spline, ink, pen, around.surface(stroke), (0.0, np.inf), fit.settings)
        differs = _share_differing(fit, now) > _MUCH
        if differs != (OUT_OF_DATE in fit.doubts):
            others = tuple(doubt for doubt in fit.doubts if doubt != OUT_OF_DATE)
            doubts = (*others, OUT_OF_DATE) if differs else others
            updated.append(replace(stroke, fit=replace(fit, doubts=doubts)))
    return updated


def _share_differing(first: Fit, second: Fit) -> float:
    t = np.linspace(0, first.spline.spans, 8 * first.spline.spans + 1)
    return float(np.mean(first.is_inferred(t) != second.is_inferred(t)))
