"""The table of characters, with the letter field and the review buttons."""

import unicodedata
from collections.abc import Callable
from functools import partial
from typing import Any

from qtpy.QtCore import QAbstractTableModel, QItemSelectionModel, QModelIndex, Qt, QTimer, Signal
from qtpy.QtWidgets import (
    QApplication,
    QHeaderView,
    QLineEdit,
    QMenu,
    QPushButton,
    QStyledItemDelegate,
    QTableView,
    QWidget,
)

from napari_stroke.gui import actions
from napari_stroke.gui.controls import Button, column, plain_tip, reveal, row
from napari_stroke.gui.state import commands
from napari_stroke.gui.state.session import Session
from napari_stroke.gui.text.order import TableOrder
from napari_stroke.model import Character, edits

_HEADERS = ("No.", "Letter", "Strokes", "Seen", "Review")
_LETTER = 1
_FEW = 20  # rows, that are changed one by one
_AFTER_THE_FIT = 50  # ms; a row that is repainted sooner flickers, and holds up the outline
_ALPHABETS = {"Hebrew": "אבגדהוזחטיכלמנסעפצקרשתךםןףץ", "Greek": "αβγδεζηθικλμνξοπρσςτυφχψω"}
_ROOT = QModelIndex()
_TEXT_ROLES = Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole
_TIP_ROLE, _ALIGNMENT_ROLE = Qt.ItemDataRole.ToolTipRole, Qt.ItemDataRole.TextAlignmentRole
# Why a character is flagged: for the table, and in full.
_REASONS = {
    "little ink": ("little ink", "there is little ink under a stroke"),
    "radius at a limit": ("odd width", "a stroke is unusually wide or narrow"),
    "evidence out of date": ("seen has changed", "later strokes change what is seen; try Refit"),
}


class CharacterModel(QAbstractTableModel):
    """A row for each character. Cells are worked out only when they are on view."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.order = TableOrder(session, self)
        self.characters: list[Character] = []
        self.rows: dict[int, int] = {}  # by id
        self.waiting: set[int] = set()  # the ids of those to review
        self._known: tuple[Character, ...] = ()
        self._stale: set[int] = set()
        self._repaint = QTimer(self, singleShot=True, interval=_AFTER_THE_FIT)
        self._repaint.timeout.connect(self._repaint_rows)

    def update(self, *, is_sorted_anew: bool = False) -> None:
        is_sorted_anew |= self.order.follow()
        known, self._known = self._known, self._session.document.characters
        gone, new = edits.changed_characters(known, self._known)
        self.waiting -= {character.id for character in gone}
        self.waiting |= {character.id for character in new if commands.needs_review(character)}
        if is_sorted_anew or not {c.id for c in gone} <= {c.id for c in new} or len(new) > _FEW:
            self._lay_out(self.order.characters())
            return
        for character in new:
            place = self.rows.setdefault(character.id, len(self.characters))
            if place == len(self.characters):
                self.beginInsertRows(_ROOT, place, place)
                self.characters.append(character)
                self.endInsertRows()
            else:
                self.characters[place] = character
                self._stale.add(character.id)
                if not self._repaint.isActive():
                    self._repaint.start()

    def _repaint_rows(self) -> None:
        stale, self._stale = self._stale, set()
        for place in (self.rows[i] for i in stale if i in self.rows):
            for part in range(len(_HEADERS)):  # for a range, Qt would repaint the whole table
                self.dataChanged.emit(cell := self.index(place, part), cell)

    def _lay_out(self, characters: list[Character]) -> None:
        self.rows = {character.id: place for place, character in enumerate(characters)}
        if len(characters) != len(self.characters):
            self.beginResetModel()
            self.characters = characters
            self.endResetModel()
        elif characters != self.characters:
            self.characters = characters
            last = self.index(len(characters) - 1, len(_HEADERS) - 1)
            self.dataChanged.emit(self.index(0, 0), last)

    def rowCount(self, parent: QModelIndex = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.characters)

    def columnCount(self, parent: QModelIndex = _ROOT) -> int:
        return len(_HEADERS)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_title = orientation == Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return _HEADERS[section] if is_title else None

    def data(self, index: QModelIndex, role: int = 0) -> Any:
        if role in _TEXT_ROLES:
            return _CELLS[index.column()](self.characters[index.row()])
        if role == _TIP_ROLE and (character := self.characters[index.row()]).doubts:
            return plain_tip(reasons(character))
        return Qt.AlignmentFlag.AlignCenter if role == _ALIGNMENT_ROLE else None

    def flags(self, index: QModelIndex) -> Qt.ItemFlag:
        flags = super().flags(index)
        return flags | Qt.ItemFlag.ItemIsEditable if index.column() == _LETTER else flags

    def setData(self, index: QModelIndex, value: Any, role: int = 0) -> bool:
        _set_letter(self._session, self.characters[index.row()].id, value)
        return True


class _LetterCell(QStyledItemDelegate):
    def setEditorData(self, editor: Any, index: QModelIndex) -> None:
        if not editor.isModified():  # a fit that arrives must not wipe out what is being typed
            super().setEditorData(editor, index)


class CharactersPanel(QWidget):
    """Selecting a row goes to its character."""

    typing_changed = Signal()  # the letter field has taken the keys, or given them back

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._following = False
        self._character_id: int | None = None
        self.model = CharacterModel(session)
        self.table = self._make_table()
        self.letter = QLineEdit()
        self.letter.setPlaceholderText("Letter")
        self.letter.setMaxLength(200)
        self.letter.setToolTip(plain_tip("The selected character's reading, in any script"))
        self.letter.textEdited.connect(self._on_typed)
        self.letter.installEventFilter(self)
        self._next = Button(session, actions.REVIEW)
        column(
            self.table,
            row(Button(session, actions.TYPE_LETTER, self._type), self.letter, self._make_picker()),
            row(self._next, Button(session, actions.ACCEPT), Button(session, actions.REJECT)),
            within=self,
        ).layout().setStretch(0, 1)
        session.changed.connect(self._update)
        self.model.order.changed.connect(self._on_sorted)
        self._update()

    @property
    def is_typing(self) -> bool:
        focus = QApplication.focusWidget()
        return isinstance(focus, QLineEdit) and self.isAncestorOf(focus)

    def eventFilter(self, watched: Any, event: Any) -> bool:
        """Enter or Escape in the letter field hands the keys back to the canvas."""
        leaving = (Qt.Key.Key_Return, Qt.Key.Key_Enter, Qt.Key.Key_Escape)
        if event.type() == event.Type.KeyPress and event.key() in leaving:
            self.letter.clearFocus()
            return True
        if event.type() in (event.Type.FocusIn, event.Type.FocusOut):
            self.typing_changed.emit()
        return False

    def _make_table(self) -> QTableView:
        table = QTableView()
        table.setModel(self.model)
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.setSelectionMode(QTableView.SelectionMode.SingleSelection)
        table.setEditTriggers(QTableView.EditTrigger.NoEditTriggers)
        table.setItemDelegateForColumn(_LETTER, cell := _LetterCell(table))
        cell.closeEditor.connect(lambda *_: self.typing_changed.emit())
        table.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # or it would swallow the keys
        table.setMinimumHeight(90)
        table.setShowGrid(False)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 6)
        header, review = table.horizontalHeader(), _HEADERS.index("Review")
        header.setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(review, QHeaderView.ResizeMode.Fixed)
        header.resizeSection(
            review, table.fontMetrics().horizontalAdvance("⚑ seen has changed") + 12
        )
        header.setHighlightSections(False)
        table.selectionModel().selectionChanged.connect(self._on_row)
        table.clicked.connect(self._on_cell)
        table.doubleClicked.connect(self._on_cell)
        return table

    def _make_picker(self) -> QPushButton:
        picker = QPushButton("א α")
        picker.setToolTip(plain_tip("Choose a letter that your keyboard lacks"))
        picker.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        menu = QMenu(picker)
        for alphabet, letters in _ALPHABETS.items():
            submenu = QMenu(alphabet, menu)
            menu.addMenu(submenu)
            for letter in letters:
                name = unicodedata.name(letter).split("LETTER ")[1].lower()
                submenu.addAction(f"{name}\t{letter}", partial(self._on_picked, letter))
        picker.setMenu(menu)
        return picker

    def _on_sorted(self) -> None:
        self._update(is_sorted_anew=True)

    def _update(self, *, is_sorted_anew: bool = False) -> None:
        character = self._session.character
        if self._character_id != self._session.selection.character_id:
            self._character_id = self._session.selection.character_id
            self.letter.clearFocus()  # or the next key would go into another character's letter
        self._following = True
        self.model.update(is_sorted_anew=is_sorted_anew)
        if character is None:
            self.table.clearSelection()
        else:
            index = self.model.index(self.model.rows[character.id], 0)
            if not self.table.selectionModel().isSelected(index):
                flag = QItemSelectionModel.SelectionFlag
                self.table.selectionModel().select(index, flag.ClearAndSelect | flag.Rows)
                self.table.scrollTo(index)
        self._following = False
        self.letter.setEnabled(character is not None)
        if self.letter.text().strip() != (letter := character.letter if character else ""):
            self.letter.setText(letter)
        waiting = len(self.model.waiting)
        self._next.setText(f"Review ({waiting})" if waiting else "Review")

    def _on_row(self, *_: Any) -> None:
        rows = self.table.selectionModel().selectedRows()
        if rows and not self._following:
            commands.go_to(self._session, self.model.characters[rows[0].row()].id)

    def _on_cell(self, index: QModelIndex) -> None:
        """A click on a letter opens it for typing, so that no key is taken for a shortcut."""
        self._on_row()
        if index.column() == _LETTER and self.table.indexWidget(index) is None:
            self.table.edit(index)
            self.typing_changed.emit()

    def _type(self) -> None:
        reveal(self.letter)
        self.letter.setFocus()
        self.letter.selectAll()

    def _on_typed(self, text: str) -> None:
        if character := self._session.character:
            _set_letter(self._session, character.id, text, gesture=("letter", character.id))

    def _on_picked(self, letter: str) -> None:
        if character := self._session.character:
            _set_letter(self._session, character.id, letter)


def _set_letter(session: Session, character_id: int, text: str, gesture: object = None) -> None:
    document = edits.set_letter(session.document, character_id, text.strip())
    session.commit(document, "Set letter", gesture=gesture)


def reasons(character: Character) -> str:
    return ", and ".join(_REASONS.get(doubt, (doubt, doubt))[1] for doubt in character.doubts)


def _review(character: Character) -> str:
    flags = (f"⚑ {_REASONS.get(doubt, (doubt,))[0]}" for doubt in character.doubts)
    words = {"unreviewed": "suggested", "clicked": next(flags, "")}
    return words.get(character.status, character.status)


_CELLS: tuple[Callable[[Character], str], ...] = (
    lambda character: str(character.id),
    lambda character: character.letter,
    lambda character: str(len(character.strokes)),
    lambda character: f"{character.share_seen:.0%}" if character.fits else "",
    _review,
)
