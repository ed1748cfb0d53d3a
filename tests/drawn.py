"""Documents with known splines, and independent renderers, for the tests of the exports."""

import io

import numpy as np
import pypdfium2
import resvg_py
from PIL import Image

from napari_stroke.model import Character, Document, Fit, Node, ScanInfo, Spline, Stroke

AWKWARD_LETTERS = (
    *("אב", "שָׁ", "ᾧ", "𐤀", "=", "=1+1", "<b>&\"'", "a/b", "..\\..", "..", "CON", "a", "A", "-"),
    *("$x^$", "\u202eab", "a\nb", "\x00\x1b", "x" * 300, "", "no letter"),
)


def polyline(points, radius=4.0):
    """Straight lines with sharp corners, or a dot if there is one point."""
    control = np.repeat(points, 4 if len(points) == 1 else 3, axis=0)
    return Spline(np.column_stack([control, np.full(len(control), radius)]))


def bar(start, end, radius=4.0):
    """A straight stroke whose `t` runs evenly from 0 to 10."""
    shares = np.arange(-1, 12)[:, None] / 10
    return Spline(np.add([*start, radius], shares * [*np.subtract(end, start), 0]))


def ring(centre, size, radius=4.0):
    """A closed loop; its skeleton's radius is 0.997 of `size`."""
    angles = np.arange(-1, 50) * 2 * np.pi / 48
    circle = np.column_stack([np.sin(angles), np.cos(angles), np.zeros_like(angles)])
    return Spline(np.add([*centre, radius], size * circle))


def document_of(*characters, letters=(), statuses=(), shape=(120, 200), **info):
    """Each of `characters` is a list of splines or fits, with None for a stroke without one."""
    made, stroke_id = [], 0
    for number, items in enumerate(characters):
        strokes = []
        for item in items:
            fit = Fit(item) if isinstance(item, Spline) else item
            ends = fit.spline([0, fit.spline.spans]).tolist() if fit else [[1.0, 1.0]]
            stroke_id += 1
            strokes.append(Stroke(stroke_id, tuple(Node(*end[:2]) for end in ends), fit))
        letter = letters[number] if letters else ""
        status = statuses[number] if statuses else "clicked"
        made.append(Character(number + 1, tuple(strokes), letter, status))
    return Document(ScanInfo(shape=shape, **info), tuple(made))


def inscription(**info):
    """A cross with an inferred stretch, a loop, a dot, and a rejected bar at the bottom."""
    return document_of(
        [Fit(bar((30, 10), (30, 110), 6), inferred=((6, 9),)), bar((10, 40), (70, 30))],
        [ring((40, 155), 25)],
        [polyline([(80, 100)])],
        [bar((105, 20), (105, 180))],
        letters=("ת", "ο", "·", "x"),
        statuses=("clicked", "accepted", "clicked", "rejected"),
        **info,
    )


def awkward_inscription():
    dots = [[bar((20, 9 * n + 5), (40, 9 * n + 8), 2)] for n in range(len(AWKWARD_LETTERS))]
    return document_of(*dots, letters=AWKWARD_LETTERS, name="../<i>ערד 1</i> $&")


def rendered(path, width=None, mode="L"):
    """The pixels of a drawing by resvg, PDFium or Pillow, `width` wide if it has no pixels."""
    if path.suffix == ".svg":
        png = resvg_py.svg_to_bytes(
            svg_path=str(path), width=width, dpi=96, background="white", skip_system_fonts=True
        )
        return np.asarray(Image.open(io.BytesIO(bytes(png))).convert(mode))
    if path.suffix == ".pdf":
        with pypdfium2.PdfDocument(path) as pdf:
            page = pdf[0]
            scale = (width or page.get_width()) / page.get_width() - 1e-6
            return np.asarray(page.render(scale=scale).to_pil().convert(mode))
    with Image.open(path) as image:
        return np.asarray(image.convert(mode))
