"""The ink's edge and missed ink, on drawings whose right answer is known."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

import napari_stroke as ns
from napari_stroke.fit.edge import missed_ink, with_edges
from napari_stroke.model import ObjectInfo, Rim, Window
from napari_stroke.model.shapes import edits
from napari_stroke.scan.scan import as_scan
from tests.synthetic import arc, coverage, iou

SHAPE = (120, 200)
NODES = [(60, 38), (60, 100), (60, 161)]


def box(top, left, bottom, right):
    mask = np.zeros(SHAPE, bool)
    mask[top:bottom, left:right] = True
    return mask


BAR = box(53, 30, 68, 170)


def photographed(ink):
    image = ndimage.gaussian_filter(200 - 150.0 * ink, 0.8)
    return as_scan(image + np.random.default_rng(0).normal(0, 3, SHAPE))


def restored(ink, strokes=(NODES,)):
    scan = photographed(ink)
    return scan, ns.restore(scan, strokes, shape="ink")


def drawn(ink, strokes=(NODES,)):
    return restored(ink, strokes)[1].labels(shape="ink")


def test_square_ends_come_out_square_and_the_pen_is_unchanged():
    scan, document = restored(BAR)
    assert iou(document.labels(shape="ink"), BAR) > 0.99 > iou(document.labels(), BAR)
    assert document.labels(shape="ink")[[54, 66], [32, 167]].all()
    np.testing.assert_array_equal(document.labels(), ns.restore(scan, [NODES]).labels())


def test_a_spur_is_followed_but_not_a_crack_or_a_stain():
    spur, crack, stain = box(45, 50, 53, 60), box(0, 90, 53, 93), box(68, 110, 120, 150)
    found = drawn(BAR | spur | crack | stain) > 0
    assert found[spur].mean() > 0.6
    assert not found[:48, 85:98].any()
    assert not found[73:].any()


def test_it_does_not_grow_into_a_neighbour():
    upright = box(10, 93, 53, 108)
    labels = drawn(BAR | upright, [[(17, 100), (45, 100)], NODES])
    assert not (labels[:50] == 2).any()


def test_it_does_not_grow_off_the_object():
    scan, document = restored(BAR | box(45, 50, 53, 60))
    rim = Rim.of_window(Window(52, 0, 120, 200))
    on_sherd = replace(ns.restore(scan, [NODES]), object=ObjectInfo(True, rim))
    assert document.labels(shape="ink")[:50].any()
    assert not with_edges(scan, on_sherd).labels(shape="ink")[:50].any()


def test_a_loop_stays_open():
    loop = arc((60, 100), 12, 0, 360)
    found = drawn(coverage(SHAPE, [loop], 7), [loop[::3]])
    assert found[60, 112]
    assert not found[58:63, 98:103].any()


def test_where_ink_is_lost_the_shape_is_the_pens():
    document = restored(BAR & ~box(0, 80, 120, 120))[1]
    pen, ink = (document.evidence(shape=shape)[:, 86:114] for shape in ("pen", "ink"))
    assert set(np.unique(ink)) == {0, 2}
    assert iou(pen, ink) > 0.98


def test_a_document_without_edges_says_so():
    with pytest.raises(ns.StrokeError, match="shape='ink'"):
        ns.restore(photographed(BAR), [NODES]).labels(shape="ink")
    with pytest.raises(ns.StrokeError, match="no shape 'brush'"):
        ns.restore(photographed(BAR), [NODES], shape="brush")


def test_a_missed_foot_is_found_and_added_and_a_crack_or_stain_is_not():
    foot, crack, stain = box(68, 40, 105, 55), box(0, 90, 53, 93), 0.45 * box(0, 120, 53, 190)
    scan, document = restored((BAR | foot | crack) + stain)
    (piece,) = missed_ink(scan, document, 1)
    assert iou(piece.mask(Window.whole(SHAPE)) & ~BAR, foot) > 0.85
    mended = edits.brush(document, 1, piece)
    assert ndimage.label(mended.labels(shape="ink"))[1] == 1
    assert missed_ink(scan, mended, 1) == []
    assert missed_ink(scan, edits.erase(mended, 1, piece), 1) == []
