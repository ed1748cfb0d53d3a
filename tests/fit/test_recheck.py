from dataclasses import replace

import pytest

import napari_stroke as ns
from napari_stroke.fit import fit_strokes, recheck_evidence
from napari_stroke.scan.scan import as_scan
from tests.synthetic import clay, coverage

SHAPE = (200, 240)
STUB = [(20, 60), (20, 72)]
WRITING = [[(row, 20), (row, 220)] for row in (80, 150)]


@pytest.fixture(scope="module")
def clicked():
    """A faint stub that shows too little by itself, before and after more of its ink is drawn."""
    scan = as_scan(clay(SHAPE) - 22 * coverage(SHAPE, [STUB, *WRITING], 4))
    first, at_once = ns.restore(scan, [STUB]), ns.restore(scan, [STUB, *WRITING])
    return scan, first, at_once.with_strokes(first.strokes), at_once


def test_an_earlier_verdict_is_flagged_and_not_changed(clicked):
    scan, first, later, at_once = clicked
    assert (first.strokes[0].fit.share_seen, at_once.strokes[0].fit.share_seen) == (0, 1)
    (stale,) = recheck_evidence(scan, later, later.strokes[1:])
    before = first.strokes[0]
    doubts = (*before.fit.doubts, "evidence out of date")
    assert stale == replace(before, fit=replace(before.fit, doubts=doubts))
    assert recheck_evidence(scan, later.with_strokes([stale]), later.strokes[1:]) == []


def test_the_doubt_is_saved_and_goes_with_its_cause_or_a_refit(clicked, tmp_path):
    scan, first, later, _ = clicked
    (stale,) = recheck_evidence(scan, later, later.strokes[1:])
    flagged = later.with_strokes([stale])
    ns.write_document(flagged, tmp_path / "a.strokes.json")
    assert (
        "evidence out of date" in ns.read_document(tmp_path / "a.strokes.json").characters[0].doubts
    )
    deleted = recheck_evidence(scan, first.with_strokes([stale]), later.strokes[1:])
    assert tuple(deleted) == first.strokes
    (refitted,) = fit_strokes(scan, flagged, [1])
    assert refitted.fit.doubts == ()


def test_strokes_restored_together_are_up_to_date(clicked):
    scan, _, _, at_once = clicked
    assert recheck_evidence(scan, at_once, at_once.strokes) == []
