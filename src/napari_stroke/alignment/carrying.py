"""Moving a document to the grid of another image."""

from dataclasses import replace
from typing import TypeVar

import numpy as np
import shapely
from numpy.typing import ArrayLike

from napari_stroke.alignment.through_points import warp_through
from napari_stroke.limits import MAX_RADIUS
from napari_stroke.model import Area, Document, Floats, Rim, ScanInfo, Spline, Stroke, Window
from napari_stroke.model.photographs import Photograph
from napari_stroke.model.photographs.edits import index_of
from napari_stroke.model.photographs.warp import Warp, lattice
from napari_stroke.model.plate.edits import set_rotation
from napari_stroke.model.settings import Settings
from napari_stroke.render.upright import turn_of, upright_matrix

_Kind = TypeVar("_Kind", bound=Area)
_SIDES = 200  # a straight line is cut into pieces, so many of which span the object
_ASKEW = 10  # degrees; a smaller turn is as photographs are, and is not put right


def carried(document: Document, warp: Warp, image: ScanInfo) -> Document:
    """The document on `image`, to which `warp` takes its scan. Nothing is measured again."""
    middle = (document.rim.window if document.rim else warp.window).centre
    if document.kept and len(points := np.vstack([c.points for c in document.kept])):
        middle = points.mean(axis=0)
    scale, size = float(warp.scale(middle)), document.scan.pixel_size
    info = replace(image, pixel_size=size / scale if size else image.pixel_size, rotation=0.0)
    mover = _Mover(warp, scale)
    known, text, plate = document.object, document.text, document.plate
    whole = Rim.of_window(Window.whole(image.shape))
    found = mover.area(known.found)
    corrections = (replace(c, area=a) for c in known.corrections if (a := mover.area(c.area)))
    inserts = (replace(each, place=mover.path([each.place])[0]) for each in text.inserts)
    damage = (replace(d, line=mover.line(d.line), area=mover.area(d.area)) for d in plate.damage)
    own = index_of(document, image)
    moved = replace(
        document.with_strokes(map(mover.stroke, document.strokes)),
        scan=info,
        settings=mover.settings(document.settings),
        object=replace(
            known,
            found=on_image if found and (on_image := found & whole).area else None,
            corrections=tuple(corrections),
        ),
        text=replace(text, inserts=tuple(inserts)),
        plate=replace(plate, damage=tuple(d for d in damage if d.line or d.area)),
        photographs=tuple(
            mover.photograph(each) for k, each in enumerate(document.photographs) if k != own
        ),
        registered_bands=(),
    )
    # The writing stays as upright as it was, or its lines would be read in another order.
    back = upright_matrix(info)[:2, :2] @ warp.jacobian(middle)
    turn = turn_of(upright_matrix(document.scan)[:2, :2] @ np.linalg.inv(back))
    return set_rotation(moved, turn) if document.scan.rotation or abs(turn) > _ASKEW else moved


class _Mover:
    def __init__(self, warp: Warp, scale: float) -> None:
        self._warp, self._scale = warp, scale
        self._longest = max(warp.window.shape) / _SIDES

    def stroke(self, stroke: Stroke) -> Stroke:
        places, scales = self._warp(stroke.points).tolist(), self._warp.scale(stroke.points)
        nodes = tuple(
            replace(n, row=row, column=column, radius=n.radius and min(n.radius * s, MAX_RADIUS))
            for n, (row, column), s in zip(stroke.nodes, places, scales.tolist(), strict=True)
        )
        if fit := stroke.fit:
            spline, settings = self._spline(fit.spline), self.settings(fit.settings)
            fit = replace(fit, spline=spline, settings=settings, edge=self.area(fit.edge))
        return replace(
            stroke,
            nodes=nodes,
            fit=fit,
            declared=tuple(replace(each, path=self.path(each.path)) for each in stroke.declared),
            brushed=self.area(stroke.brushed),
            erased=self.area(stroke.erased),
        )

    def settings(self, settings: Settings) -> Settings:
        """With their lengths in the new pixels, and without the old scan's bands."""
        width, size = settings.pen_width, settings.paper.character_size
        paper = replace(
            settings.paper, character_size=size and min(max(size * self._scale, 5), 5000)
        )
        width = width and min(max(width * self._scale, 1), 2 * MAX_RADIUS)
        return replace(settings, bands=None, pen_width=width, paper=paper)

    def area(self, area: _Kind | None) -> _Kind | None:
        if area is None:
            return None
        moved = area.from_geometry(self._bent(area.geometry, area.PRECISION / 2))
        return moved if moved.area else None

    def path(self, points: ArrayLike) -> tuple[tuple[float, float], ...]:
        return tuple((row, column) for row, column in self._warp(points).round(2).tolist())

    def line(self, points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
        if not points:
            return ()
        bent = self._bent(shapely.LineString(points), 0.25)
        return tuple((row, column) for row, column in np.round(bent.coords, 2).tolist())

    def photograph(self, photograph: Photograph) -> Photograph:
        old = photograph.registration
        points = lattice(old.warp.window, (25, 25)).reshape(-1, 2)
        moved = self._warp(points)
        warp = warp_through(moved, old.warp(points), Window.around(moved, 0), 0)
        registration = replace(old, warp=warp, error=old.error and old.error * self._scale)
        pairs = tuple((*self.path([pair[:2]])[0], *pair[2:]) for pair in photograph.pairs)
        return replace(photograph, registration=registration, pairs=pairs)

    def _bent(self, geometry: shapely.Geometry, tolerance: float) -> shapely.Geometry:
        pieces = shapely.segmentize(geometry, self._longest)
        return shapely.simplify(shapely.transform(pieces, self._warp), tolerance)

    def _spline(self, spline: Spline) -> Spline:
        """Seen from the side a disc is an ellipse. The new disc is as wide across the stroke."""
        centres, radii = spline.control[:, :2], spline.control[:, 2]
        steps = self._warp.jacobian(centres)
        heading: Floats = np.gradient(centres, axis=0)
        squares = np.square(heading).sum(axis=1)
        moved_squares = np.square(steps @ heading[..., None]).sum(axis=(1, 2))
        # Where the pen stands still it has no heading, and keeps its area.
        area, still = np.abs(np.linalg.det(steps)), np.square(0.1 * radii) + 1e-12
        across = area * np.sqrt((squares + still) / (moved_squares + area * still))
        return Spline(np.column_stack([self._warp(centres), radii * across]))
