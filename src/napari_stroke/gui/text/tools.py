"""The tool that picks characters by a click or a drag through them."""

from collections.abc import Callable

import numpy as np
import shapely

from napari_stroke.gui.canvas.tools.tool import PathTool
from napari_stroke.gui.state.commands import REACH
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Floats


class AskForCharacters(PathTool):
    """Passes to `answer` the ids of the characters that the next click or drag touches."""

    def __init__(self, session: Session, prompt: str, answer: Callable[[list[int]], None]):
        super().__init__(session)
        self.prompt, self.answer = prompt, answer

    def drop(self, path: Floats) -> None:
        session = self.session
        characters = [character for character in session.document.kept if len(character.points)]
        hulls = [shapely.multipoints(character.points).convex_hull for character in characters]
        # The gap between two stacked signs counts as both.
        sizes = [np.ptp(character.points, axis=0).max() for character in characters]
        reach = max(REACH * session.camera.screen_pixel, 0.25 * np.median(sizes or [0]))
        away = shapely.distance(hulls, shapely.LineString(np.vstack([path, path[-1:]])))
        touched = [characters[k].id for k in np.argsort(away) if away[k] <= reach]
        session.use(None)
        self.answer(touched if len(path) > 1 else touched[:1])
