"""Which strokes lie near which, and what their surveys show."""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from napari_stroke.ink.pen import Pen
from napari_stroke.ink.pen.along_strokes import judge_pen
from napari_stroke.ink.pen.blots import Blot, find_blot, survey_on
from napari_stroke.ink.pen.cross_sections import Survey, survey_at_radius
from napari_stroke.ink.surface import Surface, surface_near
from napari_stroke.model import Document, Floats, Node, Rim, Settings, Stroke, Window
from napari_stroke.model.checks import check_bands
from napari_stroke.model.polyline import resampled
from napari_stroke.scan.planes import Bands
from napari_stroke.scan.scan import Scan

ADVISERS = 31  # the nearest strokes, which have a say in a stroke's pen
_MORE_ADVISERS = 9  # a stroke that grows from a place comes near to others
_BLIND_RADIUS = 4.0  # px, for a first stroke that lies wholly off the object
_BROAD_BLOT, _PALE_BLOT = 2.5, 0.7  # times the radius and the contrast of the strokes nearby
_MOST_REMEMBERED = 20_000


class _Look(NamedTuple):
    """What lies under a stroke's own nodes. Only a single click has a `blot`."""

    surface: Surface
    survey: Survey
    blot: Blot | None


# Remembering them makes a drag among many strokes cost no more than on an empty document.
_looks: WeakKeyDictionary[Scan, dict[object, _Look]] = WeakKeyDictionary()


class Neighbourhood:
    """The strokes of a document that may inform a fit: those on the scan and not rejected."""

    def __init__(self, bands: Bands, document: Document, settings: Settings | None = None) -> None:
        self._bands, self._settings = bands, settings or document.settings
        self._remembered = _looks.setdefault(bands.scan, {})
        if len(self._remembered) > _MOST_REMEMBERED:
            self._remembered = _looks[bands.scan] = {}
        self.surveyed: dict[int, _Look] = {}
        self._strokes = document.nearby
        self._nearest: dict[int, list[Stroke]] = {}

    def nearest(self, stroke: Stroke) -> list[Stroke]:
        """The other strokes that lie nearest."""
        if stroke.id not in self._nearest:
            found = self._strokes.nearest(stroke.bounds, ADVISERS + 1)
            self._nearest[stroke.id] = [s for s in found if s.id != stroke.id][:ADVISERS]
        return self._nearest[stroke.id]

    def within(self, stroke: Stroke, distance: float) -> list[Stroke]:
        """The other strokes whose nodes' bounds come within `distance` pixels of this one's."""
        found = self._strokes.within(Window.around(stroke.points, distance))
        return [other for other in found if other.id != stroke.id]

    def unsurveyed_near(self, place: tuple[float, float]) -> list[Stroke]:
        """The strokes that a stroke at this (row, column) would have to survey first."""
        near = self._strokes.nearest([*place, *place], ADVISERS + _MORE_ADVISERS)
        return [stroke for stroke in near if self._key(stroke) not in self._remembered]

    def survey(self, stroke: Stroke) -> Survey:
        return self._look(stroke).survey

    def surface(self, stroke: Stroke) -> Surface:
        return self._look(stroke).surface

    def is_blot(self, stroke: Stroke) -> bool:
        """Whether it is one click in a patch of ink, which owes its size to no other stroke."""
        return self._blot(stroke) is not None

    def filling(self, stroke: Stroke) -> Stroke:
        """The stroke to fit: for a click in a blot, one with nodes along the blot's middle."""
        blot = self._blot(stroke)
        if blot is None or stroke.nodes[0].pinned:
            return stroke
        return replace(stroke, nodes=tuple(Node(*point) for point in blot.path.tolist()))

    def pen(self, stroke: Stroke) -> Pen:
        if blot := self._blot(stroke):
            return blot.pen
        own = self.survey(stroke)
        if self._look(stroke).blot:  # it surveyed a stain
            own = own._replace(clarity=0.0, strength=0.0)
        pen = judge_pen(own, [self.survey(s) for s in self.nearest(stroke)])
        return pen._replace(radius=self.given_radius(stroke) or pen.radius)

    def given_radius(self, stroke: Stroke) -> float | None:
        """The pen's radius where the user has said it: at every node, or in the settings."""
        radii = [node.radius for node in stroke.nodes if node.radius and node.radius > 0]
        if len(radii) == len(stroke.nodes):
            return max(float(np.median(radii)), 0.5)
        return self._settings.pen_width / 2 if self._settings.pen_width else None

    def _blot(self, stroke: Stroke) -> Blot | None:
        """A patch that is far broader than the pen nearby, and paler than its ink, is a stain."""
        look = self._look(stroke)
        others = [self.survey(s) for s in self.nearest(stroke)] if look.blot else []
        if look.blot and others and (usual := judge_pen(others[0], others[1:])).is_known:
            is_broad = look.blot.pen.radius > _BROAD_BLOT * usual.radius
            if is_broad and usual.weights @ look.survey.difference < _PALE_BLOT:
                return None
        return look.blot

    def _look(self, stroke: Stroke) -> _Look:
        if stroke.id not in self.surveyed:
            if (key := self._key(stroke)) not in self._remembered:
                self._remembered[key] = _look_under(self._bands, stroke, self.given_radius(stroke))
            self.surveyed[stroke.id] = self._remembered[key]
        return self.surveyed[stroke.id]

    def _key(self, stroke: Stroke) -> object:
        bands = self._bands
        return stroke.points.tobytes(), bands.chosen, bands.rim, self.given_radius(stroke)


class Neighbourhoods(dict[Settings, tuple[Bands, Neighbourhood]]):
    """A document's bands and strokes, as the settings of each finished fit saw them."""

    def __init__(self, scan: Scan, document: Document) -> None:
        self._scan, self._document = scan, document

    def __missing__(self, settings: Settings) -> tuple[Bands, Neighbourhood]:
        check_bands(settings, self._scan.band_count)
        bands = Bands(self._scan, settings.bands, self._document.rim)
        self[settings] = bands, Neighbourhood(bands, self._document, settings)
        return self[settings]


def _look_under(bands: Bands, stroke: Stroke, radius: float | None) -> _Look:
    surface = surface_near(bands, stroke.points)
    points = _on_the_object(bands.rim, stroke.points)
    if not len(points):
        unseen = survey_at_radius(bands, stroke.points, radius or _BLIND_RADIUS)
        return _Look(surface, unseen._replace(clarity=0.0, strength=0.0), None)
    if radius:
        return _Look(surface, survey_at_radius(bands, points, radius), None)
    if len(points) == 1 and (blot := find_blot(bands, surface, points[0])):
        return _Look(surface, survey_at_radius(bands, blot.path, blot.pen.radius), blot)
    return _Look(surface, survey_on(surface, bands, points), None)


def _on_the_object(rim: Rim | None, points: Floats) -> Floats:
    """The longest part of the line through `points` that lies within the `rim`; perhaps none."""
    if rim is None or rim.covers(points).all():
        return points
    line = resampled(points, 2.0)
    on = rim.covers(line)
    runs = np.split(np.arange(len(line)), np.flatnonzero(np.diff(on)) + 1)
    return line[max((run[on[run]] for run in runs), key=len)]
