import numpy as np
import pytest

from napari_stroke.ink.lines import line_strength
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
