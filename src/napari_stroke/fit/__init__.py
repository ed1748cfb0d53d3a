"""The paper's method, the adaptive method and evidence."""

from napari_stroke.fit.iterations import FitHistory
from napari_stroke.fit.recheck import recheck_evidence
from napari_stroke.fit.strokes import fit_history, fit_strokes

__all__ = ["FitHistory", "fit_history", "fit_strokes", "recheck_evidence"]
