"""The files that `restore`, `batch` and `suggest` leave for one scan."""

from collections.abc import Sequence
from pathlib import Path

from napari_stroke.io.document.document_file import DOCUMENT_SUFFIX, write_unedited
from napari_stroke.io.exports.label_images import write_evidence, write_labels
from napari_stroke.io.overwriting import check_replaceable
from napari_stroke.io.scans.scan_file import OUTPUT_IMAGES
from napari_stroke.model import Document


def write_outputs(document: Document, folder: Path, inputs: Sequence[Path] = ()) -> list[Path]:
    """Write NAME.labels.tif, NAME.evidence.tif and NAME.strokes.json, and return those paths.

    They replace a command's earlier results, but never a scan, other `inputs` or later edits.
    """
    paths = [folder / (document.scan.name + end) for end in (*OUTPUT_IMAGES, DOCUMENT_SUFFIX)]
    for path in paths:
        check_replaceable(path, [document], inputs)
    labels, evidence, strokes = paths
    write_unedited(document, strokes)  # first, because the images can be drawn again from it
    write_labels(document, labels)
    write_evidence(document, evidence)
    return paths
