import subprocess
import sys

import numpy as np
import pytest

import napari_stroke as ns
from napari_stroke.scan.scan import Scan, as_scan
from tests.synthetic import arc, coverage, draw, iou

SHAPE = (100, 100)
LOOP = arc((50, 50), 30, 0, 360, 41)
HAIRPIN = [(20, 10), (24, 85), (40, 10)]
CASES = {
    "dot": ([(50, 50)], [(50, 50)]),
    "repeated dot": ([(50, 50)], [(50, 50)] * 3),
    "two nodes": ([(50, 40), (55, 55)],) * 2,
    "repeated nodes": ([(50, 20), (50, 80)], [(50, 20), (50, 20), (50, 50), (50, 50), (50, 80)]),
    "closed loop": (LOOP, LOOP[::5]),
    "hairpin": (HAIRPIN, HAIRPIN),
    "there and back": ([(50, 20), (50, 80)], [(50, 20), (50, 80), (50, 20)]),
    "along the edge": ([(0, 0), (0, 99), (60, 99)],) * 2,
}


@pytest.mark.parametrize(("method", "least"), [("adaptive", 0.88), ("paper", 0.75)])
@pytest.mark.parametrize("case", CASES)
def test_awkward_strokes(case, method, least):
    path, nodes = CASES[case]
    document = ns.restore(draw(SHAPE, [path], 5.3, noise=3), [nodes], method=method)
    assert iou(document.labels(), coverage(SHAPE, [path], 5.3) > 0.5) > least


@pytest.mark.parametrize("method", ["adaptive", "paper"])
@pytest.mark.parametrize("image", [np.zeros((1, 1)), np.eye(2), np.full((9, 9), np.nan)])
def test_images_with_nothing_to_fit_still_give_a_stroke(image, method):
    assert ns.restore(image, [[(0, 0)]], method).labels()[0, 0] == 1


@pytest.mark.parametrize(
    ("strokes", "message"),
    [
        ([], "no nodes"),
        ([[(5, 5)], []], "Stroke 2 has no nodes"),
        ([[(5, 5)], [(5, 5), (5, 100)]], "Node 2 of stroke 2 is off the image"),
        ([[(5, np.nan)]], "Node 1 of stroke 1 .* not a number"),
        ([(5, 5), (9, 9)], r"Stroke 1 has shape \(2,\)"),
        ("nodes.csv", "read_nodes"),
        ([np.ones((2001, 2))], "limit is 2,000"),
        ([ns.Character(1, (ns.Stroke(1, (ns.Node(5, 5, -1),)),))], "radius -1"),
        ([ns.Character(0, (ns.Stroke(1, (ns.Node(5, 5),)),))], "character has the id 0"),
        ([ns.Character(1, (ns.Stroke(1, (ns.Node(5, 5),)),))] * 2, "same id"),
    ],
)
def test_bad_nodes_are_named(strokes, message):
    with pytest.raises(ns.StrokeError, match=message):
        ns.restore(np.zeros(SHAPE), strokes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "snake"}, "'adaptive' or 'paper'"),
        ({"bands": [1]}, "it has 1"),
        ({"bands": []}, "at least one band"),
        ({"pen_width": 0}, "pen width"),
        ({"smoothness": np.nan}, "smoothness"),
    ],
)
def test_bad_settings_are_named(options, message):
    with pytest.raises(ns.StrokeError, match=message):
        ns.restore(np.zeros(SHAPE), [[(5, 5)]], **options)


def test_only_the_chosen_bands_are_fitted_and_recorded():
    path = [(50, 20), (50, 80)]
    image = np.stack([draw(SHAPE, [path], 3), draw(SHAPE, [path], 8)])
    fit = ns.restore(image, [path], bands=[1]).strokes[0].fit
    assert fit.spline.radius(fit.spline.spans / 2) == pytest.approx(8, abs=0.3)
    assert fit.settings.bands == (1,)


def test_the_image_is_not_altered():
    image = draw(SHAPE, [HAIRPIN], 4).astype(np.float32)
    image[60:] = np.nan
    before = image.copy()
    ns.restore(image, [HAIRPIN])
    np.testing.assert_array_equal(image, before)


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_a_fit_reads_a_bounded_sample_once_and_then_only_its_surroundings(method, monkeypatch):
    image = np.full((7100, 7100), 200, np.uint8)  # too large to be searched for its object unasked
    image[2000:2100, 2000:2100] = draw(SHAPE, [HAIRPIN], 4)
    areas, read = [], Scan.read

    def counted(scan, window, *more):
        areas.append(np.prod(window.shape))
        return read(scan, window, *more)

    monkeypatch.setattr(Scan, "read", counted)
    scan = as_scan(image)
    ns.restore(scan, [np.add(HAIRPIN, 2000)], method)
    assert sum(areas) < image.size / 6
    areas.clear()
    ns.restore(scan, [np.add(HAIRPIN, 2001)], method)
    assert 0 < sum(areas) < 300**2


def test_the_public_names_are_kept_and_need_no_window():
    assert set(ns.__all__) >= {
        *("Character", "Document", "Node", "PaperSettings", "Stroke", "StrokeError"),
        *("character_distance", "export", "fit_history", "restore", "suggest"),
        *("read_document", "read_nodes", "read_scan", "write_document"),
    }
    script = "import sys, napari_stroke.cli; from napari_stroke import *; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "napari_stroke" in loaded
    assert not {"napari", "magicgui", "qtpy", "PyQt6", "PySide6"} & set(loaded)
