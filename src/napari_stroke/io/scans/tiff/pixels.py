"""Reading one TIFF page by window."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from io import FileIO
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
from numpy.typing import NDArray
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG, TIFF

from napari_stroke.errors import StrokeError
from napari_stroke.io.reading import damaged_image, decoding
from napari_stroke.model import Window
from napari_stroke.scan import colour
from napari_stroke.scan.colour import ConvertedPixels
from napari_stroke.scan.no_data import PixelsWithAlpha, stored_value, with_no_data
from napari_stroke.scan.pixels import ArrayPixels, Pixels, check_loadable, stacked
from napari_stroke.scan.tiles import CACHE_BYTES, TiledPixels

_JPEG = (COMPRESSION.OJPEG, COMPRESSION.JPEG, COMPRESSION.ALT_JPEG, COMPRESSION.JPEG_LOSSY)
_FAX = (COMPRESSION.CCITTRLE, COMPRESSION.CCITTFAX3, COMPRESSION.CCITTFAX4)
_LEAST_OPAQUE = 0.35
_GREY = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE)


def page_pixels(page: Any, *, shift: int = 0, mask: Any = None) -> Pixels:
    """The brightness that a page or frame of an open file stands for.

    Its data lies `shift` bytes after where the page says: very large ImageJ stacks describe only
    their first page. Where the page `mask` is 0, it has no data.
    """
    key = page.keyframe
    stored = with_no_data(stored_pixels(page, shift), declared_no_data(key))
    pixels = _as_brightness(_without_alpha(stored, key), key)
    if mask is not None and _looks_like_opacity(colour.probe(valid := stored_pixels(mask), 0)):
        return PixelsWithAlpha(stacked([pixels, valid]), pixels.shape[0])
    return pixels


def stored_pixels(page: Any, shift: int = 0) -> Pixels:
    key = page.keyframe
    if key.is_tiled:
        check_loadable(page.parent.filename, math.prod(key.chunks) * key.dtype.itemsize)
    is_raw = _is_raw(key) and all(page.databytecounts)
    stored = _RawRows(page, shift) if is_raw else _Segments(page, shift)
    if has_huge_strips(key):
        stored.preload()
    return stored


def declared_no_data(key: Any) -> object:
    """GDAL's tag, which QGIS, ENVI and ArcGIS write too. Often only the first page has it."""
    return key.tags.valueof("GDAL_NODATA", key.parent.pages.first.tags.valueof("GDAL_NODATA"))


def has_huge_strips(key: Any) -> bool:
    """Whether a page must be loaded, since the cache would drop its strips between strokes."""
    return not _is_raw(key) and math.prod(key.chunks) * key.dtype.itemsize > CACHE_BYTES // 16


def _is_raw(key: Any) -> bool:
    return (
        key.compression == COMPRESSION.NONE
        and not (key.is_tiled or key.is_subsampled)
        and (key.predictor, key.fillorder, key.bitspersample) == (1, 1, 8 * key.dtype.itemsize)
    )


def is_colour(page: Any) -> bool:
    return page.keyframe.photometric not in _GREY


class _Page(TiledPixels):
    """What is needed to read a page after its file is closed.

    No handle is kept, so threads share nothing and Windows lets the user move the file.
    """

    def __init__(self, page: Any, shift: int, tile: tuple[int, int]) -> None:
        key = page.keyframe
        samples = key.samplesperpixel
        depth = samples if key.planarconfig == PLANARCONFIG.CONTIG else 1
        super().__init__((samples, key.imagelength, key.imagewidth), key.dtype, (depth, *tile))
        self._loaded: ArrayPixels | None = None
        self._path = Path(page.parent.filehandle.path)
        self._file_size = page.parent.filehandle.size
        self._offsets = np.array(page.dataoffsets, np.int64) + shift
        self._counts = np.array(page.databytecounts, np.int64)
        self._height, self._width = (
            (key.tilelength, key.tilewidth)
            if key.is_tiled
            else (min(key.rowsperstrip, key.imagelength), key.imagewidth)
        )
        self._down = math.ceil(key.imagelength / self._height)
        self._across = math.ceil(key.imagewidth / self._width)
        if len(self._offsets) < self._down * self._across * samples // depth:
            raise damaged_image(self._path, "parts of the picture are missing")
        # A part that was left out on purpose has no place in the file either.
        if ((self._counts == 0) & (self._offsets != shift)).any() and not key.is_tiled:
            raise damaged_image(self._path, "some of its strips are empty")
        if (self._offsets + self._counts).max() > self._file_size:
            raise damaged_image(self._path, "it ends before its pixels do")

    def preload(self) -> None:
        if self._loaded is None:
            self._loaded = ArrayPixels(self._whole())

    def read(self, window: Window, bands: Sequence[int]) -> NDArray[Any]:
        return self._loaded.read(window, bands) if self._loaded else super().read(window, bands)

    def _whole(self) -> NDArray[Any]:
        whole, depth = Window.whole(self.shape[1:]), self.tile_shape[0]
        if depth == self.shape[0]:
            return self.load(0, whole)
        values = np.empty(self.shape, self.dtype)
        for band in range(0, self.shape[0], depth):
            values[band : band + depth] = self.load(band, whole)
        return values

    def _index(self, first_band: int, row: int, column: int) -> int:
        strip = first_band * self._down + row // self._height
        return strip * self._across + column // self._width

    @contextmanager
    def _opened(self) -> Iterator[FileIO]:
        with decoding(self._path), self._path.open("rb", buffering=0) as stream:
            if stream.seek(0, 2) != self._file_size:
                raise StrokeError(f"{self._path.name} has changed on the disk. Open it again.")
            yield stream


class _Segments(_Page):
    """A page of tiles or strips that each have to be decoded whole."""

    def __init__(self, page: Any, shift: int) -> None:
        key = page.keyframe
        height = key.tilelength if key.is_tiled else key.rowsperstrip
        width = key.tilewidth if key.is_tiled else key.imagewidth
        super().__init__(page, shift, (height * math.ceil(32 / height), width))
        is_jpeg = key.compression in _JPEG
        tables = {"jpegtables": page.jpegtables, "jpegheader": key.jpegheader} if is_jpeg else {}
        self._decode = partial(key.decode, **tables)
        no_data = stored_value(declared_no_data(key), self.dtype)
        self._empty = np.nan if self.dtype.kind == "f" else no_data or 0
        self._key = key

    def load(self, first_band: int, tile: Window) -> NDArray[Any]:
        values = np.empty((self.tile_shape[0], *tile.shape), self.dtype)
        with self._opened() as stream:
            for top in range(tile.top, tile.bottom, self._height):
                for left in range(tile.left, tile.right, self._width):
                    part = Window(top, left, top + self._height, left + self._width).overlap(tile)
                    target = values[:, *part.within(tile)]
                    index = self._index(first_band, top, left)
                    if self._counts[index]:
                        stream.seek(self._offsets[index])
                        data = stream.read(self._counts[index])
                        height, width = part.shape
                        segment = self._decode(data, index)[0][0]
                        self._check_filled(data, segment, height, width)
                        target[...] = segment[:height, :width].transpose(2, 0, 1)
                    else:
                        target[...] = self._empty
        return values

    def _check_filled(self, data: bytes, segment: NDArray[Any], height: int, width: int) -> None:
        """Newer versions of tifffile pad a part that ends early, and only write that to a log."""
        key = self._key
        if key.compression in TIFF.IMAGE_COMPRESSIONS or key.compression in _FAX:
            return
        last, before = segment[height - 1, width - 1, -1], segment[height - 1, width - 2, -1]
        if not key.nodata and last != {1: 0, 2: before}.get(key.predictor, last):
            return  # it does not end as padding would, which spares most parts a second decoding
        if key.fillorder == 2:
            data = bytes(imagecodecs.bitorder_decode(data))
        found = len(TIFF.DECOMPRESSORS[key.compression](data, out=segment.nbytes))
        bits = np.sum(np.broadcast_to(key.bitspersample, key.samplesperpixel)[: segment.shape[2]])
        full, cropped = (height * math.ceil(n * bits / 8) for n in (segment.shape[1], width))
        if found < full and found != cropped:
            raise damaged_image(self._path, "a part of the picture ends early")


class _RawRows(_Page):
    """A page of uncompressed strips, from which any part of a row can be read."""

    def __init__(self, page: Any, shift: int) -> None:
        super().__init__(page, shift, (128, 1024))
        self._stored_dtype = self.dtype.newbyteorder(page.parent.byteorder)
        # Programs often misstate the length of the last strip, but not of the others.
        inner = self._counts[: self._down - 1]
        if (inner < self._height * self._width * self.tile_shape[0] * self.dtype.itemsize).any():
            raise damaged_image(self._path, "a part of the picture ends early")

    def load(self, first_band: int, tile: Window) -> NDArray[Any]:
        rows = np.empty((*tile.shape, self.tile_shape[0]), self._stored_dtype)
        with self._opened() as stream:
            for number, row in enumerate(rows, start=tile.top):
                start = self._offsets[self._index(first_band, number, 0)]
                stream.seek(
                    start + (number % self._height * self._width + tile.left) * row[0].nbytes
                )
                if stream.readinto(row.view(np.uint8).data) < row.nbytes:
                    raise damaged_image(self._path, "it ends before its pixels do")
        return rows.transpose(2, 0, 1).astype(self.dtype, copy=False)


def _without_alpha(stored: Pixels, key: Any) -> Pixels:
    first_extra = stored.shape[0] - len(key.extrasamples)
    for sample, kind in enumerate(key.extrasamples, start=first_extra):
        if kind in (EXTRASAMPLE.ASSOCALPHA, EXTRASAMPLE.UNASSALPHA):
            # Unless told otherwise, tifffile calls the last of any four bands alpha.
            values = colour.probe(stored, sample)
            if key.is_shaped and values.any() and not _looks_like_opacity(values):
                break
            return PixelsWithAlpha(stored, sample)
    return stored


def _looks_like_opacity(values: NDArray[Any]) -> bool:
    """Whether they are clear or opaque, and opaque over more than a mask of the ink would be."""
    opaque = (values == values.max()).mean() if values.any() else 0
    return bool(opaque + (values == 0).mean() > 0.5 and opaque > _LEAST_OPAQUE)


def _as_brightness(stored: Pixels, key: Any) -> Pixels:
    match key.photometric:
        case PHOTOMETRIC.MINISWHITE:
            white = 2**key.bitspersample - 1 if stored.dtype.kind == "u" else 1
            return ConvertedPixels(stored, partial(colour.inverted, white=white))
        case PHOTOMETRIC.PALETTE:
            palette = np.asarray(key.colormap)
            # Most programs stretch 8-bit colours to 16 bits, by 256 or by 257.
            if (((palette & 255) == 0) | ((palette & 255) == palette >> 8)).all():
                palette = (palette >> 8).astype(np.uint8)
            return ConvertedPixels(stored, partial(colour.from_palette, palette=palette))
        case PHOTOMETRIC.SEPARATED if stored.shape[0] >= 4:
            return ConvertedPixels(stored, colour.from_cmyk)
        case PHOTOMETRIC.CIELAB if stored.shape[0] >= 3:
            return ConvertedPixels(stored, colour.from_lab)
        case PHOTOMETRIC.YCBCR if stored.shape[0] >= 3 and key.compression not in _JPEG:
            return ConvertedPixels(stored, colour.from_ycbcr)
    return stored
