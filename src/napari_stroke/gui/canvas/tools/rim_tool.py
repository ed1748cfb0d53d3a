"""The tool that corrects the object."""

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.gui.canvas.tools.tool import Press, Tool
from napari_stroke.gui.state.session import Session
from napari_stroke.ink.object.clicks import area_at
from napari_stroke.model import Floats, Rim
from napari_stroke.model.object_edits import add_to_object, take_from_object


class RimTool(Tool):
    """Adds to the object, or takes from it, what is clicked or dragged round."""

    def __init__(self, session: Session, *, adds: bool) -> None:
        super().__init__(session)
        self._adds = adds
        what = "belongs to the object" if adds else "is not part of the object"
        self.prompt = f"Click what {what}, or drag round it."

    def click(self, press: Press) -> None:
        session, (row, column) = self.session, press.position.tolist()
        scan, rim = session.scan, session.document.rim
        if rim and bool(rim.covers(press.position)) == self._adds:
            side, other = ("on", "outside") if self._adds else ("off", "inside")
            raise StrokeError(f"That is {side} the object already. Click {other} the rim.")
        session.jobs.run(
            f"Correcting the rim at {row:.0f}, {column:.0f}",
            lambda: area_at(scan, rim, (row, column)),
            self._correct,
        )

    def takes_drag(self, press: Press) -> bool:
        return True

    def drag(self, path: Floats) -> None:
        self.session.sketched.emit([np.vstack([path, path[:1]])])

    def drop(self, path: Floats) -> None:
        if len(path) < 3 or not (area := Rim.from_pieces([[path]])).area:
            raise StrokeError("That line encloses nothing. Drag a loop round the area.")
        self._correct(area)

    def _correct(self, area: Rim) -> None:
        session = self.session
        with session.reporting():
            document = (add_to_object if self._adds else take_from_object)(session.document, area)
            if document.rim == session.document.rim:
                raise StrokeError("That leaves the rim as it is. Drag a loop that crosses it.")
            session.commit(document, "Add to the object" if self._adds else "Take from the object")
