"""Touch-ups and declared verdicts, through refits and edits."""

from dataclasses import replace

import numpy as np
import pytest

import napari_stroke as ns
from napari_stroke.model import Area, Fit, Node, Window, edits
from napari_stroke.model.shapes import edits as said
from napari_stroke.render.areas import verdict_areas
from napari_stroke.render.outlines import outline
from tests.drawn import bar, document_of, polyline, ring
from tests.synthetic import iou

HEAD, NOTCH = said.swept([(22, 100)], 6), said.swept([(26, 40), (34, 40)], 2)


def fitted(document, **splines):
    """With these splines, named s1, s2 and so on by stroke, and edges that are the pen's."""
    strokes = []
    for stroke in document.strokes:
        spline = splines.get(f"s{stroke.id}")
        fit = Fit(spline) if spline else stroke.fit
        edge = Area.from_geometry(outline(fit.spline, 0.02))
        strokes.append(replace(stroke, fit=replace(fit, edge=edge)))
    return document.with_strokes(strokes)


def columns(stroke, verdict):
    return stroke.fit.spline(np.array(stroke.ranges(verdict)))[..., 1].ravel()


@pytest.fixture
def plain():
    return fitted(document_of([bar((30, 10), (30, 110)), bar((30, 120), (30, 190))]))


@pytest.fixture
def mended(plain):
    document = said.erase(said.brush(plain, 1, HEAD), 1, NOTCH)
    return said.declare(document, 1, [(32, 50), (29, 80)], "faint")


def assert_mended(document):
    evidence = document.evidence(shape="ink")
    assert evidence[[18, 30, 30, 30, 30], [100, 40, 53, 77, 90]].tolist() == [1, 0, 3, 3, 1]


def test_touch_ups_change_the_ink_shape_alone(plain, mended):
    assert_mended(mended)
    np.testing.assert_array_equal(mended.labels(), plain.labels())
    assert mended.stroke(1).fit == plain.stroke(1).fit
    assert said.clear_verdicts(said.clear_touch_ups(mended, 1), 1) == plain
    assert said.brush(mended, 1, NOTCH).stroke(1).erased is None
    assert said.erase(plain, 1, said.swept([(100, 100)], 3)) is plain


def test_all_survives_new_nodes_and_a_refit(mended):
    edited = edits.insert_node(mended, 1, 0, Node(30, 2))
    assert_mended(fitted(edited, s1=polyline([(31, 2), (30, 60), (31, 110)])))


def test_all_survives_reversing_moving_and_joining(mended):
    assert_mended(edits.reverse_stroke(mended, 1))
    moved = edits.move_stroke(mended, 1, None)
    assert_mended(moved)
    assert moved.labels(shape="ink")[18, 100] == 2
    assert_mended(fitted(edits.join_strokes(mended, 2, 1), s2=bar((30, 10), (30, 190))))


def test_a_split_shares_all_out(mended):
    split = edits.split_stroke(edits.insert_node(mended, 1, 1, Node(30, 65)), 1, 1)
    split = fitted(split, s1=bar((30, 10), (30, 65)), s3=bar((30, 65), (30, 110)))
    assert_mended(split)
    assert split.labels("stroke", shape="ink")[18, 100] == 3


def test_deleting_a_stroke_takes_only_what_hung_on_it(mended):
    assert_mended(edits.delete_strokes(mended, [2]))
    dotted = said.brush(mended, 1, said.swept([(70, 50)], 3))
    labels = edits.delete_strokes(dotted, [1]).labels(shape="ink")
    assert labels[[18, 70], [100, 50]].tolist() == [0, 1]


def test_a_verdict_overrules_and_is_taken_back_in_part():
    document = document_of([Fit(bar((30, 10), (30, 110)), ((2, 9),), ("little ink",))])
    assert document.character(1).flagged
    document = said.declare(document, 1, [(30, 30), (30, 80)], "seen")
    character = document.character(1)
    assert character.share_seen == pytest.approx(0.8, abs=0.01)
    assert character.share_seen_measured == pytest.approx(0.3)
    assert not character.flagged
    stroke = said.declare(document, 1, [(30, 50), (30, 60)], None).stroke(1)
    np.testing.assert_allclose(columns(stroke, "inferred"), [50, 60, 80, 100], atol=0.5)
    assert said.declare(document, 1, [(30, 55)], None).stroke(1).declared == ()


def test_a_verdict_keeps_to_its_own_pass_through_a_crossing():
    document = document_of([polyline([(20, 20), (100, 100), (20, 100), (100, 20)])])
    stroke = said.declare(document, 1, [(40, 40), (80, 80)], "inferred").stroke(1)
    np.testing.assert_allclose(columns(stroke, "inferred"), [40, 80], atol=0.5)


def test_a_dot_takes_a_verdict():
    document = said.declare(document_of([polyline([(50, 50)])]), 1, [(51, 50)], "faint")
    assert document.evidence()[50, 50] == 3
    assert document.character(1).share_seen == 0


def test_a_drag_finds_its_stroke_or_none(plain):
    assert said.stroke_along(plain, [(31, 100), (31, 180)]).id == 2
    assert said.stroke_along(plain, [(90, 100), (90, 180)]) is None
    with pytest.raises(ns.StrokeError, match="not along"):
        said.declare(plain, 1, [(90, 10), (90, 80)], "seen")


def test_each_edit_reopens_review(plain):
    accepted = edits.set_status(plain, [1], "accepted")
    for edited in (
        said.brush(accepted, 1, HEAD),
        said.erase(accepted, 1, NOTCH),
        said.declare(accepted, 1, [(30, 20), (30, 50)], "seen"),
    ):
        assert edited.character(1).status == "clicked"


@pytest.mark.parametrize("shape", ["pen", "ink"])
def test_areas_and_pixels_agree(shape):
    document = document_of([Fit(ring((60, 60), 40, 5), ((5, 12),))])
    stroke = document.stroke(1)
    edge = Area.from_geometry(outline(stroke.fit.spline).buffer(2.3))
    document = document.with_strokes([replace(stroke, fit=replace(stroke.fit, edge=edge))])
    for verdict, t in ("faint", range(18, 26)), ("inferred", range(32, 40)):
        document = said.declare(document, 1, stroke.fit.spline(t)[:, :2], verdict)
    evidence, areas = document.evidence(shape=shape), verdict_areas(document.character(1), shape)
    for value, verdict in enumerate(["seen", "inferred", "faint"], start=1):
        assert iou(Area(areas[verdict]).mask(Window(0, 0, 120, 200)), evidence == value) > 0.95
    assert not evidence[13:15, 58:63].any()  # what is declared inferred is the pen's
