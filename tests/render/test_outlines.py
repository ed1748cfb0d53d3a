import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

from napari_stroke.model import Fit, Spline
from napari_stroke.render.curves import bezier_ring
from napari_stroke.render.outlines import TOLERANCE, evidence_outlines, outline, skeleton
from napari_stroke.samples import make_ostracon
from tests.drawn import bar, document_of, polyline, ring


@st.composite
def splines(draw):
    """Scribbles with corners, hairpins, standstills and discs within discs."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    count, reach = draw(st.integers(4, 8)), draw(st.sampled_from([0, 3, 60]))
    control = rng.uniform([25, 25, 0.5], [25 + reach, 25 + reach, 12], (count, 3))
    if draw(st.booleans()):
        control = control.round(-1) + np.array([0.3, 0.3, 2])
    return Spline(np.repeat(control, rng.choice([1, 1, 3], count), axis=0))


def covered(area, shape):
    return shapely.contains_xy(area, *np.indices(shape))


@given(splines())
def test_the_outline_is_valid_and_matches_the_discs(spline):
    polygon = outline(spline)
    assert polygon.geom_type == "Polygon"
    assert polygon.is_valid
    for edge in shapely.get_rings(polygon):
        steps = np.diff(edge.coords, axis=0) @ [1, 1j]
        assert np.abs(steps).min() > 1e-6
        assert np.abs(np.angle(steps / np.roll(steps, 1))).max() < np.pi - 1e-3
    mask = document_of([spline]).labels() > 0
    wrong = shapely.points(np.argwhere(covered(polygon, mask.shape) != mask))
    assert (shapely.distance(polygon.boundary, wrong) <= TOLERANCE).all()


@given(splines(), st.floats(0, 0.9), st.floats(0.05, 1))
def test_seen_and_inferred_share_out_the_outline(spline, start, extent):
    stretch = (start * spline.spans, min(start + extent, 1) * spline.spans)
    seen, inferred = evidence_outlines(Fit(spline, (stretch,)))
    assert seen.is_valid
    assert inferred.is_valid
    whole = outline(spline)
    slack = whole.length * TOLERANCE / 2
    assert seen.intersection(inferred).area < slack
    assert seen.union(inferred).symmetric_difference(whole).area < slack


def test_areas_have_their_closed_forms():
    assert outline(polyline([(0, 0)], 10), 0.003).area == pytest.approx(100 * np.pi, rel=1e-3)
    capsule = outline(bar((0, 0), (30, 40), 5), 0.003)
    assert capsule.area == pytest.approx(500 + 25 * np.pi, rel=1e-3)
    loop = outline(ring((0, 0), 30, 4), 0.003)
    assert len(loop.interiors) == 1
    assert loop.area == pytest.approx(2 * np.pi * 30 * 0.997 * 8, rel=1e-3)


def test_a_stroke_that_thins_to_nothing_stays_whole():
    control = bar((0, 0), (0, 100)).control.copy()
    control[5:8, 2] = -1
    assert outline(Spline(control)).bounds == pytest.approx((-4, -4, 4, 104), abs=0.2)


def test_the_cut_is_straight_across():
    seen, inferred = evidence_outlines(Fit(bar((0, 0), (0, 100), 5), ((3, 6),)))
    assert inferred.symmetric_difference(shapely.box(-5, 30, 5, 60)).area < 1e-6
    assert len(seen.geoms) == 2


def test_the_split_agrees_with_the_evidence_image():
    document = make_ostracon(text="אבגטמש", pen_radius=4, wear=2).truth
    evidence = document.evidence()
    parts = [evidence_outlines(stroke.fit) for stroke in document.strokes]
    seen, inferred = (
        covered(shapely.union_all(part), evidence.shape) for part in zip(*parts, strict=True)
    )
    assert (evidence == 2).sum() > 200
    assert (inferred & ~seen)[evidence == 2].mean() > 0.93
    assert seen[evidence == 1].mean() > 0.99


def test_a_dot_is_seen_or_inferred_as_a_whole():
    dot = polyline([(5, 5)])
    assert [part.is_empty for part in evidence_outlines(Fit(dot))] == [False, True]
    assert [part.is_empty for part in evidence_outlines(Fit(dot, ((0, 1),)))] == [True, False]


def test_the_skeleton_keeps_corners_and_nothing_more():
    corners = [(0, 0), (0, 50), (40, 50), (10, 50)]
    np.testing.assert_allclose(skeleton(polyline(corners)), corners, atol=1e-9)
    np.testing.assert_allclose(skeleton(polyline([(3, 4)])), [(3, 4)])


@given(splines())
def test_curves_stay_near_the_outline(spline):
    edge = outline(spline, 0.05).exterior
    control = bezier_ring(edge, 0.05)
    u = np.linspace(0, 1, 60)[:, None, None]
    weights = (1 - u) ** 3, 3 * u * (1 - u) ** 2, 3 * u**2 * (1 - u), u**3
    points = sum(w * control[k:][: len(control) - 1 : 3] for k, w in enumerate(weights))
    curve = shapely.LineString(points.swapaxes(0, 1).reshape(-1, 2))
    assert shapely.hausdorff_distance(curve, edge) < 0.15
    np.testing.assert_array_equal(control[0], control[-1])


def test_a_circle_takes_few_curves():
    assert len(bezier_ring(outline(polyline([(0, 0)], 20), 0.3).exterior, 0.3)) <= 3 * 6 + 1
