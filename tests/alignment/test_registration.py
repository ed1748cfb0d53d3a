from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

import napari_stroke as ns
from napari_stroke.alignment.registration import UnrecognisedError, register
from napari_stroke.progress import finish
from napari_stroke.scan.scan import as_scan
from tests.shots import ostracon, shot, view
from tests.synthetic import iou

SCAN = as_scan(ostracon().rgb)
DOCUMENT = replace(ostracon().truth, scan=SCAN.info)
NODES = np.vstack([stroke.points for stroke in DOCUMENT.strokes])


def misses(warp, origin):
    return np.hypot(*(origin(warp(NODES)) - NODES).T)


@pytest.mark.parametrize(
    ("degrees", "scale", "bulge", "tone"),
    [
        (170, 0.7, 0, lambda v: v**0.5),
        (-60, 1.6, 0, lambda v: 255 - v),
        (25, 1, 14, lambda v: v * np.linspace(0.4, 1, len(v))),
    ],
    ids=["small and upside down", "a large negative", "curved, in uneven light"],
)
def test_another_band_is_registered_to_a_fraction_of_a_pixel(degrees, scale, bulge, tone):
    shape, origin = view(degrees, scale, bulge)
    image = tone(shot(ostracon().bands[4].astype(float), shape, origin))
    shares = []
    found = finish(register(SCAN, DOCUMENT, as_scan(image)), shares.append)
    assert misses(found.warp, origin).max() < 0.6
    assert found.error < 0.5 < 0.8 < found.matched
    assert shares == sorted(shares)
    assert 0 < shares[0] < shares[-1] <= 1


def test_carried_labels_lie_on_the_truly_warped_ones():
    shape, origin = view(100, 1.3, 8)
    moved = ns.align(DOCUMENT, shot(ostracon().bands[1], shape, origin), scan=SCAN)
    truth = shot((DOCUMENT.labels() > 0).astype(float), shape, origin) > 0.5
    assert iou(moved.labels() > 0, truth) > 0.93


def test_the_object_counts_and_not_the_ruler_that_has_stayed():
    made, image = ostracon(), ostracon().bands[1].copy()
    around = ndimage.binary_dilation(made.sherd, iterations=12)
    image[around] = np.roll(made.bands[1], (4, -7), (0, 1))[around]
    found = finish(register(SCAN, DOCUMENT, as_scan(image)))
    assert misses(found.warp, lambda points: points - (4, -7)).max() < 0.5


def test_a_mirrored_grid_is_registered_if_its_file_says_so():
    image = as_scan(ostracon().bands[1][:, ::-1]).with_info(orientation=2)
    warp = finish(register(SCAN, DOCUMENT, image)).warp
    assert misses(warp, lambda p: p * (1, -1) + (0, SCAN.shape[1] - 1)).max() < 0.5


@pytest.mark.parametrize(
    "image",
    [
        lambda: ostracon(1).rgb,
        lambda: np.where(ostracon().sherd, np.flipud(ostracon().bands[1]), ostracon().bands[1]),
        lambda: np.random.default_rng(0).random((200, 300)),
        lambda: np.ones((200, 300)),
        lambda: np.full((50, 50), np.nan),
        lambda: np.arange(3.0)[None],
    ],
    ids=["the same text on another sherd", "the same ruler", "noise", "blank", "no data", "tiny"],
)
def test_anything_else_is_refused(image):
    with pytest.raises(UnrecognisedError, match=r"not recognised .* place it by points"):
        ns.align(DOCUMENT, image(), scan=SCAN)


def test_a_document_without_files_needs_its_scan():
    with pytest.raises(ns.StrokeError, match=r"has no file. Give it with --scan, or scan="):
        ns.align(DOCUMENT, ostracon().rgb)


def test_a_real_second_shot_matches_a_refit_on_it(shared):
    folder = shared / "bench/sherds"
    scan, nodes = folder / "photographs/IMG_4928.JPG", folder / "photographs/IMG_4928.csv"
    image = ns.read_scan(folder / "again/IMG_4930.JPG")
    moved = ns.align(ns.restore(ns.read_scan(scan), ns.read_nodes(nodes)), image)
    refit = ns.restore(image, [stroke.points for stroke in moved.strokes])
    assert iou(moved.labels() > 0, refit.labels() > 0) > 0.88


def test_an_exact_drawing_on_a_transparent_ground_is_registered():
    drawing = np.where(np.rot90(DOCUMENT.evidence() == 1), 0.0, np.nan)
    warp = finish(register(SCAN, DOCUMENT, as_scan(drawing))).warp
    assert np.median(misses(warp, lambda p: p[:, ::-1] * (1, -1) + (0, SCAN.shape[1] - 1))) < 1


def test_an_image_whose_own_bands_disagree_is_told_of(caplog):
    cube = ostracon().bands[2:].copy()
    cube[0] = np.roll(cube[0], 12, axis=1)
    ns.align(DOCUMENT, cube, scan=SCAN)
    assert "'band 1' lies up to 12 pixels" in caplog.text
