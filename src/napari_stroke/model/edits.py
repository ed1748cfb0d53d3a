"""The edits a user can make. Each returns a new document, and none changes an existing id.

A stroke whose nodes change loses its fit; no other stroke is touched. An accepted character whose
shape changes is open to review again.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import compress, pairwise
from operator import is_not
from typing import Any

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.model.character import Character, Status
from napari_stroke.model.checks import size_excess
from napari_stroke.model.document import Document
from napari_stroke.model.shapes.handover import after_delete, after_join, after_split
from napari_stroke.model.stroke import Node, Stroke


def add_stroke(
    document: Document, nodes: Iterable[Node], character_id: int | None = None
) -> Document:
    """Add a stroke, with the id `document.next_stroke_id`, to a character or as a new one."""
    stroke = Stroke(document.next_stroke_id, tuple(nodes))
    if excess := size_excess(stroke, document.scan.shape):
        raise StrokeError(excess)
    return _attach(document, stroke, character_id)


def add_characters(document: Document, characters: Iterable[Character]) -> Document:
    """Add characters under new ids, with their fits, letters and status."""
    added: list[Character] = []
    stroke_id = document.next_stroke_id
    for character_id, character in enumerate(characters, start=document.next_character_id):
        strokes = tuple(replace(s, id=stroke_id + k) for k, s in enumerate(character.strokes))
        stroke_id += len(strokes)
        added.append(replace(character, id=character_id, strokes=strokes))
    return replace(document, characters=(*document.characters, *added))


def set_nodes(document: Document, stroke_id: int, nodes: Iterable[Node]) -> Document:
    """Give a stroke these nodes, or delete it if there are none.

    A suggestion that is edited becomes the user's own work.
    """
    nodes = tuple(nodes)
    if nodes == document.stroke(stroke_id).nodes:
        return document
    if not nodes:
        return delete_strokes(document, [stroke_id])
    stroke, shape = replace(document.stroke(stroke_id), nodes=nodes, fit=None), document.scan.shape
    # One that came from a file too large must not be kept from getting smaller.
    if (excess := size_excess(stroke, shape)) and not size_excess(
        document.stroke(stroke_id), shape
    ):
        raise StrokeError(excess)
    character = document.character_of(stroke_id)
    if character.status in ("unreviewed", "accepted"):
        document = set_status(document, [character.id], "clicked")
    return document.with_strokes([stroke])


def set_fits(document: Document, strokes: Sequence[Stroke]) -> Document:
    """Take in strokes that were fitted again."""
    moved = {
        document.character_of(stroke.id).id
        for stroke in strokes
        if (old := document.stroke(stroke.id).fit) and (new := stroke.fit)
        if replace(old, settings=new.settings, edge=new.edge) != new
    }
    characters = tuple(reopened(c) if c.id in moved else c for c in document.characters)
    return replace(document, characters=characters).with_strokes(strokes)


def reopened(character: Character) -> Character:
    """The character after a change of its shape, which nobody has accepted yet."""
    return replace(character, status="clicked") if character.status == "accepted" else character


def insert_node(document: Document, stroke_id: int, index: int, node: Node) -> Document:
    """Put `node` before the stroke's node `index`."""
    nodes = document.stroke(stroke_id).nodes
    return set_nodes(document, stroke_id, (*nodes[:index], node, *nodes[index:]))


def change_nodes(
    document: Document, stroke_id: int, indices: Sequence[int], **changes: Any
) -> Document:
    """Set attributes of some nodes. A proposed node that is changed becomes a clicked one."""
    nodes = list(document.stroke(stroke_id).nodes)
    for index in indices:
        nodes[index] = replace(nodes[index], proposed=False, **changes)
    return set_nodes(document, stroke_id, nodes)


def delete_nodes(document: Document, stroke_id: int, indices: Sequence[int]) -> Document:
    """Delete nodes. The neighbours of a proposed one are settled, lest it be proposed again."""
    nodes = list(document.stroke(stroke_id).nodes)
    kept = [k for k in range(len(nodes)) if k not in indices]
    for before, after in pairwise(kept):
        if any(node.proposed for node in nodes[before + 1 : after]):
            for k in before, after:
                nodes[k] = replace(nodes[k], settled=True)
    return set_nodes(document, stroke_id, (nodes[k] for k in kept))


def insertion_index(stroke: Stroke, row: float, column: float) -> int:
    """Where a node at this position belongs: between the two whose join passes nearest."""
    if len(stroke.nodes) < 2:
        return len(stroke.nodes)
    starts, joins = stroke.points[:-1], np.diff(stroke.points, axis=0)
    offsets = np.array([row, column]) - starts
    along = (offsets * joins).sum(axis=1) / np.maximum((joins**2).sum(axis=1), 1e-12)
    misses = offsets - np.clip(along, 0, 1)[:, None] * joins
    return int(np.argmin((misses**2).sum(axis=1))) + 1


def delete_strokes(document: Document, stroke_ids: Iterable[int]) -> Document:
    """Delete strokes, and the characters that are left with none."""
    doomed = set(stroke_ids)
    characters = []
    for character in document.characters:
        strokes = tuple(stroke for stroke in character.strokes if stroke.id not in doomed)
        if len(strokes) == len(character.strokes):
            characters.append(character)
        elif strokes:
            strokes = after_delete([s for s in character.strokes if s.id in doomed], strokes)
            characters.append(replace(reopened(character), strokes=strokes))
    return replace(document, characters=tuple(characters))


def reverse_stroke(document: Document, stroke_id: int) -> Document:
    """Turn the pen's direction round. The stroke keeps its shape and evidence."""
    stroke = document.stroke(stroke_id)
    fit = stroke.fit
    if fit:
        end = fit.spline.spans
        inferred = tuple((end - stop, end - start) for start, stop in reversed(fit.inferred))
        fit = replace(fit, spline=fit.spline.reversed(), inferred=inferred)
    return document.with_strokes([replace(stroke, nodes=stroke.nodes[::-1], fit=fit)])


def split_stroke(document: Document, stroke_id: int, index: int) -> Document:
    """Cut a stroke at a node, which both parts keep. The second part gets a new id."""
    whole, new_id = document.stroke(stroke_id), document.next_stroke_id
    nodes = whole.nodes
    if not 0 < index < len(nodes) - 1:
        raise StrokeError("A stroke cannot be split at its end. Select a node in mid-stroke.")
    cut = replace(nodes[index], proposed=False)
    document = set_nodes(document, stroke_id, (*nodes[:index], cut))
    document = add_stroke(document, (cut, *nodes[index + 1 :]), document.character_of(stroke_id).id)
    parts = [document.stroke(stroke_id), document.stroke(new_id)]
    return document.with_strokes(after_split(whole, parts))


def join_strokes(document: Document, stroke_id: int, other_id: int) -> Document:
    """Join two strokes at their nearest ends. The first keeps its id, character and direction."""
    if stroke_id == other_id:
        raise StrokeError("A stroke cannot be joined to itself. Click another stroke.")
    first, second = document.stroke(stroke_id), document.stroke(other_id)
    # Ties go to the plain case, in which the second stroke carries on from the first.
    gaps = np.linalg.norm(first.points[[-1, 0], None] - second.points[None, [0, -1]], axis=-1)
    at_start, from_end = np.unravel_index(np.argmin(gaps), gaps.shape)
    onward = second.nodes[::-1] if from_end else second.nodes
    if gaps.min() == 0:
        onward = onward[1:]
    nodes = (*onward[::-1], *first.nodes) if at_start else (*first.nodes, *onward)
    document = set_nodes(_detached(document, second), stroke_id, nodes)
    return document.with_strokes([after_join(document.stroke(stroke_id), second)])


def move_stroke(document: Document, stroke_id: int, character_id: int | None) -> Document:
    """Move a stroke, with its fit, to another character or, with None, to a new one."""
    if document.character_of(stroke_id).id == character_id:
        return document
    stroke = document.stroke(stroke_id)
    return _attach(_detached(document, stroke), stroke, character_id)


def set_letter(document: Document, character_id: int, letter: str) -> Document:
    return _change_characters(document, [character_id], letter=letter)


def set_status(document: Document, character_ids: Iterable[int], status: Status) -> Document:
    return _change_characters(document, character_ids, status=status)


def set_settings(document: Document, **changes: Any) -> Document:
    """Change how strokes are fitted from now on. Finished strokes stay as they are."""
    return replace(document, settings=replace(document.settings, **changes))


def changed_characters(
    before: Sequence[Character], after: Sequence[Character]
) -> tuple[list[Character], list[Character]]:
    """Those that are only in `before`, and only in `after`. An edit shares all the others."""
    gone = [*compress(before, map(is_not, before, after)), *before[len(after) :]]
    new = [*compress(after, map(is_not, before, after)), *after[len(before) :]]
    moved = set(map(id, gone)) & set(map(id, new))
    return [c for c in gone if id(c) not in moved], [c for c in new if id(c) not in moved]


def _detached(document: Document, stroke: Stroke) -> Document:
    """Without a stroke that goes elsewhere, and takes its touch-ups along."""
    return delete_strokes(document.with_strokes([replace(stroke, brushed=None)]), [stroke.id])


def _attach(document: Document, stroke: Stroke, character_id: int | None) -> Document:
    if character_id is None:
        character = Character(document.next_character_id, (stroke,))
        return replace(document, characters=(*document.characters, character))
    old = reopened(document.character(character_id))
    strokes = (*old.strokes, stroke)
    return _change_characters(document, [character_id], strokes=strokes, status=old.status)


def _change_characters(document: Document, ids: Iterable[int], **changes: Any) -> Document:
    chosen = set(ids)
    characters = (replace(c, **changes) if c.id in chosen else c for c in document.characters)
    return replace(document, characters=tuple(characters))
