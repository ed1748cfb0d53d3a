from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from napari_stroke import StrokeError, restore
from napari_stroke.model import Document, edits
from napari_stroke.samples import clay, make_ostracon
from napari_stroke.scan.scan import as_scan
from napari_stroke.suggestions import skeleton
from napari_stroke.suggestions.characters import not_yet_drawn, suggest, suggest_characters
from tests import synthetic

SHAPE = (110, 230)
RADIUS = 3
CROSS = [[(25, 20), (85, 70)], [(25, 70), (85, 20)]]
RING = [synthetic.arc((55, 120), 24, 0, 360)]
HOOK = [[(25, 175), (25, 210), (85, 190)]]
PATHS = CROSS + RING + HOOK
INK = synthetic.coverage(SHAPE, PATHS, RADIUS) > 0.5
PAGE = synthetic.draw(SHAPE, PATHS, RADIUS, noise=6, blur=0.6)


@pytest.fixture(scope="module")
def found():
    return suggest(PAGE)


def test_suggestions_cover_the_ink_and_are_marked_as_proposed(found):
    assert synthetic.iou(found.labels(), INK) > 0.85
    assert {character.status for character in found.characters} == {"unreviewed"}
    assert all(node.proposed for stroke in found.strokes for node in stroke.nodes)


def test_strokes_go_through_a_crossing_and_are_grouped_into_characters(found):
    cross, ring, hook = found.characters
    assert [len(character.strokes) for character in (cross, ring, hook)] == [2, 1, 1]
    for stroke in cross.strokes:
        assert min(synthetic.distance_to(path, stroke.points).max() for path in CROSS) < 2
        assert np.hypot(*(stroke.points - (55, 45)).T).min() < 2
    assert ring.strokes[0].nodes[0] == ring.strokes[0].nodes[-1]
    assert np.hypot(*(hook.strokes[0].points - (25, 210)).T).min() < 1.5 * RADIUS


def test_a_gap_is_bridged_and_gets_a_node():
    worn = synthetic.draw(SHAPE, PATHS, RADIUS, noise=6, gaps=[(55, 200, 5)])
    (hook,) = suggest(worn).characters[-1].strokes
    assert np.hypot(*(hook.points - (55, 200)).T).min() < RADIUS
    assert hook.fit.is_inferred(np.linspace(0, hook.fit.spline.spans, 200)).any()


@pytest.mark.parametrize(
    "change",
    [
        pytest.param(lambda page: 255 - page, id="light ink"),
        pytest.param(lambda page: page * 1e-6 + 1e-3, id="tiny values"),
        pytest.param(lambda page: page * 1e12, id="huge values"),
        pytest.param(lambda page: np.where(np.arange(230) < 8, np.nan, page), id="no data"),
        pytest.param(lambda page: np.stack([np.full(SHAPE, 7.0), page]), id="a blank band"),
        pytest.param(lambda page: np.dstack([np.where(INK, 0, 255)] * 3), id="a clean drawing"),
    ],
)
def test_the_same_writing_is_found_in_other_forms(change):
    assert synthetic.iou(suggest(change(PAGE)).labels(), INK) > 0.8


def test_a_broad_pen_is_measured():
    labels = suggest(ndimage.zoom(PAGE, 5, order=1, grid_mode=True, mode="nearest")).labels()
    assert synthetic.iou(labels[2::5, 2::5], INK) > 0.85


def test_tiles_leave_no_seams(found, monkeypatch):
    monkeypatch.setattr(skeleton, "_TILE", 54)
    tiled = suggest(PAGE)
    assert len(tiled.strokes) == len(found.strokes)
    assert synthetic.iou(tiled.labels(), found.labels()) > 0.97


@pytest.mark.parametrize("shape", [(1, 1), (3, 500), (9, 9), (17, 300), (120, 120)])
@pytest.mark.parametrize("value", [0, np.nan])
def test_an_empty_image_yields_nothing(shape, value):
    assert not suggest(np.full(shape, value, float)).characters


def test_blank_clay_its_edge_and_the_backdrop_yield_nothing():
    random = np.random.default_rng(3)
    rows, columns = np.indices((260, 300))
    blotches, outline = (ndimage.gaussian_filter(random.normal(size=rows.shape), s) for s in (3, 9))
    stained = 170 - 40 * (blotches > 1.6 * blotches.std())
    sherd = np.hypot(rows - 130, columns - 150) < 110 + 5 * outline / outline.std()
    assert not suggest(np.where(sherd, stained, 15) + random.normal(0, 4, rows.shape)).characters


def test_the_cracks_of_a_blank_sherd_yield_nothing():
    sherd = np.pad(np.ones((240, 300), bool), 15)
    bare = np.zeros(sherd.shape, "f4")
    image = clay.photograph(sherd, bare, bare, bare + 0.09, 4, 2, np.random.default_rng(1))
    assert not suggest(image).strokes


def test_a_pen_wider_than_the_scan_finds_nothing():
    assert not suggest(PAGE, pen_width=900).characters


def test_a_worn_sherd_is_read_and_its_backdrop_left_alone():
    sherd = make_ostracon(1, text="אבגד\nלמנש", pen_radius=3)
    labels = suggest(sherd.scan).labels()
    assert synthetic.iou(labels, sherd.truth.labels()) > 0.75
    assert not labels[~sherd.sherd].any()


def test_earlier_strokes_are_kept_and_only_the_rest_is_suggested():
    mine = restore(PAGE, [np.array(CROSS[0], float)])
    both = suggest(PAGE, mine)
    assert both.characters[0] is mine.characters[0]
    other_bar, _, _ = both.strokes[1:]
    assert synthetic.distance_to(CROSS[1], other_bar.points).max() < 2
    assert other_bar.fit.spline.length > 70


@pytest.mark.parametrize("status", ["unreviewed", "accepted", "rejected"])
def test_nothing_is_suggested_twice(found, status):
    reviewed = edits.set_status(found, [character.id for character in found.characters], status)
    assert suggest(PAGE, reviewed).characters == reviewed.characters


def test_a_stroke_teaches_which_ink_is_meant():
    faint = synthetic.draw(SHAPE, CROSS + RING, RADIUS, ink=170, noise=3)
    stamp = synthetic.draw(
        SHAPE, [[(15, 165), (95, 165), (95, 215), (15, 215)]], 5, noise=3, seed=1
    )
    bands = np.stack([faint, stamp])
    of_stamp = suggest(bands, restore(bands, [np.array([(15, 165), (95, 165)], float)])).labels()
    assert of_stamp[:, 200:].any()
    assert not of_stamp[:, :150].any()
    taught = suggest(bands, restore(bands, [np.array(CROSS[0], float)])).labels()
    assert synthetic.iou(taught, synthetic.coverage(SHAPE, CROSS + RING, RADIUS) > 0.5) > 0.8


def test_a_region_gives_whole_characters():
    (ring,) = suggest(PAGE, region=(0, 105, 110, 160)).characters
    assert ring.strokes[0].fit.spline.length == pytest.approx(2 * np.pi * 24, rel=0.08)


def test_progress_rises_to_one():
    scan = as_scan(PAGE)
    shares = list(suggest_characters(scan, Document(scan.info)))
    assert shares == sorted(shares)
    assert 0 < shares[0] < 0.1
    assert shares[-1] == pytest.approx(1)


@pytest.mark.parametrize("count", [1, 3])
def test_the_number_of_cores_changes_nothing(found, monkeypatch, count):
    monkeypatch.setattr("napari_stroke.cores.usable_cores", lambda: count)
    monkeypatch.setattr("napari_stroke.ink.filters.WORTH_SHARING", 0)
    assert suggest(PAGE).characters == found.characters


def test_strokes_drawn_meanwhile_are_left_out(found):
    drawn = replace(found.characters[1].strokes[0], fit=None)
    assert not_yet_drawn(found.characters, [drawn]) == [found.characters[0], found.characters[2]]


def test_bad_input_is_named(found):
    with pytest.raises(StrokeError, match="off the scan"):
        suggest(PAGE, region=(500, 500, 600, 600))
    with pytest.raises(StrokeError, match="does not have"):
        suggest(PAGE, bands=[2])
    with pytest.raises(StrokeError, match="made on"):
        suggest(PAGE[:50], found)
