"""Which bands are fitted, and how each is shown."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from qtpy.QtCore import Qt

import napari_stroke as ns
from napari_stroke.gui.panels.bands_panel import BandsPanel
from napari_stroke.gui.plugin import scan_reader
from napari_stroke.gui.state.opening import open_files
from tests import synthetic
from tests.gui.hands import BROKEN, page_image

TRACING = (synthetic.coverage((200, 300), [BROKEN], 5) < 0.5).astype(np.uint8) * 255


def test_each_band_has_a_contrast_of_its_own_which_the_user_may_change(hands, tmp_path):
    for name, gain in ("365nm", 2), ("625nm", 250), ("940nm", 30):
        band = page_image().astype(np.uint16) * gain
        band[0, 7] = 65535  # a hot pixel
        tifffile.imwrite(tmp_path / f"{name}.tif", band)
    (layer,) = open_files(hands.workspace, [tmp_path]).session.image_layers
    for band in 0, 1, 2, 0:
        hands.viewer.dims.set_point(0, band)
        ink, ground = np.interp(layer.data[band, [50, 20], 65], layer.contrast_limits, (0, 255))
        assert ground - ink > 150
    layer.contrast_limits = (100, 300)
    for band in 1, 0:
        hands.viewer.dims.set_point(0, band)
    assert list(layer.contrast_limits) == [100, 300]


def test_a_tracing_among_the_layers_is_fitted_only_if_it_is_ticked(hands):
    for name, image in ("b1", page_image()), ("b2", page_image()), ("b3", TRACING):
        hands.viewer.add_image(image, name=name)
    hands.viewer.add_labels(TRACING)
    hands.dock.pickers.scan.value = hands.dock.pickers.scan.choices[-1]
    hands.push("Start")
    panel = hands.controls.findChild(BandsPanel)
    assert "'b3'" in hands.message
    assert "'b3'" in panel.notes.text()
    ticks = [panel.choices.item(k).checkState() == Qt.CheckState.Checked for k in range(3)]
    assert (hands.session.scan.band_count, ticks) == (3, [True, True, False])
    hands.draw(BROKEN)
    assert hands.document.stroke(1).fit.inferred
    panel.choices.item(2).setCheckState(Qt.CheckState.Checked)
    assert hands.document.settings.bands == (0, 1, 2)
    panel.choices.item(2).setCheckState(Qt.CheckState.Unchecked)
    assert hands.document.settings.bands is None


@pytest.mark.parametrize(("name", "fitted"), [("tracing", "sherd"), ("copy", "copy")])
def test_a_tracing_on_top_is_passed_over_or_pointed_out(hands, name, fitted):
    hands.viewer.add_image(page_image(), name="sherd")
    hands.start(TRACING, name=name)
    assert hands.document.scan.name == fitted
    assert ("would count as seen" in hands.message) == (fitted == name)


def test_envi_and_heic_files_that_are_dropped_on_napari_are_scans(hands, tmp_path):
    header = tmp_path / "cube.hdr"
    np.stack([page_image()] * 2).tofile(tmp_path / "cube.img")
    fields = "samples = 300", "lines = 200", "bands = 2", "data type = 1", "interleave = bsq"
    header.write_text("\n".join(["ENVI", *fields, "byte order = 0", "wavelength = {450, 940}\n"]))
    hands.viewer.open(header, plugin="napari-stroke")
    hands.push("Start")
    assert hands.session.scan.wavelengths == (450, 940)
    heic = Path(__file__).parents[1] / "io" / "scans" / "turned-bar.heic"
    (layer,) = hands.viewer.open(heic, plugin="napari-stroke")
    assert layer.data.shape[:2] == ns.read_scan(heic).shape
    (radiance := tmp_path / "sky.hdr").write_text("#?RADIANCE\n")
    assert scan_reader.get_reader(str(radiance)) is None
