"""What cameras write: ENVI cubes, HEIC and raw files."""

from pathlib import Path

import numpy as np
import pytest
import tifffile
from PIL import Image

import napari_stroke as ns
from napari_stroke.io.document.scan_reference import has_changed, open_scan
from tests.io.scans.sherd import BANDS, values

HEADER = """; mended by hand
ENVI
samples = "300"
lines   = 120 ; counted
bands = 3
header offset = 5
data type = 12
interleave = {}
byte order = 1
"""
MOSAIC = np.tile(np.array([[50, 90], [90, 30]], np.uint16), (60, 150)) * BANDS[0]


def envi(path, interleave="bil", more="", encoding="utf-8"):
    order = {"bsq": (0, 1, 2), "bil": (1, 0, 2), "bip": (1, 2, 0)}[interleave.lower()]
    path.with_suffix(".raw").write_bytes(bytes(5) + BANDS.transpose(order).astype(">u2").tobytes())
    path.write_text(HEADER.format(interleave) + more, encoding)
    return path


@pytest.mark.parametrize("interleave", ["bsq", "BIL", "Bip"])
def test_envi_is_mapped_from_either_of_its_files(interleave, tmp_path):
    header = envi(tmp_path / "cube.hdr", interleave)
    for source in header, tmp_path / "cube.raw", list(tmp_path.iterdir()):
        np.testing.assert_array_equal(values(source), BANDS)
    document = ns.Document(ns.read_scan(header).info)
    assert not has_changed(document, open_scan(document))
    (tmp_path / "cube.raw").write_bytes(bytes(999))
    with pytest.raises(ns.StrokeError, match=r"cube\.raw has 999 bytes"):
        ns.read_scan(header)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_an_envi_header_describes_the_bands(encoding, tmp_path):
    more = (
        "Wavelength Units = µm\nWavelength = {\n 0.45,\n\n 0.6505, 0.94 }\nbbl = {1, 0, 1}\n"
        "band names = {bleu, rouge foncé, IR}\ndata ignore value = 200.0\n"
    )
    scan = ns.read_scan(envi(tmp_path / "cube.hdr", more=more, encoding=encoding))
    assert scan.info.band_names[1] == "rouge foncé 650.5 nm"
    assert (scan.wavelengths, scan.default_bands) == ((450, 650.5, 940), (0, 2))
    np.testing.assert_array_equal(np.isnan(values(scan)), BANDS == 200)


@pytest.mark.parametrize("place", [".", "capture"])
def test_a_folder_opens_as_its_cube_and_not_its_preview(place, tmp_path):
    (tmp_path / place).mkdir(exist_ok=True)
    for name in "cube", "DARKREF_cube", "WHITEREF_cube":
        envi(tmp_path / place / f"{name}.hdr")
    Image.new("RGB", (300, 120)).save(tmp_path / "cube.png")
    np.testing.assert_array_equal(values(tmp_path), BANDS)
    assert "cube.png" in ns.read_scan(tmp_path).notes[0]


def test_a_header_that_annotates_a_tiff_is_no_cube(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", BANDS[0])
    (tmp_path / "a.hdr").write_text(HEADER.format("bsq"))
    np.testing.assert_array_equal(values(tmp_path), BANDS[:1])


def test_heic_is_read_upright(tmp_path):
    path = Path(__file__).with_name("turned-bar.heic")  # synthetic, with the EXIF orientation 6
    expected = np.full((66, 98, 3), (200, 150, 100))
    expected[10:20, 10:60] = 30
    assert ns.read_scan(path).is_rgb
    assert np.abs(np.dstack(values(path)) - np.rot90(expected, -1)).mean() < 3
    (tmp_path / "IMG_1.jpg").write_bytes(path.read_bytes()[:100])
    with pytest.raises(ns.StrokeError, match="HEIC"):
        ns.read_scan(tmp_path / "IMG_1.jpg")


def test_raw_files_are_refused_with_advice(tmp_path):
    with tifffile.TiffWriter(tmp_path / "a.dng") as tiff:
        tiff.write(np.zeros((20, 30, 3), np.uint8), subfiletype=1, subifds=1, metadata=None)
        tiff.write(MOSAIC, photometric="cfa", metadata=None)
    tifffile.imwrite(tmp_path / "b.NEF", BANDS[0])
    (tmp_path / "c.raf").write_bytes(b"FUJIFILMCCD-RAW 0201")
    (tmp_path / "d.jpg").write_bytes(b"\0\0\0\x18ftypcrx \0\0\0\1crx isom")
    for path in list(tmp_path.iterdir()):
        with pytest.raises(ns.StrokeError, match=r"raw file.*Develop it"):
            ns.read_scan(path)
    Image.fromarray(BANDS[0]).save(tmp_path / "d.jpg")
    assert ns.read_scan(tmp_path).band_count == 1


def test_a_mosaic_in_a_plain_file_is_pointed_out(tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", MOSAIC)
    assert "raw mosaic" in ns.read_scan(tmp_path / "a.tif").notes[0]
