"""The buttons with which the user has the last word on shape and evidence."""

from qtpy.QtWidgets import QWidget

from napari_stroke.gui import actions
from napari_stroke.gui.controls import buttons, column, plain_label
from napari_stroke.gui.state.session import Session


class TouchUpPanel(QWidget):
    """Brush, eraser and verdicts."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        sizes = actions.SMALLER_BRUSH, actions.LARGER_BRUSH
        verdicts = actions.SEEN, actions.FAINT, actions.INFERRED, actions.TAKE_BACK
        column(
            plain_label("Touch up the shape"),
            buttons(session, actions.BRUSH, actions.ERASER, *sizes, actions.CLEAR_TOUCH_UPS),
            plain_label("Declare a stretch"),
            buttons(session, *verdicts),
            within=self,
        )
