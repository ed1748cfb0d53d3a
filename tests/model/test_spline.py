import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.interpolate import BSpline

from napari_stroke import StrokeError
from napari_stroke.model import Spline, Window
from napari_stroke.model.discs import covering_parameter

seeds = st.integers(0, 2**16)


def random_spline(seed):
    rng = np.random.default_rng(seed)
    return Spline(rng.uniform([8, 8, 0.5], [32, 32, 7], (rng.integers(4, 9), 3)))


def circle(radius, count=72):
    angles = np.arange(-1, count + 2) * 2 * np.pi / count
    # A B-spline runs this much inside its control points.
    wider = radius * 3 / (2 + np.cos(2 * np.pi / count))
    return Spline(np.column_stack([wider * np.cos(angles), wider * np.sin(angles), 0 * angles + 2]))


@given(seeds, st.integers(0, 2))
def test_values_and_derivatives_match_scipy(seed, derivative):
    spline = random_spline(seed)
    peer = BSpline(np.arange(-3, spline.spans + 4), spline.control, 3)
    t = np.linspace(0, spline.spans, 23)
    np.testing.assert_allclose(spline(t, derivative), peer(t, derivative), atol=1e-10)


def test_a_circle_has_its_length_and_curvature():
    spline = circle(40)
    t = np.linspace(0, spline.spans, 50)
    assert spline.length == pytest.approx(2 * np.pi * 40, rel=1e-6)
    np.testing.assert_allclose(spline.curvature(t), 1 / 40, rtol=1e-3)
    np.testing.assert_allclose(spline.reversed().curvature(t), -1 / 40, rtol=1e-3)
    np.testing.assert_allclose(spline.radius(t), 2)
    assert spline.length_to(18) == pytest.approx(np.pi * 20, rel=1e-6)
    assert spline.parameter_at(np.pi * 40) == pytest.approx(36)


def test_a_dot_has_no_length_and_no_curvature():
    dot = Spline([[5, 5, 3]] * 4)
    assert dot.length == pytest.approx(0, abs=1e-12)
    assert dot.curvature(0.5) == 0


@pytest.mark.parametrize("control", [np.zeros((3, 3)), np.zeros((4, 2)), np.full((4, 3), np.nan)])
def test_bad_control_points_are_refused(control):
    with pytest.raises(StrokeError, match="control points"):
        Spline(control)


@given(seeds)
def test_the_mask_is_the_union_of_all_discs(seed):
    spline = random_spline(seed)
    discs = spline(np.linspace(0, spline.spans, 1500))
    rows, columns = np.indices((40, 40))[..., None]
    depth = (discs[:, 2] - np.hypot(rows - discs[:, 0], columns - discs[:, 1])).max(axis=-1)
    mask = covering_parameter(spline, Window(0, 0, 40, 40)) >= 0
    clear = np.abs(depth) > 0.01
    np.testing.assert_array_equal(mask[clear], depth[clear] > 0)


def test_a_long_thin_span_has_no_beads():
    line = Spline([[5, column, 1.2] for column in (-900, 0, 900, 1800)])
    mask = covering_parameter(line, Window(0, 0, 11, 900)) >= 0
    assert (mask.sum(axis=0) == 3).all()


def test_a_pixel_centre_on_the_circle_is_covered():
    mask = covering_parameter(Spline([[6, 6, 5]] * 4), Window(0, 0, 13, 13)) >= 0
    assert mask.sum() == 81  # Gauss's circle problem for a radius of 5
