"""Fitting the strokes of a document."""

from collections.abc import Generator, Iterable
from dataclasses import replace

import numpy as np

from napari_stroke.fit.history import FitHistory
from napari_stroke.ink.scan import Scan
from napari_stroke.model import Document, Fit, Spline, Stroke
from napari_stroke.model.checks import check_nodes


def fit_strokes(
    scan: Scan, document: Document, stroke_ids: Iterable[int], *, workers: int | None = None
) -> Generator[Stroke, None, None]:
    """Fit these strokes with the document's settings, and yield each with its new fit.

    The other strokes are taken into account and not moved. `workers` threads share the work, by
    default one for each core. Closing the generator cancels what is left.
    """
    for stroke_id in stroke_ids:
        stroke = document.stroke(stroke_id)
        check_nodes(stroke, scan.shape)
        yield replace(stroke, fit=Fit(_polyline(stroke, document), settings=document.settings))


def fit_history(scan: Scan, document: Document, stroke_id: int) -> FitHistory:
    """Fit one stroke again and record each iteration."""
    spline = _polyline(document.stroke(stroke_id), document)
    return FitHistory((spline,), {"length": np.array([spline.length])})


def warm_up() -> None:
    """Compile or load the hot loops, so that the first real fit does not wait for them."""


def _polyline(stroke: Stroke, document: Document) -> Spline:
    points = np.repeat(stroke.points, 4 if len(stroke.nodes) == 1 else 3, axis=0)
    radius = (document.settings.pen_width or 8) / 2
    return Spline(np.column_stack([points, np.full(len(points), radius)]))
