"""Take the screenshots of the README and docs/tutorial.md, by following the tutorial.

It needs a screen of at least 1366 x 768: ``xvfb-run -a -s "-screen 0 1366x768x24" python ...``.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import napari
import numpy as np
from PIL import Image
from qtpy.QtCore import QRect
from qtpy.QtTest import QTest

from napari_stroke.gui.panels.export_preview import ExportPreview
from napari_stroke.gui.plugin import launch
from napari_stroke.gui.state import recovery
from napari_stroke.samples import make_ostracon

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT))
from tests.gui.hands import Hands  # noqa: E402


def shoot(hands, name, *, whole=False):
    """Save the window or, without napari's own panels, the canvas and the widget."""
    hands.settle()
    QTest.qWait(300)
    window = hands.window
    left = 0 if whole else hands.canvas.mapTo(window, hands.canvas.rect().topLeft()).x()
    path = ROOT / "docs" / "images" / name
    window.grab(QRect(left, 0, window.width() - left, window.height())).save(str(path), quality=78)
    if path.suffix == ".png":
        with Image.open(path) as image:
            small = image.convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2)
        small.save(path, optimize=True)


def look_at(hands, characters, zoom):
    points = np.vstack([stroke.points for character in characters for stroke in character.strokes])
    camera = hands.viewer.scene.camera
    camera.center, camera.zoom = (points.min(axis=0) + points.max(axis=0)) / 2, zoom


def front_page(hands):
    launch.open_in(hands.viewer, None)
    hands.settle()
    hands.wait_until(lambda: "plate" in hands.viewer.layers)
    shoot(hands, "window.png", whole=True)
    hands.viewer.layers.clear()


def tutorial(hands):
    characters = make_ostracon().characters
    _, nodes = hands.viewer.open_sample("napari-stroke", "ostracon")
    hands.viewer.layers.remove(nodes)
    shoot(hands, "tutorial-start.jpg")
    hands.push("Start")

    alef, lamed = characters[:2]
    look_at(hands, characters[:2], 3.5)
    hands.click(*alef.strokes[0].points)
    hands.press("W")
    hands.click(*alef.strokes[1].points)
    shoot(hands, "tutorial-click.jpg")
    hands.press("Q", ";")
    hands.controls.characters.letter.insert(alef.letter)
    hands.press("Return")

    hands.push("Draw")
    hands.drag(*lamed.strokes[0].points)
    shoot(hands, "tutorial-draw.jpg")
    hands.press("Q", "D", "Shift+L")

    hands.push("Brush")
    foot = alef.strokes[1].points[-1]
    hands.drag(foot, foot + np.array([3, -12]))
    hands.push("Faint")
    hands.drag(*lamed.strokes[0].points[:2])
    shoot(hands, "tutorial-edit.jpg")
    hands.press("Esc", "Shift+L")
    hands.click(alef.strokes[0].points[0])
    hands.press("Q")

    look_at(hands, characters[:5], 1.6)
    hands.press("Shift+C")
    hands.click(np.vstack([stroke.points for stroke in characters[3].strokes]).mean(axis=0))
    hands.press("G")
    hands.push("Suggest in view")
    shoot(hands, "tutorial-suggest.jpg")

    hands.viewer.layers.clear()
    hands.dock.recovery.work.discard()
    hands.viewer.theme = "light"
    launch.open_in(hands.viewer, None)
    hands.editor.plate_beside.want(False)
    hands.controls.tabs.setCurrentIndex(0)
    hands.settle()
    hands.press("N")
    shoot(hands, "tutorial-review.jpg")
    hands.press("Q", "Shift+H")
    hands.viewer.reset_view()
    hands.controls.tabs.setCurrentIndex(hands.controls.tabs.count() - 1)
    hands.wait_until(lambda: hands.controls.findChild(ExportPreview).redrawing.idle)
    shoot(hands, "tutorial-facsimile.jpg")
    hands.viewer.theme = "dark"


def main():
    with TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        recovery.recovery_folder = lambda: Path(folder)
        viewer = napari.Viewer()
        viewer.theme = "dark"
        viewer.window.set_geometry(0, 0, 1366, 700)
        hands = Hands(viewer)
        hands.wait_until(lambda: hands.workspace.jobs.idle)
        front_page(hands)
        tutorial(hands)
        viewer.close()


if __name__ == "__main__":
    main()
