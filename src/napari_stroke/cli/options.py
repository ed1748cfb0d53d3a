"""The arguments and options that several commands share."""

import glob
from collections.abc import Iterable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from napari_stroke.errors import StrokeError
from napari_stroke.io.file_names import name_key
from napari_stroke.scan.band_names import natural_key

if TYPE_CHECKING:
    from napari_stroke.scan.scan import Scan


class MethodName(StrEnum):
    adaptive = "adaptive"
    paper = "paper"


class ShapeName(StrEnum):
    pen = "pen"
    ink = "ink"


ImageArgument = Annotated[
    Path,
    typer.Argument(
        metavar="IMAGE", help="The scan: a file, or a folder with a file for each band."
    ),
]
NodesArgument = Annotated[
    Path, typer.Argument(metavar="NODES", help="The CSV file that holds the nodes.")
]
OutOption = Annotated[
    Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")
]
ScanOption = Annotated[
    Path | None, typer.Option("--scan", metavar="IMAGE", help="The scan, if it has moved.")
]
MethodOption = Annotated[MethodName, typer.Option("--method", help="How strokes are fitted.")]
ShapeOption = Annotated[
    ShapeName, typer.Option("--shape", help="Draw the pen's discs, or follow the ink's own edge.")
]
TraceOption = Annotated[bool, typer.Option("--trace", help="Follow the ink between distant nodes.")]
ObjectOption = Annotated[
    bool, typer.Option("--object", help="Also write NAME.object.tif, which is 0 off the sherd.")
]
BandsOption = Annotated[
    str | None,
    typer.Option(
        "--bands", metavar="LIST", help="Fit only these bands, counted from 1 or by name: 1,3-5."
    ),
]
PixelSizeOption = Annotated[
    float | None,
    typer.Option("--pixel-size", metavar="MM", help="The side of a pixel in millimetres."),
]
EncodingOption = Annotated[
    str | None,
    typer.Option(
        "--encoding", metavar="NAME", help="The code page of nodes that are not Unicode: cp1255."
    ),
]


def expanded(paths: Iterable[Path]) -> list[Path]:
    """The files that * and ? stand for, which the shells of Windows leave to the program."""
    found: list[Path] = []
    for path in paths:
        pattern = str(path).replace("[", "[[]")  # brackets are plain signs in a name
        matches = glob.glob(pattern)  # noqa: PTH207 (pathlib takes no absolute pattern)
        is_plain = str(path) in matches or not matches
        found += [path] if is_plain else map(Path, sorted(matches, key=natural_key))
    return found


def chosen_bands(text: str | None, scan: "Scan") -> tuple[int, ...] | None:
    """The bands that a `BandsOption` names, counted from 0."""
    if text is None:
        return None
    names = [name_key(name) for name in scan.info.band_names]
    numbers = {str(band + 1): band for band in range(scan.band_count)}
    bands: set[int] = set()
    for word in (word.strip() for word in name_key(text).split(",")):
        first, _, last = word.partition("-")
        if first in numbers and numbers.get(last or first, -1) >= numbers[first]:
            bands.update(range(numbers[first], numbers[last or first] + 1))
        elif word in names:
            bands.add(names.index(word))
        else:
            raise StrokeError(
                f"{scan.info.name} has no band '{word}'. Give numbers from 1 to "
                f"{scan.band_count}, or names such as '{scan.info.band_names[0]}'."
            )
    return tuple(sorted(bands))
