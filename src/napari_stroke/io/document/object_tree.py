"""Between the object and the plain values that the document's file holds."""

from typing import Any

import shapely

from napari_stroke.io.document.schema import Area, ObjectRecord
from napari_stroke.model import Correction, ObjectInfo, Rim


def object_from_record(record: ObjectRecord | None) -> ObjectInfo:
    if record is None:
        return ObjectInfo()
    found = _rim(record.found) if record.found else None
    corrections = tuple(Correction(_rim(each.area), each.adds) for each in record.corrections)
    return ObjectInfo(record.searched, found, record.dropped, corrections)


def object_tree(info: ObjectInfo) -> dict[str, Any]:
    """Only the fields that differ from those of an object that was never looked for."""
    fields = {
        "searched": info.searched,
        "found": info.found and _area(info.found),
        "dropped": info.dropped,
        "corrections": [{"adds": c.adds, "area": _area(c.area)} for c in info.corrections],
    }
    return {name: value for name, value in fields.items() if value}


def _rim(area: Area) -> Rim:
    geometry = shapely.MultiPolygon([(outer, holes) for outer, *holes in area])
    # It is refused and not mended, because mending a tangle can take hours.
    if not geometry.is_valid or not (rim := Rim.from_geometry(geometry)).area:
        raise ValueError("the rim crosses itself or encloses nothing")
    return rim


def _area(rim: Rim) -> list[Any]:
    return [[ring[:-1].tolist() for ring in piece] for piece in rim.pieces]
