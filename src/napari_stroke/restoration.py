"""From a scan and nodes to a document: the path that window, command line and Python share."""

import os
from collections.abc import Generator, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from napari_stroke.compiled.kernel import compiling_here
from napari_stroke.compiled.orders import rehearsal
from napari_stroke.errors import StrokeError
from napari_stroke.fit import fit_history, fit_strokes
from napari_stroke.fit.edge import in_shape
from napari_stroke.follow.strokes import follow_strokes
from napari_stroke.ink.lines import line_strength
from napari_stroke.ink.object.finder import with_object
from napari_stroke.limits import MAX_ID, MAX_NODES
from napari_stroke.model import (
    Character,
    Document,
    Method,
    Node,
    PaperSettings,
    Settings,
    Shape,
    Spline,
    Stroke,
    Window,
)
from napari_stroke.model.checks import check_bands, check_nodes
from napari_stroke.model.discs import covering_parameter
from napari_stroke.model.shapes import check_shape
from napari_stroke.render.curves import bezier_ring
from napari_stroke.render.outlines import outline
from napari_stroke.scan.scan import Scan, as_scan, log_notes

_TRACED_AT_ONCE = 128  # few enough for progress to show and Cancel to answer


def restore(
    image: Any,
    strokes: Iterable[Character] | Iterable[ArrayLike],
    method: Method = "adaptive",
    *,
    trace: bool = False,
    bands: Sequence[int] | None = None,
    pen_width: float | None = None,
    smoothness: float = 1.0,
    paper: PaperSettings | None = None,
    shape: Shape = "pen",
) -> Document:
    """Fit a pen of varying radius to the ink along each stroke's nodes.

    Parameters
    ----------
    image : array_like or Scan
        A (row, column) array, one with bands first or last, or the result of `read_scan`.
    strokes : list of (n, 2) array_like, or the result of `read_nodes`
        Each array holds one stroke's nodes as (row, column) in pen order, and becomes a
        character of its own.
    method : {"adaptive", "paper"}
        "paper" is the method of Sober and Levin [1]_.
    trace : bool
        Follow the ink between distant nodes.
    bands : sequence of int, optional
        Fit only these bands, counted from 0. By default all that are photographs of the object.
    pen_width : float, optional
        The pen's usual width in pixels. By default it is measured.
    smoothness : float
        Above 1 the adaptive method draws smoother strokes, below 1 it follows the ink closer.
    paper : PaperSettings, optional
        The constants of the paper's method.
    shape : {"pen", "ink"}
        With "ink", the ink's own edge is measured and stored too, for ``labels(shape="ink")`` and
        for exports without the scan.

    Returns
    -------
    Document

    Raises
    ------
    StrokeError
        If the image, a node or a setting cannot be used.

    References
    ----------
    .. [1] B. Sober and D. Levin, "Computer Aided Restoration of Handwritten Character Strokes",
       arXiv:1602.07038.

    Examples
    --------
    >>> import napari_stroke as ns
    >>> scan = ns.read_scan("sample_images/ostracon.tif")
    >>> document = ns.restore(scan, ns.read_nodes("sample_images/ostracon.csv"))
    >>> document.labels().shape == scan.shape
    True
    >>> document.characters[0].share_seen > 0.5
    True
    """
    settings = Settings(
        method=method,
        trace=trace,
        bands=None if bands is None else tuple(int(band) for band in bands),
        pen_width=pen_width,
        smoothness=smoothness,
        paper=paper or PaperSettings(),
    )
    check_shape(shape)
    scan = as_scan(image)
    document = new_document(scan, strokes, settings)
    log_notes(scan)
    document = with_object(scan, document, only_if_quick=True)
    return in_shape(scan, document.with_strokes(restore_strokes(scan, document)), shape)


def new_document(
    scan: Scan, strokes: Iterable[Character] | Iterable[ArrayLike], settings: Settings
) -> Document:
    """A document that holds these nodes, to be restored with `restore_strokes`."""
    if isinstance(strokes, str | os.PathLike):
        raise StrokeError(f"{strokes} is a path and not nodes. Open it with read_nodes first.")
    characters = tuple(
        item if isinstance(item, Character) else _character_from_array(number, item)
        for number, item in enumerate(strokes, start=1)
    )
    document = Document(scan.info, characters, settings)
    if not document.strokes:
        raise StrokeError("There are no nodes. Place at least one on a stroke.")
    if sum(len(stroke.nodes) for stroke in document.strokes) > MAX_NODES:
        raise StrokeError(f"There are more than {MAX_NODES:,} nodes. Split them over documents.")
    for kind, items in ("character", document.characters), ("stroke", document.strokes):
        for item in items:
            if not 1 <= item.id <= MAX_ID:
                raise StrokeError(f"A {kind} has the id {item.id}. Give one from 1 to {MAX_ID:,}.")
        if len({item.id for item in items}) < len(items):
            raise StrokeError(f"Two {kind}s have the same id. Give each an id of its own.")
    return document


def restore_strokes(
    scan: Scan,
    document: Document,
    stroke_ids: Iterable[int] | None = None,
    *,
    workers: int | None = None,
) -> Generator[Stroke, None, None]:
    """Restore these strokes, by default all, with the document's settings; yield each when done.

    No other stroke moves. With `settings.trace`, a yielded stroke may have gained proposed nodes.
    Closing the generator cancels what is left.
    """
    ids = [stroke.id for stroke in document.strokes] if stroke_ids is None else list(stroke_ids)
    if not document.settings.trace:
        yield from fit_strokes(scan, document, ids, workers=workers)
        return
    # The fit checks these too, but tracing comes before it.
    for stroke_id in ids:
        check_nodes(document.stroke(stroke_id), scan.shape)
    check_bands(document.settings, scan.band_count)
    traced = follow_strokes(scan, document, ids)
    while batch := list(islice(traced, _TRACED_AT_ONCE)):
        document = document.with_strokes(batch)
        fitted = list(fit_strokes(scan, document, [s.id for s in batch], workers=workers))
        document = document.with_strokes(fitted)
        yield from fitted


def warm_up() -> None:
    """Compile or load the hot loops, so that no real stroke has to do without them."""
    with compiling_here():
        list(rehearse())
    rehearsal().mark_done()


def rehearse() -> Iterator[object]:
    """Call each kernel as ordinary work does, step by step, and first those most missed."""
    from napari_stroke.suggestions.characters import suggest

    image = np.ones((48, 48))
    image[8:12, 8:40] = image[8:40, 36:40] = 0
    bent, straight = [(10, 10), (38, 38)], [(10, 10), (10, 38)]
    spline = Spline([(10, 10, 2), (10, 20, 2), (20, 30, 2), (30, 30, 2)])
    yield line_strength(image.astype(np.float32), 2.0)  # drawing a stroke has to wait for this
    yield (pen := outline(spline))
    yield covering_parameter(spline, Window(0, 0, 48, 48))
    yield (document := restore(image, [straight], shape="ink"))
    yield restore(image, [bent, straight], trace=True)
    yield suggest(image)
    yield fit_history(image, document, 1)
    yield restore(image, [straight], "paper")
    yield bezier_ring(pen.exterior, 0.1)


def _character_from_array(number: int, nodes: ArrayLike) -> Character:
    try:
        points = np.asarray(nodes, dtype=float)
    except (TypeError, ValueError) as error:
        raise StrokeError(
            f"Stroke {number} is not an array of numbers. Give (row, column) pairs."
        ) from error
    if points.size and (points.ndim != 2 or points.shape[1] != 2):
        raise StrokeError(
            f"Stroke {number} has shape {points.shape}, but needs (n, 2). "
            "Give a list with one array of (row, column) pairs for each stroke."
        )
    pairs = points.reshape(-1, 2).tolist()
    return Character(number, (Stroke(number, tuple(Node(*pair) for pair in pairs)),))
