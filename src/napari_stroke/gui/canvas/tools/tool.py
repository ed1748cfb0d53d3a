"""What a canvas tool is, and the plain kinds that others build on."""

from collections.abc import Callable
from typing import NamedTuple

from napari_stroke.gui.state.session import Session
from napari_stroke.model import Floats, Window


class Press(NamedTuple):
    """Where the left button went down, as (row, column) on the scan, and the keys held then."""

    position: Floats
    shift: bool = False
    control: bool = False  # Cmd on macOS
    stylus: bool = False


class Tool:
    """Takes the mouse from `session.use(tool)` until Esc, a right click or another tool.

    A press ends in `click` or, if the tool `takes_drag`, goes on to `drag` and `drop`. Any other
    drag moves the view. A `StrokeError` from any of these is shown as a message.
    """

    prompt = ""  # what the hint says meanwhile
    name = ""  # of the action whose button stays down meanwhile
    slip = 8  # pixels of the screen that a click may travel before it is a drag that it takes

    def __init__(self, session: Session) -> None:
        self.session = session

    @property
    def ring(self) -> int:
        """The width of a cursor in the form of a ring, or 0 for the usual one."""
        return 0

    def begin(self) -> None:
        """It has been given the mouse."""

    def end(self) -> None:
        """It has been put away."""

    def click(self, press: Press) -> None:
        """The button came up about where it went down."""

    def take_back(self) -> bool:
        """Undo a click that is not in the document yet, and say whether there was one."""
        return False

    def right_click(self) -> None:
        self.session.use(None)

    def takes_drag(self, press: Press) -> bool:
        return False

    def drag(self, path: Floats) -> None:
        """The mouse has moved on. `path` is (n, 2): its positions on the scan since the press."""

    def drop(self, path: Floats) -> None:
        """The drag has ended."""


class PathTool(Tool):
    """Shows a drag as a line. A click is dropped as a path of one point."""

    def click(self, press: Press) -> None:
        self.drop(press.position[None])

    def takes_drag(self, press: Press) -> bool:
        return True

    def drag(self, path: Floats) -> None:
        self.session.sketched.emit([path])


class AskForPoint(Tool):
    """Passes the next click to `answer`, as row and column."""

    def __init__(self, session: Session, prompt: str, answer: Callable[[float, float], None]):
        super().__init__(session)
        self.prompt, self.answer = prompt, answer

    def click(self, press: Press) -> None:
        self.session.check_on_scan(press.position)
        self.session.use(None)
        self.answer(*press.position.tolist())


class AskForBox(Tool):
    """Passes the next rectangle that is dragged to `answer`."""

    def __init__(self, session: Session, prompt: str, answer: Callable[[Window], None]):
        super().__init__(session)
        self.prompt, self.answer = prompt, answer

    def takes_drag(self, press: Press) -> bool:
        return True

    def drag(self, path: Floats) -> None:
        self.session.sketched.emit([path[[[0, 0], [0, -1], [-1, -1], [-1, 0], [0, 0]], [0, 1]]])

    def drop(self, path: Floats) -> None:
        self.session.use(None)
        self.answer(Window.around(path[[0, -1]], 0).overlap(Window.whole(self.session.scan.shape)))
