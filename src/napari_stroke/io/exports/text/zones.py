"""Where the text is on the photograph: whole (x, y) from the top left corner of the stored grid."""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
import shapely
from numpy.typing import NDArray

from napari_stroke.io.document.scan_reference import file_reference
from napari_stroke.model import Character, Floats, ScanInfo
from napari_stroke.render.lines import Line

Corners = NDArray[np.int64]

# An octagon that holds the disc of radius 1.
_ANGLES = np.pi / 8 + np.arange(8) * np.pi / 4
_OCTAGON = np.c_[np.cos(_ANGLES), np.sin(_ANGLES)] / np.cos(np.pi / 8)


def image_name(scan: ScanInfo, folder: Path) -> str:
    """The scan's first file as seen from `folder`."""
    if not scan.paths:
        return scan.name
    return file_reference(scan.paths[0], folder)["relative"] or Path(scan.paths[0]).name


def character_zone(character: Character, scan: ScanInfo) -> Corners:
    """A convex polygon round the strokes, or round the nodes of those that are not restored."""
    discs = np.vstack(
        [np.insert(character.points, 2, 0, axis=1), *(f.spline.discs(8) for f in character.fits)]
    )
    # The margin makes up for rounding and simplifying.
    around = discs[:, None, :2] + (np.abs(discs[:, 2:, None]) + 1.5) * _OCTAGON
    hull = shapely.multipoints(around.reshape(-1, 2)).convex_hull.simplify(0.7)
    return zone_round([on_grid(shapely.get_coordinates(hull), scan)])


def zone_round(zones: Iterable[Corners]) -> Corners:
    """The convex polygon round some zones."""
    return _corners(shapely.multipoints(np.vstack(list(zones))).convex_hull)


def line_zone(line: Line, zones: dict[int, Corners], scan: ScanInfo) -> Corners:
    """A polygon that holds a line's characters and baseline, and bends with them."""
    baseline = shapely.LineString(on_grid(line.baseline, scan))
    band = baseline.buffer(1.5, cap_style="square", join_style="mitre")
    own = [zones[i] for i in line.ids]
    pairs = zip(own, [*own[1:], own[-1]], strict=True)
    parts = [shapely.multipoints(np.vstack(pair)).convex_hull for pair in pairs]
    whole = shapely.union_all([band, *parts]).buffer(1.5, join_style="mitre").simplify(0.7)
    whole = shapely.set_precision(whole & shapely.box(0, 0, *scan.shape[::-1]), 1)
    return _corners(whole if whole.geom_type == "Polygon" else whole.convex_hull)


def on_grid(points: Floats, scan: ScanInfo) -> Corners:
    """(row, column) as the nearest (x, y) on the scan."""
    return np.clip(np.round(points + 0.5), 0, scan.shape)[:, ::-1].astype(np.int64)


def points_text(corners: Corners) -> str:
    return " ".join(f"{x},{y}" for x, y in corners.tolist())


def _corners(shape: shapely.Geometry) -> Corners:
    if shape.geom_type == "Polygon" and not shape.is_empty:
        return shapely.get_coordinates(shape.exterior)[:-1].astype(np.int64)
    # What lies off the scan shrinks to a line or a point at its edge.
    points = shapely.get_coordinates(shape) if not shape.is_empty else np.zeros((1, 2))
    return points[[0, -1, -1, 0]].astype(np.int64)
