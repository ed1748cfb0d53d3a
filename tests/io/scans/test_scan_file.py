"""One picture, saved in every way that people have it, must give the same scan."""

import io
import struct
import sys
import tracemalloc
import zlib
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import imagecodecs
import numpy as np
import pytest
import tifffile
import zarr
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps
from scipy import ndimage

from napari_stroke import StrokeError, export, restore
from napari_stroke.io.scans import readers, scan_file
from napari_stroke.io.scans.readers import Reader, starts_with
from napari_stroke.io.scans.scan_file import read_scan
from napari_stroke.model import Window
from napari_stroke.scan.scan import as_scan
from tests import synthetic

NODES = np.array([[20.0, 18.0], [30.0, 50.0], [55.0, 75.0]])


def _picture():
    rng = np.random.default_rng(0)
    path = np.linspace(NODES[:-1], NODES[1:], 100).reshape(-1, 2).round().astype(int)
    skeleton = np.ones((72, 96), bool)
    skeleton[*path.T] = False
    ink = ndimage.gaussian_filter(1.0 * (ndimage.distance_transform_edt(skeleton) < 4), 1)
    return (190 - 130 * ink + rng.normal(0, 4, ink.shape)).round().astype(np.uint8)


GREY = _picture()
RGB = np.dstack([GREY] * 3)
OPAQUE = np.full_like(GREY, 255)
BANDS = np.stack([GREY.astype(np.uint16) * (band + 1) for band in range(5)])
SHUFFLE = np.random.default_rng(1).permutation(256).astype(np.uint8)
INDICES = np.argsort(SHUFFLE).astype(np.uint8)[GREY]


def pixels_of(source):
    scan = read_scan(source)
    return scan.read(Window.whole(scan.shape))


def tiff(array, **options):
    return lambda path: tifffile.imwrite(path, array, **options)


def pillow(array, kind, mode=None, **options):
    def save(path):
        image = Image.fromarray(array)
        (image.convert(mode) if mode else image).save(path, kind, **options)

    return save


def encoded(encode, array, **options):
    return lambda path: path.write_bytes(encode(array, **options))


def pages(*arrays, reduced=(), **options):
    def save(path):
        with tifffile.TiffWriter(path) as writer:
            for index, array in enumerate(arrays):
                writer.write(array, subfiletype=int(index in reduced), **options)

    return save


def pyramid(path):
    with tifffile.TiffWriter(path) as writer:
        writer.write(GREY, subifds=1, tile=(32, 32))
        writer.write(GREY[::2, ::2], subfiletype=1, tile=(32, 32))


def palette_png(path):
    image = Image.fromarray(INDICES)
    image.putpalette(np.repeat(SHUFFLE, 3).tobytes())
    image.save(path, "PNG")


def with_nan_border(array):
    return np.pad(array[2:-2, 2:-2].astype(np.float32), 2, constant_values=np.nan)


WIDE = GREY.astype(np.uint16)
CMYK = np.dstack([0 * RGB, 255 - GREY])
# Each form: how it is saved, and the values that it must give.
EXACT = {
    "8 bits": (tiff(GREY), GREY),
    "12 bits": (tiff(WIDE * 16, bitspersample=12), WIDE * 16),
    "16 bits": (tiff(WIDE * 257), WIDE * 257),
    "signed": (tiff(GREY.astype(np.int16) * 100 - 20000), GREY * 100.0 - 20000),
    "float": (tiff(GREY / 256), GREY / 256),
    "NaN border": (tiff(with_nan_border(GREY)), with_nan_border(GREY)),
    "big-endian": (tiff(WIDE * 200, byteorder=">"), WIDE * 200),
    "min-is-white": (tiff(255 - GREY, photometric="miniswhite"), GREY),
    "min-is-white 16": (tiff(65535 - WIDE, photometric="miniswhite"), GREY),
    "palette": (tiff(INDICES, colormap=np.tile(SHUFFLE.astype(np.uint16) * 257, (3, 1))), GREY),
    "grey with alpha": (pillow(np.dstack([GREY, OPAQUE]), "TIFF"), GREY),
    "RGB": (tiff(RGB), RGB),
    "RGBA": (tiff(np.dstack([RGB, OPAQUE]), photometric="rgb"), RGB),
    "CMYK": (tiff(CMYK, photometric="separated"), RGB),
    "planar": (tiff(np.stack([GREY] * 3), photometric="rgb", planarconfig="separate"), RGB),
    "BigTIFF": (tiff(GREY, bigtiff=True), GREY),
    "LZW": (tiff(GREY, compression="lzw", rowsperstrip=5), GREY),
    "deflate": (tiff(WIDE, compression="zlib", predictor=True), GREY),
    "short strips": (tiff(GREY, rowsperstrip=7), GREY),
    "tiles": (tiff(RGB, tile=(16, 32), compression="zlib"), RGB),
    "thumbnail last": (pages(GREY, RGB[::5, ::7], metadata=None), GREY),
    "thumbnail first": (pages(RGB[::4, ::4], GREY, reduced=[0], metadata=None), GREY),
    "overviews": (pages(GREY, GREY[::2, ::2], GREY[::4, ::4], reduced=[1, 2]), GREY),
    "pyramid": (pyramid, GREY),
    "PNG": (pillow(GREY, "PNG"), GREY),
    "PNG 16": (pillow(WIDE * 200, "PNG"), WIDE * 200),
    "PNG RGB 16": (encoded(imagecodecs.png_encode, RGB * np.uint16(3)), RGB * 3.0),
    "PNG palette": (palette_png, GREY),
    "PNG grey with alpha": (pillow(np.dstack([GREY, OPAQUE]), "PNG"), GREY),
    "PNG RGBA": (pillow(RGB, "PNG", "RGBA"), RGB),
    "JPEG 2000": (pillow(GREY, "JPEG2000"), GREY),
    "JPEG 2000 RGB 16": (encoded(imagecodecs.jpeg2k_encode, RGB * np.uint16(9)), RGB * 9.0),
    "BMP": (pillow(GREY, "BMP"), GREY),
    "BMP RGB": (pillow(RGB, "BMP"), RGB),
    "WebP": (pillow(RGB, "WEBP", lossless=True), RGB),
}
LOSSY = {
    "YCbCr": (pillow(RGB, "TIFF", "YCbCr"), RGB),
    "JPEG": (pillow(GREY, "JPEG", quality=97), GREY),
    "JPEG RGB": (pillow(RGB, "JPEG", quality=97), RGB),
    "JPEG CMYK": (pillow(RGB, "JPEG", "CMYK", quality=97), RGB),
    "JPEG in TIFF": (tiff(RGB, compression="jpeg", tile=(32, 32)), RGB),
}
FORMS = EXACT | LOSSY


@pytest.fixture(params=["loaded", "by window"])
def either_way(request, monkeypatch):
    if request.param == "by window":
        monkeypatch.setattr(scan_file, "LOAD_BELOW_BYTES", 0)


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_right_pixels(form, tmp_path):
    save, expected = FORMS[form]
    save(path := tmp_path / "חרס 1.TIF")  # the content decides, not the suffix
    expected = np.moveaxis(np.atleast_3d(expected), 2, 0)
    tolerance = 8 if form in LOSSY else 0
    np.testing.assert_allclose(pixels_of(path), expected, atol=tolerance)
    scan = read_scan(path)
    part = scan.read(Window(13, 30, 70, 95), [scan.band_count - 1])
    np.testing.assert_allclose(part, expected[-1:, 13:70, 30:95], atol=tolerance)
    assert (scan.info.name, scan.is_rgb) == ("חרס 1", len(expected) == 3)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.fits
def test_each_form_gives_the_same_restoration(form, tmp_path):
    FORMS[form][0](tmp_path / "scan")
    found = restore(read_scan(tmp_path / "scan"), [NODES]).labels() > 0
    assert synthetic.iou(found, restore(GREY, [NODES]).labels() > 0) > (
        0.95 if form in LOSSY else 0.98
    )


STACKS = {
    "bands first": tiff(BANDS),
    "bands last": tiff(np.moveaxis(BANDS, 0, 2), photometric="minisblack", planarconfig="contig"),
    "bands last, a page for each row": tiff(np.moveaxis(BANDS, 0, 2)),
    "planar": tiff(BANDS, photometric="minisblack", planarconfig="separate", tile=(32, 32)),
    "plain pages": pages(*BANDS, metadata=None),
    "pages written one by one": pages(*BANDS),
    "pages and a thumbnail": pages(*BANDS, RGB[::4, ::4], metadata=None),
    "ImageJ": tiff(BANDS[None, None], imagej=True),
    "ImageJ with one directory": tiff(BANDS, imagej=True, truncate=True),
    "OME": tiff(BANDS, ome=True, compression="zlib"),
    "npy": lambda path: path.write_bytes(imagecodecs.numpy_encode(BANDS)),
    "zarr": lambda path: zarr.create_array(path, data=BANDS, chunks=(1, 32, 32)),
}


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("form", STACKS)
def test_each_stack_gives_its_bands(form, tmp_path):
    STACKS[form](tmp_path / "cube")
    np.testing.assert_array_equal(pixels_of(tmp_path / "cube"), BANDS)
    part = read_scan(tmp_path / "cube").read(Window(5, 40, 50, 41), (3, 1))
    np.testing.assert_array_equal(part, BANDS[[3, 1], 5:50, 40:41])


def test_a_fourth_band_that_tifffile_called_alpha_is_kept(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", np.moveaxis(BANDS[:4], 0, 2), photometric="rgb")
    np.testing.assert_array_equal(pixels_of(tmp_path / "a.tif"), BANDS[:4])


@pytest.mark.parametrize("kind", ["PNG", "TIFF"])
def test_transparent_pixels_have_no_data(kind, tmp_path):
    alpha = np.pad(OPAQUE[2:-2, 2:-2], 2)
    pillow(np.dstack([RGB, alpha]), kind)(tmp_path / "a")
    np.testing.assert_array_equal(pixels_of(tmp_path / "a")[1], with_nan_border(GREY))
    pillow(np.dstack([RGB, 0 * alpha]), kind)(tmp_path / "a")
    np.testing.assert_array_equal(pixels_of(tmp_path / "a")[1], GREY)


@pytest.mark.fits
def test_a_folder_or_list_gives_bands_in_natural_order(tmp_path):
    names = ["s_365nm.png", "S_450nm.TIF", "s_940nm.tif", "s_1050nm.tif", "s_1100nm.tif"]
    for name, band in zip(names, BANDS, strict=True):
        Image.fromarray(band).save(tmp_path / name)
    for clutter in "._s_450nm.tif", "s.labels.tif", "Thumbs.db", "s.csv":
        (tmp_path / clutter).write_bytes(b"x")
    export(restore(GREY, [NODES]), tmp_path / "facsimile.png")
    for source in tmp_path, [tmp_path / name for name in sorted(names)]:
        np.testing.assert_array_equal(pixels_of(source), BANDS)
        scan = read_scan(source)
        assert scan.info.band_names == tuple(name[:-4] for name in names)
        assert scan.wavelengths == (365, 450, 940, 1050, 1100)
        assert scan.info.paths == tuple(str(tmp_path / name) for name in names)


def test_bands_of_different_sizes_are_named(tmp_path):
    for name, band in ("a.tif", GREY), ("b.tif", GREY[1:]), ("c.tif", GREY):
        tifffile.imwrite(tmp_path / name, band)
    with pytest.raises(StrokeError, match=r"b\.tif: 71 rows by 96 columns; a\.tif, c\.tif: 72"):
        read_scan(tmp_path)
    pages(GREY, GREY[1:], metadata=None)(tmp_path / "a.tif")
    with pytest.raises(StrokeError, match=r"page 1: 72 rows.*page 2: 71 rows"):
        read_scan(tmp_path / "a.tif")


def test_ome_metadata_gives_names_wavelengths_and_pixel_size(tmp_path):
    channels = {"Name": ["blue", "IR 940nm"], "EmissionWavelength": [450, 940]}
    metadata = {"axes": "CYX", "Channel": channels, "PhysicalSizeX": 25, "PhysicalSizeY": 25}
    tifffile.imwrite(tmp_path / "a.tif", BANDS[:2], ome=True, metadata=metadata)
    scan = read_scan(tmp_path / "a.tif")
    assert scan.info.band_names == ("blue 450 nm", "IR 940nm")
    assert (scan.wavelengths, scan.info.pixel_size) == ((450, 940), pytest.approx(0.025))


def test_imagej_metadata_gives_names_and_pixel_size(tmp_path):
    metadata = {"axes": "CYX", "Labels": ["445\nnotes", "924"], "unit": "mm"}
    tiff(BANDS[:2], imagej=True, metadata=metadata, resolution=(20, 20))(tmp_path / "a.tif")
    scan = read_scan(tmp_path / "a.tif")
    assert (scan.wavelengths, scan.info.pixel_size) == ((445, 924), pytest.approx(0.05))


def test_page_names_name_the_bands(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.tif") as writer:
        for name in "UV", "IR":
            writer.write(GREY, metadata=None, extratags=[(285, "s", 0, name, False)])
    assert read_scan(tmp_path / "a.tif").info.band_names == ("UV", "IR")


def test_ome_zarr_is_read_at_full_resolution(tmp_path):
    group = zarr.open_group(tmp_path / "cube.zarr", mode="w")
    group.create_array("0", data=BANDS[None, :2, None])
    group.create_array("1", data=BANDS[None, :2, None, ::2, ::2])
    scale = [{"type": "scale", "scale": [1, 1, 1, 40, 40]}]
    levels = [{"path": "0", "coordinateTransformations": scale}, {"path": "1"}]
    group.attrs["ome"] = {
        "multiscales": [{"datasets": levels, "axes": [{"name": "x", "unit": "micrometer"}]}],
        "omero": {"channels": [{"label": "UV"}, {"label": "IR"}]},
    }
    np.testing.assert_array_equal(pixels_of(tmp_path / "cube.zarr"), BANDS[:2])
    info = read_scan(tmp_path / "cube.zarr").info
    assert (info.name, info.band_names, info.pixel_size) == ("cube", ("UV", "IR"), 0.04)


@pytest.mark.parametrize("kind", ["TIFF", "PNG", "JPEG", "BMP"])
def test_pixel_size_is_read_unless_it_is_a_placeholder_and_can_be_set(kind, tmp_path):
    for dpi, expected in (
        ((508, 508), pytest.approx(0.05, 1e-3)),
        ((72, 72), None),
        ((96, 96), None),
    ):
        pillow(GREY, kind, dpi=dpi)(tmp_path / "a")
        assert read_scan(tmp_path / "a").info.pixel_size == expected
    assert read_scan(tmp_path / "a", pixel_size=0.1).info.pixel_size == 0.1
    for size in float("nan"), 0, 1e-12, 1e9:
        with pytest.raises(StrokeError, match="The pixel size is"):
            read_scan(tmp_path / "a", pixel_size=size)


def test_the_resolution_that_a_camera_writes_is_no_pixel_size(tmp_path):
    exif = Image.Exif()
    exif.get_ifd(0x8769)[0x920A] = 60.0
    pillow(GREY, "JPEG", dpi=(300, 300), exif=exif)(tmp_path / "a")
    assert read_scan(tmp_path / "a").info.pixel_size is None


@pytest.mark.parametrize("kind", ["TIFF", "PNG", "JPEG"])
def test_pixels_stay_in_the_stored_grid_whatever_the_orientation(kind, tmp_path):
    exif = Image.Exif()
    exif[274] = 6
    save = pillow(GREY, kind, exif=exif, quality=97)
    (tiff(GREY, extratags=[(274, "H", 1, 6, False)]) if kind == "TIFF" else save)(tmp_path / "a")
    np.testing.assert_allclose(pixels_of(tmp_path / "a")[0], GREY, atol=8)
    assert read_scan(tmp_path / "a").info.orientation == 6


def test_tiffs_from_other_programs_match_an_independent_reader(shared):
    paths = sorted((shared / "tiff").iterdir())
    assert len(paths) >= 14
    for path in paths:
        found = np.moveaxis(pixels_of(path), 0, 2).squeeze()
        if path.name in ("multi-channel.ome.tif", "shapes_hyper.tif"):  # Pillow cannot read them
            expected = imagecodecs.tiff_decode(path.read_bytes(), index=None)
            expected = np.moveaxis(expected, 0, 2) if len(expected) == 3 else expected
        else:
            with Image.open(path) as image:
                image = ImageOps.exif_transpose(image)
                expected = np.asarray(image.convert("RGB") if found.ndim == 3 else image)
            expected = np.rot90(expected) if "orientation_6" in path.name else expected
            expected = expected // 17 if path.name == "hopper4I.tif" else expected
        is_rounded = any(word in path.name for word in ("Lab", "jpeg"))
        assert found.shape == expected.shape, path.name
        assert np.abs(found - expected).mean() <= (1.5 if is_rounded else 0), path.name


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("form", [*FORMS, *list(STACKS)[:-1]])
def test_a_truncated_file_is_refused_in_one_line(form, tmp_path):
    (STACKS[form] if form in STACKS else FORMS[form][0])(path := tmp_path / "cut.tif")
    content = path.read_bytes()
    for share in 0.001, 0.3, 0.6:
        path.write_bytes(content[: int(share * len(content))])
        with pytest.raises(StrokeError, match=r"^cut\.tif [^\n]+\.$"):
            read_scan(path)


def test_a_new_reader_needs_only_its_row(tmp_path, monkeypatch):
    reader = Reader("text", (), starts_with((b"#",)), "text_scan:read_text")
    module = SimpleNamespace(read_text=lambda path: as_scan(np.loadtxt(path)))
    monkeypatch.setitem(sys.modules, "napari_stroke.io.scans.text_scan", module)
    monkeypatch.setattr(readers, "READERS", [*readers.READERS, reader])
    np.savetxt(tmp_path / "a.txt", GREY, header="grey")
    np.testing.assert_array_equal(pixels_of(tmp_path / "a.txt"), [GREY])
    (tmp_path / "a.txt").write_text("#\nno number")
    with pytest.raises(StrokeError, match="damaged"):
        read_scan(tmp_path / "a.txt")


def test_what_is_no_image_is_refused(tmp_path):
    (tmp_path / "notes.png").write_text("not a picture")
    (tmp_path / "nothing").mkdir()
    for name, cause in ("notes.png", "not an image"), ("gone", "no file"), ("nothing", "no image"):
        with pytest.raises(StrokeError, match=cause):
            read_scan(tmp_path / name)


@given(form=st.sampled_from(list(FORMS)), place=st.integers(0, 200), byte=st.integers(0, 255))
def test_a_damaged_header_raises_only_our_error(form, place, byte, tmp_path_factory):
    FORMS[form][0](path := tmp_path_factory.mktemp("damaged") / "a")
    content = bytearray(path.read_bytes())
    content[place] = byte
    path.write_bytes(content)
    try:
        scan = read_scan(path)
        assert scan.read(Window(0, 0, 1, 1)).shape == (scan.band_count, 1, 1)
    except StrokeError:
        pass


def test_sizes_past_the_limits_are_refused_before_allocating(tmp_path):
    stream = io.BytesIO()
    Image.fromarray(RGB).save(stream, "PNG")
    for side, cause in (100_000, "limit is 2,000,000,000 pixels"), (40_000, "tiled TIFF"):
        header = b"IHDR" + struct.pack(">II", side, side) + stream.getvalue()[24:29]
        content = stream.getvalue()[:12] + header + struct.pack(">I", zlib.crc32(header))
        (tmp_path / "huge.png").write_bytes(content + stream.getvalue()[33:])
        with pytest.raises(StrokeError, match=cause):
            read_scan(tmp_path / "huge.png")
    tiff(np.zeros((513, 2, 600), np.uint8))(tmp_path / "deep.tif")
    with pytest.raises(StrokeError, match="513 bands"):
        read_scan(tmp_path / "deep.tif")


@pytest.mark.parametrize("layout", [{}, {"tile": (256, 256), "compression": "zstd"}])
def test_a_large_tiff_is_read_by_window_from_many_threads(layout, tmp_path):
    ramp = np.add.outer(np.arange(3000, dtype=np.uint16), 7 * np.arange(3000, dtype=np.uint16))
    tifffile.imwrite(tmp_path / "a.tif", np.stack([ramp, ramp + 1]), **layout)
    windows = [Window(1000 + 9 * n, 2700 + n, 1200 + 9 * n, 3000) for n in range(12)]
    tracemalloc.start()
    scan = read_scan(tmp_path / "a.tif")
    with ThreadPoolExecutor(4) as pool:
        parts = list(pool.map(lambda window: scan.read(window, [1]), windows))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < ramp.nbytes / 2
    for window, part in zip(windows, parts, strict=True):
        np.testing.assert_array_equal(part[0], ramp[window.slices] + 1)
    (tmp_path / "a.tif").write_bytes(b"replaced")
    with pytest.raises(StrokeError, match="has changed"):
        scan.read(Window(0, 0, 9, 9))


def test_an_absurd_pixel_size_in_the_file_counts_as_unknown(tmp_path):
    pixels = np.zeros((9, 9), np.uint8)
    tifffile.imwrite(tmp_path / "a.ome.tif", pixels, metadata={"PhysicalSizeX": 1e-9})
    assert read_scan(tmp_path / "a.ome.tif").info.pixel_size is None
