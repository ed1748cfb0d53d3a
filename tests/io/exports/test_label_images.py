import csv
import tracemalloc
from dataclasses import replace
from xml.etree import ElementTree

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image

from napari_stroke import StrokeError
from napari_stroke.io.document.document_file import read_document
from napari_stroke.io.exports.export import export
from napari_stroke.io.exports.outputs import write_outputs
from tests.drawn import bar, document_of, inscription


def opened(path):
    with Image.open(path) as image:
        image.load()
        return image


@pytest.mark.parametrize("name", ["a.tif", "a.TIFF", "a.ome.tif", "a.png"])
def test_pillow_reads_every_raster_with_its_pixel_size(tmp_path, name):
    document = inscription(shape=(600, 201), pixel_size=0.05, orientation=6)
    for kind, options, expected in [
        ("labels", {}, document.labels()),
        ("labels", {"by": "stroke"}, document.labels("stroke")),
        ("mask", {}, 255 * (document.labels() > 0)),
        ("evidence", {}, document.evidence()),
    ]:
        export(document, tmp_path / name, kind, **options)
        image = opened(tmp_path / name)
        np.testing.assert_array_equal(image, expected)
        assert image.info["dpi"] == pytest.approx((508, 508))


def test_a_tiff_is_unsigned_compressed_and_in_strips_for_imagej(tmp_path):
    export(inscription(), tmp_path / "a.tif")
    with tifffile.TiffFile(tmp_path / "a.tif") as tiff:
        page = tiff.pages.first
        assert (page.dtype, page.is_tiled, tiff.is_bigtiff) == (np.uint32, False, False)
        assert page.compression == tifffile.COMPRESSION.ADOBE_DEFLATE


def test_an_ome_tiff_describes_its_pixels(tmp_path):
    export(inscription(pixel_size=0.05), tmp_path / "a.ome.tif")
    description = opened(tmp_path / "a.ome.tif").tag_v2[270]
    pixels = ElementTree.fromstring(description).find(".//{*}Pixels").attrib
    names = "SizeX", "SizeY", "Type", "PhysicalSizeY", "PhysicalSizeYUnit"
    assert [pixels[name] for name in names] == ["200", "120", "uint32", "0.05", "mm"]


def test_libpng_reads_labels_as_16_bits(tmp_path):
    export(inscription(), tmp_path / "a.png", "labels")
    pixels = imagecodecs.png_decode((tmp_path / "a.png").read_bytes())
    assert pixels.dtype == np.uint16
    np.testing.assert_array_equal(pixels, inscription().labels())


@pytest.mark.parametrize(("by", "letters"), [("character", "תο·"), ("stroke", "תתο·")])
def test_the_table_gives_each_labels_letter(tmp_path, by, letters):
    export(inscription(), tmp_path / "a.labels.tif", by=by)
    with (tmp_path / "a.labels.ids.csv").open(encoding="utf-8-sig", newline="") as stream:
        table = {int(row["label"]): row["letter"] for row in csv.DictReader(stream)}
    assert table == dict(enumerate(letters, start=1))
    assert set(np.unique(opened(tmp_path / "a.labels.tif"))) == {0, *table}


def test_ids_beyond_16_bits_are_kept_or_refused(tmp_path):
    document = inscription()
    document = replace(document, characters=(replace(document.characters[0], id=70_000),))
    export(document, tmp_path / "a.tif")
    assert np.max(opened(tmp_path / "a.tif")) == 70_000
    with pytest.raises(StrokeError, match="too high for a PNG"):
        export(document, tmp_path / "a.png", "labels")


def test_outputs_are_drawn_in_strips(tmp_path):
    document = document_of([bar((10, 10), (1000, 90))], shape=(20_000, 1000), name="a.b")
    document.labels(window=(0, 0, 20, 20))  # compiling takes memory too
    tracemalloc.start()
    labels, evidence, strokes = write_outputs(document, tmp_path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000_000  # the labels alone have 80 MB
    assert [labels.name, strokes.name] == ["a.b.labels.tif", "a.b.strokes.json"]
    np.testing.assert_array_equal(tifffile.imread(evidence), read_document(strokes).evidence())
