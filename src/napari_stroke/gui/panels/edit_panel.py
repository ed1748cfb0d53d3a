"""The buttons that change the stroke in hand and its nodes."""

from collections.abc import Callable
from functools import partial

from qtpy.QtWidgets import QGridLayout, QWidget

from napari_stroke.gui.controls import button, plain_label
from napari_stroke.gui.state import commands
from napari_stroke.gui.state.fitter import Fitter
from napari_stroke.gui.state.session import Session

_WIDER = 1.12
_Button = tuple[str, Callable[[Session], None], str, str | None]  # text, command, tip and key
_NODE_BUTTONS: tuple[_Button, ...] = (
    ("Pin", commands.toggle_pin, "Make the stroke pass exactly through the node, or free it", "K"),
    ("Delete node", commands.delete_nodes, "Delete the node, as the Delete key does", None),
    ("Split here", commands.split_stroke, "Cut the stroke in two at the node", "Shift-K"),
    (
        "Narrower",
        partial(commands.resize_nodes, factor=1 / _WIDER),
        "Hold the stroke narrower at the node",
        ",",
    ),
    (
        "Wider",
        partial(commands.resize_nodes, factor=_WIDER),
        "Hold the stroke wider at the node",
        ".",
    ),
    (
        "Free width",
        partial(commands.resize_nodes, factor=None),
        "Let the ink decide the width at the node again",
        None,
    ),
)
_STROKE_BUTTONS: tuple[_Button, ...] = (
    ("Reverse", commands.reverse_stroke, "Turn the pen's direction round", "Shift-R"),
    ("Join to…", commands.join_strokes, "Join the stroke to the one that you click next", "J"),
    (
        "Move to…",
        commands.move_stroke,
        "Move the stroke to the character that you click next",
        "Shift-M",
    ),
    ("Delete stroke", commands.delete_stroke, "Delete the whole stroke", "Shift-Delete"),
)


class EditPanel(QWidget):
    """Says which stroke is in hand, and holds what can be done to it."""

    def __init__(self, session: Session, fitter: Fitter) -> None:
        super().__init__()
        self._session = session
        self._summary = plain_label()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(4)
        grid.addWidget(self._summary, 0, 0, 1, 3)
        refits: tuple[_Button, ...] = (
            (
                "Refit",
                lambda s: fitter.restore([commands.in_hand(s).id]),
                "Fit the stroke again, with the present settings",
                None,
            ),
            (
                "Refit all",
                lambda s: fitter.restore([stroke.id for stroke in s.document.strokes]),
                "Fit every stroke of the document again, with the present settings",
                None,
            ),
        )
        groups = {"Selected node": _NODE_BUTTONS, "Whole stroke": (*_STROKE_BUTTONS, *refits)}
        for title, buttons in groups.items():
            grid.addWidget(plain_label(title), grid.rowCount(), 0, 1, 3)
            first_row = grid.rowCount()
            for place, (text, command, tip, key) in enumerate(buttons):
                made = button(session, text, partial(command, session), tip, key=key)
                grid.addWidget(made, first_row + place // 3, place % 3)
        session.changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        stroke = self._session.stroke
        if stroke is None:
            self._summary.setText("Click a stroke to take it in hand.")
            return
        text = f"Stroke {stroke.id} of character {self._session.selection.character_id}"
        if stroke.fit:
            text += ", ".join([f": {stroke.fit.share_seen:.0%} seen", *stroke.fit.doubts])
        self._summary.setText(text)
