"""Reading one TIFF page by window."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from io import FileIO
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from tifffile import COMPRESSION, EXTRASAMPLE, PHOTOMETRIC, PLANARCONFIG

from napari_stroke.errors import StrokeError
from napari_stroke.io.reading import damaged_image, decoding
from napari_stroke.model import Window
from napari_stroke.scan import colour
from napari_stroke.scan.colour import ConvertedPixels, PixelsWithAlpha
from napari_stroke.scan.pixels import ArrayPixels, Pixels, check_loadable
from napari_stroke.scan.tiles import CACHE_BYTES, TiledPixels

_JPEG = (COMPRESSION.OJPEG, COMPRESSION.JPEG, COMPRESSION.ALT_JPEG, COMPRESSION.JPEG_LOSSY)
_GREY = (PHOTOMETRIC.MINISBLACK, PHOTOMETRIC.MINISWHITE)


def page_pixels(page: Any, *, load: bool, shift: int = 0) -> Pixels:
    """The brightness that a page or frame of an open file stands for.

    With `load` it is decoded now, else by window. Its data lies `shift` bytes after where the page
    says: very large ImageJ stacks describe only their first page.
    """
    key = page.keyframe
    if key.is_tiled:
        check_loadable(page.parent.filename, math.prod(key.chunks) * key.dtype.itemsize)
    is_raw = _is_raw(key) and all(page.databytecounts)
    by_window = _RawRows(page, shift) if is_raw else _Segments(page, shift)
    stored = ArrayPixels(by_window.read_uncached()) if load or has_huge_strips(key) else by_window
    return _as_brightness(_without_alpha(stored, key), key)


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


class _TrainingArea(TiledPixels):
    """What is needed to read a page after its file is closed.

    No handle is kept, so threads share nothing and Windows lets the user move the file.
    """

    def __init__(self, page: Any, shift: int, tile: tuple[int, int]) -> None:
        key = page.keyframe
        samples = key.samplesperpixel
        depth = samples if key.planarconfig == PLANARCONFIG.CONTIG else 1
        super().__init__((samples, key.imagelength, key.imagewidth), key.dtype, (depth, *tile))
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
        if (self._offsets + self._counts).max() > self._file_size:
            raise damaged_image(self._path, "it ends before its pixels do")

    def read_uncached(self) -> NDArray[Any]:
        whole = Window.whole(self.shape[1:])
        parts = [self.load(band, whole) for band in range(0, self.shape[0], self.tile_shape[0])]
        return parts[0] if len(parts) == 1 else np.concatenate(parts)

    def _index(self, first_band: int, row: int, column: int) -> int:
        strip = first_band * self._down + row // self._height
        return strip * self._across + column // self._width

    @contextmanager
    def _opened(self) -> Iterator[FileIO]:
        with decoding(self._path), self._path.open("rb", buffering=0) as stream:
            if stream.seek(0, 2) != self._file_size:
                raise StrokeError(f"{self._path.name} has changed on the disk. Open it again.")
            yield stream


class _Segments(_TrainingArea):
    """A page of tiles or strips that each have to be decoded whole."""

    def __init__(self, page: Any, shift: int) -> None:
        key = page.keyframe
        height = key.tilelength if key.is_tiled else key.rowsperstrip
        width = key.tilewidth if key.is_tiled else key.imagewidth
        super().__init__(page, shift, (height * math.ceil(32 / height), width))
        is_jpeg = key.compression in _JPEG
        tables = {"jpegtables": page.jpegtables, "jpegheader": key.jpegheader} if is_jpeg else {}
        self._decode = partial(key.decode, **tables)
        self._empty = np.nan if self.dtype.kind == "f" else 0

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
                        segment = self._decode(stream.read(self._counts[index]), index)[0][0]
                        height, width = part.shape
                        target[...] = segment[:height, :width].transpose(2, 0, 1)
                    else:
                        target[...] = self._empty
        return values


class _RawRows(_TrainingArea):
    """A page of uncompressed strips, from which any part of a row can be read."""

    def __init__(self, page: Any, shift: int) -> None:
        super().__init__(page, shift, (128, 1024))
        self._stored_dtype = self.dtype.newbyteorder(page.parent.byteorder)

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
            if key.is_shaped and not _looks_like_opacity(colour.probe(stored, sample)):
                break
            return PixelsWithAlpha(stored, sample)
    return stored


def _looks_like_opacity(values: NDArray[Any]) -> bool:
    return bool(np.isin(values, (0, values.max())).mean() > 0.5)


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
