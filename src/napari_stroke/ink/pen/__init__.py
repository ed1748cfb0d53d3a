"""The pen, and three ways to estimate it: `along_strokes`, `at_nodes` and `from_lines`."""

from typing import NamedTuple

from napari_stroke.model import Floats


class Pen(NamedTuple):
    """A pen and its ink.

    Attributes
    ----------
    radius : float
        In pixels of the scan.
    weights : (bands,) ndarray
        The mix of bands in which ink is higher than the ground: by 1, where nodes have shown it.
    is_known : bool
        This ink has been told from the ground already, as by other strokes.
    """

    radius: float
    weights: Floats
    is_known: bool = True
