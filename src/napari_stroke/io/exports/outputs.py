"""The files that `restore`, `batch` and `suggest` leave for one scan."""

from collections.abc import Sequence
from pathlib import Path

from napari_stroke.io.document.document_file import DOCUMENT_SUFFIX, write_unedited
from napari_stroke.io.exports.label_images import write_evidence, write_labels, write_object
from napari_stroke.io.overwriting import check_replaceable
from napari_stroke.io.scans.scan_file import OUTPUT_IMAGES
from napari_stroke.model import Document, Shape


def write_outputs(
    document: Document,
    folder: Path,
    inputs: Sequence[Path] = (),
    *,
    object_too: bool = False,
    shape: Shape = "pen",
) -> list[Path]:
    """Write NAME.labels.tif, NAME.evidence.tif and NAME.strokes.json, and return those paths.

    With `object_too`, NAME.object.tif follows them.
    They replace a command's earlier results, but never a scan, other `inputs` or later edits.
    """
    labels, evidence, object_mask, strokes = (
        folder / (document.scan.name + end) for end in (*OUTPUT_IMAGES, DOCUMENT_SUFFIX)
    )
    paths = [labels, evidence, strokes, *([object_mask] if object_too else [])]
    for path in paths:
        check_replaceable(path, [document], inputs)
    write_unedited(document, strokes)  # first, because the images can be drawn again from it
    write_labels(document, labels, shape=shape)
    write_evidence(document, evidence, shape)
    if object_too:
        write_object(document, object_mask)
    return paths
