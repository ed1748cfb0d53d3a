"""The choices of how the plate is printed. They are edits of the document."""

from functools import partial
from typing import Any

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QCheckBox, QComboBox, QLineEdit, QWidget

from napari_stroke.gui.controls import column, plain_tip, row
from napari_stroke.gui.state.session import Session
from napari_stroke.limits import MAX_CAPTION_LENGTH
from napari_stroke.model.plate import ratio
from napari_stroke.model.plate.edits import set_style

_SCALES = (5, 4, 3, 2, 3 / 2, 1, 3 / 4, 2 / 3, 1 / 2, 1 / 3, 1 / 4, 1 / 5, 1 / 10)
_INFERRED = {"outline": "Inferred in outline", "dotted": "Inferred dotted", "grey": "Inferred grey"}


class StyleForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.caption = QLineEdit(placeholderText="Caption", maxLength=MAX_CAPTION_LENGTH)
        self.caption.textEdited.connect(partial(self._set, "caption"))
        self.caption.returnPressed.connect(self.caption.clearFocus)
        self.caption.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.inferred, self.print_scale = QComboBox(), QComboBox()
        for style, title in _INFERRED.items():
            self.inferred.addItem(title, style)
        self.inferred.setToolTip(plain_tip("In Egyptology, a hollow stroke can mean red ink"))
        self.print_scale.addItem("Scale to suit", None)
        for scale in _SCALES:
            self._add_scale(scale)
        self.print_scale.setToolTip(plain_tip("The printed size to the true size"))
        for name, box in ("inferred", self.inferred), ("print_scale", self.print_scale):
            box.activated.connect(lambda _, name=name, box=box: self._set(name, box.currentData()))
        self.switches = {
            "line_numbers": QCheckBox("Numbers", toolTip=plain_tip("Number the lines")),
            "legend": QCheckBox("Legend", toolTip=plain_tip("Say what each line and tone means")),
            "monochrome": QCheckBox("Monochrome", toolTip=plain_tip("Print red ink grey")),
        }
        for name, switch in self.switches.items():
            switch.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            switch.clicked[bool].connect(partial(self._set, name))
        boxes = row(self.inferred, self.print_scale)
        column(self.caption, boxes, row(*self.switches.values()), within=self)
        session.changed.connect(self._update)
        self._update()

    def _add_scale(self, scale: float) -> None:
        self.print_scale.addItem(f"Scale {ratio(scale)}", float(scale))

    def _set(self, name: str, value: Any) -> None:
        session = self._session
        with session.reporting():
            document = set_style(session.document, **{name: value})
            gesture = self.caption if name == "caption" else None
            session.commit(document, f"Plate: {name.replace('_', ' ')}", gesture=gesture)

    def _update(self) -> None:
        document = self._session.document
        style = document.plate.style
        if self.caption.text() != style.caption:
            self.caption.setText(style.caption)
        self.inferred.setCurrentIndex(self.inferred.findData(style.inferred))
        if style.print_scale and self.print_scale.findData(style.print_scale) < 0:
            self._add_scale(style.print_scale)
        self.print_scale.setCurrentIndex(max(self.print_scale.findData(style.print_scale), 0))
        self.print_scale.setEnabled(document.scan.pixel_size is not None)
        for name, switch in self.switches.items():
            switch.setChecked(getattr(style, name))
