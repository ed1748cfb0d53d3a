from dataclasses import replace

import numpy as np
import pytest
import shapely

from napari_stroke.alignment.carrying import carried
from napari_stroke.io.document.document_file import read_document, write_document
from napari_stroke.model import ScanInfo, Window
from napari_stroke.model.photographs.warp import Warp
from napari_stroke.render.upright import upright_points
from tests.drawn import bar, document_of
from tests.io.document.test_document_file import DOCUMENT
from tests.written import ids_of, rows_of, texts_of, typed


def affine(linear, shift):
    return Warp(
        np.vstack([np.column_stack([linear, shift]), [0, 0, 1]]), window=Window(0, 0, 40, 60)
    )


QUARTER_TURN = affine([[0, -1], [1, 0]], [59, 0])
TURNED = ScanInfo(shape=(60, 40), name="turned")


def test_a_quarter_turn_turns_every_picture_and_keeps_every_edit(tmp_path):
    document = replace(DOCUMENT, object=replace(DOCUMENT.object, dropped=False))
    document = document.with_strokes([replace(document.stroke(4), fit=None)])
    moved = carried(document, QUARTER_TURN, TURNED)
    np.testing.assert_array_equal(moved.labels(), np.rot90(document.labels()))
    old, new = ((s.fit.edge, s.brushed, s.erased) for s in (document.stroke(7), moved.stroke(7)))
    for before, after in zip(old, new, strict=True):
        turned = shapely.transform(before.geometry, QUARTER_TURN)
        assert shapely.hausdorff_distance(turned, after.geometry) < 0.02
    assert moved.rim.area == pytest.approx(document.rim.area, rel=0.002)
    assert moved.plate.damage[0].line == ((49.5, 2.0), (34.0, 30.0))
    assert moved.text.inserts[0].place == (39, 16)
    assert moved.stroke(7).share("faint") == pytest.approx(document.stroke(7).share("faint"), 0.01)
    assert replace(moved.plate, damage=()) == replace(document.plate, damage=())
    for old, new in zip(document.characters, moved.characters, strict=True):
        assert replace(old, strokes=()) == replace(new, strokes=())
    assert (moved.scan.name, moved.settings.bands, moved.registered_bands) == ("turned", None, ())
    write_document(moved, tmp_path / "a.json")
    assert read_document(tmp_path / "a.json") == moved


def test_lengths_follow_the_scale():
    moved = carried(DOCUMENT, affine(2 * np.eye(2), [0, 0]), ScanInfo(shape=(80, 120)))
    assert moved.scan.pixel_size == pytest.approx(DOCUMENT.scan.pixel_size / 2)
    assert moved.settings.pen_width == pytest.approx(2 * DOCUMENT.settings.pen_width)
    assert moved.stroke(7).nodes[0].radius == pytest.approx(5)
    old, new = (each.stroke(7).fit.spline.control for each in (DOCUMENT, moved))
    np.testing.assert_allclose(new, 2 * old)


def test_a_stroke_seen_from_the_side_keeps_its_true_width():
    document = document_of([bar((10, 10), (10, 50), 4)], [bar((5, 30), (35, 30), 4)])
    level, plumb = carried(document, affine(np.diag([0.5, 1]), [0, 0]), document.scan).strokes
    assert level.fit.spline.radius(0.5) == pytest.approx(2, abs=0.05)
    assert plumb.fit.spline.radius(0.5) == pytest.approx(4, abs=0.05)


def test_the_text_reads_the_same_on_a_photograph_that_is_upside_down():
    document = typed(rows_of(3, 2), "אבג", "דה")
    moved = carried(document, affine(-np.eye(2), [199, 299]), ScanInfo(shape=(200, 300)))
    assert (texts_of(moved), ids_of(moved)) == (texts_of(document), ids_of(document))
    np.testing.assert_allclose(
        upright_points(moved.strokes[0].points, moved.scan), document.strokes[0].points
    )
    assert not carried(document, affine(np.eye(2), [3, 3]), document.scan).has_plate


def test_other_photographs_still_lie_on_the_same_places():
    moved, points = carried(DOCUMENT, QUARTER_TURN, TURNED), [(10, 10), (30, 45)]
    old, new = (each.photographs[0].registration.warp for each in (DOCUMENT, moved))
    np.testing.assert_allclose(new(QUARTER_TURN(points)), old(points), atol=0.05)
    assert carried(DOCUMENT, old, DOCUMENT.photographs[0].info).photographs == ()
