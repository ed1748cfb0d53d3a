"""The boundary of the object, and what a document knows of it."""

from dataclasses import dataclass
from functools import cached_property

from napari_stroke.model.shapes.area import Area
from napari_stroke.model.window import Window


class Rim(Area):
    """The area of the object, or of a correction to it."""

    PRECISION = 0.125  # exact in binary, and short in the file


@dataclass(frozen=True)
class Correction:
    """An area that the user added to the object, or took away from it."""

    area: Rim
    adds: bool


@dataclass(frozen=True)
class ObjectInfo:
    """What a document knows of the object: what was measured, and what the user decided.

    Attributes
    ----------
    searched : bool
        Whether the object has been looked for.
    found : Rim or None
        What the search gave. None after a search means that the scan is all writing surface.
    dropped : bool
        The user has set aside what was found.
    corrections : tuple of Correction
        In the order in which they were made.
    """

    searched: bool = False
    found: Rim | None = None
    dropped: bool = False
    corrections: tuple[Correction, ...] = ()

    def rim_on(self, shape: tuple[int, int]) -> Rim | None:
        """The rim as corrected, on a scan of `shape`; None if all of that is writing surface."""
        if not self.corrections:
            return None if self.dropped else self.found
        # Every edit makes a new document with this same value, and each is asked for its rim.
        if shape not in self._corrected:
            self._corrected[shape] = self._correct(Rim.of_window(Window.whole(shape)))
        return self._corrected[shape]

    def _correct(self, whole: Rim) -> Rim | None:
        rim = None if self.dropped else self.found
        if rim is None:  # then an area that is added can only mean "this is the object"
            rim = self.corrections[0].area if self.corrections[0].adds else whole
        for correction in self.corrections:
            rim = rim | correction.area if correction.adds else rim - correction.area
        rim &= whole
        return rim if 0 < rim.area < whole.area else None

    @cached_property
    def _corrected(self) -> dict[tuple[int, int], Rim | None]:
        return {}
