"""What a plate shows beside the writing, and how it is printed."""

from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal, get_args

import shapely

from napari_stroke.errors import StrokeError
from napari_stroke.limits import MAX_CAPTION_LENGTH, MAX_PRINT_SCALE
from napari_stroke.model.shapes.area import Area

DamageKind = Literal["crack", "join", "lost", "stain"]
InferredStyle = Literal["outline", "dotted", "grey"]
LINE_KINDS: tuple[DamageKind, ...] = ("crack", "join")


def ratio(scale: float) -> str:
    """A print scale as it is stated: 2:1, 2:3, or 1:1.429."""
    simple = Fraction(scale).limit_denominator(4)
    if abs(simple - scale) < 1e-9 and simple.numerator < 6:
        return f"{simple.numerator}:{simple.denominator}"
    return f"{scale:.4g}:1" if scale >= 1 else f"1:{1 / scale:.4g}"


@dataclass(frozen=True)
class Damage:
    """A crack or a join, which has a `line` of (row, column), or lost surface or a stain."""

    kind: DamageKind
    line: tuple[tuple[float, float], ...] = ()
    area: Area | None = None

    @property
    def geometry(self) -> shapely.Geometry:
        """Its x is the row and its y the column."""
        return self.area.geometry if self.area else shapely.LineString(self.line)

    @property
    def point_count(self) -> int:
        return int(shapely.get_num_coordinates(self.geometry))


@dataclass(frozen=True, kw_only=True)
class PlateStyle:
    """How the plate is printed.

    Attributes
    ----------
    caption : str
    legend : bool
        Say what each kind of line and tone stands for.
    line_numbers : bool
    inferred : {"outline", "dotted", "grey"}
    monochrome : bool
        Print red ink grey.
    print_scale : float or None
        The printed size over the true one. None chooses a round one that suits a journal's page.
    """

    caption: str = ""
    legend: bool = False
    line_numbers: bool = True
    inferred: InferredStyle = "outline"
    monochrome: bool = False
    print_scale: float | None = None

    def __post_init__(self) -> None:
        if self.inferred not in get_args(InferredStyle):
            raise StrokeError(
                f"Inferred ink cannot be drawn as {self.inferred!r}. "
                "Use 'outline', 'dotted' or 'grey'."
            )
        if len(self.caption) > MAX_CAPTION_LENGTH:
            raise StrokeError(
                f"The caption has {len(self.caption):,} signs, and the limit is "
                f"{MAX_CAPTION_LENGTH:,}. Shorten it."
            )
        scale, most = self.print_scale, MAX_PRINT_SCALE
        if scale is not None and not 1 / most <= scale <= most:
            raise StrokeError(f"A plate prints at 1:{most} to {most}:1, and not at {scale:g}:1.")


@dataclass(frozen=True, kw_only=True)
class Plate:
    """What a document holds for its plate.

    Attributes
    ----------
    damage : tuple of Damage
    red_found : frozenset of int
        The ids of the characters whose ink was measured as red.
    red_declared, black_declared : frozenset of int
        The user's word, which overrules that.
    style : PlateStyle
    """

    damage: tuple[Damage, ...] = ()
    red_found: frozenset[int] = frozenset()
    red_declared: frozenset[int] = frozenset()
    black_declared: frozenset[int] = frozenset()
    style: PlateStyle = field(default_factory=PlateStyle)

    @property
    def red(self) -> frozenset[int]:
        """The ids of the characters in red ink."""
        return (self.red_found | self.red_declared) - self.black_declared
