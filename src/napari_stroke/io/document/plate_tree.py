"""Between the plate and the plain values that the document's file holds."""

from dataclasses import asdict
from typing import Any

from napari_stroke.io.document.area_tree import area_from_record, area_tree
from napari_stroke.io.document.schema import PlateRecord
from napari_stroke.model import Area
from napari_stroke.model.plate import Damage, Plate, PlateStyle

_ID_SETS = ("red_found", "red_declared", "black_declared")


def plate_from_record(record: PlateRecord | None) -> Plate:
    if record is None:
        return Plate()
    damage = tuple(
        Damage(each.kind, area=area_from_record(Area, each.area, "an area of damage"))
        if each.area
        else Damage(each.kind, each.line)
        for each in record.damage
    )
    style = PlateStyle(**{name: getattr(record, name) for name in asdict(PlateStyle())})
    ids = {name: frozenset(getattr(record, name)) for name in _ID_SETS}
    return Plate(damage=damage, style=style, **ids)


def plate_tree(plate: Plate) -> dict[str, Any]:
    """Only the fields that differ from those of a document with no plate."""
    usual = asdict(PlateStyle())
    style = {name: value for name, value in asdict(plate.style).items() if value != usual[name]}
    lists: dict[str, Any] = {name: sorted(map(int, getattr(plate, name))) for name in _ID_SETS}
    lists["damage"] = [
        {
            "kind": each.kind,
            **({"area": area_tree(each.area)} if each.area else {"line": each.line}),
        }
        for each in plate.damage
    ]
    return style | {name: value for name, value in lists.items() if value}
