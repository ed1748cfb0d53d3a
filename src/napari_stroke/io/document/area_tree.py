"""Between an area and the plain values that the document's file holds."""

from typing import Any, TypeVar

import shapely

from napari_stroke.io.document import schema
from napari_stroke.model import Area

_Kind = TypeVar("_Kind", bound=Area)


def area_from_record(kind: type[_Kind], record: schema.Area, name: str) -> _Kind:
    geometry = shapely.MultiPolygon([(outer, holes) for outer, *holes in record])
    # It is refused and not mended, because mending a tangle can take hours.
    if not geometry.is_valid or not (area := kind.from_geometry(geometry)).area:
        raise ValueError(f"{name} crosses itself or encloses nothing")
    return area


def area_tree(area: Area) -> list[Any]:
    return [[ring[:-1].tolist() for ring in piece] for piece in area.pieces]
