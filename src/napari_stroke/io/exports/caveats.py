"""What the user should know of an export before publishing it."""

import logging

from napari_stroke.io.exports.kinds import TEXT_KINDS, Kind
from napari_stroke.io.exports.plates import plate_caveats
from napari_stroke.model import Document, Shape

_log = logging.getLogger("napari_stroke")


def caveats(document: Document, shape: Shape = "pen", kind: Kind | None = None) -> list[str]:
    counts = {
        "Unreviewed suggestions are included": sum(c.status == "unreviewed" for c in document.kept),
        "Characters flagged for review are included": sum(
            c.flagged and c.status != "unreviewed" for c in document.kept
        ),
    }
    unread = {"Characters with no letter count as unread": sum(not c.letter for c in document.kept)}
    undrawn = {
        "Strokes that are not restored are left out": sum(
            stroke.fit is None for c in document.kept for stroke in c.strokes
        ),
        "Touch-ups show only in the shape 'ink', and are left out": sum(
            any(s.brushed or s.erased for s in c.strokes) for c in document.kept if shape == "pen"
        ),
    }
    counts |= unread if kind in TEXT_KINDS else undrawn
    found = [f"{text} ({count:,})." for text, count in counts.items() if count]
    return found + (plate_caveats(document) if kind == "plate" else [])


def log_caveats(document: Document, shape: Shape = "pen", kind: Kind | None = None) -> None:
    if found := caveats(document, shape, kind):
        _log.warning("%s: %s", document.scan.name, " ".join(found))
