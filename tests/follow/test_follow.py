from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

from napari_stroke.follow.cheapest_path import cheapest_path
from napari_stroke.follow.strokes import follow_strokes
from napari_stroke.model import edits
from napari_stroke.model.polyline import arc_lengths, resampled
from napari_stroke.samples import make_ostracon
from tests import synthetic

SHAPE, RADIUS = (160, 200), 4
BOW = synthetic.arc((110, 100), 60, 180, 360)
ENDS = BOW[[0, -1]]


def follow_ink(scan, document, stroke_id):
    return next(follow_strokes(scan, document, [stroke_id]))


def draw(paths, **options):
    return synthetic.draw(SHAPE, paths, RADIUS, **{"noise": 8, **options})


def traced(image, *strokes, **settings):
    return follow_ink(*synthetic.unfitted(image, strokes, **settings), 1)


def stray(stroke, path):
    """The greatest distance between the stroke's polyline and `path`, either way round."""
    path = np.asarray(path, float)
    return max(
        synthetic.distance_to(path, resampled(stroke.points, 1)).max(),
        synthetic.distance_to(stroke.points, resampled(path, 1)).max(),
    )


@pytest.fixture(scope="module")
def bow():
    return draw([BOW])


@pytest.mark.parametrize(
    "path",
    [
        BOW,
        BOW[::-1],
        synthetic.arc((80, 100), 45, 50, 310),
        [(30, 40), (130, 45), (125, 160)],
        [(30, 30), (100, 65), (40, 100), (100, 135), (30, 170)],
    ],
    ids=["bow", "backwards", "C", "L", "W"],
)
def test_two_clicks_are_enough_to_go_round_bends(path):
    assert stray(traced(draw([path]), [path[0], path[-1]]), path) < 1.25 * RADIUS


@pytest.mark.parametrize("scale", [0.4, 8])
def test_the_size_of_the_pen_does_not_matter(bow, scale):
    image = ndimage.zoom(bow, scale, order=1)
    assert stray(traced(image, scale * ENDS), scale * BOW) < scale * RADIUS


def test_gain_offset_and_inversion_change_nothing(bow):
    expected = traced(bow, ENDS).points
    for image in 200 * bow + 3000, 1e-4 * bow, 255 - bow:
        np.testing.assert_allclose(traced(image, ENDS).points, expected, atol=0.5)


def test_it_goes_straight_through_crossings_and_puts_a_node_on_a_known_one():
    bar, slash = [(15, 80), (150, 80)], [(40, 165), (140, 95)]
    stroke = traced(draw([BOW, bar, slash]), ENDS, bar)
    assert stray(stroke, BOW) < RADIUS
    assert np.linalg.norm(stroke.points - (53.4, 80), axis=1).min() < RADIUS / 2


def test_it_crosses_a_gap_and_puts_a_node_in_it():
    stroke = traced(draw([BOW], gaps=[(*BOW[12], 12)]), ENDS)
    assert stray(stroke, BOW) < RADIUS
    assert np.linalg.norm(stroke.points - BOW[12], axis=1).min() < RADIUS


def test_a_long_straight_part_gets_nodes_but_few():
    path = [(20, 20), (135, 20), (135, 185)]
    stroke = traced(draw([path]), [path[0], path[-1]])
    assert np.diff(arc_lengths(stroke.points)).max() < 14 * RADIUS
    assert len(stroke.nodes) < 14


def test_a_black_crack_is_no_short_cut():
    image = draw([BOW], ink=110) * (1 - synthetic.coverage(SHAPE, [ENDS], 0.8))
    assert stray(traced(image, ENDS), BOW) < RADIUS


def test_the_backdrop_is_no_short_cut(bow):
    image = bow.copy()
    image[122:] = 10
    assert stray(traced(image, ENDS), BOW) < RADIUS


def test_the_ink_of_another_stroke_is_no_short_cut():
    base = [(110, 15), (110, 185)]
    assert stray(traced(draw([BOW, base]), ENDS, base), BOW) < RADIUS


def test_the_second_half_of_a_ring_is_not_the_first_half_again():
    ring = synthetic.arc((80, 100), 45, 0, 360, 73)
    assert stray(traced(draw([ring]), ring[[0, 31, 72]]), ring) < RADIUS


def test_red_ink_is_told_from_black_and_unchosen_bands_are_not_read():
    black = synthetic.coverage(SHAPE, [[(104, 55), (104, 145)]], RADIUS)
    red = synthetic.coverage(SHAPE, [BOW], RADIUS)
    noise = np.random.default_rng(0).normal(0, 4, (2, *SHAPE))
    image = 200 - 150 * np.array([black, np.maximum(black, red)]) + noise
    assert stray(traced(image, ENDS), BOW) < RADIUS
    image[0] = 200
    assert len(traced(image, ENDS, bands=(0,)).nodes) == 2


@pytest.mark.parametrize("grain", [0, 2, 5])
def test_bare_ground_gets_no_nodes(grain):
    for seed in range(8):
        image = ndimage.gaussian_filter(np.random.default_rng(seed).normal(size=SHAPE), grain)
        assert len(traced(image, ENDS).nodes) == 2


def test_two_blots_with_nothing_between_get_no_nodes():
    assert len(traced(draw([ENDS[:1], ENDS[1:]]), ENDS).nodes) == 2


def test_a_straight_stroke_is_returned_as_it_is():
    scan, document = synthetic.unfitted(draw([ENDS]), [ENDS])
    assert follow_ink(scan, document, 1) is document.stroke(1)


def test_clicked_nodes_stay_as_they_are_and_in_order(bow):
    scan, document = synthetic.unfitted(bow, [BOW[[0, 22, 39]] + 0.123])
    stroke = document.stroke(1)
    clicked = tuple(replace(node, pinned=True, radius=4.0) for node in stroke.nodes)
    nodes = follow_ink(scan, document.with_strokes([replace(stroke, nodes=clicked)]), 1).nodes
    assert tuple(node for node in nodes if not node.proposed) == clicked
    assert (nodes[0], nodes[-1]) == (clicked[0], clicked[-1])
    assert len(nodes) > 5
    assert (np.diff([node.column for node in nodes]) > 0).all()


def test_tracing_again_adds_nothing_and_brings_no_deleted_node_back(bow):
    scan, document = synthetic.unfitted(bow, [ENDS])
    document = document.with_strokes([follow_ink(scan, document, 1)])
    assert len(document.stroke(1).nodes) > 4
    while len(document.stroke(1).nodes) > 2:
        assert follow_ink(scan, document, 1) is document.stroke(1)
        document = edits.delete_nodes(document, 1, [1])
    assert follow_ink(scan, document, 1) is document.stroke(1)


def test_a_given_pen_width_is_used(bow):
    assert stray(traced(bow, ENDS, pen_width=2 * RADIUS), BOW) < RADIUS
    assert len(traced(bow, ENDS, pen_width=300).nodes) == 2


def test_missing_data_is_crossed(bow):
    image = bow.copy()
    image[:, 95:105] = image[115:] = np.nan
    assert stray(traced(image, ENDS), BOW) < RADIUS


def test_proposed_nodes_stay_on_the_scan(bow):
    stroke = traced(bow[52:111, 40:161], ENDS - (52, 40))
    assert len(stroke.nodes) > 4
    assert (stroke.points >= -0.5).all()
    assert (stroke.points <= (58.5, 120.5)).all()


@pytest.mark.parametrize(
    ("image", "nodes"),
    [
        (np.zeros(SHAPE), ENDS),
        (np.full(SHAPE, np.nan), ENDS),
        (np.eye(9), [(4, 4)]),
        (np.eye(9), [(4, 4), (4, 4)]),
        (np.arange(900.0)[None] % 7, [(0, 0), (0, 899)]),
    ],
    ids=["flat", "no data", "dot", "repeated node", "one row"],
)
def test_odd_input_is_left_alone(image, nodes):
    assert len(traced(image, nodes).nodes) == len(nodes)


def test_the_ends_alone_give_the_letters_of_a_worn_ostracon():
    made = make_ostracon(3, text="לנפב\nגשמל", pen_radius=4)
    ends = [stroke.points[[0, -1]] for stroke in made.truth.strokes]
    scan, document = synthetic.unfitted(made.scan, ends)
    strokes = follow_strokes(scan, document, range(1, len(ends) + 1))
    paths = [s.fit.spline(s.fit.spline.flatten(0.1))[:, :2] for s in made.truth.strokes]
    before = [stray(*pair) for pair in zip(document.strokes, paths, strict=True)]
    after = [stray(*pair) for pair in zip(strokes, paths, strict=True)]
    assert np.median(after) < np.median(before) / 4


def test_a_tip_at_the_edge_is_not_drawn_out_past_it():
    path = [(30, 90), (80, 1), (130, 90)]
    stroke = traced(draw([path]), [path[0], path[-1]])
    assert -0.5 <= stroke.points[:, 1].min() < 3 * RADIUS


def test_turns_have_a_price():
    costs = np.ones((8, 21, 41), np.float32)
    costs[:, :11, [0, 40]] = costs[:, 0] = 0.3  # a detour of 60 cells with two right angles
    start, goal = np.array([10.0, 0]), np.array([10.0, 40])
    assert cheapest_path(costs, start, goal, 0.1)[:, 0].min() == 0
    straight = cheapest_path(costs, start, goal, 30.0)
    np.testing.assert_array_equal(straight, [(10, column) for column in range(41)])
