"""A reader for node files, which napari alone would read in the system's code page."""

import codecs
import locale
import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import napari
import numpy as np
from napari.utils.notifications import show_warning

from napari_stroke.errors import StrokeError
from napari_stroke.gui.state.workspace import Workspace
from napari_stroke.io.nodes.node_rows import FLAGS, column_meaning
from napari_stroke.io.nodes.nodes_csv import is_node_file, read_nodes
from napari_stroke.io.reading import unicode_encoding
from napari_stroke.io.table_text import guarded
from napari_stroke.model import Character

LayerData = tuple[Any, dict[str, Any], str]

_HEAD_BYTES = 4096
_NODES_ACROSS = 250  # a node is drawn at this fraction of the scan's side


def get_reader(path: str | list[str]) -> Callable[[str | list[str]], list[LayerData]] | None:
    """Take tables of points that name their strokes, characters or letters, and no others."""
    return _read if all(map(_is_ours, _files(path))) else None


def node_file_layer(path: Path) -> LayerData:
    """A node file as a Points layer, on the grid of the current scan if there is one."""
    points, options, kind = node_layer(_characters(path), path.stem)
    if session := Workspace.session_in(napari.current_viewer()):
        options |= {"affine": session.camera.affine, "units": session.image_layers[0].units[-2:]}
    return points, options, kind


def node_layer(characters: Sequence[Character], name: str) -> LayerData:
    """A Points layer from which Restore gets these characters back."""
    rows = [(c, stroke, node) for c in characters for stroke in c.strokes for node in stroke.nodes]
    points = np.array([(node.row, node.column) for _, _, node in rows])
    features = {
        "stroke": [stroke.id for _, stroke, _ in rows],
        "character": [character.id for character, _, _ in rows],
        "letter": [guarded(character.letter) for character, _, _ in rows],
        "radius": np.array([node.radius for _, _, node in rows], float),
        **{flag: [getattr(node, flag) for _, _, node in rows] for flag in FLAGS},
        "status": [character.status for character, _, _ in rows],
    }
    look = {"size": max(points.max() / _NODES_ACROSS, 1), "face_color": "white"}
    return points, {"name": name, "features": features, "border_color": "black", **look}, "points"


def _files(path: str | list[str]) -> list[Path]:
    return [Path(name) for name in (path if isinstance(path, list) else [path])]


def _read(path: str | list[str]) -> list[LayerData]:
    return [node_file_layer(file) for file in _files(path)]


def _is_ours(path: Path) -> bool:
    if not is_node_file(path):
        return False
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    cells = re.split(r"[,;\t|\r\n]", head.decode(unicode_encoding(head), "replace"))
    meanings = set(map(column_meaning, cells))
    is_shapes_layer = "vertexindex" in meanings
    return bool(meanings & {"stroke", "character", "letter"}) and not is_shapes_layer


def _characters(path: Path) -> list[Character]:
    """A file that is not Unicode was most likely saved here, by napari or Excel."""
    try:
        return read_nodes(path)
    except StrokeError as error:
        code_page = codecs.lookup(locale.getencoding()).name
        try:
            characters = read_nodes(path, encoding=code_page)
        except StrokeError:
            raise error from None
    show_warning(
        f"{path.name} does not name its code page, so it was read in this computer's, {code_page}. "
        "Check the letters."
    )
    return characters
