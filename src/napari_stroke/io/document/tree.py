"""Between a document and the plain values that its file holds."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from napari_stroke.io.document import schema
from napari_stroke.io.document.area_tree import area_from_record, area_tree
from napari_stroke.io.document.object_tree import object_from_record, object_tree
from napari_stroke.io.document.photograph_tree import (
    bands_from_record,
    bands_tree,
    photograph_from_record,
    photograph_tree,
    scan_from_record,
    scan_tree,
)
from napari_stroke.io.document.plate_tree import plate_from_record, plate_tree
from napari_stroke.io.document.schema import (
    FORMAT,
    VERSION,
    DocumentRecord,
    SettingsRecord,
    StrokeRecord,
)
from napari_stroke.io.document.text_tree import text_from_record, text_tree
from napari_stroke.model import (
    Area,
    Character,
    Declaration,
    Document,
    Fit,
    Node,
    PaperSettings,
    Settings,
    Spline,
    Stroke,
)


def from_record(record: DocumentRecord, folder: Path) -> Document:
    """The document that a file in `folder` holds."""
    fit_settings = [_settings(settings) for settings in record.fit_settings]
    characters = tuple(
        Character(
            c.id,
            tuple(_stroke(s, fit_settings) for s in c.strokes),
            c.letter,
            c.status,
            uncertain=c.uncertain,
        )
        for c in record.characters
    )
    return Document(
        scan_from_record(record.scan, folder),
        characters,
        _settings(record.settings),
        record.next_character_id,
        record.next_stroke_id,
        text=text_from_record(record.text),
        plate=plate_from_record(record.plate),
        object=object_from_record(record.object),
        photographs=tuple(photograph_from_record(each, folder) for each in record.photographs),
        registered_bands=tuple(map(bands_from_record, record.registered_bands)),
    )


def _settings(record: SettingsRecord) -> Settings:
    fields: dict[str, Any] = dict(record) | {"paper": PaperSettings(**dict(record.paper))}
    return Settings(**fields)


def _stroke(record: StrokeRecord, fit_settings: list[Settings]) -> Stroke:
    nodes = tuple(
        Node(n.row, n.column, n.radius, n.pinned, n.proposed, n.settled) for n in record.nodes
    )

    def area(pieces: schema.Area | None) -> Area | None:
        name = f"an outline of stroke {record.id}"
        return area_from_record(Area, pieces, name) if pieces else None

    fit = None
    if held := record.fit:
        spline, settings = Spline(held.control), fit_settings[held.settings]
        fit = Fit(spline, held.inferred, held.doubts, settings, edge=area(held.edge))
    return Stroke(
        record.id,
        nodes,
        fit,
        declared=tuple(Declaration(each.verdict, each.path) for each in record.declared),
        brushed=area(record.brushed),
        erased=area(record.erased),
    )


def to_tree(document: Document, folder: Path | None, mark: str | None) -> dict[str, Any]:
    """The document as plain values. Without a `folder`, the scan's files are left out."""
    fit_settings: dict[Settings, int] = {}
    characters = [
        {
            "id": int(character.id),
            "letter": character.letter,
            "status": character.status,
            **_unless_empty(uncertain=bool(character.uncertain)),
            "strokes": [_stroke_tree(stroke, fit_settings) for stroke in character.strokes],
        }
        for character in document.characters
    ]
    return {
        "format": FORMAT,
        "version": VERSION,
        **({"unedited": mark} if mark else {}),
        "scan": scan_tree(document.scan, folder),
        "settings": _settings_tree(document.settings),
        "fit_settings": [_settings_tree(settings) for settings in fit_settings],
        "next_character_id": int(document.next_character_id),
        "next_stroke_id": int(document.next_stroke_id),
        **_unless_empty(plate=plate_tree(document.plate)),
        **_unless_empty(object=object_tree(document.object)),
        "characters": characters,
        **_unless_empty(text=text_tree(document.text)),
        **_unless_empty(photographs=[photograph_tree(p, folder) for p in document.photographs]),
        **_unless_empty(registered_bands=[bands_tree(b) for b in document.registered_bands]),
    }


def _unless_empty(**fields: Any) -> dict[str, Any]:
    """For the fields that version 2 adds, so that the mark on an older file still fits it."""
    return {name: value for name, value in fields.items() if value}


def _settings_tree(settings: Settings) -> dict[str, Any]:
    return SettingsRecord.model_validate(asdict(settings)).model_dump()


def _stroke_tree(stroke: Stroke, fit_settings: dict[Settings, int]) -> dict[str, Any]:
    nodes = []
    for node in stroke.nodes:
        fields: dict[str, Any] = {"row": float(node.row), "column": float(node.column)}
        if node.radius is not None:
            fields["radius"] = float(node.radius)
        for flag in ("pinned", "proposed", "settled"):
            if getattr(node, flag):
                fields[flag] = True
        nodes.append(fields)
    fit = stroke.fit and {
        "settings": fit_settings.setdefault(stroke.fit.settings, len(fit_settings)),
        "inferred": np.array(stroke.fit.inferred, float).tolist(),
        "doubts": stroke.fit.doubts,
        "control": stroke.fit.spline.control.tolist(),
        **_unless_empty(edge=stroke.fit.edge and area_tree(stroke.fit.edge)),
    }
    said = _unless_empty(
        declared=[{"verdict": each.verdict, "path": each.path} for each in stroke.declared],
        brushed=stroke.brushed and area_tree(stroke.brushed),
        erased=stroke.erased and area_tree(stroke.erased),
    )
    return {"id": int(stroke.id), "nodes": nodes, "fit": fit, **said}
