"""How faithful the SVG is, and how often the nearest character in shape is the same letter."""

import io
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import resvg_py
from cases import cases, data_folder
from PIL import Image
from scoring import overlap

import napari_stroke as ns
from napari_stroke.model import Character, Fit, Stroke
from napari_stroke.render.distance import distance_matrix
from napari_stroke.samples.letters import ALPHABET, write_letter

EXAMPLES = 20  # of each letter


def svg_overlap(case):
    """Intersection over union of the mask and the all-solid SVG, as resvg renders it."""
    document = ns.restore(case.scan, case.characters)
    with TemporaryDirectory() as folder:
        path = Path(folder, "facsimile.svg")
        ns.export(document, path, solid=True)
        png = bytes(resvg_py.svg_to_bytes(svg_path=str(path), skip_system_fonts=True))
    drawn, mask = np.asarray(Image.open(io.BytesIO(png)).convert("L")) < 128, document.labels() > 0
    return overlap(drawn, mask)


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
    if data_folder():
        overlaps = [svg_overlap(case) for case in cases("clay")]
        what = f"All-solid SVG against the mask, worst of {len(overlaps)} clay sheets"
        print(f"| {what} | intersection over union {min(overlaps):.3f} |")
    for variation in 1, 2, 3:
        what = f"Nearest of {EXAMPLES * len(ALPHABET)} synthetic letters, at variation {variation}"
        print(f"| {what} | {100 * same_letter_share(variation):.1f} % the same letter |")
