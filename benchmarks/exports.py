"""How faithful the SVG is, and how often the nearest character in shape is the same letter."""

import io
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import resvg_py
from cases import BENCH
from PIL import Image

import napari_stroke as ns
from napari_stroke.model import Character, Fit, Stroke
from napari_stroke.render.distance import distance_matrix
from napari_stroke.samples.letters import ALPHABET, write_letter

CLAY = BENCH / "cases" / "clay"
EXAMPLES = 20  # of each letter


def svg_overlap(nodes):
    """Intersection over union of the mask and the all-solid SVG, as resvg renders it."""
    document = ns.restore(ns.read_scan(nodes.with_suffix(".png")), ns.read_nodes(nodes))
    with TemporaryDirectory() as folder:
        path = Path(folder, "facsimile.svg")
        ns.export(document, path, solid=True)
        png = bytes(resvg_py.svg_to_bytes(svg_path=str(path), skip_system_fonts=True))
    drawn, mask = np.asarray(Image.open(io.BytesIO(png)).convert("L")) < 128, document.labels() > 0
    return (drawn & mask).sum() / (drawn | mask).sum()


def same_letter_share(variation):
    rng = np.random.default_rng(100)
    letters = list(ALPHABET * EXAMPLES)
    characters = []
    for letter in letters:
        written = write_letter(letter, rng, variation=variation, pen_radius=rng.uniform(2, 12))
        characters.append(Character(1, tuple(Stroke(1, (), Fit(s.spline)) for s in written)))
    distances = distance_matrix(characters, characters)
    np.fill_diagonal(distances, np.inf)
    return np.mean(np.take(letters, distances.argmin(axis=1)) == letters)


def main():
    print("| export | figure |\n|---|---|")
    if overlaps := [svg_overlap(nodes) for nodes in sorted(CLAY.glob("*.csv"))]:
        what = f"All-solid SVG against the mask, worst of {len(overlaps)} clay sheets"
        print(f"| {what} | intersection over union {min(overlaps):.3f} |")
    for variation in 1, 2, 3:
        what = f"Nearest of {EXAMPLES * len(ALPHABET)} synthetic letters, at variation {variation}"
        print(f"| {what} | {100 * same_letter_share(variation):.1f} % the same letter |")


if __name__ == "__main__":
    main()
