"""The panel that suggests strokes and reuses letters."""

from qtpy.QtWidgets import QVBoxLayout, QWidget

from napari_stroke.errors import StrokeError
from napari_stroke.gui.controls import button, column, plain_label, row
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Character, Document, Status, Window, edits
from napari_stroke.model.undo import Selection
from napari_stroke.suggestions.characters import not_yet_drawn, suggest_characters
from napari_stroke.suggestions.reuse import reuse_letter


class SuggestPanel(QWidget):
    """Buttons that propose characters, and that accept or reject all the proposals."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.view_button = button(
            session,
            "Suggest in view",
            lambda: self._suggest(session.window_on_view()),
            "Find strokes in the part of the scan that you see. Your own strokes teach it the ink",
            key="Shift-S",
        )
        self.region_button = button(
            session,
            "In a region…",
            lambda: session.claim_box("Drag a box round the writing to find.", self._suggest),
            "Find strokes in a box that you drag",
        )
        self.accept_button = button(
            session,
            "Accept all",
            lambda: self._decide("accepted"),
            "Accept every suggestion that you have not reviewed",
            key="Shift-G",
        )
        self.reject_button = button(
            session,
            "Reject all",
            lambda: self._decide("rejected"),
            "Reject every suggestion that you have not reviewed. They are not suggested again",
            key="Shift-D",
        )
        self.reuse_button = button(
            session,
            "Reuse this letter…",
            self._ask_for_example,
            "Copy the selected character onto another example of its letter, with one click",
            key="Shift-C",
        )
        self.waiting = plain_label()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(
            column(
                row(self.view_button, self.region_button),
                self.waiting,
                row(self.accept_button, self.reject_button),
                self.reuse_button,
            )
        )
        session.changed.connect(self._refresh)
        self._refresh()

    def _unreviewed(self) -> list[int]:
        return [c.id for c in self._session.document.characters if c.status == "unreviewed"]

    def _refresh(self) -> None:
        count = len(self._unreviewed())
        self.waiting.setText(f"Suggestions to review: {count:,}")
        self.accept_button.setEnabled(count > 0)
        self.reject_button.setEnabled(count > 0)

    def _suggest(self, region: Window) -> None:
        scan, before = self._session.scan, self._session.document
        self._session.jobs.run(
            "Suggesting strokes",
            lambda: suggest_characters(scan, before, region),
            lambda characters: self._add_suggestions(before, characters),
        )

    def _add_suggestions(self, before: Document, characters: list[Character]) -> None:
        session = self._session
        if not (characters := self._still_new(before, characters)):
            session.say(
                "No further writing was found there. If there is some, restore a letter of it "
                "yourself and try again: your strokes teach what the ink looks like."
            )
            return
        session.commit(edits.add_characters(session.document, characters), "Suggest strokes")
        session.say(
            f"Characters suggested: {len(characters):,}. Press N to go to each, G to accept it "
            "and Shift+X to reject it."
        )

    def _still_new(self, before: Document, characters: list[Character]) -> list[Character]:
        """Leave out what the user drew while the job ran."""
        old = {stroke.id: stroke.nodes for stroke in before.strokes}
        drawn = [s for s in self._session.document.strokes if old.get(s.id) != s.nodes]
        return not_yet_drawn(characters, drawn)

    def _decide(self, status: Status) -> None:
        session, ids = self._session, self._unreviewed()
        label = "Accept all" if status == "accepted" else "Reject all"
        session.commit(edits.set_status(session.document, ids, status), label)
        session.say(f"Suggestions {status}: {len(ids):,}.")

    def _ask_for_example(self) -> None:
        prototype = self._session.character
        if prototype is None or not prototype.fits:
            raise StrokeError("Select a restored character first: click it, then reuse it.")
        self._session.claim_click(
            "Click in the middle of another example of this letter.",
            lambda row, column: self._reuse(prototype.id, row, column),
        )

    def _reuse(self, prototype_id: int, row: float, column: float) -> None:
        scan, before = self._session.scan, self._session.document
        if all(character.id != prototype_id for character in before.characters):
            self._session.say("The character to reuse is gone. Select another.", problem=True)
            return
        self._session.jobs.run(
            "Reusing a letter",
            lambda: reuse_letter(scan, before, prototype_id, row, column),
            lambda character: self._add_copy(before, character),
        )

    def _add_copy(self, before: Document, copy: Character) -> None:
        session = self._session
        if not (characters := self._still_new(before, [copy])):
            session.say("That letter has been drawn in the meantime.")
            return
        document = edits.add_characters(session.document, characters)
        session.commit(document, "Reuse a letter", Selection(document.characters[-1].id))
        session.say("Press G to accept the copy, or drag its nodes. Shift+C reuses it again.")
