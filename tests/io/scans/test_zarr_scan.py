"""OME-Zarr, as its specification lays it out."""

import numpy as np
import pytest
import zarr

from napari_stroke import StrokeError, read_scan
from tests.io.scans.sherd import values

CUBE = np.random.default_rng(0).integers(1, 999, (12, 20, 10), np.uint16)
TYPES = {"t": "time", "c": "channel"}


def describe(group, notes):
    group.attrs.update({"ome": notes} if group.metadata.zarr_format == 3 else notes)


def image(group, data, axes="cyx", scale=None, shared=None, units=None, **notes):
    group.create_array("0", data=data)
    described = [
        {"name": name, "type": TYPES.get(name, "space"), "unit": (units or {}).get(name, "micron")}
        for name in axes
    ]
    steps = [{"type": "scale", "scale": scale or [1] * len(axes)}]
    pyramid = {"axes": described, "datasets": [{"path": "0", "coordinateTransformations": steps}]}
    if shared:
        pyramid["coordinateTransformations"] = [{"type": "scale", "scale": shared}]
    describe(group, {"multiscales": [pyramid], **notes})


@pytest.fixture(params=[2, 3], ids=["0.4", "0.5"])
def root(request, tmp_path):
    return zarr.open_group(tmp_path, mode="w", zarr_format=request.param)


@pytest.mark.parametrize("axes", ["cyx", "yxc", "ycx", "cxy"])
def test_the_axes_are_those_that_it_names(root, axes, tmp_path):
    image(root, CUBE.transpose(["cyx".index(name) for name in axes]), axes)
    for path in tmp_path, tmp_path / "0":
        np.testing.assert_array_equal(values(path), CUBE)
    assert read_scan(tmp_path).info.pixel_size is None


def test_both_scales_and_each_unit_count(root, tmp_path):
    image(root, CUBE, scale=[1, 2, 2], shared=[1, 0.02, 20], units={"y": "millimeter"})
    assert read_scan(tmp_path).info.pixel_size == pytest.approx(0.04)


def test_labels_are_left_out_and_named(root, tmp_path):
    channels = {"channels": [{"label": "450 nm"}, {"label": "940 nm"}]}
    image(root, CUBE[:4].reshape(2, 2, 20, 10), "tcyx", omero=channels)
    describe(labels := root.create_group("labels"), {"labels": ["ink"]})
    image(labels.create_group("ink"), CUBE[0] % 2, "yx", **{"image-label": {}})
    scan = read_scan(tmp_path)
    assert scan.wavelengths == (450, 940, 450, 940)
    assert scan.notes == ("The label images stored with the scan are left out: ink.",)


def test_the_layout_of_bioformats2raw(root, tmp_path):
    describe(root, {"bioformats2raw.layout": 3})
    image(root.create_group("0"), CUBE[None, :2, None], "tczyx", scale=[1, 1, 1, 50, 50])
    image(root.create_group("1"), CUBE[:1, :5, :5])
    root.create_group("OME")
    (tmp_path / "OME" / "METADATA.ome.xml").write_text(
        '<OME><Image><Pixels><Channel Name="UV"/><Channel EmissionWavelength="940"/></Pixels>'
        "</Image><Image/></OME>"
    )
    scan = read_scan(tmp_path)
    np.testing.assert_array_equal(values(scan), CUBE[:2])
    assert (scan.info.band_names, scan.info.pixel_size) == (("UV", "940 nm"), 0.05)
    assert "image 1" in scan.notes[0]


def test_a_well_opens_only_if_it_has_one_image(root, tmp_path):
    image(root.create_group("0"), CUBE)
    describe(root, {"well": {"images": [{"path": "0"}]}})
    np.testing.assert_array_equal(values(tmp_path), CUBE)
    describe(root, {"well": {"images": [{"path": "0"}, {"path": "1"}]}})
    with pytest.raises(StrokeError, match="several images"):
        read_scan(tmp_path)


def test_a_group_as_xarray_writes_it(root, tmp_path):
    notes = {"_ARRAY_DIMENSIONS": ["band", "y", "x"], "_FillValue": int(CUBE[0, 0, 0])}
    root.create_array("cube", data=CUBE, attributes=notes)
    root.create_array("x", data=np.arange(10))
    root.create_array("mask", data=CUBE[0] % 2)
    expected = np.where(CUBE[0, 0, 0] == CUBE, np.nan, CUBE)
    np.testing.assert_array_equal(values(tmp_path), expected)
