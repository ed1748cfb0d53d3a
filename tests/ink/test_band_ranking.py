from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from napari_stroke import StrokeError
from napari_stroke.ink.band_ranking import enhanced, potential_contrast, rank_bands, sample_ink
from napari_stroke.model import Character, Document, Fit, ScanInfo, Spline, Stroke, Window
from napari_stroke.scan.scan import as_scan


def bar(number, row, inferred=()):
    spline = Spline([[row, column, 5] for column in (-10, 20, 50, 80, 110, 140)])
    return Character(number, (Stroke(number, (), Fit(spline, inferred)),))


DOCUMENT = Document(ScanInfo(shape=(90, 130)), (bar(1, 25), bar(2, 38), bar(3, 70)))
INK = DOCUMENT.labels() > 0
NOISE = np.random.default_rng(0).normal(size=(4, *INK.shape))


def ranking(bands, document=DOCUMENT):
    scan = as_scan(np.stack(bands))
    return rank_bands(scan, sample_ink(scan, document))


@pytest.mark.parametrize("distance", [0, 1, 3])
def test_potential_contrast_of_two_normals_matches_the_closed_form(distance):
    ink, ground = np.random.default_rng(0).normal(size=(2, 20_000))
    found = potential_contrast(ink + distance, ground)
    assert found == pytest.approx(2 * norm.cdf(distance / 2) - 1, abs=0.03)
    assert potential_contrast(-np.exp(ink + distance), -np.exp(ground)) == pytest.approx(found)


def test_a_small_sample_does_not_inflate_it():
    draws = np.random.default_rng(0).normal(size=(50, 2, 100))
    assert np.mean([potential_contrast(*pair) for pair in draws]) < 0.1


def test_bands_rank_by_how_far_ink_stands_out_of_the_noise():
    ranks = ranking([NOISE[0] - INK, 900 * NOISE[1], NOISE[2] + 30 * INK, NOISE[3] - 60 * INK])
    assert [rank.band for rank in ranks] == [3, 2, 0, 1]
    assert [rank.contrast for rank in ranks] == pytest.approx([1, 1, 0.38, 0], abs=0.08)


def test_flat_and_empty_bands_rank_last():
    ranks = ranking([np.full(INK.shape, np.nan), np.ones(INK.shape), 1.0 * INK])
    assert [(rank.band, rank.contrast) for rank in ranks] == [(2, 1), (0, 0), (1, 0)]


def test_inferred_and_rejected_strokes_teach_nothing():
    characters = (bar(1, 25, inferred=((0, 3),)), replace(bar(2, 38), status="rejected"))
    with pytest.raises(StrokeError, match="too little ink"):
        ranking([NOISE[0]], replace(DOCUMENT, characters=characters))


def test_the_mix_cancels_a_stain_that_hides_the_ink_in_every_band():
    stain = 2 * NOISE[0]
    scan = as_scan(np.stack([100 + stain - INK + NOISE[1] / 20, stain + NOISE[2] / 20, NOISE[3]]))
    samples = sample_ink(scan, DOCUMENT)
    mix = enhanced(scan, samples).read(Window.whole(scan.shape))[0]
    assert (mix[INK].mean(), mix[~INK].mean()) == pytest.approx((0, 1), abs=0.05)
    alone = enhanced(scan, samples, [0]).read(Window.whole(scan.shape))[0]
    assert mix[~INK].std() < 0.3 < 1.5 < alone[~INK].std()
