from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import napari_stroke as ns
from napari_stroke.samples import load_text, make_ostracon
from napari_stroke.samples.letters import ALPHABET, write_letter
from napari_stroke.samples.ostracon import TEXT
from tests import synthetic

SAVED = Path(__file__).resolve().parents[2] / "sample_images"


@pytest.fixture(scope="module")
def ostracon():
    return make_ostracon(pen_radius=4)


def small(seed=0, **options):
    return make_ostracon(seed, **{"text": "אבם", "pen_radius": 3, **options})


def test_the_seed_decides_everything():
    first, again, other = small(1), small(1), small(2)
    assert np.array_equal(first.bands, again.bands)
    assert first.truth == again.truth
    assert first.characters != other.characters


def test_wear_changes_the_ink_and_not_the_writing():
    fresh, worn = small(wear=0), small(wear=3)
    assert np.array_equal(fresh.truth.labels(), worn.truth.labels())
    assert fresh.truth.evidence().max() == 1
    assert worn.truth.evidence().max() == 2


def test_unworn_ink_is_where_the_truth_says():
    fresh = small(wear=0, pen_radius=5)
    band, face = fresh.bands[3], ndimage.binary_erosion(fresh.sherd, iterations=15)
    dark = face & (band < 0.65 * np.median(band[face]))
    assert synthetic.iou(dark, fresh.truth.labels()) > 0.9


def test_lost_ink_looks_like_clay_and_the_bands_differ(ostracon):
    evidence = ostracon.truth.evidence()
    clay, seen, lost = (
        np.median(ostracon.bands[:, ostracon.sherd & (evidence == k)], axis=1) for k in range(3)
    )
    contrast = dict(zip(ostracon.info.band_names, clay - seen, strict=True))
    assert max(contrast, key=contrast.get) == "750 nm"
    assert 0 < contrast["940 nm"] < contrast["750 nm"] / 2
    assert np.abs(lost / clay - 1).max() < 0.1


def test_the_text_has_every_letter_and_runs_from_right_to_left(ostracon):
    letters = "".join(character.letter for character in ostracon.characters)
    assert letters == TEXT.replace("\n", "").replace(" ", "·")
    assert set(ALPHABET) <= set(letters)
    first_line = ostracon.characters[: TEXT.index("\n")]
    assert (np.diff([c.strokes[0].points[0, 1] for c in first_line]) < 0).all()


@pytest.mark.parametrize("seed", range(6))
def test_the_writing_stays_on_the_sherd(seed):
    made = small(seed, text="שלם לך\nא", pen_radius=1.5)
    assert made.sherd[made.truth.labels() > 0].all()


def test_without_jitter_the_nodes_run_from_end_to_end_of_the_true_stroke():
    made = small(text=ALPHABET, pen_radius=1, jitter=0)
    assert all(stroke.fit is None for c in made.characters for stroke in c.strokes)
    for stroke in made.truth.strokes:
        spline = stroke.fit.spline
        skeleton = spline(spline.flatten(0.002))[:, :2]
        assert synthetic.distance_to(skeleton, stroke.points).max() < 0.02
        np.testing.assert_allclose(stroke.points[[0, -1]], skeleton[[0, -1]], atol=0.01)


def test_letters_scale_with_the_pen_and_vary_only_if_asked():
    def control(seed, **options):
        return write_letter("ל", np.random.default_rng(seed), **options)[0].spline.control

    np.testing.assert_allclose(control(0, pen_radius=6), 3 * control(0, pen_radius=2))
    np.testing.assert_allclose(control(0, variation=0), control(1, variation=0))
    assert np.abs(control(0) - control(1)).max() > 1


@pytest.mark.parametrize(
    ("options", "message"),
    [({"text": "abc"}, "not a Hebrew"), ({"text": " "}, "empty"), ({"pen_radius": 0}, "radius")],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(ns.StrokeError, match=message):
        small(**options)


def test_the_photograph_has_its_nodes_on_ink():
    sample = load_text()
    points = np.vstack([stroke.points for c in sample.characters for stroke in c.strokes])
    darkest = ndimage.minimum_filter(sample.bands[0], 3)[tuple(points.round().astype(int).T)]
    assert darkest.max() < 0.8 * np.median(sample.bands)


def test_the_saved_copies_are_small_and_hold_the_samples(ostracon):
    assert sum(file.stat().st_size for file in SAVED.iterdir()) < 5e6
    for name, sample in ("ostracon.tif", ostracon), ("text.png", load_text()):
        characters = ns.read_nodes((SAVED / name).with_suffix(".csv"))
        assert [c.letter for c in characters] == [c.letter for c in sample.characters]
        document = ns.Document(ns.read_scan(SAVED / name).info, tuple(characters))
        assert len(document.scan.band_names) == len(sample.bands)
        assert document.scan.pixel_size == pytest.approx(sample.info.pixel_size)
