"""Which strokes lie near which, and what their surveys show."""

from weakref import WeakKeyDictionary

import numpy as np

from napari_stroke.ink.pen import Pen
from napari_stroke.ink.pen.along_strokes import judge_pen
from napari_stroke.ink.pen.cross_sections import Survey, survey_stroke
from napari_stroke.model import Document, Stroke, Window
from napari_stroke.model.nearby import NearbyStrokes
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import Scan

_ADVISERS = 31  # the nearest strokes, which have a say in a stroke's pen
_MOST_REMEMBERED = 20_000

# A survey depends on a stroke's own nodes alone. Remembering them makes a drag among many
# strokes cost no more than on an empty document.
_surveys: WeakKeyDictionary[Scan, dict[object, Survey]] = WeakKeyDictionary()


class Neighbourhood:
    """The strokes of a document that may inform a fit: those on the scan and not rejected."""

    def __init__(self, bands: Bands, document: Document) -> None:
        self._bands, self._settings = bands, document.settings
        self._remembered = _surveys.setdefault(bands.scan, {})
        if len(self._remembered) > _MOST_REMEMBERED:
            self._remembered = _surveys[bands.scan] = {}
        self.surveyed: dict[int, Survey] = {}
        self._strokes = NearbyStrokes(document.kept, bands.scan.shape)
        self._nearest: dict[int, list[Stroke]] = {}

    def nearest(self, stroke: Stroke) -> list[Stroke]:
        """The other strokes that lie nearest."""
        if stroke.id not in self._nearest:
            found = self._strokes.nearest(stroke.bounds, _ADVISERS + 1)
            self._nearest[stroke.id] = [s for s in found if s.id != stroke.id][:_ADVISERS]
        return self._nearest[stroke.id]

    def within(self, stroke: Stroke, distance: float) -> list[Stroke]:
        """The other strokes whose nodes' bounds come within `distance` pixels of this one's."""
        found = self._strokes.within(Window.around(stroke.points, distance))
        return [other for other in found if other.id != stroke.id]

    def survey(self, stroke: Stroke) -> Survey:
        if stroke.id not in self.surveyed:
            radius = self.given_radius(stroke)
            key = stroke.points.tobytes(), self._bands.chosen, radius
            if key not in self._remembered:
                self._remembered[key] = survey_stroke(self._bands, stroke.points, radius)
            self.surveyed[stroke.id] = self._remembered[key]
        return self.surveyed[stroke.id]

    def pen(self, stroke: Stroke) -> Pen:
        pen = judge_pen(self.survey(stroke), [self.survey(s) for s in self.nearest(stroke)])
        return pen._replace(radius=self.given_radius(stroke) or pen.radius)

    def given_radius(self, stroke: Stroke) -> float | None:
        """The pen's radius where the user has said it: at every node, or in the settings."""
        radii = [node.radius for node in stroke.nodes if node.radius and node.radius > 0]
        if len(radii) == len(stroke.nodes):
            return max(float(np.median(radii)), 0.5)
        return self._settings.pen_width / 2 if self._settings.pen_width else None
