"""The buttons that change the stroke in hand and its nodes."""

from qtpy.QtWidgets import QWidget

from napari_stroke.gui import actions
from napari_stroke.gui.background.fitter import Fitter
from napari_stroke.gui.controls import Button, buttons, column, plain_label, row
from napari_stroke.gui.state.commands import selected_character
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Stroke


class EditPanel(QWidget):
    """Says which stroke is in hand, and holds what can be done to it."""

    def __init__(self, session: Session, fitter: Fitter) -> None:
        super().__init__()
        self._session = session
        self._summary = plain_label()
        refit = Button(session, actions.REFIT, lambda: fitter.restore(self._chosen()))
        every = Button(session, actions.REFIT_ALL, lambda: fitter.restore(session.document.strokes))
        column(
            self._summary,
            buttons(session, actions.PIN, actions.DELETE_NODE, actions.SPLIT),
            buttons(session, actions.NARROWER, actions.WIDER, actions.FREE_WIDTH),
            buttons(session, actions.REVERSE, actions.JOIN, actions.MOVE),
            row(Button(session, actions.DELETE_STROKE), refit, every),
            within=self,
        )
        session.changed.connect(self._update)
        self._update()

    def _chosen(self) -> tuple[Stroke, ...]:
        session = self._session
        return (session.stroke,) if session.stroke else selected_character(session).strokes

    def _update(self) -> None:
        stroke = self._session.stroke
        if stroke is None:
            self._summary.setText("Click a stroke to take it in hand.")
            return
        text = f"Stroke {stroke.id} of character {self._session.selection.character_id}"
        if stroke.fit:
            text += ", ".join([f": {stroke.share_seen:.0%} seen", *stroke.doubts])
        self._summary.setText(text)
