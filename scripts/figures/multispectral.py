"""Draw docs/images/bands.png and faint-ink.jpg from the synthetic ostracon."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import napari_stroke as ns
from napari_stroke.ink import views
from napari_stroke.ink.band_ranking import enhanced, rank_bands, sample_ink
from napari_stroke.ink.object.finder import find_object
from napari_stroke.model import Window
from napari_stroke.progress import finish
from napari_stroke.samples import make_ostracon

OUT = Path(__file__).resolve().parents[2] / "docs" / "images"


def draw_bands():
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
    figure.savefig(OUT / "bands.png", dpi=90)


def draw_faint_ink():
    sample = make_ostracon(wear=3)
    scan = sample.scan
    surveyed = finish(views.survey(scan, rim=find_object(scan)))
    row, column = (size // 2 for size in scan.shape)
    window = Window(row - 170, column - 170, row + 130, column + 170)
    made = {
        "local contrast": views.local_contrast(surveyed),
        "decorrelation stretch": views.decorrelation_stretch(surveyed),
        "false colour": views.false_colour(surveyed, [4, 2, 0]),
    }
    pictures = {"visible light": sample.rgb[window.slices] / 255}
    pictures |= {name: np.dstack(view.read(window)).clip(0, 1) for name, view in made.items()}
    figure = Figure(figsize=(9.6, 2.4), layout="constrained")
    for axes, (title, picture) in zip(figure.subplots(1, 4), pictures.items(), strict=True):
        axes.imshow(picture, cmap="gray", vmin=0, vmax=1)
        axes.set_title(title, fontsize=10)
        axes.set_axis_off()
    figure.savefig(OUT / "faint-ink.jpg", dpi=90)


if __name__ == "__main__":
    draw_bands()
    draw_faint_ink()
