"""What the ink looks like, learnt at the nodes alone.

Between distant nodes the straight line may miss the ink, so only the nodes are known to be on it.
"""

import numpy as np

from napari_stroke.ink.mix import fisher_weights
from napari_stroke.ink.pen import Pen
from napari_stroke.model import Floats, Grid, Window
from napari_stroke.scan.planes import Bands

_SPOKES = np.exp(2j * np.pi * np.arange(24) / 24)
_RINGS_PER_OCTAVE = 4
_GAP = 6  # rings from a disc inside the ink to one that lies mostly on the ground
_HALF_CONTRAST = 1.65  # pen radii from a node at which half of the contrast is gone
_GREATEST_REACH = 160  # blocks; beyond it the scan is read at a lower resolution


def pen_at_nodes(bands: Bands, nodes: Floats, reach: float, radius: float | None) -> Pen | None:
    """Compare the nodes with rings round them, out to `reach` px. None if they look alike.

    A given `radius` is kept.
    """
    radii, rings = _sample_rings(bands, nodes, reach)
    levels = np.median(rings, axis=-1)
    if radius:
        inner = int(np.abs(np.log(radii[:-_GAP] / (0.8 * radius))).argmin())
    else:
        inner = _most_distinct_disc(radii, levels, rings.std(axis=(1, 2, 3)))
    outer = inner + _GAP
    rings = rings - levels[..., outer, None, None]
    core, around = rings[:, :, max(inner - 4, 0) : inner + 1], rings[:, :, outer - 1 : outer + 1]
    weights = fisher_weights(core.reshape(len(rings), -1), around.reshape(len(rings), -1))
    profile = np.tensordot(weights, levels - levels[..., outer, None], 1).mean(axis=0)
    contrast = np.average(profile[: inner + 1], weights=radii[: inner + 1])
    if not contrast > 0:
        return None
    if not radius:
        falling = np.minimum.accumulate(profile[inner : outer + 1])
        half = np.interp(-contrast / 2, -falling, radii[inner : outer + 1])
        radius = float(half) / _HALF_CONTRAST
    return Pen(max(radius, 1.0), weights / contrast)


def _most_distinct_disc(radii: Floats, levels: Floats, spread: Floats) -> int:
    """The ring inside which the nodes differ most from their surroundings."""
    discs = np.cumsum(levels * radii**2, axis=-1) / np.cumsum(radii**2)
    steps = discs[..., :-_GAP] - (levels[..., _GAP:] + levels[..., _GAP - 1 : -1]) / 2
    typical = steps.mean(axis=1) + np.median(steps, axis=1)
    distinct = ((typical / (spread[:, None] + 1e-30)) ** 2).sum(axis=0)
    # In dense writing a whole letter is nearly as distinct as a stroke, so many nodes lean to a
    # smaller disc. A few could all lie on a crack, so they distrust the very smallest.
    trust = min(levels.shape[1] / 16, 1)
    sizes = radii[:-_GAP] / radii[-1]
    prior = sizes ** (-trust / 2) * np.minimum(25 * sizes, 1) ** (1 - trust)
    return int((distinct * prior).argmax())


def _sample_rings(bands: Bands, nodes: Floats, reach: float) -> tuple[Floats, Floats]:
    """The radii of circles round each node, and the pixels on them as (band, node, ring, spoke)."""
    window = Window.around(nodes, reach).overlap(bands.whole)
    step = min(int(np.ceil(reach / _GREATEST_REACH)), *window.shape)
    planes, has_data = bands.read(Grid(window, step))
    count = int(_RINGS_PER_OCTAVE * np.log2(2 * reach / step)) + 1
    radii = step / 2 * 2 ** (np.arange(count) / _RINGS_PER_OCTAVE)
    offsets = radii[:, None] * _SPOKES
    centres = (nodes - window[:2] + 0.5)[:, :, None, None]
    rows = ((centres[:, 0] + offsets.imag) // step).astype(np.intp)
    columns = ((centres[:, 1] + offsets.real) // step).astype(np.intp)
    _, height, width = planes.shape
    cells = rows.clip(0, height - 1), columns.clip(0, width - 1)
    known = (rows == cells[0]) & (columns == cells[1]) & has_data[cells]
    # Off the scan and where data is missing, the rest of the ring stands in.
    ranks = np.arange(len(_SPOKES)) * known.sum(axis=-1, keepdims=True) // len(_SPOKES)
    spokes = np.take_along_axis(np.argsort(~known, axis=-1, kind="stable"), ranks, -1)
    return radii, np.take_along_axis(planes[:, *cells], spokes[None], -1).astype(float)
