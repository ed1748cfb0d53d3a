"""Reading PNG, JPEG, JPEG 2000, BMP and WebP, which have to be decoded whole."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray
from PIL import ExifTags, Image
from PIL.BmpImagePlugin import BmpImageFile
from PIL.ImageFile import ImageFile
from PIL.Jpeg2KImagePlugin import Jpeg2KImageFile
from PIL.JpegImagePlugin import JpegImageFile
from PIL.PngImagePlugin import PngImageFile
from PIL.WebPImagePlugin import WebPImageFile

from napari_stroke.io.export_mark import file_head
from napari_stroke.io.scans import signatures
from napari_stroke.io.scans.pixel_size import CAMERA_TAGS, size_from_resolution
from napari_stroke.model import ScanInfo
from napari_stroke.scan.band_names import RGB_NAMES, numbered_names
from napari_stroke.scan.colour import ConvertedPixels
from napari_stroke.scan.no_data import PixelsWithAlpha
from napari_stroke.scan.pixels import ArrayPixels, Pixels, check_loadable, check_size
from napari_stroke.scan.scan import Scan

# Image.open would refuse large scans, and only a setting for the whole process can lift that.
_KINDS: dict[tuple[bytes, ...], type[ImageFile]] = {
    signatures.PNG: PngImageFile,
    signatures.JPEG: JpegImageFile,
    signatures.JPEG_2000: Jpeg2KImageFile,
    signatures.BMP: BmpImageFile,
    signatures.WEBP: WebPImageFile,
}
_STRIP_PIXELS = 2**22


def read_picture(path: Path) -> Scan:
    with _opened(path) as image:
        shape = (image.height, image.width)
        check_loadable(path.name, _held(image) + _working(image) + path.stat().st_size)
        orientation, is_from_camera = _exif(image)
        dpi = (0, 0) if is_from_camera else image.info.get("dpi", (0, 0))
        samples = _samples(path, image)
        palette = _palette(image) if image.mode == "P" else None
    pixels: Pixels = ArrayPixels(np.moveaxis(np.atleast_3d(samples), 2, 0))
    if palette is not None:
        pixels = ConvertedPixels(pixels, partial(_looked_up, palette))
    if pixels.shape[0] in (2, 4):
        pixels = PixelsWithAlpha(pixels, pixels.shape[0] - 1)
    info = ScanInfo(
        shape=shape,
        band_names=RGB_NAMES if pixels.shape[0] == 3 else numbered_names(pixels.shape[0]),
        pixel_size=size_from_resolution(float(dpi[0]), float(dpi[1]), "inch"),
        orientation=orientation,
    )
    return Scan(pixels, info)


def held_bytes(path: Path) -> int:
    with _opened(path) as image:
        return _held(image)


@contextmanager
def _opened(path: Path) -> Iterator[ImageFile]:
    kind = next(kind for start, kind in _KINDS.items() if file_head(path).startswith(start))
    with path.open("rb") as stream, kind(stream) as image:
        check_size(path.name, (1, image.height, image.width))
        yield image


def _held(image: ImageFile) -> int:
    """The bytes of the decoded samples. Pillow does not tell the depth of colour."""
    is_deep = image.format == "JPEG2000" or any(";16" in str(tile.args) for tile in image.tile)
    depth = 2 if image.mode == "I;16" or (is_deep and image.mode not in ("L", "P")) else 1
    samples = 4 if "transparency" in image.info and image.mode == "RGB" else len(image.getbands())
    return depth * samples * image.height * image.width


def _working(image: ImageFile) -> int:
    """The bytes that the decoder needs beside those, for a moment."""
    samples, count = len(image.getbands()), image.height * image.width
    if image.format == "JPEG2000":
        return 4 * samples * count
    if image.format == "WEBP":
        return 16 * count
    if image.format == "PNG" and samples > 1:
        return 0
    coefficients = 2 * samples * count if image.info.get("progressive") else 0
    return coefficients + (4 * count if samples > 1 else _held(image))


def _palette(image: ImageFile) -> NDArray[np.uint8]:
    """The (sample, index) table: grey if the colours in use are, with opacity if any needs it."""
    ramp = image.crop((0, 0, 256, 1))
    ramp.frombytes(bytes(range(256)))
    table = np.asarray(ramp.convert("RGBA"))[0].T
    used = table[:, np.array(image.histogram()) > 0]
    colours = [0] if (used[:3] == used[0]).all() else [0, 1, 2]
    return table[colours + [3] * bool((used[3] < 255).any())]


def _looked_up(palette: NDArray[np.uint8], indices: NDArray[Any]) -> NDArray[np.uint8]:
    return palette[:, indices[0]]


def _samples(path: Path, image: ImageFile) -> NDArray[Any]:
    """The stored grid as a palette's indices, grey or RGB, perhaps with alpha."""
    # Pillow would cut 16-bit colour down to 8 bits.
    if image.format == "PNG" and image.mode not in ("1", "L", "P", "I;16"):
        samples = imagecodecs.png_decode(path.read_bytes())
        return samples[..., :3] if image.mode == "RGB" else samples
    if image.format == "JPEG2000" and image.mode not in ("CMYK", "P", "PA"):
        return imagecodecs.jpeg2k_decode(path.read_bytes())
    # A strip at a time, since Pillow makes two more copies on the way to an array.
    mode = {"CMYK": "RGB", "YCbCr": "RGB", "PA": "RGBA"}.get(image.mode)
    rows = max(_STRIP_PIXELS // image.width, 1)
    for top in range(0, image.height, rows):
        part = image.crop((0, top, image.width, min(top + rows, image.height)))
        strip = np.asarray(part.convert(mode) if mode else part)
        if top == 0:
            samples = np.empty((image.height, *strip.shape[1:]), strip.dtype)
        samples[top : top + rows] = strip
    return samples


def _exif(image: ImageFile) -> tuple[int, bool]:
    """The orientation, and whether a camera took the picture."""
    exif = Image.Exif()
    with warnings.catch_warnings(action="ignore"):
        try:
            exif.load(image.info.get("exif", b""))
            orientation = exif.get(ExifTags.Base.Orientation, 1)
            is_from_camera = any(
                ExifTags.Base[tag] in exif.get_ifd(ExifTags.IFD.Exif) for tag in CAMERA_TAGS
            )
        except Exception:  # damaged notes are no reason to refuse whole pixels
            return 1, False
    return int(orientation) if orientation in range(1, 9) else 1, is_from_camera
