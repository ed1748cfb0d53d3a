"""Labels, tracings and previews stay out of the fit wherever they are stored."""

import imagecodecs
import numpy as np
import pytest
import tifffile
from PIL import Image
from scipy import ndimage

import napari_stroke as ns
from napari_stroke.ink.band_ranking import rank_bands, sample_ink
from napari_stroke.render.scan_picture import ScanPicture
from napari_stroke.scan.scan import as_scan
from tests.io.scans.sherd import BANDS, INK, NODES, TRACING, values

BLACK_ON_WHITE = 255 - 255 * TRACING
DRAWINGS = {
    "mask": TRACING > 0,
    "ids": TRACING * (1 + np.arange(300, dtype=np.uint32) // 6),
    "evidence": 2 * TRACING - INK,
    "smoothed": ndimage.gaussian_filter(BLACK_ON_WHITE, 1.5),
    "compressed": imagecodecs.jpeg8_decode(imagecodecs.jpeg8_encode(BLACK_ON_WHITE, level=75)),
    "on no data": np.where(TRACING, 1, np.nan),
    "painted on a band": np.where(TRACING, 0, BANDS[0]),
    "empty": 0 * TRACING,
}


@pytest.fixture
def folder(tmp_path):
    for wavelength, band in zip((450, 650, 940), BANDS, strict=True):
        tifffile.imwrite(tmp_path / f"mummy_label_{wavelength}nm.tif", band)
    return tmp_path


@pytest.mark.parametrize("kind", DRAWINGS)
def test_a_drawing_is_known_by_its_values_and_keeps_its_number(kind):
    scan = as_scan([BANDS[0], DRAWINGS[kind], BANDS[1]])
    assert (scan.band_count, scan.default_bands) == (3, (0, 2))
    (note,) = scan.notes
    assert "'band 2'" in note


@pytest.mark.parametrize(
    "photograph",
    [
        BANDS[0] // 16,
        np.where(np.hypot(*(np.indices(INK.shape).T - (60, 150)).T) < 50, BANDS[0], 0),
        np.kron(BANDS[0, 30:90, :150], np.ones((2, 2))),
        ndimage.gaussian_filter(BANDS[0], 2),
    ],
    ids=["dim", "cut out", "enlarged", "blurred"],
)
def test_a_poor_photograph_is_no_drawing(photograph):
    scan = as_scan([BANDS[1], photograph])
    assert (scan.default_bands, scan.notes) == ((0, 1), ())


def test_a_scan_that_is_only_drawings_is_fitted():
    for image in BLACK_ON_WHITE, np.dstack([BLACK_ON_WHITE] * 3):
        scan = as_scan(image)
        assert (len(scan.default_bands), scan.notes) == (scan.band_count, ())
    assert as_scan([DRAWINGS["smoothed"], TRACING]).default_bands == (0,)


@pytest.mark.parametrize(
    "options",
    [
        {"photometric": "minisblack"},
        {"ome": True, "metadata": {"axes": "CYX"}},
        {"imagej": True},
        {"photometric": "rgb", "planarconfig": "separate"},  # where it passes for alpha
    ],
)
def test_a_label_among_the_pages_of_a_tiff(options, tmp_path):
    tifffile.imwrite(tmp_path / "a.tif", np.stack([*BANDS, 255 * TRACING]), **options)
    scan = ns.read_scan(tmp_path / "a.tif")
    assert (scan.band_count, scan.default_bands) == (4, (0, 1, 2))
    np.testing.assert_array_equal(values(scan)[:3], BANDS)


@pytest.mark.fits
def test_lost_ink_stays_inferred_and_the_user_is_told(folder, caplog):
    before = ns.restore(ns.read_scan(folder), NODES)
    assert not caplog.text
    tifffile.imwrite(folder / "a.tif", before.labels())
    scan = ns.read_scan(folder)
    np.testing.assert_array_equal(ns.restore(scan, NODES).evidence(), before.evidence())
    assert "'a' looks like a label image" in caplog.text
    assert before.stroke(1).fit.share_seen < 0.8
    assert ns.restore(scan, NODES, bands=[0]).stroke(1).fit.share_seen > 0.95


@pytest.mark.fits
def test_a_tracing_is_not_the_best_band_and_is_in_no_picture():
    plain, traced = as_scan(list(BANDS)), as_scan([255 * TRACING, *BANDS])
    document = ns.restore(traced, NODES)
    assert rank_bands(traced, sample_ink(traced, document))[-1].band == 0
    assert ScanPicture(traced, document).whole() == ScanPicture(plain, document).whole()


def test_a_tracing_lends_the_bands_neither_its_transparency_nor_its_resolution(folder):
    layer = np.dstack([0 * TRACING] * 3 + [255 * TRACING])
    Image.fromarray(layer).save(folder / "Layer 1.png", dpi=(300, 300))
    scan = ns.read_scan(folder)
    assert (scan.default_bands, scan.info.pixel_size) == ((3, 4, 5), None)
    np.testing.assert_array_equal(values(scan)[3:], BANDS)


def test_previews_are_left_out_whatever_their_size(folder):
    Image.fromarray(np.dstack(BANDS)).save(folder / "preview.jpg")
    Image.fromarray(np.dstack(BANDS)[::2, ::2]).save(folder / "small.jpg")
    for source in folder, list(folder.iterdir()):
        scan = ns.read_scan(source)
        assert (scan.band_count, scan.default_bands) == (6, (0, 1, 2))
        assert ["small.jpg" in scan.notes[0], "preview red" in scan.notes[1]] == [True, True]


@pytest.mark.fits
def test_our_own_picture_is_left_out_even_when_it_is_listed(folder):
    scan = ns.read_scan(folder)
    ns.export(ns.restore(scan, NODES), folder / "z.png", "overlay")
    assert ns.read_scan(folder).notes == ("Left out as results of napari-stroke: z.png.",)
    assert ns.read_scan(list(folder.iterdir())).default_bands == (0, 1, 2)
