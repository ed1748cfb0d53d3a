"""A binary image and a photograph of each character, filed by letter."""

import secrets
import shutil
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from PIL import Image

from napari_stroke.errors import StrokeError
from napari_stroke.io.exports.png import save_png
from napari_stroke.io.exports.tables import Cell, write_table
from napari_stroke.io.file_names import FileNames
from napari_stroke.model import Character, Document, ScanInfo, Shape, Window
from napari_stroke.render.scan_picture import ScanPicture
from napari_stroke.render.upright import upright_character, upright_pixels, upright_shape

_MARGIN = 3  # pen radii round a character
_HEADER = ("scan", "character", "letter", "status", "binary", "photograph", *Window._fields)


def write_crops(
    sources: Iterable[tuple[Document, ScanPicture]], folder: Path, shape: Shape = "pen"
) -> None:
    """Fill a new or empty folder with LETTER/SCAN-ID.binary.png, .photograph.png and index.csv."""
    letters, scans = FileNames(), FileNames()
    rows: list[list[Cell]] = []
    with _new_folder(folder) as temporary:
        for number, (document, photograph) in enumerate(sources):
            scan = document.scan
            prefix = scans.name(number, scan.name or "scan")
            for character in document.kept:
                if not character.fits:
                    continue
                if (window := _window(character, shape).overlap(Window.whole(scan.shape))).is_empty:
                    continue
                letter = unicodedata.normalize("NFC", character.letter.strip())
                stem = f"{letters.name(letter, letter or 'no letter')}/{prefix}-{character.id}"
                binary, shown = _pictures(character, scan, photograph, window, shape)
                images = {f"{stem}.binary.png": binary, f"{stem}.photograph.png": shown}
                (temporary / stem).parent.mkdir(exist_ok=True)
                for name, image in images.items():
                    save_png(image, temporary / name, scan.pixel_size)
                rows.append(
                    [scan.name, character.id, character.letter, character.status, *images, *window]
                )
        write_table(temporary / "index.csv", _HEADER, rows)


def _pictures(
    character: Character, scan: ScanInfo, photograph: ScanPicture, window: Window, shape: Shape
) -> tuple[Image.Image, Image.Image]:
    """The character in black on white, and its photograph, both upright."""
    if scan.rotation:  # drawn anew in the upright grid, which is sharper than turning its pixels
        character = upright_character(character, scan)
        scan, window = ScanInfo(shape=upright_shape(scan)), _window(character, shape)
        shown = photograph.upright_crop(window)
    else:
        shown = photograph.crop(window)
    alone = Document(scan, (character,)).labels(window=window, shape=shape)
    return Image.fromarray(upright_pixels((alone == 0) * np.uint8(255), scan)), shown


def _window(character: Character, shape: Shape) -> Window:
    discs = np.concatenate([fit.spline.discs() for fit in character.fits])
    margin = discs[:, 2].max() + _MARGIN * np.median(discs[:, 2])
    window = Window.around(discs, margin)
    if shape == "pen":
        return window
    # A touch-up may reach further.
    windows = [window, *(stroke.ink_window for stroke in character.strokes if stroke.fit)]
    return Window.holding(windows)


@contextmanager
def _new_folder(folder: Path) -> Iterator[Path]:
    """Yield a temporary folder that takes the place of `folder` if the block succeeds."""
    target = folder.resolve()
    temporary = target.parent / f".{secrets.token_hex(6)}.partial"
    try:
        # Crops of an earlier export would stay filed under letters that have changed since.
        if target.exists() and (not target.is_dir() or any(target.iterdir())):
            raise StrokeError(f"{folder} is in use. Choose a new or empty folder for the crops.")
        temporary.mkdir(parents=True)
        yield temporary
        if target.exists():  # it stays, since a shell or a file dialog may be standing in it
            for item in list(temporary.iterdir()):
                item.rename(target / item.name)
        else:
            temporary.rename(target)
    except OSError as error:
        raise StrokeError(
            f"Could not write {folder}: {error.strerror or error}. "
            "Free some space, or choose another folder."
        ) from error
    finally:
        shutil.rmtree(temporary, ignore_errors=True)
