"""The reading order for the table and for review."""

from qtpy.QtCore import QObject, QTimer, Signal

from napari_stroke.gui.state.session import Session
from napari_stroke.model import Character, Document, edits
from napari_stroke.render.lines import in_reading_order

_SORTED_AT_ONCE = 50  # characters; more would be felt at the end of each stroke
_PAUSE = 700  # ms without a change, after which more are sorted in the background


class TableOrder(QObject):
    """Sorts a session's characters. While a stroke is in hand, none changes its place."""

    changed = Signal()  # a large document has been sorted in the background

    def __init__(self, session: Session, parent: QObject) -> None:
        super().__init__(parent)
        self._session = session
        self._ranks: dict[int, int] = {}
        self._sorted_for: Document | None = None
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE)
        self._pause.timeout.connect(self._sort_apart)

    def follow(self) -> bool:
        """Sort the present document, if that is due and quick. Say whether a place has changed."""
        session, document, before = self._session, self._session.document, self._ranks
        if document is self._sorted_for or session.stroke:
            self._pause.stop()
        elif len(document.characters) <= _SORTED_AT_ONCE:
            self._sorted_for, self._ranks = document, _ranks(document)
        else:
            self._pause.start()
        return self._ranks is not before and self._ranks != before

    def characters(self) -> list[Character]:
        """The document's characters. Those that have no place yet come last."""
        ranks, last = self._ranks, len(self._ranks)
        return sorted(self._session.document.characters, key=lambda c: ranks.get(c.id, last))

    def _sort_apart(self) -> None:
        self._sorted_for = document = self._session.document
        self._session.jobs.run("Sorting", lambda: _ranks(document), self._take, quiet=True)

    def _take(self, ranks: dict[int, int]) -> None:
        if self._session.document is self._sorted_for:
            self._ranks = ranks
            self.changed.emit()


def onwards(document: Document, character_id: int | None) -> list[Character]:
    """All characters in reading order, from the one after this round to itself."""
    if character_id is None:
        return list(in_reading_order(document))
    is_rejected = document.character(character_id).status == "rejected"
    # One that was just rejected must still mark the place.
    placed = edits.set_status(document, [character_id], "clicked") if is_rejected else document
    ids = [character.id for character in in_reading_order(placed)]
    after = ids.index(character_id) + 1
    return [document.character(i) for i in ids[after:] + ids[:after]]


def _ranks(document: Document) -> dict[int, int]:
    return {character.id: rank for rank, character in enumerate(in_reading_order(document))}
