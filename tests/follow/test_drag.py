import numpy as np
import pytest

import napari_stroke as ns
from napari_stroke.follow.drag import nodes_from_drag
from napari_stroke.scan.scan import as_scan
from tests.synthetic import arc, distance_to, draw

BEND = arc((20, 70), 55, 10, 170, 200)


@pytest.fixture(scope="module")
def scan():
    return as_scan(draw((100, 140), [BEND], 5, noise=4, blur=0.8))


def points_of(scan, path, screen_pixel=1.0):
    nodes = nodes_from_drag(scan, ns.Document(scan.info), path, screen_pixel)
    assert not any(node.proposed or node.pinned for node in nodes)
    return ns.Stroke(1, nodes).points


def test_a_wobbling_drag_becomes_a_few_nodes_on_the_ink(scan):
    points = points_of(scan, BEND + 2.5 * np.sin(np.arange(200) / 5)[:, None])
    assert 4 <= len(points) <= 12
    assert distance_to(BEND, points[1:-1]).max() < 0.8
    np.testing.assert_allclose(points[[0, -1]], BEND[[0, -1]], atol=2)


def test_a_tap_that_slips_is_a_click_at_any_zoom(scan):
    assert points_of(scan, [(75, 70), (76, 73)]).tolist() == [[75, 70]]
    assert points_of(scan, [(75, 70), (73, 85)], 4).tolist() == [[75, 70]]
    assert len(points_of(scan, [(75, 70), (73, 85)], 0.5)) > 1


def test_a_drag_is_kept_without_ink_and_cut_at_the_border(scan):
    points = points_of(scan, np.linspace((92, -30), (92, 60), 91))
    np.testing.assert_allclose(points[[0, -1]], [(92, 0), (92, 60)], atol=5)
    with pytest.raises(ns.StrokeError, match="off the scan"):
        points_of(scan, [(-9, 5), (-9, 50)])
