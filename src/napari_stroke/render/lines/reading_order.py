"""A document's lines: those that are found, with the user's corrections laid over them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from statistics import median

import numpy as np

from napari_stroke.model import Character, Document, Floats
from napari_stroke.model.text.info import Direction, Insert, SetLine, check_direction
from napari_stroke.model.text.line import Line
from napari_stroke.model.text.scripts import direction_of, first_column_is_left
from napari_stroke.render.lines.finding import baseline, found_lines, in_order, level_of
from napari_stroke.render.lines.flattening import Layout, flattened
from napari_stroke.render.upright import upright_matrix

_SIDE_BY_SIDE = 0.4  # the difference in level, in heights of a sign


@dataclass
class _Group:
    """The indices of a line's characters. With a `direction` they are in the user's order."""

    members: list[int]
    direction: Direction | None = None


def lines_of(document: Document, direction: Direction | None = None) -> tuple[Line, ...]:
    """The lines in reading order. Rejected characters are in none.

    They are found from the nodes in the upright view, so a refit never changes them. `direction`
    overrules the document's own.
    """
    check_direction(direction)
    placed = [(c, points) for c in document.kept if len(points := c.points)]
    if not placed:
        return ()
    characters = [character for character, _ in placed]
    letters = [character.letter for character in characters]
    chosen = direction or document.text.direction
    usual = chosen or direction_of(letters) or "ltr"
    turn = upright_matrix(document.scan)[:2, :2].T
    if usual == "ttb":
        turn = turn @ [[0, 1], [1 if first_column_is_left(letters) else -1, 0]]
    points = np.concatenate([points for _, points in placed]) @ turn
    layout, found = _found(points.tobytes(), tuple(len(points) for _, points in placed))
    index_of = {character.id: index for index, character in enumerate(characters)}
    groups = _corrected(layout, found, document.text.lines, index_of)
    groups = _from_the_top(layout, groups, backwards=usual == "rtl")
    groups = _reordered(groups, [index_of[i] for i in document.text.order if i in index_of])

    lines = []
    for group in groups:
        way, members = usual, group.members
        own = None if chosen or usual == "ttb" else direction_of(letters[k] for k in members)
        if own in ("ltr", "rtl"):
            way = own
        if group.direction != way:
            members = in_order(layout, members, backwards=way == "rtl")
        curve = baseline(layout, members, drop=0 if way == "ttb" else 0.5) @ np.linalg.inv(turn)
        height = float(np.hypot(*layout.back[0]))
        ordered = tuple(characters[k] for k in members)
        lines.append(Line(0, ordered, way, curve[::-1] if way == "rtl" else curve, height))
    return _numbered(lines, document.text.inserts)


def in_reading_order(document: Document) -> tuple[Character, ...]:
    """All characters, line by line, and then those that are in no line."""
    read = {c.id: c for line in lines_of(document) for c in line.characters}
    return (*read.values(), *(c for c in document.characters if c.id not in read))


@lru_cache(maxsize=4)
def _found(points: bytes, counts: tuple[int, ...]) -> tuple[Layout, list[list[int]]]:
    """Most edits move no node, and need not find the lines again."""
    layout = flattened(
        np.split(np.frombuffer(points).reshape(-1, 2), np.cumsum(counts[:-1], dtype=int))
    )
    return layout, found_lines(layout)


def _corrected(
    layout: Layout, found: list[list[int]], set_lines: Sequence[SetLine], index_of: dict[int, int]
) -> list[_Group]:
    """The user's lines, each joined by the characters found beside its own, and the other lines."""
    groups: list[_Group] = []
    group_of: dict[int, _Group] = {}
    for line in set_lines:
        members = [index_of[i] for i in dict.fromkeys(line.characters) if i in index_of]
        if members := [member for member in members if member not in group_of]:
            groups.append(_Group(members, line.direction))
            group_of |= dict.fromkeys(members, groups[-1])
    for members in found:
        if not (claimed := [member for member in members if member in group_of]):
            groups.append(_Group(list(members)))
            continue
        for member in members:
            if member not in group_of:
                group = group_of[claimed[_nearest(layout.middles[claimed], layout.middles[member])]]
                group.members.insert(_place(layout.middles, group, member), member)
    return groups


def _from_the_top(layout: Layout, groups: list[_Group], *, backwards: bool) -> list[_Group]:
    """Lines that stand side by side, as the parts of a split one do, follow the direction."""
    levels = np.array([level_of(layout, group.members) for group in groups])
    along = np.array([layout.middles[group.members, 1].mean() for group in groups])
    order = np.argsort(levels)
    rows = np.cumsum(np.diff(levels[order], prepend=0) > _SIDE_BY_SIDE)
    return [groups[k] for k in order[np.lexsort((along[order] * (-1 if backwards else 1), rows))]]


def _nearest(points: Floats, point: Floats) -> int:
    return int(np.argmin(np.linalg.norm(points - point, axis=1)))


def _place(middles: Floats, group: _Group, new: int) -> int:
    """Where in the user's order a character makes the shortest detour."""
    path = middles[group.members]
    if len(path) == 1:
        return int((middles[new, 1] > path[0, 1]) != (group.direction == "rtl"))
    away = np.linalg.norm(path - middles[new], axis=1)
    detours = away[:-1] + away[1:] - np.linalg.norm(np.diff(path, axis=0), axis=1)
    return int(np.argmin([away[0], *detours, away[-1]]))


def _reordered(groups: list[_Group], order: list[int]) -> list[_Group]:
    """The lines that the user has ordered change places; newer ones stay where they are found."""
    rank = {member: place for place, member in enumerate(order)}
    ranks = [[rank[member] for member in group.members if member in rank] for group in groups]
    slots = [slot for slot, known in enumerate(ranks) if known]
    moved = dict(zip(slots, sorted(slots, key=lambda slot: median(ranks[slot])), strict=True))
    return [groups[moved.get(slot, slot)] for slot in range(len(groups))]


def _numbered(lines: list[Line], inserts: Sequence[Insert]) -> tuple[Line, ...]:
    """The lines with their inserts, and with numbers that count the lines that have no ink."""
    at = {c.id: (n, k) for n, line in enumerate(lines) for k, c in enumerate(line.characters)}
    held: list[list[tuple[float, int, Insert]]] = [[] for _ in lines]
    middles = None
    for insert in inserts:
        if insert.character in at:
            number, index = at[insert.character]
            slot, along = (
                index + (insert.side == "after"),
                0.25 if insert.side == "before" else -0.25,
            )
        else:
            if middles is None:
                middles = np.array([c.middle for line in lines for c in line.characters])
            nearest = _nearest(middles, np.array(insert.place))
            number, index = list(at.values())[nearest]
            forward = lines[number].baseline[-1] - lines[number].baseline[0]
            slot, along = index + int((insert.place - middles[nearest]) @ forward > 0), 0
        held[number].append((slot + along, slot, insert))
    numbered, count = [], 0
    for line, own in zip(lines, held, strict=True):
        above, below = (
            tuple(insert for *_, insert in own if insert.side == side)
            for side in ("above", "below")
        )
        beside = tuple(
            (slot, insert)
            for _, slot, insert in sorted(own, key=lambda each: each[0])
            if insert.side in ("before", "after")
        )
        count += len(above) + 1
        numbered.append(replace(line, number=count, inserts=beside, above=above, below=below))
        count += len(below)
    return tuple(numbered)
