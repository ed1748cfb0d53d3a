"""Restore the synthetic ostracon without a window: restore_sample.py FOLDER"""

import sys
from dataclasses import replace
from pathlib import Path

import napari_stroke as ns
from napari_stroke.io.exports.export import export
from napari_stroke.samples import make_ostracon
from napari_stroke.samples.plate import sample_plate


def main(folder: Path) -> None:
    scan, unfitted = sample_plate()
    document = replace(ns.restore(scan, unfitted.characters), plate=unfitted.plate)
    labels, overlay = folder / "ostracon.labels.tif", folder / "ostracon.overlay.png"
    export(document, labels)
    export(document, overlay, "overlay", scan=make_ostracon().rgb)
    export(document, plate := folder / "ostracon.plate.pdf", scan=scan)
    export(document, text := folder / "ostracon.txt")
    print(f"Restored {len(document.strokes)} strokes in {len(document.characters)} characters.")
    print(f"Labels:  {labels}")
    print(f"Overlay: {overlay}")
    print(f"Plate:   {plate}")
    print(f"Text:    {text}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        main(Path(sys.argv[1]).resolve())
    except ns.StrokeError as error:
        sys.exit(str(error))
