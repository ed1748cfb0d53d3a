"""Label, mask, evidence and object images, as TIFF or PNG in the scan's stored grid."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Literal

import imagecodecs
import numpy as np
import tifffile
from numpy.typing import NDArray
from PIL import Image

from napari_stroke.errors import StrokeError
from napari_stroke.io.atomic import atomic_write
from napari_stroke.io.export_mark import SOFTWARE
from napari_stroke.io.exports.png import save_png
from napari_stroke.model import Document, ScanInfo, Shape, Window

_STRIP_ROWS = 256
# Without colours, the values 0 to 3 would all look black in other programs.
_EVIDENCE_PALETTE = ((255, 255, 255), (0, 0, 0), (230, 159, 0), (86, 180, 233))


@dataclass(frozen=True)
class _Raster:
    scan: ScanInfo
    draw: Callable[..., NDArray[Any]]  # takes the keyword `window`
    dtype: type[np.unsignedinteger[Any]]
    description: str
    palette: tuple[tuple[int, int, int], ...] = ()

    def strips(self) -> Iterator[tuple[Window, NDArray[Any]]]:
        height, width = self.scan.shape
        for top in range(0, height, _STRIP_ROWS):
            window = Window(top, 0, min(top + _STRIP_ROWS, height), width)
            yield window, self.draw(window=window).astype(self.dtype, copy=False)


def write_labels(
    document: Document,
    path: Path,
    by: Literal["character", "stroke"] = "character",
    shape: Shape = "pen",
) -> None:
    """Write the ids of characters or of strokes."""
    # napari takes 32-bit integers for labels whatever the file is called. PNG stops at 16 bits.
    dtype = np.uint16 if _is_png(path) else np.uint32
    strokes = [stroke for character in document.kept for stroke in character.strokes]
    highest = max((item.id for item in (strokes if by == "stroke" else document.kept)), default=0)
    if highest > np.iinfo(dtype).max:
        raise StrokeError(f"The id {highest:,} is too high for a PNG. Export the labels as .tif.")
    description = f"Labels by {by}. 0 is the background; the higher id wins an overlap."
    _write(
        _Raster(document.scan, partial(document.labels, by, shape=shape), dtype, description), path
    )


def write_mask(document: Document, path: Path, shape: Shape = "pen") -> None:
    """Write 255 on the strokes and 0 elsewhere."""

    def draw(window: Window) -> NDArray[np.uint8]:
        return (document.labels(window=window, shape=shape) > 0) * np.uint8(255)

    _write(_Raster(document.scan, draw, np.uint8, "Mask: 0 background, 255 stroke."), path)


def write_evidence(document: Document, path: Path, shape: Shape = "pen") -> None:
    """Write 0 for background, 1 for seen, 2 for inferred and 3 for faint."""
    description = "Evidence: 0 background, 1 seen, 2 inferred, 3 faint."
    draw = partial(document.evidence, shape=shape)
    _write(_Raster(document.scan, draw, np.uint8, description, _EVIDENCE_PALETTE), path)


def write_object(document: Document, path: Path) -> None:
    """Write 255 on the object and 0 off it."""

    def draw(window: Window) -> NDArray[np.uint8]:
        return document.object_mask(window) * np.uint8(255)

    _write(_Raster(document.scan, draw, np.uint8, "Object: 0 backdrop, 255 object."), path)


def _is_png(path: Path) -> bool:
    return path.suffix.lower() == ".png"


def _write(raster: _Raster, path: Path) -> None:
    with atomic_write(path) as temporary:
        if _is_png(path):
            _write_png(raster, temporary)
        else:
            _write_tiff(raster, temporary, ome=path.stem.lower().endswith(".ome"))


def _write_png(raster: _Raster, path: Path) -> None:
    image = Image.new("I;16" if raster.dtype is np.uint16 else "L", raster.scan.shape[::-1])
    for window, pixels in raster.strips():
        image.paste(Image.fromarray(pixels), (0, window.top))
    if raster.palette:
        image.putpalette(bytes(level for colour in raster.palette for level in colour))
    save_png(image, path, raster.scan.pixel_size)


def _write_tiff(raster: _Raster, path: Path, *, ome: bool) -> None:
    options: dict[str, Any] = {"metadata": None, "description": raster.description}
    if ome:
        options = {"metadata": {"axes": "YX", "Description": raster.description}}
    if size := raster.scan.pixel_size:
        options |= {"resolution": (10 / size, 10 / size), "resolutionunit": "CENTIMETER"}
        if ome:
            for axis in "XY":
                options["metadata"][f"PhysicalSize{axis}"] = size
                options["metadata"][f"PhysicalSize{axis}Unit"] = "mm"
    if raster.palette:
        options["colormap"] = np.zeros((3, 256), np.uint16)
        options["colormap"][:, : len(raster.palette)] = 257 * np.transpose(raster.palette)
    # Strips and not tiles, which ImageJ's own reader refuses.
    strips = (bytes(imagecodecs.deflate_encode(part.tobytes())) for _, part in raster.strips())
    tifffile.imwrite(
        path,
        strips,
        shape=raster.scan.shape,
        dtype=raster.dtype,
        photometric="palette" if raster.palette else "minisblack",
        compression="zlib",
        rowsperstrip=_STRIP_ROWS,
        software=SOFTWARE,
        ome=ome,
        **options,
    )
