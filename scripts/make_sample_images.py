"""Write the scans and nodes in sample_images/."""

from pathlib import Path

import tifffile
from PIL import Image

from napari_stroke.io.nodes.nodes_csv import write_nodes
from napari_stroke.model import Document
from napari_stroke.samples import load_text, make_ostracon

FOLDER = Path(__file__).resolve().parents[1] / "sample_images"


def main() -> None:
    ostracon, text = make_ostracon(pen_radius=4), load_text()
    pixels_per_mm = 1 / ostracon.info.pixel_size
    tifffile.imwrite(
        FOLDER / "ostracon.tif",
        ostracon.bands,
        imagej=True,
        compression="zlib",
        predictor=True,
        resolution=(pixels_per_mm, pixels_per_mm),
        metadata={"axes": "CYX", "unit": "mm", "Labels": list(ostracon.info.band_names)},
    )
    Image.fromarray(text.bands[0]).save(FOLDER / "text.png")
    for name, sample in ("ostracon", ostracon), ("text", text):
        write_nodes(Document(sample.info, sample.characters), FOLDER / f"{name}.csv")


if __name__ == "__main__":
    main()
