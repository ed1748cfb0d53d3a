"""The document file, field by field.

It is kept apart from the model so that the model can change while saved files stay readable.
Version 2 only adds fields to version 1. Each has a default, which is what an older file means,
and is left out of the file while it has that value.
"""

import math
from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, model_validator

from napari_stroke import limits

FORMAT = "napari-stroke"
VERSION = 2

# Nodes may lie off the scan until they are fitted, and control points may overshoot it.
Coordinate = Annotated[float, Field(ge=-limits.MAX_PIXELS, le=limits.MAX_PIXELS)]
Id = Annotated[int, Field(ge=1, le=limits.MAX_ID)]
Ids = Annotated[tuple[Id, ...], Field(max_length=limits.MAX_NODES)]
Direction = Literal["rtl", "ltr", "ttb"]
NextId = Annotated[int, Field(ge=1, le=limits.MAX_ID + 1)]
Side = Annotated[int, Field(ge=1)]
Ring = Annotated[list[tuple[Coordinate, Coordinate]], Field(min_length=3)]
Piece = Annotated[list[Ring], Field(min_length=1)]  # the outer ring, and then the holes
Area = Annotated[list[Piece], Field(min_length=1)]
Edge = Annotated[int, Field(ge=-limits.MAX_PIXELS, le=limits.MAX_PIXELS)]
MatrixRow = tuple[Coordinate, Coordinate, Coordinate]
ShiftRow = Annotated[
    list[tuple[Coordinate, Coordinate]], Field(min_length=2, max_length=limits.MAX_LATTICE)
]


def _points(*areas: Area | None) -> int:
    return sum(len(ring) for area in areas for piece in area or () for ring in piece)


class Record(BaseModel):
    # A field that we did not know would be lost at the next save.
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, defer_build=True)


class PaperRecord(Record):
    character_size: float | None
    c1: float
    c2: float
    c3: float
    min_radius: float
    max_radius: float
    iterations: Annotated[int, Field(le=10**6)]


class SettingsRecord(Record):
    method: Literal["adaptive", "paper"]
    bands: tuple[Annotated[int, Field(lt=limits.MAX_BANDS)], ...] | None
    pen_width: float | None
    smoothness: float
    trace: bool
    paper: PaperRecord


class NodeRecord(Record):
    row: Coordinate
    column: Coordinate
    radius: float | None = None
    pinned: bool = False
    proposed: bool = False
    settled: bool = False


class FitRecord(Record):
    settings: Annotated[int, Field(ge=0)]  # an index into the document's fit_settings
    inferred: tuple[tuple[float, float], ...]
    doubts: tuple[Literal["little ink", "radius at a limit", "evidence out of date"], ...]
    control: Annotated[
        list[tuple[Coordinate, Coordinate, Coordinate]],
        Field(min_length=4, max_length=limits.MAX_CONTROL_POINTS),
    ]
    edge: Area | None = None

    @model_validator(mode="after")
    def _check_inferred(self) -> Self:
        spans = len(self.control) - 3
        if not all(-1e-6 <= start <= stop <= spans + 1e-6 for start, stop in self.inferred):
            raise ValueError("an inferred stretch does not lie on the spline")
        return self


class DeclarationRecord(Record):
    verdict: Literal["seen", "faint", "inferred"]
    path: Annotated[
        tuple[tuple[Coordinate, Coordinate], ...],
        Field(min_length=1, max_length=limits.MAX_DECLARATION_POINTS),
    ]


class StrokeRecord(Record):
    id: Id
    nodes: list[NodeRecord]
    fit: FitRecord | None
    declared: Annotated[
        tuple[DeclarationRecord, ...], Field(max_length=limits.MAX_DECLARATIONS)
    ] = ()
    brushed: Area | None = None
    erased: Area | None = None

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        areas = (self.fit.edge if self.fit else None, self.brushed, self.erased)
        if max(map(_points, areas)) > limits.MAX_OUTLINE_POINTS:
            raise ValueError(
                f"an outline is past the limit of {limits.MAX_OUTLINE_POINTS:,} points"
            )
        return self


class CharacterRecord(Record):
    id: Id
    letter: str
    status: Literal["clicked", "unreviewed", "accepted", "rejected"]
    uncertain: bool = False
    strokes: list[StrokeRecord]


class SetLineRecord(Record):
    characters: Ids
    direction: Direction | None


class InsertRecord(Record):
    text: Annotated[str, Field(max_length=limits.MAX_LINE_LENGTH)]
    character: Id
    side: Literal["before", "after", "above", "below"]
    place: tuple[Coordinate, Coordinate]


class TextRecord(Record):
    direction: Direction | None = None
    codes: bool = False
    lines: tuple[SetLineRecord, ...] = ()
    order: Ids = ()
    inserts: tuple[InsertRecord, ...] = ()


class FileRecord(Record):
    relative: str | None  # to the document's folder; None on another drive
    absolute: str | None


class ScanRecord(Record):
    name: str
    shape: tuple[Side, Side]
    band_names: Annotated[tuple[str, ...], Field(min_length=1, max_length=limits.MAX_BANDS)]
    files: Annotated[list[FileRecord], Field(max_length=limits.MAX_BANDS)]
    fingerprint: str
    pixel_size: Annotated[float, Field(gt=0)] | None
    orientation: Annotated[int, Field(ge=1, le=8)]
    rotation: Annotated[float, Field(ge=-180, le=180)] = 0.0

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if math.prod(self.shape) > limits.MAX_PIXELS:
            raise ValueError(f"the scan is past the limit of {limits.MAX_PIXELS:,} pixels")
        return self


class RegistrationRecord(Record):
    error: Annotated[float, Field(ge=0)] | None
    matched: Annotated[float, Field(ge=0, le=1)] | None
    matrix: tuple[MatrixRow, MatrixRow, MatrixRow]
    window: tuple[Edge, Edge, Edge, Edge]
    shifts: Annotated[list[ShiftRow], Field(min_length=2, max_length=limits.MAX_LATTICE)]

    @model_validator(mode="after")
    def _check_lattice(self) -> Self:
        top, left, bottom, right = self.window
        if top >= bottom or left >= right or len(set(map(len, self.shifts))) > 1:
            raise ValueError("the shifts of a mapping are no lattice")
        return self


class PhotographRecord(RegistrationRecord):
    image: ScanRecord
    pairs: Annotated[
        tuple[tuple[Coordinate, Coordinate, Coordinate, Coordinate], ...],
        Field(max_length=limits.MAX_PAIRS),
    ]


class RegisteredBandsRecord(RegistrationRecord):
    bands: Annotated[tuple[Annotated[int, Field(ge=0)], ...], Field(min_length=1)]


class CorrectionRecord(Record):
    adds: bool
    area: Area


class ObjectRecord(Record):
    searched: bool = False
    found: Area | None = None
    dropped: bool = False
    corrections: tuple[CorrectionRecord, ...] = ()

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        points = _points(self.found, *(correction.area for correction in self.corrections))
        if points > limits.MAX_RIM_POINTS or len(self.corrections) > limits.MAX_RIM_CORRECTIONS:
            raise ValueError(
                f"the rim is past the limit of {limits.MAX_RIM_POINTS:,} points or "
                f"{limits.MAX_RIM_CORRECTIONS:,} corrections"
            )
        return self


class DamageRecord(Record):
    kind: Literal["crack", "join", "lost", "stain"]
    line: tuple[tuple[Coordinate, Coordinate], ...] = ()
    area: Area | None = None

    @model_validator(mode="after")
    def _check_form(self) -> Self:
        is_line = self.kind in ("crack", "join")
        if (len(self.line) < 2 or self.area) if is_line else (self.line or not self.area):
            raise ValueError("a crack or join must have a line, and other damage an area")
        return self


class PlateRecord(Record):
    caption: Annotated[str, Field(max_length=limits.MAX_CAPTION_LENGTH)] = ""
    legend: bool = False
    line_numbers: bool = True
    inferred: Literal["outline", "dotted", "grey"] = "outline"
    monochrome: bool = False
    print_scale: float | None = None
    red_found: tuple[Id, ...] = ()
    red_declared: tuple[Id, ...] = ()
    black_declared: tuple[Id, ...] = ()
    damage: Annotated[tuple[DamageRecord, ...], Field(max_length=limits.MAX_DAMAGE)] = ()

    @model_validator(mode="after")
    def _check_size(self) -> Self:
        if sum(len(d.line) + _points(d.area) for d in self.damage) > limits.MAX_DAMAGE_POINTS:
            raise ValueError(f"the damage is past the limit of {limits.MAX_DAMAGE_POINTS:,} points")
        return self


class DocumentRecord(Record):
    format: Literal["napari-stroke"]
    version: Annotated[int, Field(ge=1, le=VERSION)]
    unedited: str | None = None
    scan: ScanRecord
    settings: SettingsRecord
    fit_settings: list[SettingsRecord]
    next_character_id: NextId
    next_stroke_id: NextId
    plate: PlateRecord | None = None
    object: ObjectRecord | None = None
    characters: list[CharacterRecord]
    text: TextRecord | None = None
    photographs: Annotated[
        tuple[PhotographRecord, ...], Field(max_length=limits.MAX_PHOTOGRAPHS)
    ] = ()
    registered_bands: tuple[RegisteredBandsRecord, ...] = ()

    @model_validator(mode="after")
    def _check_bands(self) -> Self:
        own = len(self.scan.band_names)
        count = own + sum(len(each.image.band_names) for each in self.photographs)
        if count > limits.MAX_BANDS:
            raise ValueError(f"it is past the limit of {limits.MAX_BANDS} bands")
        if max(self.settings.bands or [0]) >= count:
            raise ValueError("a band is chosen that the scan does not have")
        moved = [band for each in self.registered_bands for band in each.bands]
        if max(moved, default=0) >= own or len(set(moved)) < len(moved):
            raise ValueError("a band is registered twice, or one that the scan does not have")
        return self

    @model_validator(mode="after")
    def _check_strokes(self) -> Self:
        strokes = [stroke for character in self.characters for stroke in character.strokes]
        for kind, items in ("character", self.characters), ("stroke", strokes):
            if len({item.id for item in items}) < len(items):
                raise ValueError(f"two {kind}s have the same id")
        if sum(len(stroke.nodes) for stroke in strokes) > limits.MAX_NODES:
            raise ValueError(f"it is past the limit of {limits.MAX_NODES:,} nodes")
        for stroke in strokes:
            if stroke.fit and stroke.fit.settings >= len(self.fit_settings):
                raise ValueError(f"the settings of stroke {stroke.id} are missing")
        return self
