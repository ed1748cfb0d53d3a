"""Draw the pictures of docs/exports.md and docs/palaeography.md from the synthetic ostracon."""

from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from matplotlib import colormaps
from PIL import Image

import napari_stroke as ns
from napari_stroke.samples import make_ostracon

IMAGES = Path(__file__).resolve().parents[2] / "docs" / "images"


def restored(seed, text, name="synthetic ostracon", **options):
    sample = make_ostracon(seed, text=text, **options)
    return sample, ns.restore(sample.scan.with_info(name=name), sample.characters)


def exported(document, path, *kind, **options):
    ns.export(document, path, *kind, **options)
    with Image.open(path) as image:
        return image.copy()


def side_by_side(images, gap=8):
    width = sum(image.width + gap for image in images) - gap
    strip = Image.new("RGB", (width, max(image.height for image in images)), "white")
    left = 0
    for image in images:
        strip.paste(image, (left, 0))
        left += image.width + gap
    return strip


def draw(folder):
    sample, document = restored(0, "אל אלישב\nועת נתן")
    file = folder / "figure.png"
    exported(document, file, "side-by-side", scan=sample.rgb, scale=0.6).save(
        IMAGES / "export-side-by-side.jpg", quality=88
    )
    exported(document, file, "overlay", scan=sample.scan, band=3, scale=0.7).save(
        IMAGES / "export-overlay.jpg", quality=88
    )

    ids = np.asarray(exported(document, file, "labels"))
    coloured = colormaps["tab10"](ids % 10, bytes=True)[..., :3] * (ids > 0)[..., None]
    rasters = [
        Image.fromarray(coloured),
        *(exported(document, file, k) for k in ("mask", "evidence")),
    ]
    side_by_side([image.convert("RGB").reduce(3) for image in rasters]).save(
        IMAGES / "export-rasters.png"
    )

    few = replace(document, characters=tuple(c for c in document.characters if c.letter == "א"))
    ns.export(few, folder / "crops", "crops", scan=sample.rgb)
    side_by_side([Image.open(path) for path in sorted(folder.glob("crops/*/*.png"))]).save(
        IMAGES / "export-crops.jpg", quality=88
    )

    documents = [
        restored(1, "אבא דבה", "synthetic A")[1],
        restored(2, "הדה אב", "synthetic B", pen_radius=4)[1],
        restored(3, "באה הא", "synthetic C", variation=1.6)[1],
    ]
    exported(documents, file, "chart", scale=0.55).save(IMAGES / "export-chart.png")


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        draw(Path(scratch))
