import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage, optimize

import napari_stroke as ns
from napari_stroke.fit.paper.energy import PaperEnergy, disc_sums
from napari_stroke.model import Character, Node, PaperSettings, Spline, Stroke
from tests import synthetic

PUBLISHED = PaperSettings(character_size=350)
BAR_RADII = [(5, 5.13), (10, 10.12), (20, 20.12), (30, 30.12)]
seeds = st.integers(0, 2**16)


def bar(half_width, white=255.0):
    """A black bar whose middle is at row 79.5."""
    image = np.full((160, 240), white)
    image[80 - half_width : 80 + half_width] = 0
    return image


def best_radius(energy):
    def total(radius):
        return energy(Spline([[79.5, 80 + 20 * i, radius] for i in range(5)]))[0].sum()

    coarse = min(np.arange(3, 50.5, 0.5), key=total)
    bounds = coarse - 0.5, min(coarse + 0.5, 50)
    return optimize.minimize_scalar(total, bounds=bounds, options={"xatol": 1e-5}).x


@pytest.mark.parametrize(("half_width", "radius"), BAR_RADII)
def test_the_energy_is_least_just_outside_a_bar(half_width, radius):
    energy = PaperEnergy(bar(half_width), PUBLISHED)
    assert best_radius(energy) == pytest.approx(radius, abs=0.005)


def test_grey_from_0_to_1_would_swell_to_the_limit():
    assert best_radius(PaperEnergy(bar(10, white=1), PUBLISHED)) == pytest.approx(50, abs=0.01)


@pytest.mark.parametrize(("half_width", "c2"), [(5, 10), (10, 40), (20, 60)])
def test_the_closed_form_of_appendix_a(half_width, c2):
    energy = PaperEnergy(bar(half_width, white=1), PaperSettings(c1=2, c2=c2), alpha=1)
    expected = 4 * 2 * half_width**2 / np.sqrt(16 * half_width**2 * 2**2 - c2**2)
    assert best_radius(energy) == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(("half_width", "radius"), BAR_RADII)
def test_the_descent_finds_the_bar_radii(half_width, radius):
    settings = PaperSettings(character_size=350, iterations=60)
    nodes = [[(79.5, 70), (79.5, 170)]]
    document = ns.restore(
        bar(half_width), nodes, "paper", paper=settings, pen_width=half_width * 1.6
    )
    spline = document.strokes[0].fit.spline
    np.testing.assert_allclose(spline.radius([0.5, 1, 1.5]), radius, atol=0.03)


@given(seeds)
def test_a_disc_sum_is_the_integral_over_square_pixels(seed):
    rng = np.random.default_rng(seed)
    grey, disc = rng.uniform(0, 1, (14, 14)), rng.uniform([6, 6, 0.3], [8, 8, 5])
    total = disc_sums(grey, grey.cumsum(axis=1) - grey, disc[None])[0][0]
    rows, columns = (np.indices((560, 560)) + 0.5) / 40 - 0.5
    inside = np.hypot(rows - disc[0], columns - disc[1]) <= disc[2]
    assert total == pytest.approx(np.kron(grey, np.ones((40, 40)))[inside].sum() / 1600, abs=0.03)


@given(seeds)
def test_the_gradient_matches_finite_differences(seed):
    rng = np.random.default_rng(seed)
    grey = ndimage.gaussian_filter(rng.uniform(0, 255, (60, 60)), 1)
    energy = PaperEnergy(grey, PUBLISHED)
    control, direction = rng.uniform([0, 0, 3], [60, 60, 9], (7, 3)), rng.normal(size=(7, 3))
    ahead, behind = (energy(Spline(control + h * direction))[0].sum() for h in (1e-6, -1e-6))
    slope = (energy(Spline(control))[1] * direction).sum()
    assert slope == pytest.approx((ahead - behind) / 2e-6, rel=1e-3, abs=1e-2)


@given(seeds)
def test_every_iteration_is_natural_and_keeps_nodes_held_radii_and_limits(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 79, (rng.integers(2, 6), 2))
    held = rng.integers(len(points))
    nodes = tuple(Node(*p, 3.2 if i == held else None) for i, p in enumerate(points))
    image = synthetic.draw((80, 80), [points], 6, noise=10, seed=seed)
    document = ns.restore(image, [Character(1, (Stroke(1, nodes),))], "paper", paper=PUBLISHED)
    history = ns.fit_history(image, document, 1)
    assert len(history.splines) == 15
    assert history.splines[-1] == document.stroke(1).fit.spline
    for spline in history.splines:
        assert spline.spans == 2 * len(points) - 2
        np.testing.assert_allclose(spline(2 * np.arange(len(points)))[:, :2], points, atol=1e-9)
        np.testing.assert_allclose(spline([0, spline.spans], 2), 0, atol=1e-9)
        assert spline.radius(2 * held) == pytest.approx(3.2, abs=1e-9)
        assert (np.abs(spline.control[1:-1, 2] - 26.5) <= 23.5 + 1e-9).all()


def test_the_first_guess_has_a_knot_half_way_and_the_energy_falls():
    path = synthetic.arc((100, 100), 70, 180, 360)
    image, nodes = synthetic.draw((130, 200), [path], 10), path[[0, 13, 26, 39]]
    history = ns.fit_history(image, ns.restore(image, [nodes], "paper", paper=PUBLISHED), 1)
    np.testing.assert_allclose(history.splines[0]([1, 3, 5])[:, :2], (nodes[1:] + nodes[:-1]) / 2)
    assert list(history.energies) == ["grey level", "radius", "curvature"]
    total = sum(history.energies.values())
    assert total[-1] < 0.8 * total[0]
    assert synthetic.distance_to(path, history.splines[-1]([1, 3, 5])[:, :2]).max() < 1.5


def test_the_character_size_rescales_the_whole_method():
    path = synthetic.arc((50, 50), 35, 180, 360)
    image, nodes = synthetic.draw((110, 110), [path], 5, blur=0.7), path[[0, 13, 26, 39]]

    def fitted(scale):
        enlarged = np.kron(image, np.ones((scale, scale)))
        settings = PaperSettings(character_size=175 * scale)
        strokes = [(nodes + 0.5) * scale - 0.5]
        document = ns.restore(enlarged, strokes, "paper", paper=settings, pen_width=10 * scale)
        return (document.strokes[0].fit.spline.control + np.array([0.5, 0.5, 0])) / scale

    np.testing.assert_allclose(fitted(2), fitted(1), atol=0.05)
