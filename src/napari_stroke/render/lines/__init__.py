"""Characters in lines and in reading order."""

from napari_stroke.model.text.line import Line
from napari_stroke.render.lines.reading_order import in_reading_order, lines_of
from napari_stroke.render.lines.typed_lines import type_line

__all__ = ["Line", "in_reading_order", "lines_of", "type_line"]
