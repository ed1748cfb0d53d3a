"""Between the object and the plain values that the document's file holds."""

from typing import Any

from napari_stroke.io.document.area_tree import area_from_record, area_tree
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
        "found": info.found and area_tree(info.found),
        "dropped": info.dropped,
        "corrections": [{"adds": c.adds, "area": area_tree(c.area)} for c in info.corrections],
    }
    return {name: value for name, value in fields.items() if value}


def _rim(record: Area) -> Rim:
    return area_from_record(Rim, record, "the rim")
