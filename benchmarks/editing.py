"""How quickly the window answers, on an empty document and on a full one, beside the release.

Run ``python benchmarks/editing.py``, under ``xvfb-run -a`` where there is no display. It opens a
real napari window on a 48-megapixel scan tiled from the synthetic ostracon, and sends it real
mouse and key events: it clicks new strokes, takes old ones in hand, and drags nodes of both. The
clock runs from the release, move or key until the new outline is in a layer on view; for opening,
until all outlines are. The longest stall is that of the event loop, from the end of opening until
the large layers have caught up and the work is autosaved, so it shows what was only put off. The
canvas is kept from painting meanwhile, because that time depends on the graphics card.
"""

import json
from pathlib import Path

from released import CHECKOUT, COMMIT, run_python, unpacked
from tables import print_table

WINDOW = Path(__file__).resolve().with_name("editing_window.py")


def times(root: Path, *arguments: str) -> list[dict[str, float]]:
    """Those for the empty document, and for the full one."""
    return json.loads(run_python(root, WINDOW, *arguments).splitlines()[-1])


def main() -> None:
    with unpacked() as release:
        empty_then, full_then = times(release, "released")
    empty, full = times(CHECKOUT)
    columns = {
        "2,000 strokes": full,
        f"2,000 strokes at {COMMIT}": full_then,
        "empty document": empty,
        f"empty document at {COMMIT}": empty_then,
    }
    rows = ([name, *(round(column[name]) for column in columns.values())] for name in full)
    print_table(["on 48 megapixels, in ms", *columns], rows)


if __name__ == "__main__":
    main()
