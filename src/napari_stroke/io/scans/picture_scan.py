"""Reading PNG, JPEG, JPEG 2000, BMP and WebP, which have to be decoded whole."""

import warnings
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

from napari_stroke.io.scans import signatures
from napari_stroke.io.scans.pixel_size import size_from_resolution
from napari_stroke.model import ScanInfo
from napari_stroke.scan.band_names import RGB_NAMES, numbered_names
from napari_stroke.scan.colour import PixelsWithAlpha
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


def read_picture(path: Path, signature: bytes) -> Scan:
    kind = next(kind for start, kind in _KINDS.items() if signature.startswith(start))
    with path.open("rb") as stream, kind(stream) as image:
        shape = (image.height, image.width)
        check_size(path.name, (1, *shape))
        # Pillow does not tell the depth of colour, so a pixel is taken at its largest.
        depth = 1 if image.mode in ("1", "L") or image.format == "JPEG" else 2
        check_loadable(path.name, depth * len(image.getbands()) * image.height * image.width)
        orientation, is_from_camera = _exif(image)
        # A camera cannot know how large the object is, whatever resolution it writes.
        dpi = (0, 0) if is_from_camera else image.info.get("dpi", (0, 0))
        samples = _samples(path, image)
    pixels: Pixels = ArrayPixels(np.moveaxis(np.atleast_3d(samples), 2, 0))
    if pixels.shape[0] in (2, 4):
        pixels = PixelsWithAlpha(pixels, pixels.shape[0] - 1)
    info = ScanInfo(
        shape=shape,
        band_names=RGB_NAMES if pixels.shape[0] == 3 else numbered_names(pixels.shape[0]),
        pixel_size=size_from_resolution(float(dpi[0]), float(dpi[1]), "inch"),
        orientation=orientation,
    )
    return Scan(pixels, info)


def _samples(path: Path, image: ImageFile) -> NDArray[Any]:
    """The stored grid as grey or RGB, perhaps with alpha."""
    # Pillow would cut 16-bit colour down to 8 bits.
    if image.format == "PNG" and image.mode not in ("1", "L", "P", "I;16"):
        samples = imagecodecs.png_decode(path.read_bytes())
        return samples[..., :3] if image.mode == "RGB" else samples
    if image.format == "JPEG2000" and image.mode not in ("CMYK", "P", "PA"):
        return imagecodecs.jpeg2k_decode(path.read_bytes())
    if image.mode in ("P", "PA"):
        colours = np.asarray(image.convert("RGBA"))
        is_grey = (colours[..., :3] == colours[..., :1]).all()
        return colours[..., ::3].copy() if is_grey else colours
    return np.asarray(image.convert("RGB") if image.mode in ("CMYK", "YCbCr") else image)


def _exif(image: ImageFile) -> tuple[int, bool]:
    """The orientation, and whether a camera took the picture."""
    exif = Image.Exif()
    with warnings.catch_warnings(action="ignore"):
        try:
            exif.load(image.info.get("exif", b""))
            orientation = exif.get(ExifTags.Base.Orientation, 1)
            is_from_camera = ExifTags.Base.FocalLength in exif.get_ifd(ExifTags.IFD.Exif)
        except Exception:  # damaged notes are no reason to refuse whole pixels
            return 1, False
    return int(orientation) if orientation in range(1, 9) else 1, is_from_camera
