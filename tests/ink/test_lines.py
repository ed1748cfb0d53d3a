import numpy as np
import pytest

from napari_stroke import cores
from napari_stroke.ink.lines import both_line_strengths, line_strength
from tests import synthetic


def strength(paths, radius=3):
    image = synthetic.draw((81, 81), paths, radius, ink=1, ground=0).astype("f4")
    return line_strength(image, 3)[40, 40]


@pytest.mark.parametrize("degrees", range(0, 180, 25))
def test_a_line_is_strong_in_every_direction(degrees):
    assert strength([synthetic.arc((40, 40), 39, degrees, degrees + 180, 2)]) > 0.7


def test_a_speck_and_a_blot_are_weak_and_an_edge_is_nothing():
    assert strength([[(40, 40)]]) < 0.15
    assert strength([[(40, 40)]], radius=15) < 0.01
    edge = (np.indices((60, 60))[1] > 30).astype("f4")
    assert line_strength(edge, 3).max() < 1e-5


def test_both_polarities_at_once_are_each_alone_on_any_number_of_cores(monkeypatch):
    image = np.random.default_rng(0).random((330, 310), dtype="f4")
    monkeypatch.setattr(cores, "usable_cores", lambda: 1)
    both = both_line_strengths(image, 3)
    monkeypatch.setattr(cores, "usable_cores", lambda: 3)
    assert np.array_equal(both, [line_strength(image, 3), line_strength(-image, 3)])


def test_a_turned_plane_gives_the_turned_strength_up_to_its_border():
    image = synthetic.draw((40, 40), [[(0, 3), (39, 30)], [(20, 0), (37, 39)]], 2, ink=1, ground=0)
    upright, turned = (line_strength(plane.astype("f4"), 2) for plane in (image, image[::-1, ::-1]))
    assert upright[[0, -1]].max(axis=1).min() > 0.1
    assert turned[::-1, ::-1] == pytest.approx(upright, abs=1e-5)
