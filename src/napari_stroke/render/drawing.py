"""A drawing made of pictures and paths, which PNG, SVG and PDF all show alike.

Coordinates are (x, y) from the top left corner, with y downwards. Paths fill by the non-zero rule.
"""

from dataclasses import dataclass

import numpy as np
import shapely
from matplotlib.path import Path
from PIL import Image

from napari_stroke.render.curves import bezier_ring
from napari_stroke.render.outlines import polygons

BLACK = "#000000"


@dataclass(frozen=True)
class Group:
    """Paths of one colour, each under its id. `title` is any text.

    With a `line` width the paths are drawn as lines with round ends, and not filled. Groups in a
    row that name one `layer` share it in an SVG.
    """

    id: str
    title: str
    paths: dict[str, Path]
    colour: str = BLACK
    opacity: float = 1.0
    line: float = 0.0
    layer: str = ""

    @property
    def whole(self) -> Path:
        """All paths as one, so that a translucent group is no darker where they overlap."""
        return Path.make_compound_path(*self.paths.values())


@dataclass(frozen=True)
class Picture:
    """An image stretched from the page's top left corner to `width` and `height`."""

    image: Image.Image
    width: float
    height: float


@dataclass(frozen=True)
class Drawing:
    """A white page. `unit` is the printed length of one unit in millimetres, if it has one."""

    title: str
    width: float
    height: float
    groups: list[Group]
    picture: Picture | None = None
    unit: float | None = None


def curved_path(area: shapely.Geometry, tolerance: float) -> Path:
    """The edge of `area`, which is in pixels as (row, column), as curves in (x, y)."""
    rings = []
    for ring in shapely.get_rings(shapely.orient_polygons(polygons(area))):
        control = bezier_ring(ring, tolerance)[:, ::-1] + 0.5
        codes = [Path.MOVETO, *[Path.CURVE4] * (len(control) - 1), Path.CLOSEPOLY]
        rings.append(Path(np.vstack([control, control[:1]]), codes))
    return Path.make_compound_path(*rings)


def placed(path: Path, x: float, y: float, scale: float = 1.0) -> Path:
    """`path` scaled about the origin, and then moved by (x, y)."""
    return Path(np.asarray(path.vertices) * scale + (x, y), path.codes)


def rectangle(x: float, y: float, width: float, height: float) -> Path:
    corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height), (x, y)]
    return Path(corners, closed=True)
