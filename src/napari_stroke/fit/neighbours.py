"""Which strokes lie near which, and what their surveys show."""

from itertools import chain, compress
from weakref import WeakKeyDictionary

import numpy as np
from scipy.spatial import KDTree

from napari_stroke.ink.cross_sections import Survey, survey_stroke
from napari_stroke.ink.pen import Pen, judge_pen
from napari_stroke.model import Document, Stroke, Window
from napari_stroke.scan.scan import Scan

_ADVISERS = 31  # the nearest strokes, which have a say in a stroke's pen
_MOST_REMEMBERED = 20_000

# A survey depends on a stroke's own nodes alone. Remembering them makes a drag among many
# strokes cost no more than on an empty document.
_surveys: WeakKeyDictionary[Scan, dict[object, Survey]] = WeakKeyDictionary()


class Neighbourhood:
    """The strokes of a document that may inform a fit: those on the scan and not rejected."""

    def __init__(self, scan: Scan, document: Document) -> None:
        self._scan = scan
        self._settings = document.settings
        self._remembered = _surveys.setdefault(scan, {})
        if len(self._remembered) > _MOST_REMEMBERED:
            self._remembered = _surveys[scan] = {}
        self.surveyed: dict[int, Survey] = {}
        strokes = [stroke for character in document.kept for stroke in character.strokes]
        bounds = np.fromiter(chain.from_iterable([s.bounds for s in strokes]), float).reshape(-1, 4)
        on_scan = ((bounds >= -0.5) & (bounds <= np.tile(scan.shape, 2) - 0.5)).all(axis=1)
        self._strokes = list(compress(strokes, on_scan.tolist()))
        self._bounds = bounds[on_scan]
        self._centres = KDTree((self._bounds[:, :2] + self._bounds[:, 2:]) / 2)
        self._by_top = self._bounds[:, 0].argsort()
        self._tops = self._bounds[self._by_top, 0]
        self._tallest = (self._bounds[:, 2] - self._bounds[:, 0]).max(initial=0)
        self._nearest: dict[int, list[Stroke]] = {}

    def nearest(self, stroke: Stroke) -> list[Stroke]:
        """The other strokes that lie nearest."""
        if stroke.id not in self._nearest:
            top, left, bottom, right = stroke.bounds
            _, indices = self._centres.query(
                ((top + bottom) / 2, (left + right) / 2), _ADVISERS + 1
            )
            found = [self._strokes[index] for index in indices if index < len(self._strokes)]
            self._nearest[stroke.id] = [s for s in found if s.id != stroke.id][:_ADVISERS]
        return self._nearest[stroke.id]

    def within(self, stroke: Stroke, distance: float) -> list[Stroke]:
        """The other strokes whose nodes' bounds come within `distance` pixels of this one's."""
        top, left, bottom, right = Window.around(stroke.points, distance)
        first, last = self._tops.searchsorted((top - self._tallest, bottom))
        indices = self._by_top[first:last]
        _, lefts, bottoms, rights = self._bounds[indices].T
        indices = indices[(bottoms >= top) & (rights >= left) & (lefts <= right)].tolist()
        return [self._strokes[i] for i in sorted(indices) if self._strokes[i].id != stroke.id]

    def survey(self, stroke: Stroke) -> Survey:
        if stroke.id not in self.surveyed:
            bands, radius = self._settings.bands, self.given_radius(stroke)
            key = stroke.points.tobytes(), bands, radius
            if key not in self._remembered:
                self._remembered[key] = survey_stroke(self._scan, stroke.points, bands, radius)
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
