"""All characters on one scan."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from napari_stroke.errors import StrokeError
from napari_stroke.model.character import Character
from napari_stroke.model.discs import covered_parts
from napari_stroke.model.nearby import NearbyStrokes
from napari_stroke.model.photographs import Photograph, RegisteredBands
from napari_stroke.model.plate import Plate
from napari_stroke.model.rim import ObjectInfo, Rim
from napari_stroke.model.scan_info import ScanInfo
from napari_stroke.model.settings import Settings
from napari_stroke.model.shapes import Shape, check_shape
from napari_stroke.model.shapes.pixels import ink_parts
from napari_stroke.model.spline import Floats
from napari_stroke.model.stroke import Stroke
from napari_stroke.model.text.info import TextInfo
from napari_stroke.model.window import Window

SEEN, INFERRED, FAINT = 1, 2, 3


@dataclass(frozen=True)
class Document:
    """All characters on one scan, and the settings with which the next stroke is fitted.

    A document never changes; an edit makes a new one.
    """

    scan: ScanInfo
    characters: tuple[Character, ...] = ()
    settings: Settings = field(default_factory=Settings)
    # The ids to hand out next. They only grow, so that no id is used twice after a deletion.
    next_character_id: int = 1
    next_stroke_id: int = 1
    text: TextInfo = field(default_factory=TextInfo, kw_only=True)
    plate: Plate = field(default_factory=Plate, kw_only=True)
    object: ObjectInfo = field(default_factory=ObjectInfo, kw_only=True)
    photographs: tuple[Photograph, ...] = field(default=(), kw_only=True)
    registered_bands: tuple[RegisteredBands, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        for name, items in ("next_character_id", self.characters), ("next_stroke_id", self.strokes):
            highest = max([item.id for item in items], default=0)
            object.__setattr__(self, name, max(getattr(self, name), highest + 1))

    def __repr__(self) -> str:
        counts = f"{len(self.characters)} characters, {len(self.strokes)} strokes"
        return f"<Document on {self.scan.name!r}: {counts}>"

    @cached_property
    def strokes(self) -> tuple[Stroke, ...]:
        """Every stroke, character by character."""
        return tuple([stroke for character in self.characters for stroke in character.strokes])

    @property
    def kept(self) -> tuple[Character, ...]:
        """The characters that are not rejected."""
        return tuple([character for character in self.characters if character.status != "rejected"])

    @cached_property
    def unfitted(self) -> tuple[Stroke, ...]:
        """The strokes that are not restored."""
        return tuple([stroke for stroke in self.strokes if stroke.fit is None])

    @cached_property
    def unreviewed(self) -> tuple[int, ...]:
        """The ids of the suggestions that nobody has accepted or rejected."""
        return tuple([c.id for c in self.characters if c.status == "unreviewed"])

    @cached_property
    def nearby(self) -> NearbyStrokes:
        """Finds the strokes of the characters that are not rejected by their place."""
        return NearbyStrokes(self.kept, self.scan.shape)

    @property
    def rim(self) -> Rim | None:
        """The object's boundary, with the user's corrections; None if all is writing surface."""
        return self.object.rim_on(self.scan.shape)

    @property
    def has_plate(self) -> bool:
        """Whether it has damage, red ink, an upright or a choice of how the plate is printed."""
        plate = self.plate
        is_red = any(character.id in plate.red for character in self.kept)
        return bool(plate.damage or is_red or self.scan.rotation or plate.style != Plate().style)

    @property
    def without_edge(self) -> tuple[Stroke, ...]:
        """The restored strokes, of characters not rejected, whose ink's edge is not measured."""
        return tuple(s for c in self.kept for s in c.strokes if s.fit and not s.fit.edge)

    @property
    def band_names(self) -> tuple[str, ...]:
        """All that the fit can use: the scan's bands, and then those of each photograph."""
        return self.scan.band_names + tuple(
            f"{info.name} {band}" if len(info.band_names) > 1 else info.name
            for info in (photograph.info for photograph in self.photographs)
            for band in info.band_names
        )

    def bands_of(self, photograph: int) -> range:
        """Where the bands of one of `photographs` stand among `band_names`."""
        infos = self.scan, *(each.info for each in self.photographs[: photograph + 1])
        *before, own = (len(info.band_names) for info in infos)
        return range(sum(before), sum(before) + own)

    def character(self, character_id: int) -> Character:
        return self.characters[self._character_places[character_id]]

    def stroke(self, stroke_id: int) -> Stroke:
        return self.strokes[self._stroke_places[stroke_id]]

    def find_stroke(self, stroke_id: int) -> Stroke | None:
        """As `stroke`, but None if there is none with this id."""
        return self.stroke(stroke_id) if stroke_id in self._stroke_places else None

    def character_of(self, stroke_id: int) -> Character:
        return self.characters[self._owner_places[self._stroke_places[stroke_id]]]

    def with_strokes(self, strokes: Iterable[Stroke]) -> "Document":
        """A document in which `strokes` replace those with the same ids."""
        new = {stroke.id: stroke for stroke in strokes}
        places, characters, every = self._stroke_places, list(self.characters), list(self.strokes)
        for stroke in new.values():
            every[places[stroke.id]] = stroke
        for place in {self._owner_places[places[stroke_id]] for stroke_id in new}:
            old = characters[place]
            characters[place] = replace(old, strokes=tuple(new.get(s.id, s) for s in old.strokes))
        # Each click comes here twice. No id moves, so what is known is handed on, not found anew.
        known = vars(self)
        handed = {name: known[name] for name in (*_FIELDS, *_UNMOVED) if name in known}
        handed |= {"characters": tuple(characters), "strokes": tuple(every)}
        if "nearby" in known:
            handed["nearby"] = self.nearby.with_strokes(new.values())
        if "unfitted" in known:
            suspects = sorted({places[stroke.id] for stroke in (*self.unfitted, *new.values())})
            handed["unfitted"] = tuple(every[k] for k in suspects if every[k].fit is None)
        document = object.__new__(Document)
        vars(document).update(handed)
        return document

    def labels(
        self,
        by: Literal["character", "stroke"] = "character",
        *,
        window: tuple[int, int, int, int] | None = None,
        shape: Shape = "pen",
    ) -> NDArray[np.unsignedinteger[Any]]:
        """Draw the label image.

        Parameters
        ----------
        by : {"character", "stroke"}
            Whose ids the pixels hold.
        window : (top, left, bottom, right), optional
            Draw only these pixels. The default is the whole scan.
        shape : {"pen", "ink"}
            The union of discs, or the ink's own edge with the user's touch-ups. For "ink" the
            document must have been restored with that shape.

        Returns
        -------
        (height, width) ndarray of uint16, or uint32 if the ids need it
            0 is the background. Where labels overlap, the higher id wins. Rejected characters
            are left out.
        """
        if by not in ("character", "stroke"):
            raise StrokeError(f"Labels cannot go by {by!r}. Use 'character' or 'stroke'.")
        area = self._area(window)
        next_id = self.next_character_id if by == "character" else self.next_stroke_id
        labels = np.zeros(area.shape, np.uint16 if next_id <= 2**16 else np.uint32)
        for character, stroke, part, t in self._covers(area, shape):
            label = character.id if by == "character" else stroke.id
            np.maximum(labels[part], label, out=labels[part], where=t >= 0)
        return labels

    def evidence(
        self, *, window: tuple[int, int, int, int] | None = None, shape: Shape = "pen"
    ) -> NDArray[np.uint8]:
        """Draw the evidence image: 0 background, 1 seen, 2 inferred, 3 declared faint.

        A pixel takes its evidence from the disc that covers it deepest. Where strokes overlap,
        seen wins, and then faint. `window` and `shape` are as in `labels`.
        """
        area = self._area(window)
        evidence = np.zeros(area.shape, np.uint8)
        for _, stroke, part, t in self._covers(area, shape):
            covered = t >= 0
            along, before = t[covered], evidence[part][covered]
            values = np.where(stroke.has_verdict("inferred", along), INFERRED, SEEN)
            values[stroke.has_verdict("faint", along)] = FAINT
            keeps = (before == SEEN) | ((before == FAINT) & (values == INFERRED))
            evidence[part][covered] = np.where(keeps, before, values)
        return evidence

    def object_mask(self, window: tuple[int, int, int, int] | None = None) -> NDArray[np.bool_]:
        """Draw the object: False on the backdrop, and all True if there is no rim.

        `window` is as in `labels`.
        """
        area, rim = self._area(window), self.rim
        return rim.mask(area) if rim else np.ones(area.shape, bool)

    def _area(self, window: tuple[int, int, int, int] | None) -> Window:
        return Window.whole(self.scan.shape) if window is None else Window(*window)

    def _covers(
        self, area: Window, shape: Shape
    ) -> Iterator[tuple[Character, Stroke, tuple[slice, slice], Floats]]:
        check_shape(shape)
        on_scan = area.overlap(Window.whole(self.scan.shape))
        for character in self.kept:
            for stroke in character.strokes:
                if (fit := stroke.fit) is None:
                    continue
                box = (stroke.window if shape == "pen" else stroke.ink_window).overlap(on_scan)
                if box.is_empty:
                    continue
                parts = covered_parts(fit.spline, box) if shape == "pen" else ink_parts(stroke, box)
                for part, t in parts:
                    yield character, stroke, part.within(area), t

    @cached_property
    def _character_places(self) -> dict[int, int]:
        return {character.id: place for place, character in enumerate(self.characters)}

    @cached_property
    def _stroke_places(self) -> dict[int, int]:
        return {stroke.id: place for place, stroke in enumerate(self.strokes)}

    @cached_property
    def _owner_places(self) -> list[int]:
        """For each of `strokes`, where its character stands among `characters`."""
        return [place for place, c in enumerate(self.characters) for _ in c.strokes]


_FIELDS = [each.name for each in fields(Document)]
_UNMOVED = "unreviewed", "_character_places", "_stroke_places", "_owner_places"
