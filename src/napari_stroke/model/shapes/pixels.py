"""Which pixels a stroke's ink shape covers."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import KDTree

from napari_stroke.errors import StrokeError
from napari_stroke.model.discs import covering_parameter
from napari_stroke.model.shapes.verdicts import within
from napari_stroke.model.spline import Floats
from napari_stroke.model.stroke import Stroke
from napari_stroke.model.window import Window

_PIXELS_AT_ONCE = 2**20


def ink_parts(stroke: Stroke, window: Window) -> Iterator[tuple[Window, Floats]]:
    """Strips of `window`, with for each pixel the `t` whose verdict it has, or -1 if uncovered."""
    fit = stroke.fit
    if fit is None or fit.edge is None:
        raise StrokeError(
            f"The ink's edge of stroke {stroke.id} has not been measured. "
            "Restore with shape='ink', or export with it, which measures the edge on the scan."
        )
    made_pen = stroke.ranges("inferred", declared=True)
    rows = max(_PIXELS_AT_ONCE // window.shape[1], 1)
    for top in range(window.top, window.bottom, rows):
        part = window._replace(top=top, bottom=min(top + rows, window.bottom))
        covered = fit.edge.mask(part)
        brushed = stroke.brushed.mask(part) if stroke.brushed else np.zeros_like(covered)
        t = np.zeros(part.shape)
        if len(stroke.stretches) > 1 or made_pen:
            t = covering_parameter(fit.spline, part)
            under_pen = t >= 0
            beyond = (covered | brushed) & ~under_pen
            samples = np.linspace(0, fit.spline.spans, 16 * fit.spline.spans + 1)
            skeleton = KDTree(fit.spline(samples)[:, :2])
            t[beyond] = samples[skeleton.query(np.argwhere(beyond) + part[:2])[1]]
            covered = np.where(within(made_pen, t), under_pen, covered)
        covered |= brushed
        if stroke.erased:
            covered &= ~stroke.erased.mask(part)
        yield part, np.where(covered, t, -1.0)
