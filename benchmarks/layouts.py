"""Seeded synthetic layouts of writing, whose lines and reading order are known."""

from dataclasses import dataclass, replace

import numpy as np

from napari_stroke.model import Character, Document, Node, ScanInfo, Stroke
from napari_stroke.model.text.info import TextInfo
from napari_stroke.render.upright import upright_matrix

HEIGHT = 40  # of a usual sign, in pixels


@dataclass(frozen=True)
class Hand:
    """How a text is laid out. Angles are the greatest, in degrees; the rest are shares of signs."""

    slant: float = 0
    curve: float = 0
    fan: float = 0
    tall: float = 0
    stacked: float = 0
    dots: float = 0
    gaps: float = 0
    pitch: tuple[float, float] = (1.6, 2.4)
    columns: bool = False
    turned: bool = False


_MIXED = Hand(slant=20, curve=15, fan=6, tall=0.12, stacked=0.12, dots=0.08, gaps=0.04)
HANDS = {
    "level": Hand(),
    "slanting up to 35°": Hand(slant=35),
    "curving up to 25°": Hand(curve=25, fan=8),
    "tall signs, stacks and dots": Hand(tall=0.15, stacked=0.15, dots=0.1),
    "gaps of 3 to 8 signs": Hand(slant=10, gaps=0.08),
    "all of these": _MIXED,
    "all, in columns": replace(_MIXED, columns=True),
    "all, on turned photographs": replace(_MIXED, turned=True),
    "all, with lines that touch": replace(_MIXED, pitch=(1.2, 1.5)),
}


def layout(hand: Hand, seed: int) -> tuple[Document, list[list[int]]]:
    """A document whose characters were clicked in random order, and the ids in each line."""
    random = np.random.default_rng(seed)
    direction = "ttb" if hand.columns else ("ltr", "rtl")[seed % 2]
    length, count = random.uniform(8, 30), random.integers(2, 10)
    slant, curve, fan = np.radians(random.uniform(-1, 1, 3) * (hand.slant, hand.curve, hand.fan))
    waves, phase = random.uniform(0.4, 1), random.uniform(0, 2 * np.pi)
    turn = np.array([[np.cos(slant), np.sin(slant)], [-np.sin(slant), np.cos(slant)]])
    pitch = random.uniform(*hand.pitch)
    signs, numbers = [], []
    for number in range(count):
        level = pitch * (number + random.normal(0, 0.04))
        for box in _line(hand, length, random):
            across, along = _scribble(box, random).T
            rate = 2 * np.pi * waves / max(length, 16)
            across += level + np.tan(curve) / rate * np.sin(rate * along + phase)
            across += np.tan(fan) * (number / count - 0.5) * (along - length / 2)
            signs.append(np.c_[across, along] @ turn * HEIGHT)
            numbers.append(number)
    frame = {"ltr": [[1, 0], [0, 1]], "rtl": [[1, 0], [0, -1]], "ttb": [[0, -1], [1, 0]]}[direction]
    scan = ScanInfo(shape=(3000, 3000), orientation=random.integers(2, 9) if hand.turned else 1)
    back = np.linalg.inv(upright_matrix(scan))
    ids = (random.permutation(len(signs)) + 1).tolist()
    characters = []
    for id_, sign in sorted(zip(ids, signs, strict=True), key=lambda pair: pair[0]):
        points = (sign @ frame + 1500) @ back[:2, :2].T + back[:2, 2]
        characters.append(Character(id_, (Stroke(id_, tuple(Node(*p) for p in points.tolist())),)))
    lines = [[i for i, n in zip(ids, numbers, strict=True) if n == k] for k in range(count)]
    document = Document(scan, tuple(characters), text=TextInfo(direction))
    return document, [line for line in lines if line]


def _line(hand, length, random):
    """(top, start, bottom, end) of each sign, in heights of a sign."""
    at, end = random.uniform(0, 2), length * random.uniform(0.6, 1)
    while at < end:
        width, half = random.uniform(0.5, 1.1), random.uniform(0.4, 0.6)
        middle = random.normal(0, 0.08)
        kind = np.searchsorted(
            np.cumsum([hand.tall, hand.stacked, hand.dots, hand.gaps]), random.random()
        )
        top, bottom = middle - half, middle + half
        if kind == 0:
            more = random.uniform(0.4, 0.9)
            top, bottom = (top - more, bottom) if random.random() < 0.5 else (top, bottom + more)
        if kind == 1:
            yield top - 0.05, at, middle - 0.1, at + width
            yield middle + 0.1, at, bottom + 0.05, at + width
        elif kind == 2:
            width, middle = 0.1, random.uniform(top, bottom)
            yield middle, at, middle, at
        elif kind == 3:
            width = random.uniform(3, 8)
        else:
            yield top, at, bottom, at + width
        at += width + random.uniform(0.15, 0.45) + 0.6 * (random.random() < 0.2)


def _scribble(box, random):
    """Five nodes that reach each side of the box."""
    shares = random.random((5, 2))
    shares = (shares - shares.min(axis=0)) / np.ptp(shares, axis=0)
    return box[:2] + shares * np.subtract(box[2:], box[:2])
