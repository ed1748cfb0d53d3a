"""Draw the figures of docs/method.md from the synthetic ostracon."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import napari_stroke as ns
from napari_stroke.model import Window
from napari_stroke.render.outlines import evidence_outlines, outline, polygons
from napari_stroke.samples import make_ostracon

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"
BLUE, ORANGE = "#56b4e9", "#e69f00"
BAND = 3


def show(axes, sample, strokes, title):
    window = Window.around(np.concatenate([stroke.points for stroke in strokes]), 22)
    axes.imshow(sample.bands[BAND], cmap="gray")
    axes.set(xlim=(window.left, window.right), ylim=(window.bottom, window.top))
    axes.set_title(title, fontsize=10)
    axes.set_axis_off()
    for stroke in strokes:
        axes.plot(*stroke.points.T[::-1], ".", color="white", markersize=4)


def draw(axes, geometry, colour):
    for polygon in polygons(geometry):
        for ring in polygon.exterior, *polygon.interiors:
            axes.plot(*ring.xy[::-1], color=colour, linewidth=1.2)


def iterations(sample, stroke, history):
    figure = Figure(figsize=(8.4, 2.3), layout="constrained")
    for axes, step in zip(figure.subplots(1, 5), (0, 1, 3, 9, 14), strict=True):
        show(axes, sample, [stroke], f"iteration {step}" if step else "first guess")
        draw(axes, outline(history.splines[step]), BLUE)
    figure.savefig(IMAGES / "paper-iterations.jpg", dpi=100)


def energies(history):
    figure = Figure(figsize=(8.4, 2.1), layout="constrained")
    terms = {**history.energies, "total": sum(history.energies.values())}
    for axes, (name, values) in zip(figure.subplots(1, 4), terms.items(), strict=True):
        axes.plot(values, ".-", color="black", linewidth=1)
        axes.set_title(name, fontsize=10)
        axes.set_xlabel("iteration", fontsize=9)
        axes.tick_params(labelsize=8)
    figure.savefig(IMAGES / "paper-energies.png", dpi=100)


def comparison(sample, documents):
    worn = sorted(sample.truth.characters, key=lambda character: character.share_seen)
    chosen = [character.id for character in worn if character.letter != "·"][:5]
    figure = Figure(figsize=(8.4, 4), layout="constrained")
    for row, (method, document) in zip(figure.subplots(2, 5), documents.items(), strict=True):
        for axes, character_id in zip(row, chosen, strict=True):
            character = document.character(character_id)
            show(axes, sample, character.strokes, method if axes is row[0] else "")
            for fit in character.fits:
                for geometry, colour in zip(evidence_outlines(fit), (BLUE, ORANGE), strict=True):
                    draw(axes, geometry, colour)
    figure.savefig(IMAGES / "methods.jpg", dpi=100)


def main():
    sample = make_ostracon()
    documents = {m: ns.restore(sample.scan, sample.characters, m) for m in ("paper", "adaptive")}
    lamed = next(character for character in sample.characters if character.letter == "ל")
    history = ns.fit_history(sample.scan, documents["paper"], lamed.strokes[0].id)
    iterations(sample, lamed.strokes[0], history)
    energies(history)
    comparison(sample, documents)


if __name__ == "__main__":
    main()
