"""The panel that suggests strokes and reuses letters."""

from functools import partial

from qtpy.QtWidgets import QWidget

from napari_stroke.errors import StrokeError
from napari_stroke.gui import actions
from napari_stroke.gui.background.suggesting import Suggesting, still_new
from napari_stroke.gui.canvas.tools.tool import AskForBox, AskForPoint
from napari_stroke.gui.controls import Button, buttons, column, plain_label, row
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Character, Document, Window, edits
from napari_stroke.model.undo import Selection
from napari_stroke.suggestions.reuse import reuse_letter


class SuggestPanel(QWidget):
    """Buttons that propose characters, and that accept or reject all the proposals."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.waiting = plain_label()
        ask_for_box = AskForBox(session, "Drag a box round the writing to find.", self._suggest)
        in_view = Button(
            session, actions.SUGGEST, lambda: self._suggest(session.camera.window_on_view())
        )
        whole = Window.whole(session.scan.shape)
        column(
            Button(session, actions.SUGGEST_ALL, lambda: self._suggest(whole)),
            row(in_view, Button(session, actions.SUGGEST_IN_BOX, lambda: session.use(ask_for_box))),
            self.waiting,
            buttons(session, actions.ACCEPT_ALL, actions.REJECT_ALL),
            Button(session, actions.REUSE, self._ask_for_example),
            within=self,
        )
        session.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        count = len(self._session.document.unreviewed)
        self.waiting.setText(f"Suggestions to review: {count:,}")

    def _suggest(self, region: Window) -> None:
        Suggesting(self._session, region)

    def _ask_for_example(self) -> None:
        prototype = self._session.character
        if prototype is None or not prototype.fits:
            raise StrokeError("Select a restored character first: click it, then reuse it.")
        prompt = "Click in the middle of another example of this letter."
        self._session.use(AskForPoint(self._session, prompt, partial(self._reuse, prototype.id)))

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
        if not (characters := still_new([copy], before, session.document)):
            session.say("That letter has been drawn in the meantime.")
            return
        document = edits.add_characters(session.document, characters)
        session.commit(document, "Reuse a letter", Selection(document.characters[-1].id))
        session.say("Press G to accept the copy, or drag its nodes. Shift+C reuses it again.")
