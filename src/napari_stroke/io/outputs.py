"""The files that `restore`, `batch` and `suggest` leave for one scan."""

import os
from pathlib import Path

from napari_stroke.io.document_file import write_document
from napari_stroke.io.label_images import write_evidence, write_labels
from napari_stroke.io.overwriting import protect_scans
from napari_stroke.model import Document


def write_outputs(document: Document, folder: str | os.PathLike[str], name: str) -> list[Path]:
    """Write NAME.labels.tif, NAME.evidence.tif and NAME.strokes.json, and return those paths."""
    labels, evidence, strokes = (
        Path(folder, f"{name}.{ending}")
        for ending in ("labels.tif", "evidence.tif", "strokes.json")
    )
    for path in labels, evidence, strokes:
        protect_scans(path, [document.scan])
    write_document(document, strokes)  # first, because the images can be drawn again from it
    write_labels(document, labels)
    write_evidence(document, evidence)
    return [labels, evidence, strokes]
