"""Draw docs/images/tracing.jpg from the synthetic ostracon."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import napari_stroke as ns
from napari_stroke.samples import make_ostracon

OUT = Path(__file__).resolve().parents[2] / "docs" / "images" / "tracing.jpg"


def main():
    sample = make_ostracon(4, text="למנפשי")
    ends = [stroke.points[[0, -1]] for stroke in sample.truth.strokes]
    document = ns.restore(sample.scan, ends, trace=True)
    figure = Figure(figsize=(7.2, 2.2), layout="constrained")
    axes = figure.subplots()
    axes.imshow(sample.rgb)
    axes.contour(document.labels() > 0, [0.5], colors="#56b4e9", linewidths=1)
    for node in (node for stroke in document.strokes for node in stroke.nodes):
        marker, colour = ("D", "#f0e442") if node.proposed else ("o", "white")
        axes.plot(node.column, node.row, marker, color=colour, mec="black", mew=0.5, ms=4)
    (top, left), (bottom, right) = np.percentile(np.vstack(ends), [0, 100], axis=0)
    axes.set(xlim=(left - 25, right + 25), ylim=(bottom + 15, top - 15))
    axes.set_axis_off()
    figure.savefig(OUT, dpi=110, pil_kwargs={"quality": 85})


if __name__ == "__main__":
    main()
