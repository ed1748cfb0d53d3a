"""What a TIFF declares, and the ways in which it can mislead."""

import numpy as np
import pytest
import tifffile

from napari_stroke import StrokeError, read_scan
from napari_stroke.io.scans import scan_file
from tests.io.scans.sherd import BANDS, INK, values


@pytest.mark.parametrize(
    ("dtype", "declared"), [("f4", "-9999"), ("f4", "-9999.9"), ("i2", "-32768"), ("u1", "0")]
)
def test_a_declared_value_is_no_data_in_its_own_band(dtype, declared, tmp_path):
    bands = BANDS.astype(dtype)
    bands[1, :9] = float(declared)
    tag = (42113, "s", 0, declared, True)
    tifffile.imwrite(tmp_path / "a.tif", bands, photometric="minisblack", extratags=[tag])
    expected = BANDS.astype(float)
    expected[1, :9] = np.nan
    np.testing.assert_array_equal(values(tmp_path / "a.tif"), expected)


def test_a_mask_page_marks_no_data_unless_it_is_a_tracing(tmp_path):
    valid = np.pad(np.ones((100, 280), bool), 10)
    for mask, missing in (valid, ~valid), (INK > 0, valid & False):
        with tifffile.TiffWriter(tmp_path / "a.tif") as tiff:
            tiff.write(BANDS[0], metadata=None)
            tiff.write(mask, subfiletype=4, photometric="mask", metadata=None)
        np.testing.assert_array_equal(np.isnan(values(tmp_path / "a.tif")), [missing])


def test_gdal_gives_wavelengths(tmp_path):
    items = (
        '<Item name="wavelength" sample="1">0.94</Item>'
        '<Item name="wavelength_units" sample="1">Micrometers</Item>'
        '<Item name="DESCRIPTION" sample="0" role="description">450.0 Nanometers</Item>'
    )
    tag = (42112, "s", 0, f"<GDALMetadata>{items}</GDALMetadata>", True)
    options = {"photometric": "minisblack", "planarconfig": "separate", "extratags": [tag]}
    tifffile.imwrite(tmp_path / "a.tif", BANDS, **options)
    assert read_scan(tmp_path / "a.tif").wavelengths == (450, 940, None)


@pytest.mark.parametrize(
    "options",
    [
        {"imagej": True, "resolution": (96, 96), "metadata": {"unit": "inch"}},
        {"imagej": True, "resolution": (28.346, 28.346), "metadata": {"unit": "cm"}},
        {"ome": True, "metadata": {"PhysicalSizeX": 352.7778, "PhysicalSizeY": 352.7778}},
        {"ome": True, "metadata": {"PhysicalSizeX": 0.265, "PhysicalSizeXUnit": "mm"}},
        {"ome": True, "metadata": {"PhysicalSizeX": 1}},
        {"resolution": (28, 28), "resolutionunit": "CENTIMETER"},
        {"resolution": (144, 144), "resolutionunit": "INCH"},
    ],
)
def test_a_screen_resolution_is_no_pixel_size_by_any_route(options, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", BANDS[0], **options)
    assert read_scan(tmp_path / "a.tif").info.pixel_size is None


@pytest.mark.parametrize(
    "options",
    [
        {"compression": "lzw", "rowsperstrip": 16},
        {"compression": "lzw", "rowsperstrip": 16, "predictor": True},
        {"compression": "lzw", "tile": (64, 64)},
        {"compression": "lzw", "rowsperstrip": 16, "extratags": [(42113, "s", 0, "7", True)]},
        {"rowsperstrip": 16},
    ],
)
@pytest.mark.parametrize("load_below", [0, 2**20])
def test_a_part_that_ends_early_is_refused_and_not_padded(
    options, load_below, tmp_path, monkeypatch
):
    monkeypatch.setattr(scan_file, "LOAD_BELOW_BYTES", load_below)
    black_edged = np.pad(BANDS[0], ((0, 0), (0, 3)))
    tifffile.imwrite(path := tmp_path / "a.tif", black_edged, **options)
    np.testing.assert_array_equal(values(path)[0], black_edged)
    with tifffile.TiffFile(path, mode="r+") as tiff:
        tag = tiff.pages.first.tags["TileByteCounts" if "tile" in options else "StripByteCounts"]
        tag.overwrite([tag.value[0], tag.value[1] // 2, *tag.value[2:]])
    with pytest.raises(StrokeError, match="damaged"):
        values(path)


def test_a_set_of_ome_files_has_its_bands_once_through_a_link(tmp_path):
    (real := tmp_path / "real").mkdir()
    planes = "".join(
        f'<TiffData FirstC="{c}" IFD="0" PlaneCount="1"><UUID FileName="{c}.ome.tif">'
        f"urn:uuid:{c}</UUID></TiffData>"
        for c in range(3)
    )
    for c, band in enumerate(BANDS):
        xml = (
            f'<?xml version="1.0"?><OME UUID="urn:uuid:{c}"><Image><Pixels Type="uint8" '
            'DimensionOrder="XYCZT" SizeX="300" SizeY="120" SizeC="3" SizeZ="1" SizeT="1">'
            f"{planes}</Pixels></Image></OME>"
        )
        tifffile.imwrite(real / f"{c}.ome.tif", band, description=xml, metadata=None)
    try:
        (link := tmp_path / "link").symlink_to(real, target_is_directory=True)
    except OSError:
        pytest.skip("this user may not make links")
    for source in link, link / "1.ome.tif", list(link.iterdir()):
        np.testing.assert_array_equal(values(source), BANDS)
        assert read_scan(source).info.paths == tuple(str(link / f"{c}.ome.tif") for c in range(3))
