"""The guard against overwriting: which files a result must not replace."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from napari_stroke.errors import StrokeError
from napari_stroke.io.document.document_file import DOCUMENT_SUFFIX, check_holds_no_edits
from napari_stroke.io.export_mark import file_head, is_export
from napari_stroke.io.nodes.nodes_csv import is_node_file, read_nodes
from napari_stroke.io.scans import signatures
from napari_stroke.model import Document


def check_replaceable(
    path: Path, documents: Sequence[Document], inputs: Sequence[Path] = (), *, nodes: bool = False
) -> None:
    """Raise a `StrokeError` unless a result made from `documents` may be written to `path`.

    It may replace an earlier result, but no scan, none of the other `inputs`, no edited document
    and no nodes. Only if it is itself a file of `nodes` may it replace an earlier state of them.
    """
    sources = {
        **{Path(f): "a photograph" for d in documents for p in d.photographs for f in p.info.paths},
        **{Path(file): "the scan" for document in documents for file in document.scan.paths},
        **dict.fromkeys(inputs, "an input"),
    }
    for source, what in sources.items():
        with suppress(OSError):
            if path.samefile(source):
                raise StrokeError(f"{path} is {what}: this would replace it. Choose another name.")
    if is_export(path):
        return
    # This covers a scan that has been renamed, and the scans of other documents.
    if signatures.is_image(file_head(path)):
        raise StrokeError(
            f"{path} is an image that napari-stroke did not export, so it may be a scan. "
            "Choose another name, or delete that file first."
        )
    if path.name.endswith(DOCUMENT_SUFFIX):
        check_holds_no_edits(path, documents[0])
    elif is_node_file(path) and not (nodes and _shares_a_node(path, documents[0])):
        raise StrokeError(
            f"{path} holds nodes, which would be lost. Choose another name, or delete that file."
        )


def _shares_a_node(path: Path, document: Document) -> bool:
    try:
        characters = read_nodes(path, encoding="latin-1")  # any code page will do for positions
    except StrokeError:
        return False
    own = {(node.row, node.column) for stroke in document.strokes for node in stroke.nodes}
    return any((n.row, n.column) in own for c in characters for s in c.strokes for n in s.nodes)
