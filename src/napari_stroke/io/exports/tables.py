"""Measurements, ids and distances as CSV files that Excel opens as they are meant."""

import csv
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import shapely

from napari_stroke.errors import StrokeError
from napari_stroke.io.atomic import atomic_write
from napari_stroke.io.table_text import guarded
from napari_stroke.model import Character, Document, Shape, Stroke
from napari_stroke.model.shapes.verdicts import VERDICTS
from napari_stroke.render.areas import stroke_area
from napari_stroke.render.distance import comparable, distance_matrix
from napari_stroke.render.measurements import measure

Cell = str | int | float | None

MAX_COMPARED = 10_000  # Excel has 16,384 columns
_LENGTHS = ("length", "width", "min_width", "max_width", "box_height", "box_width")


def write_table(path: Path, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
    """Write UTF-8 with a byte-order mark, without which Excel garbles Hebrew and Greek."""
    with (
        atomic_write(path) as temporary,
        temporary.open("w", encoding="utf-8-sig", errors="replace", newline="") as stream,
    ):
        writer = csv.writer(stream)
        writer.writerow(map(_cell_text, header))
        writer.writerows(map(_cell_text, row) for row in rows)


def write_measurements(document: Document, path: Path, shape: Shape = "pen") -> None:
    """Write a row for each character, and after it one for each of its strokes."""
    rows = [
        row
        for character in comparable(document)
        for row in _measurement_rows(character, document, shape)
    ]
    write_table(path, list(rows[0]), (list(row.values()) for row in rows))


def last_word(item: Character | Stroke) -> dict[str, Cell]:
    """The columns that tell what the user decided from what was measured."""
    strokes = item.strokes if isinstance(item, Character) else (item,)
    return {
        "share_seen_measured": round(item.share_seen_measured, 4),
        **{f"share_declared_{v}": round(item.share(v, declared=True), 4) for v in VERDICTS},
        "touched_up": "yes" if any(s.brushed or s.erased for s in strokes) else "no",
    }


def write_ids(document: Document, path: Path, by: str) -> None:
    """Write the table from a label image's values to letters."""
    rows = [
        (label, character.id, character.letter, character.status)
        for character in document.kept
        if character.fits
        for label in (
            [s.id for s in character.strokes if s.fit] if by == "stroke" else [character.id]
        )
    ]
    write_table(path, ("label", "character", "letter", "status"), sorted(rows))


def write_distances(documents: Mapping[str, Document], path: Path) -> int:
    """Write the distances between all characters of the named documents; return their count."""
    named = [(name, c) for name, document in documents.items() for c in comparable(document)]
    if not 2 <= len(named) <= MAX_COMPARED:
        raise StrokeError(
            f"A comparison takes from 2 to {MAX_COMPARED:,} restored characters, and there are "
            f"{len(named):,}. Give {'more' if len(named) < 2 else 'fewer'} documents."
        )
    characters = [character for _, character in named]
    matrix = distance_matrix(characters, characters)
    header = ["document", "character", "letter", *(f"{name} #{c.id}" for name, c in named)]
    rows: Iterable[list[Cell]] = (
        [name, character.id, character.letter, *distances.round(4).tolist()]
        for (name, character), distances in zip(named, matrix, strict=True)
    )
    write_table(path, header, rows)
    return len(named)


def _measurement_rows(
    character: Character, document: Document, shape: Shape
) -> Iterable[dict[str, Cell]]:
    size = document.scan.pixel_size

    areas = {stroke.id: stroke_area(stroke, shape) for stroke in character.strokes}

    def row(item: Character | Stroke) -> dict[str, Cell]:
        stroke_id, strokes = (
            (None, item.strokes) if isinstance(item, Character) else (item.id, (item,))
        )
        splines = [stroke.fit.spline for stroke in strokes if stroke.fit]
        measured, covered = measure(splines), shapely.union_all([areas[s.id] for s in strokes])
        curvature = measured.curvature
        lengths = {name: getattr(measured, name) for name in _LENGTHS}
        if shape == "ink":
            top, left, bottom, right = covered.bounds if covered.area else (0.0,) * 4
            lengths |= {"box_height": bottom - top, "box_width": right - left}
        return {
            "scan": document.scan.name,
            "level": "character" if stroke_id is None else "stroke",
            "character": character.id,
            "stroke": stroke_id,
            "letter": character.letter,
            "status": character.status,
            "strokes": len(splines),
            "share_seen": round(item.share_seen, 4),
            "slant_deg": measured.slant,
            **{f"{name}_px": value for name, value in lengths.items()},
            "curvature_per_px": curvature,
            **{f"{name}_mm": value * size if size else None for name, value in lengths.items()},
            "curvature_per_mm": curvature / size if size and curvature is not None else None,
            "shape": shape,
            "area_px2": covered.area,
            "area_mm2": covered.area * size**2 if size else None,
            **last_word(item),
        }

    return [row(character), *(row(stroke) for stroke in character.strokes if stroke.fit)]


def _cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return guarded(cell)
    if isinstance(cell, float):
        return f"{round(cell, 8) + 0.0:.6g}"
    return "" if cell is None else str(cell)
