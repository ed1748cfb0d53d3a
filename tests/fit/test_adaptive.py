import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import napari_stroke as ns
from napari_stroke.fit import fit_strokes
from napari_stroke.model import Character, Node, Stroke
from napari_stroke.samples import make_ostracon
from napari_stroke.scan.scan import as_scan
from tests.synthetic import arc, coverage, distance_to, draw, iou, unfitted

SHAPE = (120, 160)
CURVE = arc((110, 80), 75, 215, 325)
CLICKS = CURVE[[0, 13, 26, 39]] + [(1.5, 0), (-1.5, 1), (2, -1), (0, 1.5)]
BAR = [(60, 20), (60, 140)]


def discs(document, stroke_id=1):
    spline = document.stroke(stroke_id).fit.spline
    return spline(spline.parameter_at(np.linspace(0, spline.length, 100)))


def one_stroke(*nodes):
    return [Character(1, (Stroke(1, nodes),))]


@pytest.mark.parametrize("radius", [1.5, 2.5, 6, 20, 100])
@pytest.mark.parametrize("ink", [40, 250])
def test_any_pen_and_either_polarity_from_the_first_stroke(radius, ink):
    size = int(12 * radius) + 20
    path = np.array([(0.3, 0.2), (0.45, 0.5), (0.7, 0.8)]) * size
    image = draw((size, size), [path], radius, ink=ink, ground=150, noise=4)
    found = discs(ns.restore(image, [path + np.array([0.3 * radius, 0])]))[10:-10]
    assert np.median(found[:, 2]) == pytest.approx(radius, rel=0.04, abs=0.15)
    assert np.median(distance_to(path, found[:, :2])) < 0.05 * radius + 0.1


@pytest.mark.parametrize("radius", [2, 8, 40])
def test_a_dot_is_one_disc_on_the_ink(radius):
    image = draw((200, 200), [[(100, 100)]], radius, noise=3)
    control = ns.restore(image, [[(100 + radius / 4, 100)]]).strokes[0].fit.spline.control
    assert (control == control[0]).all()
    np.testing.assert_allclose(control[0], (100, 100, radius), atol=0.1 * radius + 0.1)


@pytest.mark.parametrize("length", [60, 180])
def test_a_short_stroke_of_a_broad_pen(length):
    path = [(200, 200), (200, 200 + length)]
    found = discs(ns.restore(draw((400, 600), [path], 60, noise=5), [path]))
    assert np.median(found[:, 2]) == pytest.approx(60, rel=0.05)


def test_a_slip_of_the_mouse_is_mended():
    document = ns.restore(draw(SHAPE, [CURVE], 6, noise=8), [CLICKS])
    assert distance_to(CURVE, discs(document)[:, :2]).max() < 0.8
    assert document.strokes[0].fit.share_seen == 1
    assert not document.strokes[0].fit.doubts


@pytest.mark.parametrize("tip", [(100, 50), (100, 140)])
def test_a_corner_at_a_node_stays_sharp(tip):
    path = np.array([(20, 20), (20, 130), tip])
    document = ns.restore(draw(SHAPE, [path], 6.4, noise=5), [path])
    corner = np.s_[5:45, 100:150]
    assert iou(document.labels()[corner], coverage(SHAPE, [path], 6.4)[corner] > 0.5) > 0.93


def test_crossings_stains_and_holes_do_not_swell_a_stroke():
    crossing = [(20, 40), (100, 70)]
    image = draw(SHAPE, [BAR, crossing], 5, noise=5)
    image[coverage(SHAPE, [[(74, 100)]], 14) > 0.5] = 40
    image[:56, 120:] = 0
    found = discs(ns.restore(image, [BAR, crossing]))
    assert np.abs(found[:, 2] - 5).max() < 0.8
    assert np.abs(found[:, 0] - 60).max() < 1


def test_a_gap_is_crossed_at_an_even_width_and_inferred():
    document = ns.restore(draw(SHAPE, [BAR], 6, noise=5, gaps=[(60, 80, 20)]), [BAR])
    assert np.abs(discs(document)[:, 2] - 6).max() < 0.6
    inferred = np.flatnonzero(document.evidence()[60] == 2)
    np.testing.assert_allclose(inferred[[0, -1]], (60, 100), atol=2.5)
    assert document.strokes[0].fit.share_seen == pytest.approx(2 / 3, abs=0.04)


def test_an_end_clicked_in_a_gap_stays_there():
    document = ns.restore(draw(SHAPE, [BAR], 6, noise=5, gaps=[(60, 146, 12)]), [BAR])
    assert discs(document)[-1, 1] == pytest.approx(140, abs=1.5)


def test_red_ink_beside_black():
    blacks = [[(row, 20), (row, 140)] for row in (15, 35, 85, 105)]
    black, red = coverage(SHAPE, blacks, 4.5)[..., None], coverage(SHAPE, [BAR], 4.5)[..., None]
    image = (170, 150, 110) + black * (-130, -115, -80) + red * (40, -60, -20)
    image += np.random.default_rng(0).normal(0, 4, image.shape)
    document = ns.restore(image, [np.add(BAR, (1, 0)), *blacks])
    assert iou(document.labels() == 1, red[..., 0] > 0.5) > 0.9
    assert [stroke.fit.share_seen for stroke in document.strokes] == [1] * 5


@pytest.mark.parametrize(("radius", "ink"), [(14, 40), (1.5, 40), (4, 250)])
def test_another_pen_or_ink_among_many_strokes(radius, ink):
    others = [[(row, 20), (row, 140)] for row in (8, 24, 96, 112)]
    image = draw(SHAPE, others, 4, ground=150, noise=4) + draw(
        SHAPE, [BAR], radius, ink=ink - 150, ground=0
    )
    document = ns.restore(image, [BAR, *others])
    assert np.median(discs(document)[:, 2]) == pytest.approx(radius, rel=0.06, abs=0.15)
    assert document.stroke(1).fit.share_seen == 1


def test_twenty_bands_reveal_ink_that_none_shows_alone():
    rng = np.random.default_rng(0)
    stains = 60 * np.kron(rng.normal(size=(30, 40)), np.ones((4, 4)))
    ink = coverage(SHAPE, [CURVE], 6)
    cube = np.linspace(-40, 0, 20)[:, None, None] * ink + stains + rng.normal(0, 4, (20, *SHAPE))
    assert iou(ns.restore(cube, [CLICKS]).labels(), ink > 0.5) > 0.9


@pytest.fixture(scope="module")
def worn():
    sample = make_ostracon(1, text="אבגדה", pen_radius=5)
    nodes = [stroke.points for character in sample.characters for stroke in character.strokes]
    return sample, nodes, ns.restore(sample.bands, nodes).labels()


def test_nodes_that_miss_the_ink_do_not_take_the_sherd_for_a_stroke():
    sample = make_ostracon(4, text="למנפשי")
    document = ns.restore(sample.scan, [stroke.points[[0, -1]] for stroke in sample.truth.strokes])
    assert max(stroke.fit.spline.control[:, 2].mean() for stroke in document.strokes) < 15


def test_worn_letters_are_restored(worn):
    sample, _, labels = worn
    assert iou(labels, sample.truth.labels()) > 0.85


@settings(max_examples=8)
@given(gain=st.sampled_from([-1, 257, 1e-6, -3.7e8]), offset=st.integers(-5000, 5000))
def test_gain_offset_and_inversion_change_nothing(worn, gain, offset):
    sample, nodes, labels = worn
    assert iou(ns.restore((sample.bands + float(offset)) * gain, nodes).labels(), labels) > 0.995


def test_a_quarter_turn_or_reversed_nodes_change_little(worn):
    sample, nodes, labels = worn
    turned = [np.column_stack([labels.shape[1] - 1 - p[:, 1], p[:, 0]]) for p in nodes]
    document = ns.restore(np.rot90(sample.bands, axes=(1, 2)), turned)
    assert iou(document.labels(), np.rot90(labels)) > 0.99
    assert iou(ns.restore(sample.bands, [p[::-1] for p in nodes]).labels(), labels) > 0.98


def test_a_doubled_resolution_changes_little(worn):
    sample, nodes, labels = worn
    document = ns.restore(np.kron(sample.bands, np.ones((2, 2))), [2 * p + 0.5 for p in nodes])
    shares = (document.labels() > 0).reshape(labels.shape[0], 2, -1, 2).mean(axis=(1, 3))
    decided = shares != 0.5
    assert iou(shares[decided] > 0.5, labels[decided]) > 0.96


def test_the_number_of_threads_changes_nothing(worn):
    sample, nodes, _ = worn
    results = []
    for workers in 1, 3:
        scan, document = unfitted(sample.bands, nodes)
        ids = [stroke.id for stroke in document.strokes]
        results.append(document.with_strokes(fit_strokes(scan, document, ids, workers=workers)))
    assert results[0] == results[1]


def test_a_refit_learns_from_its_neighbours_and_returns_only_itself():
    others = [[(row, 20), (row, 140)] for row in (15, 105)]
    scan = as_scan(draw(SHAPE, others, 7, noise=4))
    document = ns.restore(scan, [*others, BAR])
    (lost,) = fit_strokes(scan, document, [3])
    assert lost.id == 3
    assert np.median(discs(document.with_strokes([lost]), 3)[:, 2]) == pytest.approx(7, abs=0.5)


@given(st.integers(0, 2**16))
def test_pinned_positions_and_set_radii_hold_exactly(seed):
    rng = np.random.default_rng(seed)
    points = np.repeat(CLICKS, rng.integers(1, 4, 4), axis=0)
    points += rng.normal(0, 1, points.shape)
    nodes = [
        Node(*p, rng.choice([None, None, 0.05, 9.0, 60.0]), bool(rng.integers(2))) for p in points
    ]
    document = ns.restore(draw(SHAPE, [CURVE], 6), one_stroke(*nodes))
    spline = document.strokes[0].fit.spline
    knots = spline(np.arange(spline.spans + 1))
    for node in nodes:
        misses = np.zeros(len(knots))
        if node.pinned:
            misses += np.hypot(knots[:, 0] - node.row, knots[:, 1] - node.column)
        if node.radius:
            misses += np.abs(knots[:, 2] - node.radius)
        assert misses.min() < 1e-9
    assert spline.control[:, 2].min() > 0


def test_a_set_radius_eases_in_and_makes_no_bead():
    nodes = Node(60, 20), Node(60, 80, radius=12), Node(60, 140)
    found = discs(ns.restore(draw(SHAPE, [BAR], 6, noise=5), one_stroke(*nodes)))
    assert np.abs(np.diff(found[:, 2]) / np.diff(found[:, 1])).max() < 0.4
    np.testing.assert_allclose(found[[8, -9], 2], 6, atol=0.3)


def test_the_pen_width_rules_where_there_is_no_ink():
    document = ns.restore(np.zeros(SHAPE), [BAR], pen_width=18)
    assert np.median(discs(document)[:, 2]) == pytest.approx(9, abs=0.1)


def test_smoothness_irons_out_a_wobble():
    columns = np.linspace(20, 140, 60)
    image = draw(SHAPE, [np.column_stack([60 + 2 * np.sin(columns / 5), columns])], 4)
    wobbles = [discs(ns.restore(image, [BAR], smoothness=s))[20:80, 0].std() for s in (0.3, 1, 10)]
    assert wobbles[0] > wobbles[1] > 2 * wobbles[2]


def test_the_history_ends_in_the_result():
    image = draw(SHAPE, [CURVE], 6, noise=8)
    document = ns.restore(image, [CLICKS])
    history = ns.fit_history(image, document, 1)
    assert history.splines[-1] == document.strokes[0].fit.spline
    assert history.energies["ink edges"][-1] < history.energies["ink edges"][0] / 5
