"""The work on one scan that several commands share."""

from dataclasses import dataclass
from pathlib import Path

from napari_stroke.alignment.bands import out_of_register
from napari_stroke.cli import options
from napari_stroke.cli.console import progress_bar, tell
from napari_stroke.ink.object.finder import with_object
from napari_stroke.io.nodes.nodes_csv import read_nodes
from napari_stroke.io.scans.scan_file import read_scan
from napari_stroke.model import Document, Method, Settings, Shape
from napari_stroke.model.checks import check_nodes
from napari_stroke.progress import finish
from napari_stroke.restoration import new_document, restore_strokes
from napari_stroke.scan.scan import Scan


@dataclass(frozen=True)
class Choices:
    """What the command line says about reading and fitting, whichever the scan."""

    method: Method = "adaptive"
    trace: bool = False
    bands: str | None = None
    pixel_size: float | None = None
    encoding: str | None = None
    write_object: bool = False
    shape: Shape = "pen"


def read_inputs(image: Path, nodes: Path, choices: Choices) -> tuple[Scan, Document]:
    """The scan, and a document that knows its object and whose nodes can all be fitted."""
    scan = read_scan(image, pixel_size=choices.pixel_size)
    bands = options.chosen_bands(choices.bands, scan)
    settings = Settings(method=choices.method, trace=choices.trace, bands=bands)
    document = new_document(scan, read_nodes(nodes, encoding=choices.encoding), settings)
    for stroke in document.strokes:
        check_nodes(stroke, scan.shape)
    document = with_object(scan, document, only_if_quick=not choices.write_object)
    return noting_register(scan, document), document


def noting_register(scan: Scan, document: Document) -> Scan:
    """The scan, with a note if its bands are out of register."""
    notice = finish(out_of_register(scan, document))
    cure = "Register them in the window's Bands tab, or choose among them with --bands."
    return scan.with_notes(f"{notice} {cure}") if notice else scan


def restore_with_progress(scan: Scan, document: Document) -> Document:
    tell(scan.notes)
    restored = []
    with progress_bar("Restoring") as progress:
        for stroke in restore_strokes(scan, document):
            restored.append(stroke)
            progress(len(restored) / len(document.strokes))
    return document.with_strokes(restored)
