"""The field in which one line is read and typed."""

from collections.abc import Collection

from qtpy.QtCore import QSignalBlocker, Qt, Signal
from qtpy.QtGui import QFocusEvent, QKeyEvent, QKeySequence
from qtpy.QtWidgets import QLineEdit

from napari_stroke.errors import StrokeError
from napari_stroke.limits import MAX_LINE_LENGTH
from napari_stroke.model import Document
from napari_stroke.model.text import edits, leiden
from napari_stroke.model.text.info import Side
from napari_stroke.render.lines import Line, type_line
from napari_stroke.render.lines.typed_lines import as_it_would_run

_STYLE = "font-size: 13pt; border: 1px solid {}; selection-background-color: #0072b2"
_MISMATCH, _CURRENT = "#e69f00", "#56b4e9"


class LineField(QLineEdit):
    """Shows a line of the document, or a draft that could not be dealt out yet.

    Attributes
    ----------
    line : Line
    lost : (side, int) or None
        Which of the lines without ink beside `line` this is, if it is one.
    """

    entered = Signal(bool)  # the user is done with it: by Enter, or else by leaving
    focused = Signal()
    undone = Signal(bool)  # Undo (True) or Redo was pressed, with nothing typed here to take back

    def __init__(self, document: Document, line: Line, lost: tuple[Side, int] | None) -> None:
        super().__init__()
        self.setMaxLength(MAX_LINE_LENGTH)
        self._saved = ""
        self.editingFinished.connect(lambda: self.entered.emit(False))
        self.follow(document, line, lost)

    @property
    def is_draft(self) -> bool:
        return bool(self.text() != self._saved)

    def follow(self, document: Document, line: Line, lost: tuple[Side, int] | None) -> None:
        """Show the line as it is now. A draft stays, unless the line's own text has changed."""
        self._document, self.line, self.lost = document, line, lost
        if lost:
            saved = self._lost_texts()[lost[1]]
        else:
            saved = leiden.written(line, codes=document.text.codes, to_edit=True).text
            saved = saved if line.inserts or saved.strip(".-") else ""
        is_only_dots = saved.replace(".", "") == self._saved.replace(".", "")
        if saved not in (self._saved, self.text()) and not (self.is_draft and is_only_dots):
            self.setText(saved)
            self.setCursorPosition(0)
        self._saved = saved
        count = len(line.characters)
        self.setPlaceholderText("" if lost else f"{count} character{'s' * (count != 1)}")
        is_rtl = line.direction == "rtl"
        side = Qt.AlignmentFlag.AlignRight if is_rtl else Qt.AlignmentFlag.AlignLeft
        self.setAlignment(side | Qt.AlignmentFlag.AlignAbsolute)

    def mark(self, *, is_current: bool) -> None:
        colour = _MISMATCH if self.problem() else _CURRENT if is_current else "transparent"
        if (style := f"QLineEdit {{{_STYLE.format(colour)}}}") != self.styleSheet():
            self.setStyleSheet(style)

    def revert(self) -> None:
        if self.is_draft:
            self.setText(self._saved)

    def problem(self) -> str | None:
        """Why the draft cannot be taken; None if it can, or if there is none."""
        try:
            if self.is_draft and self.lost:
                self.edited()
            elif self.is_draft and self.text().strip():
                return edits.mismatch(self.line, self._reading())
        except StrokeError as error:
            return str(error)
        return None

    def edited(self) -> Document:
        """The document with what is typed here. An empty field takes the reading away."""
        if self.lost:
            texts = self._lost_texts()
            texts[self.lost[1]] = self.text()
            return edits.set_lost_lines(self._document, self.line, self.lost[0], texts)
        unread = leiden.UNREAD * len(self.line.characters)
        return type_line(self._document, self.line, self.text().strip() or unread)

    def chosen(self) -> list[int]:
        """The characters whose signs are selected or, with no selection, before the cursor."""
        start = self.selectionStart() if self.hasSelectedText() else self.cursorPosition()
        stop = self.selectionEnd() if self.hasSelectedText() else start
        spans = self._spans()
        if start < stop:
            return [i for i, (first, last) in spans.items() if first < stop and start < last]
        begun = [i for i, (first, _) in spans.items() if first < start]
        return begun[-1:] or ([] if self.lost else list(spans or self.line.ids)[:1])

    def choose(self, character_ids: Collection[int]) -> None:
        """Select the text of these characters."""
        spans = [span for i, span in self._spans().items() if i in character_ids]
        if spans:
            self.setSelection(spans[0][0], spans[-1][1] - spans[0][0])
        else:
            self.deselect()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        is_undo = event.matches(QKeySequence.StandardKey.Undo)
        if not self.is_draft and (is_undo or event.matches(QKeySequence.StandardKey.Redo)):
            self.undone.emit(is_undo)
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.entered.emit(True)
        elif event.key() == Qt.Key.Key_Escape:
            self.revert()
            self.clearFocus()
        else:
            super().keyPressEvent(event)
        event.accept()

    def focusInEvent(self, event: QFocusEvent) -> None:
        super().focusInEvent(event)
        self.focused.emit()

    def focusOutEvent(self, event: QFocusEvent) -> None:
        with QSignalBlocker(self):  # Qt finishes the editing even when another window is chosen
            super().focusOutEvent(event)
        away = (Qt.FocusReason.PopupFocusReason, Qt.FocusReason.ActiveWindowFocusReason)
        if event.reason() not in away:
            self.entered.emit(False)

    def _lost_texts(self) -> list[str]:
        is_above = self.lost and self.lost[0] == "above"
        return [insert.text for insert in (self.line.above if is_above else self.line.below)]

    def _reading(self) -> leiden.Reading:
        return leiden.parse(self.text(), codes=self._document.text.codes)

    def _spans(self) -> dict[int, tuple[int, int]]:
        """Where each character's sign stands, in Qt's positions, even in a draft."""
        try:
            reading = self._reading()
        except StrokeError:
            return {}
        line = as_it_would_run(self._document, self.line, reading) if self.is_draft else self.line

        def position(index: int) -> int:  # Qt counts two for a letter such as the Phoenician ones
            return len(reading.text[:index].encode("utf-16-le", "surrogatepass")) // 2

        pairs = zip(() if self.lost else line.ids, reading.signs, strict=False)
        return {i: (position(sign.start), position(sign.stop)) for i, sign in pairs}
