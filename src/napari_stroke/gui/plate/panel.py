"""The Plate tab: scale, upright, damage and red ink."""

import re
from functools import partial

import numpy as np
from qtpy.QtCore import Qt
from qtpy.QtWidgets import QCheckBox, QDoubleSpinBox, QLineEdit, QMenu, QWidget

from napari_stroke.errors import StrokeError
from napari_stroke.gui import actions
from napari_stroke.gui.controls import Button, buttons, column, plain_label, plain_tip, row
from napari_stroke.gui.plate import tools
from napari_stroke.gui.plate.user_shapes import TakenAs, take_in_shapes
from napari_stroke.gui.state.editor import Editor
from napari_stroke.io.scans.pixel_size import check_pixel_size
from napari_stroke.model import Floats
from napari_stroke.model.plate import edits

_TAKEN_AS: dict[TakenAs, str] = {
    "crack": "As cracks",
    "join": "As joins",
    "lost": "As lost surface",
    "stain": "As stains",
    "rim": "As the rim",
}
_MILLIMETRES = {"": 1.0, "mm": 1.0, "cm": 10.0, "m": 1000.0, "in": 25.4}


class PlatePanel(QWidget):
    """The steps of making a plate, in their order."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._session = editor, editor.session
        session = editor.session
        self._marks: Floats = np.zeros((2, 2))
        self.size_label, self.red_label = plain_label(), plain_label()
        self.distance = QLineEdit(placeholderText="Such as 5 cm, then Enter")
        self.distance.returnPressed.connect(self._on_distance)
        self.distance.hide()
        self.rotation = QDoubleSpinBox(minimum=-180, maximum=180, decimals=1, suffix="°")
        self.rotation.setWrapping(True)
        self.rotation.setToolTip(plain_tip("How far the scan is turned, anticlockwise"))
        self.rotation.valueChanged.connect(lambda degrees: self._turn(degrees, self.rotation))
        self.follow = QCheckBox("Follow the crack", checked=True)
        self.follow.setToolTip(plain_tip("Cracks and joins keep to the dark line in the scan"))
        self.follow.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        beside = editor.plate_beside
        self.beside = Button(
            session, actions.PLATE_BESIDE, lambda: beside.want(not beside.is_wanted)
        )
        self.beside.setCheckable(True)
        beside.toggled.connect(self.beside.setChecked)
        self.shapes = QMenu(self)
        for kind, title in _TAKEN_AS.items():
            self.shapes.addAction(title, partial(self._take_in, kind))
        take_in = Button(session, actions.TAKE_IN_SHAPES)
        take_in.setMenu(self.shapes)

        quarter = Button(session, actions.QUARTER_TURN, self._turn_a_quarter)
        drawing = actions.DRAW_CRACK, actions.DRAW_JOIN, actions.DRAW_LOST, actions.DRAW_STAIN
        # The field takes the label's place, so that no button shifts.
        scale = row(Button(session, actions.SET_SCALE), self.size_label, self.distance)
        for index in range(3):
            scale.layout().setStretch(index, 1)
        column(
            scale,
            row(Button(session, actions.SET_UPRIGHT), self.rotation, quarter),
            buttons(session, *drawing),
            self.follow,
            row(take_in, Button(session, actions.DELETE_DAMAGE)),
            row(Button(session, actions.RED_INK), self.red_label),
            self.beside,
            within=self,
        )
        session.changed.connect(self._update)
        session.tool_changed.connect(self._on_tool)
        self.follow.toggled.connect(self._set_up_tool)
        self._had_tool = False
        self._update()

    def _update(self) -> None:
        document = self._session.document
        size, red = document.scan.pixel_size, document.plate.red
        self.size_label.setText(f"{1 / size:,.4g} pixels to 1 mm" if size else "No scale yet")
        count = sum(character.id in red for character in document.kept) if red else 0
        self.red_label.setText(f"In red: {count:,}" if count else "No red ink")
        self.rotation.blockSignals(True)
        self.rotation.setValue(document.scan.rotation)
        self.rotation.blockSignals(False)

    def _on_tool(self) -> None:
        self.distance.clearFocus()
        self.distance.hide()
        self.size_label.show()
        if self._had_tool:
            self._session.sketched.emit([])
        self._had_tool = isinstance(self._session.tool, tools.ScaleTool | tools.DamageTool)
        self._set_up_tool()

    def _set_up_tool(self) -> None:
        if isinstance(tool := self._session.tool, tools.ScaleTool):
            tool.answer = self._ask_distance
        elif isinstance(tool, tools.DamageTool):
            tool.follows = self.follow.isChecked()

    def _ask_distance(self, marks: Floats) -> None:
        self._marks = marks
        self.size_label.hide()
        self.distance.show()
        self.distance.selectAll()
        self.distance.setFocus()

    def _on_distance(self) -> None:
        session = self._session
        with session.reporting():
            length = millimetres(self.distance.text())
            document = edits.set_scale(session.document, self._marks, length)
            check_pixel_size(size := document.scan.pixel_size)
            session.use(None)
            session.commit(document, "Set the scale")
            height, width = (side * (size or 0) / 10 for side in document.scan.shape)
            session.say(f"At that scale the whole scan is {width:.3g} by {height:.3g} cm.")

    def _turn(self, degrees: float, gesture: object = None) -> None:
        document = edits.set_rotation(self._session.document, degrees)
        self._session.commit(document, "Turn", gesture=gesture)

    def _turn_a_quarter(self) -> None:
        self._turn(self._session.document.scan.rotation + 90)

    def _take_in(self, kind: TakenAs) -> None:
        with self._session.reporting():
            take_in_shapes(self._editor, kind)


def millimetres(text: str) -> float:
    """A length with either decimal mark, in millimetres unless it names its unit."""
    found = re.fullmatch(r"\s*(\d+[.,]?\d*|[.,]\d+)\s*(|mm|cm|m|in)\s*", text.lower())
    if not found:
        raise StrokeError("That is not a distance. Type one such as 50 mm, 2.5 cm or 2,5 cm.")
    return float(found[1].replace(",", ".")) * _MILLIMETRES[found[2]]
