"""A page as PNG, SVG or PDF."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.transforms import Affine2D
from PIL import Image, ImageColor

from napari_stroke.errors import StrokeError
from napari_stroke.io.atomic import atomic_write
from napari_stroke.io.export_mark import SOFTWARE
from napari_stroke.io.exports.png import save_png
from napari_stroke.io.exports.svg import write_svg
from napari_stroke.render.drawing import Drawing, Group

MAX_PNG_PIXELS = 500_000_000
_UNKNOWN_UNIT = 25.4 / 300  # mm; a PDF must have some size


def write_page(page: Drawing, path: Path, scale: float = 1.0) -> None:
    """Write the format that the suffix names.

    A PNG has `scale` pixels to a unit of the page. The others print at `scale` times its size.
    """
    write = {".png": _write_png, ".svg": write_svg, ".pdf": _write_pdf}[path.suffix.lower()]
    with atomic_write(path) as temporary:
        write(page, temporary, scale)


def check_png_size(width: float, height: float, scale: float) -> None:
    if width * height * scale**2 > MAX_PNG_PIXELS:
        raise StrokeError(
            f"The PNG would have {width * scale:,.0f} by {height * scale:,.0f} pixels, and the "
            f"limit is {MAX_PNG_PIXELS:,} in all. Choose a smaller scale, or SVG or PDF."
        )


def _write_png(page: Drawing, path: Path, scale: float) -> None:
    save_png(page_image(page, scale), path, page.unit / scale if page.unit else None)


def page_image(page: Drawing, scale: float) -> Image.Image:
    """The page with `scale` pixels to a unit."""
    check_png_size(page.width, page.height, scale)

    def pixels(width: float, height: float) -> tuple[int, int]:
        return max(round(width * scale), 1), max(round(height * scale), 1)

    is_grey = all(len(set(ImageColor.getrgb(group.colour))) == 1 for group in page.groups)
    is_grey &= not page.picture or page.picture.image.mode == "L"
    image = Image.new("L" if is_grey else "RGB", pixels(page.width, page.height), "white")
    if picture := page.picture:
        size = pixels(picture.width, picture.height)
        image.paste(picture.image.resize(size, Image.Resampling.BICUBIC))
    for group in page.groups:
        _paint(image, group, scale)
    return image


def _paint(image: Image.Image, group: Group, scale: float) -> None:
    """Paint through a mask that is only as large as the group."""
    path = group.whole
    if not len(path):
        return
    points = np.asarray(path.vertices)[np.asarray(path.codes) != path.CLOSEPOLY] * scale
    width = group.line * scale
    left, top = (max(math.floor(low), 0) for low in points.min(axis=0) - width)
    right, bottom = map(math.ceil, np.minimum(points.max(axis=0) + width, image.size))
    if right <= left or bottom <= top:
        return
    renderer = RendererAgg(right - left, bottom - top, 72)
    pen = renderer.new_gc()
    pen.set_linewidth(width)
    pen.set_capstyle("round")
    pen.set_joinstyle("round")
    pen.set_snap(False)
    onto_mask = Affine2D().scale(scale, -scale).translate(-left, bottom)
    renderer.draw_path(pen, path, onto_mask, None if width else (0, 0, 0, group.opacity))
    mask = Image.fromarray(np.asarray(renderer.buffer_rgba())[..., 3])
    image.paste(group.colour, (left, top, right, bottom), mask)


def _write_pdf(page: Drawing, path: Path, scale: float) -> None:
    inches = scale * (page.unit or _UNKNOWN_UNIT) / 25.4
    figure = Figure((page.width * inches, page.height * inches), facecolor="white")
    figure.set_layout_engine("none")
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    if picture := page.picture:
        axes.imshow(
            np.asarray(picture.image.convert("RGB")),
            extent=(0, picture.width, picture.height, 0),
            origin="upper",
            aspect="auto",
            interpolation="none",
        )
    for group in page.groups:
        face, edge = ("none", group.colour) if group.line else (group.colour, "none")
        style: dict[str, Any] = {
            "alpha": group.opacity,
            "linewidth": 72 * inches * group.line,
            "snap": False,
        }
        if group.line:
            style |= {"capstyle": "round", "joinstyle": "round"}
        axes.add_artist(PathPatch(group.whole, facecolor=face, edgecolor=edge, **style))
    axes.set(xlim=(0, page.width), ylim=(page.height, 0))
    title = page.title.encode(errors="replace").decode()
    metadata = {"Title": title, "Creator": SOFTWARE, "CreationDate": None}
    FigureCanvasPdf(figure).print_pdf(path, metadata=metadata)
