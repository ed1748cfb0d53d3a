import dask.array as da
import numpy as np
import pytest
import tifffile
from napari.layers import Image
from PIL import Image as Picture
from PIL import ImageOps

from napari_stroke import StrokeError
from napari_stroke.gui.canvas import scan_display
from napari_stroke.gui.canvas.scan_layers import (
    add_scan_layers,
    plane_affine,
    put_bands_first,
    scan_from_layers,
    scan_layer_data,
    show_band,
)
from napari_stroke.io.document.scan_reference import has_changed
from napari_stroke.io.scans.scan_file import read_scan
from napari_stroke.model import Document, Window
from napari_stroke.scan.scan import as_scan

BANDS = np.random.default_rng(0).integers(0, 256, (4, 40, 60), np.uint8)
LAST = np.moveaxis(BANDS, 0, 2)


def pixels_of(scan):
    return scan.read(Window.whole(scan.shape))


LAYERS = {
    "stack": lambda: [Image(BANDS)],
    "bands last": lambda: [Image(LAST, rgb=False)],
    "dask": lambda: [Image(da.from_array(BANDS, chunks=20))],
    "multiscale": lambda: [Image([BANDS, BANDS[:, ::2, ::2]], multiscale=True)],
    "a layer each": lambda: [Image(BANDS[n], name=f"b{8 + n}") for n in (2, 0, 3, 1)],
}


@pytest.mark.parametrize("form", LAYERS)
def test_layers_give_their_bands_at_full_resolution(form):
    scan = scan_from_layers(LAYERS[form]())
    np.testing.assert_array_equal(pixels_of(scan), BANDS)
    assert not has_changed(Document(scan.info), as_scan(BANDS))
    assert has_changed(Document(scan.info), as_scan(BANDS[::-1]))


def test_alpha_is_no_band():
    assert scan_from_layers([Image(LAST, rgb=True)]).is_rgb


def test_layers_on_different_grids_are_named():
    first = Image(BANDS[0], name="UV")
    with pytest.raises(StrokeError, match=r"IR: 39 rows.*UV: 40 rows"):
        scan_from_layers([first, Image(BANDS[0, 1:], name="IR")])
    with pytest.raises(StrokeError, match="IR and UV are shifted"):
        scan_from_layers([first, Image(BANDS[0], name="IR", translate=(3, 0))])


def test_a_scale_with_a_unit_is_the_pixel_size():
    assert scan_from_layers([Image(BANDS[0], scale=(2, 2))]).info.pixel_size is None
    layer = Image(BANDS[0], scale=(25, 25), units=("um", "um"))
    assert scan_from_layers([layer]).info.pixel_size == pytest.approx(0.025)
    for dpi in 72, 96:
        layer = Image(BANDS[0], scale=(1 / dpi, 1 / dpi), units=("inch", "inch"))
        assert scan_from_layers([layer]).info.pixel_size is None


@pytest.mark.parametrize("dtype", [np.int16, np.float32])
def test_a_file_that_napari_opened_keeps_its_no_data_value(dtype, viewer, tmp_path):
    array = np.tile(BANDS[0], (8, 6)).astype(dtype)
    array[:9, :9] = -9999
    tifffile.imwrite(tmp_path / "a.tif", array, extratags=[(42113, "s", 0, "-9999")])
    scan = scan_from_layers(viewer.open(tmp_path / "a.tif", plugin="napari"))
    np.testing.assert_array_equal(pixels_of(scan), pixels_of(read_scan(tmp_path / "a.tif")))
    assert not (pixels_of(scan) == -9999).any()


@pytest.mark.parametrize(
    ("array", "photometric"),
    [(BANDS[0], "minisblack"), (BANDS[0], "miniswhite"), (LAST, "separated")],
)
def test_a_file_that_napari_opened_gives_what_the_command_line_reads(
    array, photometric, viewer, tmp_path
):
    tifffile.imwrite(tmp_path / "a.tif", array, photometric=photometric)
    scan = scan_from_layers(viewer.open(tmp_path / "a.tif", plugin="napari"))
    assert scan.info == read_scan(tmp_path / "a.tif").info
    np.testing.assert_array_equal(pixels_of(scan), pixels_of(read_scan(tmp_path / "a.tif")))


def test_a_layer_whose_pixels_were_replaced_is_no_longer_its_file(viewer, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", BANDS[0])
    scan = read_scan(tmp_path / "a.tif")
    (ours,) = add_scan_layers(viewer, scan)
    assert scan_from_layers([ours]) is scan
    for layer in ours, *viewer.open(tmp_path / "a.tif", plugin="napari"):
        layer.data = BANDS[1]
        assert scan_from_layers([layer]).info.paths == ()
        np.testing.assert_array_equal(pixels_of(scan_from_layers([layer]))[0], BANDS[1])


@pytest.mark.parametrize("orientation", range(1, 9))
def test_a_photograph_is_shown_upright(orientation):
    picture = Picture.fromarray(BANDS[0])
    picture.getexif()[274] = orientation
    upright = np.asarray(ImageOps.exif_transpose(picture))
    ((data, options, _),) = scan_layer_data(as_scan(BANDS).with_info(orientation=orientation))
    stored = np.vstack([np.indices((40, 60)).reshape(2, -1), np.ones(2400)])
    rows, columns, _ = np.rint(plane_affine(Image(data, **options)) @ stored).astype(int)
    np.testing.assert_array_equal(upright[rows, columns], data[0].ravel())
    assert rows.min() == columns.min() == 0


@pytest.mark.parametrize("array", [BANDS, BANDS[0], LAST[..., :3]], ids=["stack", "grey", "RGB"])
def test_a_large_scan_is_shown_as_a_lazy_pyramid(array, viewer, monkeypatch):
    monkeypatch.setattr(scan_display, "WHOLE_BELOW_SIDE", 10)
    monkeypatch.setattr(scan_display, "COARSEST_SIDE", 15)
    scan = as_scan(array)
    (layer,) = add_scan_layers(viewer, scan)
    assert [isinstance(level, da.Array) for level in layer.data] == [True] * 3
    expected = array[::4, ::4] if scan.is_rgb else array[..., ::4, ::4]
    np.testing.assert_array_equal(layer.data[2], expected)
    assert scan_from_layers([layer]).pixels is scan.pixels


def test_a_stack_with_its_bands_last_is_turned_in_place(viewer):
    layer = viewer.add_image(LAST, rgb=False, scale=(2, 3, 1), translate=(5, 7, 0))
    put_bands_first(viewer, [layer])
    np.testing.assert_array_equal(layer.data, BANDS)
    np.testing.assert_allclose(plane_affine(layer), [[2, 0, 5], [0, 3, 7], [0, 0, 1]])


def test_a_band_is_shown_by_the_slider_or_by_switching_layers(viewer):
    layers = [
        viewer.add_image(BANDS[:3], name="a", scale=(5, 1, 1)),
        viewer.add_image(BANDS[3], name="b"),
    ]
    scan = scan_from_layers(layers)
    assert show_band(viewer, layers, scan, 2)
    assert ([layer.visible for layer in layers], viewer.dims.point[0]) == ([True, False], 10)
    assert show_band(viewer, layers, scan, 3)
    assert [layer.visible for layer in layers] == [False, True]
