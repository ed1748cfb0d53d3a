"""Draw docs/images/bands.png from the synthetic ostracon."""

from pathlib import Path

from matplotlib.figure import Figure

import napari_stroke as ns
from napari_stroke.ink.band_ranking import enhanced, rank_bands, sample_ink
from napari_stroke.model import Window
from napari_stroke.samples import make_ostracon

OUT = Path(__file__).resolve().parents[2] / "docs" / "images" / "bands.png"


def main():
    sample = make_ostracon()
    scan = sample.scan
    samples = sample_ink(scan, ns.restore(scan, sample.characters[:8]))
    best, *_, worst = rank_bands(scan, samples)
    row, column = (size // 2 for size in scan.shape)
    window = Window(row - 130, column - 190, row + 170, column + 190)
    pictures = {
        f"worst: {worst.name}, {worst.contrast:.2f}": scan.read(window, [worst.band])[0],
        f"best: {best.name}, {best.contrast:.2f}": scan.read(window, [best.band])[0],
        "enhanced": enhanced(scan, samples).read(window)[0],
    }
    figure = Figure(figsize=(8.4, 2.5), layout="constrained")
    for axes, (title, picture) in zip(figure.subplots(1, 3), pictures.items(), strict=True):
        axes.imshow(picture, cmap="gray")
        axes.set_title(title, fontsize=10)
        axes.set_axis_off()
    figure.savefig(OUT, dpi=90)


if __name__ == "__main__":
    main()
