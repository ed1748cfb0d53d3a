"""The Text tab."""

from collections.abc import Callable
from functools import partial

from qtpy.QtCore import Qt
from qtpy.QtGui import QHideEvent, QShowEvent
from qtpy.QtWidgets import QCheckBox, QComboBox, QWidget

from napari_stroke.errors import StrokeError
from napari_stroke.gui import actions
from napari_stroke.gui.background.redrawing import Redrawing
from napari_stroke.gui.controls import (
    Button,
    Fold,
    buttons,
    column,
    plain_label,
    plain_tip,
    row,
    scrolling,
)
from napari_stroke.gui.state.editor import Editor
from napari_stroke.gui.text import commands
from napari_stroke.gui.text.field import LineField
from napari_stroke.gui.text.fields import LineFields
from napari_stroke.gui.text.layer import LineView
from napari_stroke.gui.text.tools import AskForCharacters
from napari_stroke.model.text import edits
from napari_stroke.model.text.leiden import UNREAD
from napari_stroke.render.lines import lines_of

_DIRECTIONS = {
    None: "Direction: by script",
    "rtl": "Right to left",
    "ltr": "Left to right",
    "ttb": "In columns",
}


class TextPanel(QWidget):
    """The reading, line by line. It does no work while another tab is open."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._session = session = editor.session
        self._overlays = editor.overlays
        self.direction = QComboBox()
        for direction, title in _DIRECTIONS.items():
            self.direction.addItem(title, direction)
        self.direction.activated.connect(self._on_direction)
        self.codes = QCheckBox("Sign codes")
        self.codes.setToolTip(plain_tip("Each sign runs to the next hyphen or space: nfr-196 mn"))
        self.codes.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.codes.clicked.connect(self._on_codes)
        self.lines = LineFields(session)
        self._finding = Redrawing(session, self._find_lines, self._on_lines_found)
        self._area = scrolling(self.lines)
        self._area.setMinimumHeight(70)
        self.status = plain_label()
        select = AskForCharacters(session, "Drag through the ink to select.", self.lines.choose)
        draw = AskForCharacters(
            session,
            "Drag through all characters of one line.",
            partial(commands.make_line, session),
        )
        corrections = column(
            row(
                Button(session, actions.DRAW_LINE, lambda: session.use(draw)),
                Button(session, actions.FORGET_LINES),
            ),
            buttons(session, actions.READ_EARLIER, actions.READ_LATER),
            buttons(session, actions.LINE_EARLIER, actions.LINE_LATER),
            buttons(session, actions.LOST_BEFORE, actions.LOST_AFTER),
        )
        column(
            row(self.direction, self.codes),
            self._area,
            self.status,
            row(
                Button(session, actions.UNCERTAIN, self._toggle_uncertain),
                Button(session, actions.RESTORED_TEXT, self._open_brackets),
                Button(session, actions.GAP, self._add_gap),
                Button(session, actions.SELECT_INK, lambda: session.use(select)),
            ),
            Fold("Correct the lines", corrections),
            within=self,
        ).layout().setStretch(1, 1)
        session.changed.connect(self._update)
        self.lines.changed.connect(self._show_state)
        self._overlays.changed.connect(self._draw_lines)  # their layer may have been made anew

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        # With no scan in the viewer, as while it closes, a new layer would bring all back.
        if self._overlays.views and not self._overlays.view(LineView):
            self._overlays.toggle(LineView)
        self._update()
        self._show_state()

    def hideEvent(self, event: QHideEvent) -> None:
        super().hideEvent(event)
        if view := self._overlays.view(LineView):
            view.show((), ())

    def _update(self) -> None:
        if self.isVisible():
            text = self._session.document.text
            self.direction.setCurrentIndex(list(_DIRECTIONS).index(text.direction))
            self.codes.setChecked(text.codes)
            # The lines wait for a stroke that is being clicked, lest they jump about.
            if self._session.stroke and self._session.selection.drawing:
                self._finding.stop()
            elif self.lines.is_far_behind:
                self._finding.ask()
            else:
                self.lines.follow()

    def _find_lines(self) -> Callable[[], object]:
        """They are remembered, so that the fields can then follow without a wait."""
        return partial(lines_of, self._session.document)

    def _on_lines_found(self, _lines: object) -> None:
        if self.isVisible() and not (self._session.stroke and self._session.selection.drawing):
            self.lines.follow()

    def _show_state(self) -> None:
        current, fields = self.lines.current, self.lines.fields
        problems = (field.problem() for field in ([current] if current else []) + fields)
        advice = (
            "Type a line's reading, and press Enter." if fields else "There is no character yet."
        )
        self.status.setText(next(filter(None, problems), advice))
        if current:
            self._area.ensureWidgetVisible(current, 0, 0)
        self._draw_lines()

    def _draw_lines(self) -> None:
        if self.isVisible() and (view := self._overlays.view(LineView)):
            view.show(self.lines.lines, self.lines.chosen)

    def _on_direction(self) -> None:
        document = edits.set_direction(self._session.document, self.direction.currentData())
        self._session.commit(document, "Set the direction")

    def _on_codes(self, codes: bool) -> None:
        self._session.commit(edits.set_codes(self._session.document, codes), "Sign codes")

    def _toggle_uncertain(self) -> None:
        if self.isVisible() and (field := self.lines.current) and (problem := field.problem()):
            raise StrokeError(problem)
        selected = commands.read_character(self._session).id
        is_several = self.isVisible() and selected in self.lines.chosen
        commands.toggle_uncertain(self._session, self.lines.chosen if is_several else [selected])

    def _open_brackets(self) -> None:
        """Put the selected text of a draft in brackets, or else a new pair after the selection."""
        field = self._field()
        if field.is_draft and field.hasSelectedText():
            field.insert(f"[{field.selectedText()}]")
        else:
            self._insert(field, "[]")
            field.setCursorPosition(field.cursorPosition() - 1)

    def _add_gap(self) -> None:
        self._insert(field := self._field(), commands.LOST)
        self.lines.enter(field)

    def _field(self) -> LineField:
        if (field := self.lines.current) is None:
            raise StrokeError("Click in a line first, where the text is lost.")
        field.setFocus()
        return field

    def _insert(self, field: LineField, text: str) -> None:
        """After the selection, and not in its place."""
        if not field.text() and not field.lost:
            chosen = self.lines.chosen
            field.setText(UNREAD * len(field.line.characters))
            field.choose(chosen)
        if field.hasSelectedText():
            field.setCursorPosition(field.selectionEnd())
        field.insert(text)
