"""Between the user's word on the text and the plain values that the document's file holds."""

from typing import Any

from napari_stroke.io.document.schema import TextRecord
from napari_stroke.model.text.info import Insert, SetLine, TextInfo


def text_from_record(record: TextRecord | None) -> TextInfo:
    if record is None:
        return TextInfo()
    lines = tuple(SetLine(line.characters, line.direction) for line in record.lines)
    inserts = tuple(Insert(**dict(insert)) for insert in record.inserts)
    return TextInfo(record.direction, record.codes, lines, record.order, inserts)


def text_tree(info: TextInfo) -> dict[str, Any]:
    """Only the fields that have something to say."""
    fields = {
        "direction": info.direction,
        "codes": info.codes,
        "lines": [
            {"characters": [int(i) for i in line.characters], "direction": line.direction}
            for line in info.lines
        ],
        "order": [int(i) for i in info.order],
        "inserts": [vars(insert) | {"character": int(insert.character)} for insert in info.inserts],
    }
    return {name: value for name, value in fields.items() if value}
