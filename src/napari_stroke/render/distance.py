"""How unlike two characters are in shape.

A character is centred, scaled to unit spread, and blurred into a map of how much skeleton runs in
which direction at each place. The distance is that between two such maps. Since a map is a sum
over the skeleton, it cannot tell in what order, direction or pieces that was drawn.
"""

from collections.abc import Sequence

import numpy as np

from napari_stroke.errors import StrokeError
from napari_stroke.model import Character, Document, Floats
from napari_stroke.render.upright import upright_character

# In units of the skeleton's root-mean-square distance from its centre.
_BLUR = 0.3
_GRID = np.arange(-3, 3.01, _BLUR)
_DOT = 0.05  # a shorter stroke still weighs this share of the character's length


def character_distance(first: Character, second: Character) -> float:
    """How unlike two restored characters are in shape, from 0 (the same) to 1.

    Position, size, pen width, stroke order and drawing direction make no difference. Slant and
    rotation do. The distance is symmetric and obeys the triangle inequality.

    Parameters
    ----------
    first, second : Character
        Items of `Document.characters`, from one document or two.

    Raises
    ------
    StrokeError
        If one of them has no restored stroke.

    Examples
    --------
    >>> import napari_stroke as ns
    >>> from skimage import data
    >>> document = ns.restore(data.text(), [[(128, 22), (112, 45)]])
    >>> ns.character_distance(document.characters[0], document.characters[0])
    0.0
    """
    return float(distance_matrix([first], [second])[0, 0])


def distance_matrix(rows: Sequence[Character], columns: Sequence[Character]) -> Floats:
    """The distance from each of `rows` to each of `columns`."""
    maps = np.array([_shape_map(character) for character in rows])
    others = maps if columns is rows else np.array([_shape_map(c) for c in columns])
    # The maps have unit length. Rounding makes the distance between equal shapes exactly 0.
    return np.sqrt((1 - maps @ others.T).clip(0, 1)).round(6)


def comparable(document: Document) -> list[Character]:
    """The characters that are restored and not rejected, upright."""
    return [upright_character(c, document.scan) for c in document.kept if c.fits]


def most_similar(document: Document, character_id: int) -> list[tuple[int, float]]:
    """The ids of the other characters with their distances from this one, nearest first."""
    chosen = upright_character(document.character(character_id), document.scan)
    others = [character for character in comparable(document) if character.id != character_id]
    if not others:
        raise StrokeError("There is no other character to compare it with. Restore some more.")
    distances = distance_matrix([chosen], others)[0]
    return [(others[k].id, float(distances[k])) for k in np.argsort(distances, kind="stable")]


def _shape_map(character: Character) -> Floats:
    if not character.fits:
        raise StrokeError(f"Character {character.id} has no restored stroke. Restore it first.")
    chains = [fit.spline.discs(16)[:, :2] @ [1, 1j] for fit in character.fits]
    places = np.concatenate([(chain[1:] + chain[:-1]) / 2 for chain in chains])
    steps = np.concatenate([np.diff(chain) for chain in chains])
    lengths = np.array([np.abs(np.diff(chain)).sum() for chain in chains])
    least = _DOT * lengths.sum() if lengths.sum() > 1e-6 else 1.0

    # Four directions share each step, by weights that are never negative.
    directions = np.cos(np.angle(steps)[:, None] - np.arange(4) * np.pi / 4) ** 4 / 1.5
    dots = np.repeat(np.maximum(least - lengths, 0)[:, None] / 4, 4, axis=1)
    weights = np.vstack([np.abs(steps)[:, None] * directions, dots])
    places = np.append(places, [chain.mean() for chain in chains])

    mass = weights.sum(axis=1)
    places -= np.average(places, weights=mass)
    places /= max(np.sqrt(np.average(np.abs(places) ** 2, weights=mass)), 1e-3)
    down, across = (
        np.exp(-0.5 * ((axis.clip(_GRID[0], _GRID[-1])[:, None] - _GRID) / _BLUR) ** 2)
        for axis in (places.real, places.imag)
    )
    shape_map = ((weights.T[:, None, :] * down.T) @ across).ravel()
    return shape_map / np.linalg.norm(shape_map)
