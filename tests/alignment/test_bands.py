from dataclasses import replace

import numpy as np
import pytest
from scipy import ndimage

import napari_stroke as ns
from napari_stroke.alignment.bands import out_of_register, register_bands
from napari_stroke.model import Window
from napari_stroke.progress import finish
from napari_stroke.scan.scan import as_scan, join_scans
from tests.shots import ostracon
from tests.synthetic import iou


def with_last_band(change):
    bands = ostracon().bands[2:].copy()
    bands[2] = change(bands[2])
    return as_scan(bands)


def notice(scan):
    return finish(out_of_register(scan, ns.Document(scan.info)))


@pytest.mark.parametrize(
    ("shift", "told"),
    [((0, 0), None), ((0, 2), None), ((3, 4), "5 pixels"), ((30, -40), "50 pixels")],
)
def test_a_shift_is_noticed_if_it_is_more_than_the_pen_radius_of_3(shift, told):
    found = notice(with_last_band(lambda band: ndimage.shift(band, shift, order=0, mode="nearest")))
    assert f"'band 3' lies up to {told} from 'band 2'" in found if told else found is None


def test_a_band_that_shows_nothing_is_not_called_out_of_register():
    assert notice(with_last_band(lambda b: np.random.default_rng(0).normal(99, 5, b.shape))) is None


def test_two_colour_photographs_are_compared_as_two_and_not_as_six_bands():
    shots = [as_scan(ostracon().rgb), as_scan(ostracon().rgb[::-1, ::-1])]
    assert "'second' lies up to" in notice(join_scans(shots, ["first", "second"]))
    assert notice(shots[0]) is None
    shots[1] = as_scan(np.random.default_rng(0).random(ostracon().rgb.shape))
    assert "shows something else" in notice(join_scans(shots, ["first", "second"]))


def test_registered_bands_lie_as_they_should_and_the_others_are_untouched():
    scan = with_last_band(lambda band: ndimage.rotate(band, 4, reshape=False, mode="nearest"))
    found, failed, rim = finish(register_bands(scan, ns.Document(scan.info), 0))
    assert ([each.bands for each in found], failed) == ([(2,)], [])
    document = replace(ns.Document(scan.info), registered_bands=found)
    moved, whole = ns.scan_of(document, scan), Window.whole(scan.shape)
    np.testing.assert_array_equal(moved.read(whole, [0, 1]), scan.read(whole, [0, 1]))
    errors = [
        np.abs(s.read(whole)[2] - ostracon().bands[4])[ostracon().sherd] for s in (moved, scan)
    ]
    assert errors[0].mean() < 0.4 * errors[1].mean()
    assert iou(rim.mask(whole), ostracon().sherd) > 0.95
    assert notice(moved) is None
