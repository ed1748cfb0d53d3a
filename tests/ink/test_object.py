"""The object is found on any backdrop, and writing is never taken for anything else."""

from functools import cache

import numpy as np
import pytest
from scipy import ndimage

import napari_stroke as ns
from napari_stroke.ink.object import finder
from napari_stroke.ink.object.clicks import area_at, corrected_at
from napari_stroke.ink.object.evenness import is_one_surface
from napari_stroke.ink.object.finder import find_object, with_object
from napari_stroke.model import Rim, ScanInfo, Window
from napari_stroke.model.object_edits import set_found_object
from napari_stroke.samples import load_text, make_ostracon
from napari_stroke.scan.pixels import ArrayPixels
from napari_stroke.scan.scan import Scan, as_scan
from tests import synthetic
from tests.synthetic import iou

ROWS, COLUMNS = np.indices((240, 320))
SHERD = np.hypot((ROWS - 120) / 90, (COLUMNS - 135) / 110) < 1
HOLE = np.hypot(ROWS - 160, COLUMNS - 100) < 17
SCRAP = np.hypot((ROWS - 60) / 32, (COLUMNS - 282) / 22) < 1
# Five strokes, which run out over the upper rim.
STROKES = (COLUMNS % 30 < 6) & (ROWS < 110) & (abs(COLUMNS - 135) < 75)


def photograph(sherd, backdrop, ink=STROKES, ink_level=0.15):
    rng = np.random.default_rng(0)
    clay = 0.6 + 0.08 * ndimage.gaussian_filter(rng.normal(size=sherd.shape), 0.8)
    shadow = ndimage.gaussian_filter(np.roll(sherd, (7, 5), (0, 1)).astype(float), 6)
    image = np.where(sherd, np.where(ink, ink_level, clay), backdrop * (1 - 0.5 * shadow))
    return ndimage.gaussian_filter(image, 0.6) + rng.normal(0, 0.003, sherd.shape)


def found(image):
    scan = as_scan(image)
    return with_object(scan, ns.Document(scan.info)).object_mask()


@cache
def sample():
    return make_ostracon(1, text="אבג\nלמנ", pen_radius=3)


@pytest.mark.parametrize("kind", ["bands", "colour", "infrared", "turned", "other units"])
def test_the_sample_is_found_without_its_shadow_and_ruler(kind):
    made = sample()
    mask = {
        "bands": lambda: found(made.scan),
        "colour": lambda: found(made.rgb),
        "infrared": lambda: found(made.bands[4]),
        "turned": lambda: np.rot90(found(np.rot90(made.rgb)), -1),
        "other units": lambda: found(made.bands * 1e-6),
    }[kind]()
    assert iou(mask, made.sherd) > 0.98
    assert ndimage.distance_transform_edt(~made.sherd)[mask].max() <= 4
    assert mask[made.truth.labels() > 0].all()


@pytest.mark.parametrize("backdrop", [0.04, 0.35, 0.95])
def test_pieces_and_holes_on_any_backdrop(backdrop):
    sherd = SHERD & ~HOLE | SCRAP
    mask = found(photograph(sherd, backdrop))
    assert iou(mask, sherd) > 0.97
    assert mask[HOLE].mean() < (0.5 if backdrop > 0.6 else 0.2)  # shaded white looks like clay
    assert mask[SCRAP].mean() > 0.9
    assert mask[STROKES & ndimage.binary_erosion(sherd, iterations=2)].all()


def test_ink_as_black_as_the_backdrop_is_neither_hole_nor_notch():
    ink = STROKES | (np.hypot(ROWS - 160, COLUMNS - 100) < 6)
    mask = found(photograph(SHERD, 0.04, ink, ink_level=0.04))
    assert iou(mask, SHERD) > 0.97
    assert mask[ink & ndimage.binary_erosion(SHERD, iterations=3)].all()


def test_a_fragment_may_leave_the_picture():
    image = photograph(SHERD, 0.04)[60:, 110:]
    assert iou(found(image), SHERD[60:, 110:]) > 0.98


def test_a_ruler_that_touches_the_sherd_is_left_out():
    image, ruler = photograph(SHERD, 0.35), np.s_[30:210, 242:266]
    image[ruler] = np.where(ROWS[ruler] // 30 % 2, 0.05, 0.95)
    mask = found(image)
    assert mask[ruler].mean() < 0.02
    assert iou(mask, SHERD) > 0.96


ALL_SURFACE = {
    "a page": lambda: load_text().scan,
    "strokes that leave the picture": lambda: photograph(ROWS >= 0, 0, ink_level=0.04),
    "a blot": lambda: photograph(ROWS >= 0, 0, HOLE),
    "a block of text": lambda: photograph(ROWS >= 0, 0, SHERD & (COLUMNS % 12 < 4)),
    "blank": lambda: np.ones((99, 99)),
    "no data": lambda: np.full((99, 99), np.nan),
    "tiny": lambda: np.eye(5),
}


@pytest.mark.parametrize("kind", ALL_SURFACE)
def test_what_is_all_writing_surface_has_no_rim(kind):
    assert find_object(as_scan(ALL_SURFACE[kind]())) is None


def test_a_stored_overview_is_read_instead_of_the_scan(monkeypatch):
    monkeypatch.setattr("napari_stroke.ink.object.overview._CELLS", SHERD.size)
    blank = np.broadcast_to(np.float32(0), (1, 24_000, 32_000))
    overview = ArrayPixels(photograph(SHERD, 0.35)[None])
    scan = Scan(blank, ScanInfo(shape=blank.shape[1:]), [overview])
    rim = with_object(scan, ns.Document(scan.info), only_if_quick=True).rim
    assert iou(rim.mask(Window.whole(scan.shape), 100), SHERD) > 0.98
    assert find_object(scan.with_info(name="remembered")) is rim


def test_restore_stores_the_object_unless_that_is_slow_or_it_misses_the_nodes(monkeypatch):
    image, on, off = photograph(SHERD, 0.35), [(60, 122), (100, 122)], [(9, 9), (9, 30)]
    assert iou(ns.restore(image, [on]).object_mask(), SHERD) > 0.98
    assert ns.restore(image, [off]).rim is None
    monkeypatch.setattr(finder, "QUICK_PIXELS", SHERD.size - 1)
    assert not ns.restore(image, [on]).object.searched


def test_a_click_takes_a_piece_or_a_hole_away_and_puts_it_back():
    scan = as_scan(photograph(SHERD & ~HOLE | SCRAP, 0.35))
    document = with_object(scan, ns.Document(scan.info))
    for area, point in (SCRAP, (60, 282)), (HOLE, (160, 100)):
        once = corrected_at(scan, document, point)
        assert iou(once.object_mask() ^ document.object_mask(), area) > 0.85
        twice = corrected_at(scan, once, point)
        assert iou(twice.object_mask() ^ once.object_mask(), area) > 0.85
    with pytest.raises(ns.StrokeError, match="off the scan"):
        area_at(scan, document.rim, (-9, 5))


def test_a_click_on_the_backdrop_or_a_missed_part_makes_the_object():
    scan = as_scan(photograph(SHERD, 0.95))
    half = set_found_object(
        ns.Document(scan.info), find_object(scan) & Rim.of_window((0, 0, 120, 320))
    )
    assert iou(corrected_at(scan, half, (170, 150)).object_mask(), SHERD) > 0.97
    assert iou(corrected_at(scan, ns.Document(scan.info), (9, 300)).object_mask(), SHERD) > 0.95


def test_only_an_even_surface_is_spared_the_search():
    page = synthetic.draw((240, 300), [[(40, 40), (200, 120)]], 4, noise=5)[None] / 255
    stepped, smoothed = page.copy(), page.copy()
    stepped[:, :, 250:] *= 0.7
    smoothed[:, :, 250:] = page.mean()
    assert [is_one_surface(each) for each in (page, stepped, smoothed)] == [True, False, False]


@pytest.mark.parametrize("radius", [35, 70])
def test_a_lone_blot_on_a_crop_is_no_object(radius):
    blot = synthetic.coverage((240, 260), [[(120, 130)]], radius)
    assert find_object(as_scan(synthetic.clay(blot.shape) - 80 * blot)) is None


def test_a_dead_band_and_a_label_image_do_not_move_the_rim():
    made = make_ostracon(1, text="אבג", pen_radius=3)
    bands = made.bands.astype("f4")
    more = np.stack([*bands, np.full_like(bands[0], np.nan), made.truth.labels()])
    assert find_object(as_scan(more)) == find_object(as_scan(bands)) is not None
