"""Draw the picture of docs/plate.md."""

from dataclasses import replace
from pathlib import Path

import napari_stroke as ns
from napari_stroke.io.exports.preview import preview
from napari_stroke.samples.plate import sample_plate

if __name__ == "__main__":
    scan, unfitted = sample_plate()
    document = replace(ns.restore(scan, unfitted.characters), plate=unfitted.plate)
    picture = preview([document], "plate", scan, shape="ink").content.reduce(3)
    picture.save(Path(__file__).resolve().parents[2] / "docs/images/plate.png", optimize=True)
