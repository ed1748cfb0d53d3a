"""What the user may choose about a fit."""

import math
from dataclasses import dataclass, field
from typing import Literal, get_args

from napari_stroke.errors import StrokeError
from napari_stroke.limits import MAX_RADIUS

Method = Literal["adaptive", "paper"]


def _check_range(name: str, value: float | None, low: float, high: float = math.inf) -> None:
    if value is not None and not (math.isfinite(value) and low <= value <= high):
        needed = f"at least {low:g}" if high == math.inf else f"between {low:g} and {high:g}"
        raise StrokeError(f"The {name} must be {needed}, but is {value:g}.")


@dataclass(frozen=True, kw_only=True)
class PaperSettings:
    """Sober and Levin's constants, as published for a character of 350 px.

    Attributes
    ----------
    character_size : float or None
        The size of a character in pixels, which rescales the others. None measures it.
    c1, c2, c3 : float
        The weights of the grey level, radius and curvature terms.
    min_radius, max_radius : float
        The limits of the radius, in pixels.
    iterations : int
        The number of descent steps.
    """

    character_size: float | None = None
    c1: float = 2.0
    c2: float = 2000.0
    c3: float = 50.0
    min_radius: float = 3.0
    max_radius: float = 50.0
    iterations: int = 14

    def __post_init__(self) -> None:
        _check_range("character size", self.character_size, 5, 5000)
        for name in ("c1", "c2", "c3"):
            _check_range(f"weight {name}", getattr(self, name), 0, 1e9)
        _check_range("least radius", self.min_radius, 0.1, MAX_RADIUS)
        _check_range("greatest radius", self.max_radius, self.min_radius, MAX_RADIUS)
        _check_range("number of iterations", self.iterations, 0, 1000)


@dataclass(frozen=True, kw_only=True)
class Settings:
    """How strokes are fitted. The defaults need no tuning.

    Attributes
    ----------
    method : {"adaptive", "paper"}
    bands : tuple of int or None
        The bands to fit, counted from 0. None means all.
    pen_width : float or None
        The pen's usual width in pixels. None measures it.
    smoothness : float
        Above 1 the adaptive method draws smoother strokes, below 1 it follows the ink closer.
    trace : bool
        Follow the ink between distant nodes before fitting.
    paper : PaperSettings
        The constants of the paper's method.
    """

    method: Method = "adaptive"
    bands: tuple[int, ...] | None = None
    pen_width: float | None = None
    smoothness: float = 1.0
    trace: bool = False
    paper: PaperSettings = field(default_factory=PaperSettings)

    def __post_init__(self) -> None:
        if self.method not in get_args(Method):
            raise StrokeError(f"There is no method {self.method!r}. Use 'adaptive' or 'paper'.")
        if self.bands is not None and (not self.bands or min(self.bands) < 0):
            raise StrokeError("Choose at least one band to fit, and no negative band number.")
        _check_range("pen width", self.pen_width, 1, 2 * MAX_RADIUS)
        _check_range("smoothness", self.smoothness, 0.01, 100)
