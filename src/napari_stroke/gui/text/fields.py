"""The numbered fields of all lines, which keep the selection of text and of ink alike."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from qtpy.QtCore import Qt, Signal
from qtpy.QtWidgets import QGridLayout, QLabel, QWidget

from napari_stroke.gui.state.commands import redo, undo
from napari_stroke.gui.state.session import Session
from napari_stroke.gui.text.field import LineField
from napari_stroke.model import Document
from napari_stroke.model.edits import changed_characters
from napari_stroke.model.text.info import Side
from napari_stroke.model.undo import Selection
from napari_stroke.render.lines import Line, lines_of

_FOUND_AT_ONCE = 150  # characters


class LineFields(QWidget):
    """A field for each line.

    Attributes
    ----------
    lines : tuple of Line
    fields : list of LineField
    chosen : list of int
        The ids of the characters that are selected. The first is the session's selected one.
    """

    changed = Signal()  # the lines, a draft or the selection

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.lines: tuple[Line, ...] = ()
        self.fields: list[LineField] = []
        self.chosen: list[int] = []
        self._document: Document | None = None
        self._numbers: list[QLabel] = []
        self._is_busy = False
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(3)
        self._grid.setAlignment(Qt.AlignmentFlag.AlignTop)

    @property
    def current(self) -> LineField | None:
        """The field that has the keys, or else that of the selected character."""
        focused = (field for field in self.fields if field.hasFocus())
        holding = (f for f in self.fields if not f.lost and set(self.chosen[:1]) & set(f.line.ids))
        return next(focused, None) or next(holding, None)

    @property
    def is_typing(self) -> bool:
        return any(field.hasFocus() for field in self.fields)

    @property
    def is_far_behind(self) -> bool:
        """Whether nodes have changed among so many that finding the lines would be felt."""
        shown, now = self._document, self._session.document
        if shown is None or len(now.characters) <= _FOUND_AT_ONCE:
            return False
        gone, new = changed_characters(shown.characters, now.characters)
        return [c.points.tobytes() for c in gone] != [c.points.tobytes() for c in new]

    def follow(self) -> None:
        """Show the session's document and selection."""
        session = self._session
        is_new = session.document is not self._document
        if is_new:
            self._document, self.lines = session.document, lines_of(session.document)
            with self._quietly():
                self._lay_out(session.document)
        placed = {i for line in self.lines for i in line.ids}
        selected = session.selection.character_id
        wanted = self.chosen if selected in self.chosen else [selected]
        chosen = [i for i in wanted if i is not None and i in placed]
        if is_new or chosen != self.chosen:
            self._show_chosen(chosen)

    def choose(self, character_ids: Sequence[int], *, look: bool = False) -> None:
        """Select these characters' ink and text."""
        session = self._session
        self._show_chosen(list(character_ids), typing=look)
        if character_ids:
            middle = session.document.character(character_ids[0]).middle
            if look and not session.camera.window_on_view().covers([middle]).all():
                session.viewer.scene.camera.center = (0.0, *session.camera.to_world(middle))
        session.select(Selection(character_ids[0] if character_ids else None))

    def enter(self, field: LineField, go_on: bool = False) -> None:
        """Take in a field's draft, if it fits. With `go_on` the keys then go to the next field."""
        if self._is_busy or field not in self.fields:
            return
        following = self.fields[self.fields.index(field) + 1 :]
        if field.is_draft and not field.problem():
            self.follow()  # a tab that is closed does not keep up with the document
            with self._session.reporting():
                self._session.commit(field.edited(), "Type a line")
                self.follow()
                with self._quietly():
                    field.revert()
        if go_on and not field.is_draft:
            if following and following[0] in self.fields:
                following[0].setFocus()
                self._on_cursor(following[0])
            else:
                field.clearFocus()
        self._announce()

    def _lay_out(self, document: Document) -> None:
        old, self.fields = self.fields, []
        for number, line, lost in _rows(self.lines):
            # A field stays with its characters, so that a draft outlives a change of the lines.
            ids = set(line.ids)
            field = next((f for f in old if f.lost == lost and ids.intersection(f.line.ids)), None)
            if field:
                old.remove(field)
                field.follow(document, line, lost)
            else:
                field = self._new_field(document, line, lost)
            if number > len(self._numbers):
                self._numbers.append(QLabel(str(number)))
                self._grid.addWidget(self._numbers[-1], number, 0)
            self._grid.addWidget(field, number, 1)
            if self.fields:
                self.setTabOrder(self.fields[-1], field)
            self.fields.append(field)
        for widget in *old, *self._numbers[len(self.fields) :]:
            widget.clearFocus()
            widget.hide()
            widget.deleteLater()
        del self._numbers[len(self.fields) :]

    def _new_field(
        self, document: Document, line: Line, lost: tuple[Side, int] | None
    ) -> LineField:
        field = LineField(document, line, lost)
        field.entered.connect(partial(self.enter, field))
        field.focused.connect(self._announce)
        field.textChanged.connect(self._note_drafts)
        field.undone.connect(self._on_undo)
        for signal in field.selectionChanged, field.cursorPositionChanged, field.textEdited:
            signal.connect(partial(self._on_cursor, field))
        return field

    def _on_undo(self, backwards: bool) -> None:
        with self._session.reporting():
            (undo if backwards else redo)(self._session)

    def _on_cursor(self, field: LineField, *_: object) -> None:
        if field.hasFocus() and not self._is_busy:
            self.follow()  # a stroke that was being clicked has held the lines back
            self.choose(field.chosen(), look=True)

    def _show_chosen(self, chosen: list[int], *, typing: bool = False) -> None:
        self.chosen = chosen
        with self._quietly():
            for field in self.fields:
                if not (field.hasFocus() and (typing or field.chosen() == chosen)):
                    field.choose(chosen if set(chosen) & set(field.line.ids) else ())
        self._announce()

    def _note_drafts(self) -> None:
        self._session.drafts = [n for n, field in enumerate(self.fields, 1) if field.is_draft]

    def _announce(self) -> None:
        self._note_drafts()
        current = self.current
        for field in self.fields:
            field.mark(is_current=field is current)
        self.changed.emit()

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        """What we do to the fields is not the user's doing."""
        was_busy, self._is_busy = self._is_busy, True
        try:
            yield
        finally:
            self._is_busy = was_busy


def _rows(lines: Sequence[Line]) -> Iterator[tuple[int, Line, tuple[Side, int] | None]]:
    for line in lines:
        for index in range(len(line.above)):
            yield line.number - len(line.above) + index, line, ("above", index)
        yield line.number, line, None
        for index in range(len(line.below)):
            yield line.number + 1 + index, line, ("below", index)
