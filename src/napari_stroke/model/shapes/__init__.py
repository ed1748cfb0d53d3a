"""The two shapes of a stroke, and the user's last word on its outline and evidence."""

from typing import Literal, get_args

from napari_stroke.errors import StrokeError

Shape = Literal["pen", "ink"]


def check_shape(shape: Shape) -> None:
    if shape not in get_args(Shape):
        raise StrokeError(f"There is no shape {shape!r}. Use 'pen' or 'ink'.")
