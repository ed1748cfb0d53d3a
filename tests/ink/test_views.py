import numpy as np
import pytest

from napari_stroke.errors import StrokeError
from napari_stroke.ink import views
from napari_stroke.ink.views import surveying
from napari_stroke.model import Rim, Window
from napari_stroke.progress import finish
from napari_stroke.scan.pixels import ArrayPixels
from napari_stroke.scan.scan import Scan, as_scan
from tests import synthetic

SHAPE = 90, 120
FACE = Window(10, 10, 80, 100)
FIRST, SECOND = (synthetic.coverage(SHAPE, [[(r, 20), (r, 90)]], 2) > 0.5 for r in (30, 60))
VIEWS = {
    "local": views.local_contrast,
    "stretch": views.decorrelation_stretch,
    "component": lambda surveyed: views.principal_component(surveyed, 1),
    "false": lambda surveyed: views.false_colour(surveyed, [2, 0, 0]),
}
every_view = pytest.mark.parametrize("view", VIEWS.values(), ids=VIEWS)


def cube(count=3):
    """Bands that share their mottling, with ink that is strongest in the first."""
    noise = np.random.default_rng(0).normal(size=(count, *SHAPE))
    return synthetic.clay(SHAPE) + 2 * noise - np.multiply.outer(np.linspace(30, 5, count), FIRST)


def surveyed(image, *where):
    return finish(views.survey(as_scan(image), *where))


def shown(view, image, *where):
    scan = view(surveyed(image, *where))
    return scan.pixels.read_all()


def darkness(picture, ink):
    """In deviations of the ground."""
    ground = picture[~FIRST & ~SECOND]
    return (ground.mean() - picture[ink].mean()) / ground.std()


@pytest.mark.parametrize("count", [3, 9])
def test_a_decorrelation_stretch_has_uncorrelated_colours_of_one_variance(count):
    colours = shown(views.decorrelation_stretch, cube(count)).reshape(3, -1)
    np.testing.assert_allclose(colours.mean(axis=1), 0.5, atol=1e-4)
    np.testing.assert_allclose(np.cov(colours, bias=True), np.eye(3) / 36, atol=1e-5)


def test_the_stretch_of_a_photograph_is_the_inverse_root_of_its_correlation():
    bands = cube().reshape(3, -1)
    standard = (bands - bands.mean(axis=1)[:, None]) / bands.std(axis=1)[:, None]
    variances, axes = np.linalg.eigh(np.corrcoef(bands))
    expected = 0.5 + axes / np.sqrt(variances) @ axes.T @ standard / 6
    colours = shown(views.decorrelation_stretch, np.dstack(cube()))
    np.testing.assert_allclose(colours.reshape(3, -1), expected, atol=1e-4)


def test_the_components_of_two_bands_are_their_sum_and_their_difference():
    first, second = ((band - band.mean()) / band.std() for band in cube(2))
    for number, expected in enumerate([first + second, first - second]):
        (picture,) = views.principal_component(surveyed(cube(2)), number).pixels.read_all()
        low, high = np.quantile(expected, [0.005, 0.995])
        np.testing.assert_allclose(picture, (expected - low) / (high - low), atol=1e-4)
    with pytest.raises(StrokeError, match="have 2 components"):
        views.principal_component(surveyed(cube(2)), 2)


def test_false_colour_stretches_each_chosen_band_by_itself():
    bands = cube(5)[[4, 0, 4]]
    low, high = np.quantile(bands, [0.005, 0.995], axis=(1, 2))[..., None, None]
    colours = shown(lambda s: views.false_colour(s, [4, 0, 4]), cube(5), [4, 0, 4])
    np.testing.assert_allclose(colours, (bands - low) / (high - low), atol=1e-4)


def test_the_longest_waves_are_red():
    names = "940 nm", "450 nm", "650 nm"
    assert views.usual_colours(as_scan(cube()).with_info(band_names=names), range(3)) == [0, 2, 1]
    assert views.usual_colours(as_scan(np.dstack(cube())), range(3)) == [0, 1, 2]
    assert views.usual_colours(as_scan(cube(9)), range(9)) == [7, 4, 1]


def test_local_contrast_takes_away_uneven_light_and_leaves_no_halo():
    light = np.linspace(60, 200, SHAPE[1]) + np.random.default_rng(0).normal(0, 2, SHAPE)
    (picture,) = shown(views.local_contrast, light - 14 * FIRST)
    for columns in slice(20, 40), slice(70, 90):
        assert picture[29:32, columns].mean() < 0.15
        assert picture[34:38, columns].mean() == pytest.approx(0.78, abs=0.04)


def test_local_contrast_finds_the_mix_that_shows_ink_better_than_any_band():
    (picture,) = shown(views.local_contrast, cube())
    assert darkness(picture, FIRST) > 1.5 * max(darkness(band, FIRST) for band in cube())


def test_the_mix_for_one_ink_does_not_cancel_another():
    two_inks = cube() - np.multiply.outer([60, 0, 0], FIRST) - 45 * SECOND * [[[0]], [[1]], [[1]]]
    (picture,) = shown(views.local_contrast, two_inks)
    assert picture[FIRST].mean() < 0.2
    assert picture[SECOND].mean() < 0.6


@every_view
def test_the_gain_and_level_of_a_band_do_not_matter(view):
    deep = (cube().round() * [[[250]], [[1]], [[30]]] + 1000).astype(np.uint16)
    np.testing.assert_allclose(shown(view, deep), shown(view, cube().round()), atol=1e-3)


@every_view
@pytest.mark.parametrize("where", [(Rim.of_window(FACE), None), (None, FACE)], ids=["rim", "view"])
def test_what_lies_outside_is_not_shown_and_does_not_set_the_stretch(view, where):
    with_ruler, outside = cube(), np.ones(SHAPE, bool)
    outside[FACE.slices] = False
    with_ruler[:, outside] = 255 * (np.indices(SHAPE)[1] // 10 % 2)[outside]
    picture = shown(view, with_ruler, None, *where)
    np.testing.assert_array_equal(np.isnan(picture[0]), outside)
    np.testing.assert_array_equal(picture, shown(view, cube(), None, *where))


@every_view
def test_tiles_have_no_seams_and_missing_data_does_not_spread(view, monkeypatch):
    monkeypatch.setattr(surveying, "_CELLS", 250)  # as on a large scan: cells skip, and blur
    bands = cube()
    bands[0, 40:50, 55:70] = np.nan
    sample = surveyed(bands)
    assert sample.blur > 0
    scan = view(sample)
    whole = scan.pixels.read_all()
    np.testing.assert_array_equal(np.isnan(whole[0]), np.isnan(bands[0]))
    for tile in Window(0, 0, 38, 53), Window(38, 53, 90, 120), Window(45, 0, 46, 60):
        part = scan.pixels.read(tile, range(scan.band_count))
        np.testing.assert_allclose(part, whole[:, *tile.slices], atol=1e-5)


@every_view
def test_an_overview_is_surveyed_in_place_of_a_large_scan_and_shows_the_same(view, monkeypatch):
    monkeypatch.setattr(surveying, "_CELLS", 1500)
    small = cube()
    large = as_scan(small.repeat(2, axis=1).repeat(2, axis=2))
    rim = Rim.of_window(Window(*(2 * side for side in FACE)))
    unread = Scan(np.zeros(large.pixels.shape), large.info, [ArrayPixels(small)])
    (overview,) = view(finish(views.survey(unread, range(3), rim))).overviews
    expected = shown(view, small, None, Rim.of_window(FACE))
    np.testing.assert_allclose(overview.read_all(), expected, atol=0.02)


@pytest.mark.parametrize("useless", [7.0, np.nan], ids=["flat", "missing"])
@pytest.mark.parametrize("name", ["local", "component"])
def test_a_band_that_says_nothing_is_left_out(name, useless):
    more = np.concatenate([cube(), np.full((1, *SHAPE), useless)])
    expected = shown(VIEWS[name], cube())
    np.testing.assert_allclose(shown(VIEWS[name], more, range(4)), expected, atol=1e-3)


def test_a_drawing_without_grain_keeps_its_lines():
    (picture,) = shown(views.local_contrast, np.where(FIRST, 0, 255).astype(np.uint8))
    np.testing.assert_array_equal(picture < 0.4, FIRST)


@pytest.mark.parametrize(
    ("name", "image", "where", "why"),
    [
        ("stretch", cube()[0], (), "only one. Use local contrast"),
        ("false", cube()[0], (), "only one. Use local contrast"),
        ("component", cube()[[0, 0, 0]], (), "the same grey picture"),
        ("component", cube(), ([1],), "Tick another"),
        ("false", cube() * [[[1]], [[1]], [[np.nan]]], ([2, 0],), "'band 3' has no data"),
        ("local", np.ones(SHAPE), (), "all one shade"),
        ("local", np.full(SHAPE, np.nan), (), "no place here"),
        ("local", cube(), (None, Rim.of_window(FACE), Window(0, 0, 9, 9)), "Move to it"),
    ],
)
def test_what_does_not_apply_says_why(name, image, where, why):
    with pytest.raises(StrokeError, match=why):
        shown(VIEWS[name], image, *where)
