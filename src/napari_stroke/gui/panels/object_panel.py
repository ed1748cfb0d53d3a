"""The buttons that correct the object."""

from qtpy.QtWidgets import QWidget

from napari_stroke.gui import actions
from napari_stroke.gui.controls import Button, buttons, column, plain_label
from napari_stroke.gui.state.editor import Editor
from napari_stroke.model import Document


class ObjectPanel(QWidget):
    """Says what was found, and offers to refit the strokes that a correction bears on."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, session = editor, editor.session
        self._object = session.document.object
        self._offered = 0
        self.summary = plain_label()
        self.refit = Button(session, actions.REFIT_AT_RIM, self._refit)
        column(
            self.summary,
            buttons(session, actions.ADD_TO_OBJECT, actions.TAKE_FROM_OBJECT),
            buttons(session, actions.DROP_OBJECT, actions.RESET_OBJECT),
            self.refit,
            within=self,
        )
        session.changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        session = self._editor.session
        document = session.document
        self.summary.setText(_summary(document))
        is_new, self._object = document.object is not self._object, document.object
        if is_new or self._offered:
            self._offered = len(self._editor.search.affected)
        self.refit.setEnabled(self._offered > 0)
        count = f" ({self._offered:,})" if self._offered else ""
        self.refit.setText(actions.REFIT_AT_RIM.name + count)
        if is_new and self._offered:
            session.say(
                f"Strokes where the rim has changed: {self._offered:,}. They stay as they are "
                f"unless you press {actions.REFIT_AT_RIM.name}, under Edit > Object."
            )

    def _refit(self) -> None:
        strokes = self._editor.search.affected
        self._editor.search.forget()
        self._editor.fitter.restore(strokes)
        self._update()


def _summary(document: Document) -> str:
    if document.rim:
        return "The green line is the rim. No ink is seen or suggested outside it."
    if not document.object.searched:
        return "Looking for the sherd or fragment…"
    return "There is no rim, so the whole scan counts as writing surface."
