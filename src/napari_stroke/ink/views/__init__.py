"""Pictures that bring out faint ink, and need no strokes. They are to look at, never to fit.

Each is a scan on the same grid, computed as it is read: grey or colour, from 0 for black to 1 for
white, and without data outside the area that was surveyed.

None of this is compiled, because it comes before the first click.
"""

from napari_stroke.ink.views.local import local_contrast
from napari_stroke.ink.views.spectral import (
    decorrelation_stretch,
    false_colour,
    principal_component,
    usual_colours,
)
from napari_stroke.ink.views.surveying import Survey, survey

__all__ = [
    "Survey",
    "decorrelation_stretch",
    "false_colour",
    "local_contrast",
    "principal_component",
    "survey",
    "usual_colours",
]
