"""The tool that places a photograph by pairs of points."""

import numpy as np
from napari.layers import Image, Points

from napari_stroke.alignment.pairs import LEAST_PAIRS, mended, through_pairs
from napari_stroke.errors import StrokeError
from napari_stroke.gui.canvas.band_view import LayerData, insert_over_scan, remove_quietly
from napari_stroke.gui.canvas.scan_layers import VIEW_KEY
from napari_stroke.gui.canvas.tools.tool import Press, Tool
from napari_stroke.gui.photographs.album import Album
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Floats, ScanInfo, Window
from napari_stroke.model.photographs import Pair, Photograph, Registration, edits
from napari_stroke.render.upright import upright_matrix, upright_shape

_REACH = 7  # pixels of the screen, within which a click is on a mark
_MARK_COLOUR = "#ff00c8"
_SCAN, _IMAGE = 0, 1


class PlacingTool(Tool):
    """Shows the image beside the scan, and takes a click on each for the same place.

    From the second pair on, each is an edit of the document. A photograph that is registered
    already is only bent round each pair.
    """

    def __init__(self, session: Session, album: Album, info: ScanInfo, picture: LayerData) -> None:
        super().__init__(session)
        self._album, self._info, self._picture = album, info, picture
        self._first: tuple[Pair, ...] = ()  # too few yet for the document
        self._half: tuple[int, Floats] | None = None  # the side and the place of a lone click
        self._layers: list[Image | Points] = []

    @property
    def prompt(self) -> str:  # type: ignore[override]
        if self._half:
            other = "scan" if self._half[0] == _IMAGE else "other image"
            return f"Click the same spot on the {other}."
        if self._measured:
            return "Where it is astray, click a spot on the scan, and then on the image beside it."
        if len(self.pairs) < LEAST_PAIRS:
            return "Click a clear spot on the scan, and then on the image beside it."
        return "Pair more spots, far apart. A click on a mark removes its pair."

    @property
    def pairs(self) -> tuple[Pair, ...]:
        return self._photograph.pairs if self._photograph else self._first

    @property
    def _photograph(self) -> Photograph | None:
        index = edits.index_of(self.session.document, self._info)
        return None if index is None else self.session.document.photographs[index]

    @property
    def _measured(self) -> Registration | None:
        placed = self._photograph and self._photograph.registration
        return placed if placed and placed.matched is not None else None

    def begin(self) -> None:
        session, (data, options) = self.session, self._picture
        self._album.show(None)
        low, room, corner = session.camera.place_beside()
        size = np.array(upright_shape(self._info))
        scale = room[0] / size[0]
        beside = np.vstack([np.column_stack([scale * np.eye(2), corner + scale / 2]), [0, 0, 1]])
        self._affine = beside @ upright_matrix(self._info)
        units = session.image_layers[0].units[-2:]
        self._marks = Points(
            name="pairs",
            ndim=2,
            features={"number": np.empty(0, str)},
            text={"string": "{number}", "color": _MARK_COLOUR, "anchor": "lower_left", "size": 11},
            face_color=_MARK_COLOUR,
            border_color=_MARK_COLOUR,
            canvas_size_limits=(7, 7),
            units=units,
            metadata={VIEW_KEY: True},
        )
        self._marks.editable = False
        self._layers = [self._marks, Image(data, **options, affine=self._affine, units=units)]
        for layer in self._layers:
            insert_over_scan(session, layer)
        session.camera.show_world(np.array([low, corner + scale * size]))
        session.changed.connect(self._draw)
        self._draw()

    def end(self) -> None:
        session = self.session
        session.changed.disconnect(self._draw)
        for layer in self._layers:
            remove_quietly(session.viewer, layer)
        if (index := edits.index_of(session.document, self._info)) is None:
            session.say(f"'{self._info.name}' was not added: that takes two pairs.", problem=True)
        else:
            self._album.show(index)
        session.camera.show_whole()

    def click(self, press: Press) -> None:
        world = self.session.camera.to_world(press.position)
        on_image = (np.linalg.inv(self._affine) @ [*world, 1])[:2]
        if Window.whole(self._info.shape).covers(on_image):
            side, point = _IMAGE, on_image
        elif Window.whole(self.session.scan.shape).covers(press.position):
            side, point = _SCAN, press.position
        else:
            raise StrokeError(
                "That is on neither image. Click on the scan, or on the one beside it."
            )
        pairs, half, self._half = self.pairs, self._half, None
        try:
            if half and half[0] != side:
                ends = (point, half[1]) if side == _SCAN else (half[1], point)
                self._set((*pairs, tuple(np.ravel(ends).round(2).tolist())), "Pair points")
            elif not (half or self._measured) and (hit := self._pair_at(world)) is not None:
                self._set(pairs[:hit] + pairs[hit + 1 :], "Remove pair")
            else:
                self._half = side, point
        finally:
            self._show_state()

    def take_back(self) -> bool:
        if not (self._half or (self._first and not self._photograph)):
            return False
        self._half, self._first = None, self._first if self._half else ()
        self._show_state()
        return True

    def _show_state(self) -> None:
        self._draw()
        self.session.tool_changed.emit()  # for the prompt

    def _set(self, pairs: tuple[Pair, ...], label: str) -> None:
        session, document, old = self.session, self.session.document, self._photograph
        if not old and len(pairs) < LEAST_PAIRS:
            self._first = pairs
            return
        if measured := self._measured:
            placed, told = mended(measured, pairs), "Bent to meet that pair. Undo takes it back."
        else:
            surface = document.rim.window if document.rim else Window.whole(document.scan.shape)
            placed = through_pairs(pairs, surface)
            told = f"Placed by {len(pairs)} pairs. {placed.verdict}"
        if old:
            document = edits.change_photograph(document, old, registration=placed, pairs=pairs)
        else:
            document = edits.add_photograph(document, Photograph(self._info, placed, pairs))
        session.commit(document, label)
        session.say(told)

    def _in_world(self, side: int, points: Floats) -> Floats:
        affine = self._affine if side == _IMAGE else self.session.camera.affine
        return np.asarray(points @ affine[:2, :2].T + affine[:2, 2])

    def _marked(self) -> Floats:
        """The world positions of all pairs, as (side, pair, 2)."""
        ends = np.reshape(self.pairs, (-1, 2, 2))
        return np.stack([self._in_world(side, ends[:, side]) for side in (_SCAN, _IMAGE)])

    def _pair_at(self, world: Floats) -> int | None:
        distances = np.linalg.norm(self._marked() - world, axis=2).min(axis=0)
        reach = _REACH / self.session.viewer.scene.camera.zoom
        return int(distances.argmin()) if (distances < reach).any() else None

    def _draw(self) -> None:
        count = len(self.pairs)
        places, numbers = self._marked().reshape(-1, 2), [*range(1, count + 1)] * 2
        if self._half:
            places, numbers = (
                np.vstack([places, self._in_world(*self._half)]),
                [*numbers, count + 1],
            )
        if not np.array_equal(places, self._marks.data):
            self._marks.data = places
            self._marks.features = {"number": np.array(numbers, str)}
            self._marks.selected_data = set()
