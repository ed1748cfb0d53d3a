"""Draw docs/images/suggestions.png from a synthetic ostracon."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import napari_stroke as ns
from napari_stroke.samples import make_ostracon

OUT = Path(__file__).resolve().parents[2] / "docs" / "images" / "suggestions.png"
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00")


def main():
    sample = make_ostracon(text="אל אלישב\nנתן לכתים")
    document = ns.suggest(sample.scan)
    height, width = sample.scan.shape
    figure = Figure(figsize=(9, 4.5 * height / width), layout="constrained")
    photograph, suggested = figure.subplots(1, 2)
    photograph.imshow(sample.rgb)
    suggested.imshow(np.where(document.labels() > 0, 0.8, 1), cmap="gray", vmin=0, vmax=1)
    for character in document.characters:
        colour = COLOURS[character.id % len(COLOURS)]
        for stroke in character.strokes:
            suggested.plot(*stroke.points.T[::-1], ".-", color=colour, linewidth=0.8, markersize=3)
    for axes in photograph, suggested:
        axes.set_axis_off()
    figure.savefig(OUT, dpi=100)


if __name__ == "__main__":
    main()
