"""Nodes from a Points or Shapes layer of the user's own."""

from dataclasses import dataclass, field, replace

import numpy as np
from napari.layers import Layer, Shapes

from napari_stroke.errors import StrokeError
from napari_stroke.gui.state.session import Session
from napari_stroke.io.nodes.node_rows import characters_from_points
from napari_stroke.model import Character, Document, Stroke, edits
from napari_stroke.model.checks import check_nodes
from napari_stroke.model.undo import UndoStack
from napari_stroke.suggestions.characters import not_yet_drawn


def characters_from_layer(session: Session, layer: Layer) -> list[Character]:
    """The layer's nodes, where they are seen to lie on the scan. Each path is one stroke."""
    points, features = layer.data, layer.features
    if not len(points):
        raise StrokeError(f"The layer '{layer.name}' has no nodes. Place at least one on a stroke.")
    if isinstance(layer, Shapes):
        for number, kind in enumerate(layer.shape_type, start=1):
            if kind not in ("path", "line"):
                raise StrokeError(
                    f"Shape {number} of '{layer.name}' is a {kind}, not a path or a line. "
                    "Delete it, or draw the stroke as a path."
                )
        shape_of = np.repeat(np.arange(len(points)), [len(path) for path in points])
        features = features.iloc[shape_of]
        if "stroke" not in features or layer.features["stroke"].duplicated().any():
            features = features.assign(stroke=shape_of + 1)
        points = np.concatenate(points)
    points = np.asarray(points, float)[:, -2:]
    corners = np.vstack([np.zeros(layer.ndim), np.eye(layer.ndim)[-2:]])
    origin, *units = session.camera.to_scan([layer.data_to_world(corner) for corner in corners])
    # Nodes on the scan's own grid stay exact, and so give the pixels that the command line does.
    if not np.allclose([origin, *units], corners[:, -2:], rtol=0, atol=1e-9):
        points = origin + points @ (units - origin)
    characters = characters_from_points(points, features)
    for stroke in (stroke for character in characters for stroke in character.strokes):
        check_nodes(stroke, session.scan.shape)
    return characters


@dataclass
class _Link:
    character_id: int  # in the document
    versions: list[object] = field(default_factory=list)  # what the layer held at each Restore


class LayerLink:
    """Remembers which characters came from a layer, so that restoring again updates them."""

    def __init__(self) -> None:
        self._links: dict[int, _Link] = {}  # by the layer's own character number

    @property
    def character_ids(self) -> set[int]:
        return {link.character_id for link in self._links.values()}

    def not_done_otherwise(self, document: Document, source: list[Character]) -> list[Character]:
        """`source` without the new characters that would double some that came from elsewhere."""
        linked, theirs = self.character_ids, {_clicks(character) for character in source}
        ours = {_clicks(character) for character in document.characters}
        drawn = [
            stroke
            for c in document.characters
            if c.status != "rejected" and c.id not in linked and _clicks(c) not in theirs
            for stroke in c.strokes
        ]
        new = [c for c in source if c.id not in self._links and _clicks(c) not in ours]
        free = {c.id: len(c.strokes) for c in not_yet_drawn(new, drawn)}
        doubles = {c.id for c in new if 2 * free.get(c.id, 0) <= len(c.strokes)}
        return [character for character in source if character.id not in doubles]

    def merge(self, undo_stack: UndoStack, source: list[Character]) -> Document:
        """Bring in what is new or changed in the layer. Edits made since in the window stay."""
        document = undo_stack.present.document
        characters = {character.id: character for character in document.characters}
        twins = {_clicks(character): character.id for character in document.characters}
        claimed = {twins.get(_clicks(character)) for character in source}
        next_character, next_stroke = document.next_character_id, document.next_stroke_id
        keeps_ids = not document.characters
        # An edit took these away, and not Undo. With none left, Restore is a fresh start.
        deleted = self.character_ids - characters.keys() if characters else set()
        if deleted:
            deleted &= {c.id for step in undo_stack.past for c in step.document.characters}
        links = {}
        for new in source:
            link = self._links.get(new.id)
            if twin := twins.get(_clicks(new)):
                link = link if link and link.character_id == twin else _Link(twin)
            elif link and link.character_id in deleted and link.versions[-1] == _version(new):
                links[new.id] = link
                continue
            elif (
                link is None or link.character_id in claimed or link.character_id not in characters
            ):
                link = _Link(new.id if keeps_ids else next_character)
                next_character += 1
            old = characters.get(link.character_id)
            if old is None or _is_outdated(old, new, link.versions):
                strokes = []
                for stroke, earlier in zip(new.strokes, _earlier(old, new), strict=True):
                    if earlier is None:
                        strokes.append(stroke if keeps_ids else replace(stroke, id=next_stroke))
                        next_stroke += 1
                    elif _clicked(earlier) == _clicked(stroke):
                        strokes.append(earlier)
                    else:
                        strokes.append(replace(earlier, nodes=stroke.nodes, fit=stroke.fit))
                if old and tuple(strokes) != old.strokes:
                    old = edits.reopened(old)
                characters[link.character_id] = Character(
                    link.character_id,
                    tuple(strokes),
                    new.letter or (old.letter if old else ""),
                    old.status if old else new.status,
                    uncertain=bool(old and old.uncertain),
                )
            link.versions.append(_version(new))
            links[new.id] = link
        gone = self.character_ids - {link.character_id for link in links.values()}
        self._links = links
        return replace(
            document, characters=tuple(c for c in characters.values() if c.id not in gone)
        )


def _is_outdated(old: Character, new: Character, versions: list[object]) -> bool:
    """Whether the layer has changed since `old` came from it, or undo has gone back before that."""
    now = _version(new)
    if not versions:
        return False
    held = _version(old)
    return now != versions[-1] or (held != now and held in versions)


def _earlier(old: Character | None, new: Character) -> list[Stroke | None]:
    """For each new stroke the old one with its nodes, else an old one that is left over."""
    left = list(old.strokes) if old else []
    same: list[Stroke | None] = []
    for stroke in new.strokes:
        same.append(match := next((s for s in left if _clicked(s) == _clicked(stroke)), None))
        if match:
            left.remove(match)
    return [match or (left.pop(0) if left else None) for match in same]


def _version(character: Character) -> object:
    return _clicks(character), character.letter


def _clicked(stroke: Stroke) -> object:
    return tuple((n.row, n.column, n.radius) for n in stroke.nodes if not n.proposed)


def _clicks(character: Character) -> object:
    return tuple(_clicked(stroke) for stroke in character.strokes)
