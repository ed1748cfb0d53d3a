"""Restore the synthetic ostracon without a window: restore_sample.py FOLDER"""

import sys
from pathlib import Path

import napari_stroke as ns
from napari_stroke.io.exports.export import export
from napari_stroke.samples import make_ostracon


def main(folder: Path) -> None:
    sample = make_ostracon()
    document = ns.restore(sample.scan, sample.characters)
    labels, overlay = folder / "ostracon.labels.tif", folder / "ostracon.overlay.png"
    export(document, labels)
    export(document, overlay, "overlay", scan=sample.rgb)
    print(f"Restored {len(document.strokes)} strokes in {len(document.characters)} characters.")
    print(f"Labels:  {labels}")
    print(f"Overlay: {overlay}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        main(Path(sys.argv[1]).resolve())
    except ns.StrokeError as error:
        sys.exit(str(error))
