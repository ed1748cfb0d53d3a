"""The rim and the damage of a plate."""

from collections.abc import Callable, Iterator

import shapely

from napari_stroke.model import Area, Document, Window
from napari_stroke.model.plate import DamageKind
from napari_stroke.render.drawing import Group
from napari_stroke.render.plate import marks
from napari_stroke.render.plate.marks import FINE

RIM = "Rim"
LAYERS: dict[DamageKind, str] = {
    "lost": "Lost surface",
    "stain": "Stains",
    "crack": "Cracks",
    "join": "Joins",
}
_BOLD = 0.35  # of the rim and of joins, which must not be taken for cracks
_STAIN_STEP = 1.1
_HALO = 0.45  # of white between the writing and a pattern
_SMOOTHING = 0.03

ToPrint = Callable[[shapely.Geometry], shapely.Geometry]


def rim_groups(document: Document, to_print: ToPrint) -> Iterator[Group]:
    """The rim, left open where the object runs off the photograph."""
    if rim := document.rim:
        frame = Area.of_window(Window.whole(document.scan.shape)).geometry.buffer(-1)
        line = to_print(shapely.line_merge(rim.geometry.boundary & frame)).simplify(_SMOOTHING)
        yield Group("rim", RIM, {"rim-path": marks.traced(line)}, line=_BOLD, layer=RIM)


def damage_groups(
    document: Document, to_print: ToPrint, writing: list[shapely.Geometry]
) -> Iterator[Group]:
    """The damage, cut off at the rim. Patterns keep clear of the `writing`, which is in print."""
    rim, tree = document.rim, shapely.STRtree(writing)
    for number, damage in enumerate(document.plate.damage, start=1):
        geometry = damage.geometry
        # What lies wholly off the object was put there on purpose.
        geometry = to_print((rim and geometry & rim.geometry) or geometry)
        if damage.area:
            near = tree.geometries[tree.query(geometry, "dwithin", _HALO)]
            geometry -= shapely.union_all(shapely.buffer(near, _HALO, quad_segs=3))
        yield damage_group(damage.kind, f"{damage.kind}-{number}", geometry)


def damage_group(kind: DamageKind, name: str, geometry: shapely.Geometry) -> Group:
    match kind:
        case "stain":
            path, line = marks.stippled(geometry, _STAIN_STEP), 0.0
        case "lost":
            path, line = marks.traced(marks.hatched(geometry)), FINE
        case "join":
            path, line = marks.traced(marks.dashed(geometry)), _BOLD
        case "crack":
            path, line = marks.traced(geometry.simplify(_SMOOTHING)), FINE
    return Group(name, name, {f"{name}-path": path}, line=line, layer=LAYERS[kind])
