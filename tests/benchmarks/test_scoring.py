import sys
from dataclasses import replace

import cases
import floors
import numpy as np
import peers
import pytest
import run
from scoring import IGNORED, INK, LOST, figures, mean_figures
from suggestions import clicks_saved

import napari_stroke as ns
from napari_stroke.scan.scan import as_scan


def character(number, *points):
    return ns.Character(number, (ns.Stroke(number, tuple(ns.Node(*p) for p in points)),))


@pytest.fixture
def bars():
    """Two bars of ink, clicked with three nodes and with two."""
    truth = np.zeros((40, 60), np.uint8)
    truth[8:13, 10:50] = truth[28:33, 10:50] = INK
    characters = character(1, (10, 12), (10, 30), (10, 47)), character(2, (30, 12), (30, 47))
    return cases.Case("bars", "bars", as_scan(200 - truth // 2), characters, truth)


def test_f_is_the_harmonic_mean_and_leaves_out_ignored_pixels():
    truth = np.array([[INK, INK, INK, INK, 0, 0, IGNORED]])
    found = np.array([[1, 1, 0, 0, 1, 0, 1]], bool)
    precision, recall = 2 / 3, 2 / 4
    assert figures(found, truth) == {"F": pytest.approx(200 / (1 / precision + 1 / recall))}
    assert figures(np.zeros_like(found), truth) == {"F": 0}


def test_gap_f_counts_only_pixels_nearest_to_lost_ink():
    truth = np.array([[0, INK, INK, LOST, LOST, 0]])
    found = np.array([[1, 0, 0, 1, 1, 1]], bool)
    assert figures(found, truth)["gap F"] == pytest.approx(80)


@pytest.mark.parametrize(
    ("inferred", "expected"),
    [("0000110", 100), ("1111111", 50), ("0000000", 50), ("1000100", 62.5), ("1111000", 0)],
)
def test_evidence_is_balanced_over_the_restored_pixels(inferred, expected):
    truth = np.array([[INK] * 4 + [LOST] * 3])
    found = np.array([[True] * 6 + [False]])
    marked = np.array([[digit == "1" for digit in inferred]])
    assert figures(found, truth, marked)["evidence"] == expected


def test_a_character_is_accepted_from_an_overlap_of_four_fifths():
    found = np.ones((10, 20), bool)
    found[:2] = found[2, 10] = False
    assert figures(found, np.full((10, 20), INK), cell=10)["accepted"] == 50


def test_a_mean_is_over_the_cases_that_have_the_figure():
    assert mean_figures([{"F": 80}, {"F": 90, "gap F": 60}]) == {"F": 85, "gap F": 60}


@pytest.mark.parametrize(
    ("count", "kept"), [(1, [0]), (2, [0, 1]), (5, [0, 4]), (10, [0, 4, 8, 9])]
)
def test_thinning_keeps_the_ends_and_every_fourth_node(bars, count, kept):
    case = replace(bars, characters=(character(1, *((i, 0) for i in range(count))),))
    assert cases.thinned(case).strokes[0].points[:, 0].tolist() == kept


def test_only_good_suggestions_save_clicks(bars):
    suggested = (bars.truth > 0).astype(np.uint16)
    assert clicks_saved(bars, suggested) == 0  # both bars as one character
    suggested[20:] *= 7
    assert clicks_saved(bars, suggested) == 5
    suggested[20:, 30:] = 0
    assert clicks_saved(bars, suggested) == 3


def test_the_tube_finds_clean_ink_of_either_polarity(bars):
    for case in bars, replace(bars, scan=as_scan(bars.truth)):
        assert np.array_equal(peers.tube(case), bars.truth == INK)


@pytest.fixture
def check(monkeypatch):
    def exit_code(*arguments):
        monkeypatch.setenv(cases.DATA_VARIABLE, "")
        monkeypatch.setattr(sys, "argv", ["run.py", "--check", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            run.main()
        return stop.value.code

    return exit_code


def test_the_check_runs_without_data_and_can_fail(check, monkeypatch, bars):
    monkeypatch.setattr(floors, "cases", lambda group: [bars])
    monkeypatch.setitem(floors.METHODS, "suggested", lambda case: case.truth)
    assert check("--method", "suggested") == 0
    monkeypatch.setitem(floors.METHODS, "suggested", lambda case: 0 * case.truth)
    assert check("--method", "suggested") == "The accuracy has dropped."


def test_a_check_of_nothing_does_not_pass(check, tmp_path):
    assert "is missing" in check("--data", tmp_path / "absent", "--set", "synthetic")
    assert "is missing" in check("--data", tmp_path)
    assert "needs the real documents" in check("--set", "cube")
    (tmp_path / "bench/cases/cube").mkdir(parents=True)
    assert "holds no scans" in check("--data", tmp_path, "--set", "cube")
    assert "no floor" in check("--data", tmp_path, "--set", "cube", "--method", "paper")
