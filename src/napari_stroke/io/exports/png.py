"""PNG files as every export writes them."""

from pathlib import Path

from PIL import Image, PngImagePlugin

from napari_stroke.io.export_mark import SOFTWARE


def save_png(image: Image.Image, path: Path, pixel_size: float | None) -> None:
    """Save `image` with the side of its pixels in millimetres, if that is known."""
    text = PngImagePlugin.PngInfo()
    text.add_text("Software", SOFTWARE)
    dpi = (25.4 / pixel_size,) * 2 if pixel_size else None
    image.save(path, "PNG", pnginfo=text, dpi=dpi)
