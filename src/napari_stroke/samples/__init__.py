"""Sample scans with ready nodes."""

from napari_stroke.samples.ostracon import Ostracon, make_ostracon
from napari_stroke.samples.sample import Sample
from napari_stroke.samples.text import load_text

__all__ = ["Ostracon", "Sample", "load_text", "make_ostracon"]
