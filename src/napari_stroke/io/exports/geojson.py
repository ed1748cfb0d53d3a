"""Outlines and skeletons as GeoJSON."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import shapely

from napari_stroke.io.atomic import atomic_write
from napari_stroke.io.exports.tables import last_word
from napari_stroke.model import Document, Shape, Stroke
from napari_stroke.render.areas import declared_areas, stroke_area, verdict_areas
from napari_stroke.render.measurements import measure
from napari_stroke.render.outlines import skeleton

_GRID = 0.001  # px
# QuPath colours a feature by its class. An outline is seen wherever nothing lies over it.
_CLASSES = {
    "outline": ("Stroke", (0, 114, 178)),
    "skeleton": ("Skeleton", (86, 180, 233)),
    "inferred": ("Inferred", (230, 159, 0)),
    "faint": ("Faint", (204, 121, 167)),
    "declared seen": ("Declared seen", (0, 158, 115)),
    "declared faint": ("Declared faint", (136, 34, 85)),
    "declared inferred": ("Declared inferred", (213, 94, 0)),
    "brushed": ("Brushed", (240, 228, 66)),
    "erased": ("Erased", (128, 128, 128)),
}


def write_geojson(
    document: Document, path: Path, *, y_up: bool = False, shape: Shape = "pen"
) -> None:
    """Write each stroke's outline, skeleton and unseen stretches, and the user's word, as features.

    x is column + 0.5 and y is row + 0.5 in the stored grid, as in QuPath. With `y_up`, y is
    negated, as in QGIS's view of an image that has no georeference.
    """
    features = []
    for character in document.kept:
        for stroke in character.strokes:
            if not stroke.fit:
                continue
            measured = measure([stroke.fit.spline])
            properties = {
                "objectType": "annotation",  # this and the name are for QuPath
                "name": character.letter or f"character {character.id}",
                "character": character.id,
                "stroke": stroke.id,
                "letter": character.letter,
                "status": character.status,
                "share_seen": round(stroke.share_seen, 4),
                "length_px": round(measured.length, 3),
                "width_px": round(measured.width, 3),
                "pixel_size_mm": document.scan.pixel_size,
                "shape": shape,
                **last_word(stroke),
            }
            features += [
                {
                    "type": "Feature",
                    "properties": {"part": part, **properties, **_for_qupath(part, properties)},
                    "geometry": _geometry(geometry, -1 if y_up else 1),
                }
                for part, geometry in _parts(stroke, shape)
                if not geometry.is_empty
            ]
    lines = ",\n".join(json.dumps(feature, separators=(",", ":")) for feature in features)
    with atomic_write(path) as temporary:
        temporary.write_text(f'{{"type":"FeatureCollection","features":[\n{lines}\n]}}\n', "utf-8")


def _for_qupath(part: str, properties: dict[str, Any]) -> dict[str, Any]:
    """The same again where QuPath keeps it: numbers as measurements, ids and words as metadata."""
    name, colour = _CLASSES[part]
    own = {k: v for k, v in properties.items() if k not in ("objectType", "name") and v is not None}
    numbers = {key: value for key, value in own.items() if isinstance(value, float)}
    words = {key: str(value) for key, value in own.items() if key not in numbers}
    return {
        "classification": {"name": name, "color": colour},
        "measurements": numbers,
        "metadata": {"part": part, **words},
    }


def _parts(stroke: Stroke, shape: Shape) -> Iterator[tuple[str, shapely.Geometry]]:
    if stroke.fit is None:
        return
    area = stroke_area(stroke, shape)
    yield "outline", area.geoms[0] if len(area.geoms) == 1 else area
    points = skeleton(stroke.fit.spline)
    yield "skeleton", shapely.LineString(points) if len(points) > 1 else shapely.Point(points[0])
    if stroke.ranges("faint", "inferred"):
        areas = verdict_areas(stroke, shape)
        yield from (("inferred", areas["inferred"]), ("faint", areas["faint"]))
    for verdict, declared in declared_areas(stroke, shape).items():
        yield f"declared {verdict}", declared
    if shape == "ink":
        for part, touched in ("brushed", stroke.brushed), ("erased", stroke.erased):
            if touched:
                yield part, touched.geometry


def _geometry(shape: shapely.Geometry, y_sign: int) -> dict[str, Any]:
    moved = shapely.transform(shape, lambda points: (points[:, ::-1] + 0.5) * (1, y_sign))
    # Plain rounding could make an edge cross its neighbour, or a very short line invalid.
    rounded = shapely.set_precision(moved, _GRID) or moved
    return shapely.geometry.mapping(shapely.orient_polygons(rounded))
