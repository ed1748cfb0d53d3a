from dataclasses import replace

import numpy as np
import pytest

import napari_stroke as ns
from napari_stroke.model import ScanInfo, Window
from napari_stroke.model.edits import set_settings
from napari_stroke.model.photographs import Photograph, Registration, edits
from napari_stroke.model.photographs.warp import Warp
from napari_stroke.scan.layered import with_photographs
from napari_stroke.scan.scan import Scan, as_scan
from napari_stroke.scan.warped import warped_scan
from tests import synthetic


def ramp(points):
    return 3 * points[..., 0] - 2 * points[..., 1]


def pixels(shape):
    return np.moveaxis(np.indices(shape, float), 0, -1)


@pytest.mark.parametrize(("scale", "cell"), [(0.5, 1), (3, 1), (1, 0.5), (1, 4)])
def test_a_ramp_is_resampled_exactly_across_tiles_and_is_missing_off_the_image(scale, cell):
    image = as_scan(ramp(pixels((int(300 * scale),) * 2)))
    matrix = np.diag([scale, scale, 1]) @ [[0.96, 0.28, -40], [-0.28, 0.96, 20], [0, 0, 1]]
    warp = Warp(matrix)
    scan = warped_scan(lambda: image, [0], warp, ScanInfo(shape=(280, 300)), cell=cell)
    values = scan.read_unmended(Window.whole(scan.shape), [0])[0]
    places = warp((pixels(scan.shape) + 0.5) * cell - 0.5)
    inside = Window.whole(image.shape).grown(-8).covers(places)
    np.testing.assert_allclose(values[inside], ramp(places)[inside], atol=0.01)
    assert np.isnan(values[~Window.whole(image.shape).grown(1).covers(places)]).all()
    assert 0.5 < inside.mean() < 0.95


def photograph(name, bands=1, shift=0):
    info = ScanInfo(shape=(80, 120), band_names=("x",) * bands, name=name, fingerprint=name)
    return Photograph(info, Registration(Warp([[1, 0, shift], [0, 1, 0], [0, 0, 1]])))


def test_ink_that_only_a_photograph_shows_is_seen_once_its_band_is_chosen():
    nodes = [(30, 20), (30, 60), (30, 100)]
    scan = as_scan(np.random.default_rng(1).normal(200, 3, (80, 120)))
    infrared = as_scan(synthetic.draw((80, 120), [np.add(nodes, (15, 0))], 4, noise=3))
    document = edits.add_photograph(ns.Document(scan.info), photograph("infrared", shift=15))
    layered = with_photographs(scan, document, lambda info: infrared)
    assert layered.info.band_names == ("band 1", "infrared")
    assert ns.restore(layered, [nodes]).strokes == ns.restore(scan, [nodes]).strokes
    assert ns.restore(scan, [nodes]).characters[0].share_seen == 0
    assert ns.restore(layered, [nodes], bands=[0, 1]).characters[0].share_seen == 1


def test_a_photograph_is_opened_only_when_read_and_follows_into_overviews():
    opened, plane = [], ramp(pixels((80, 120)))
    small = as_scan(plane.reshape(40, 2, 60, 2).mean(axis=(1, 3)))
    scan = Scan(as_scan(plane).pixels, ScanInfo(shape=(80, 120)), [small.pixels])
    document = edits.add_photograph(ns.Document(scan.info), photograph("same"))
    layered = with_photographs(scan, document, lambda info: opened.append(info) or scan)
    layered.read(Window(0, 0, 9, 9), [0])
    assert not opened
    np.testing.assert_allclose(*layered.overviews[0].read_all(), atol=0.01)


def test_removing_a_photograph_renumbers_the_chosen_bands():
    document = ns.restore(np.ones((80, 120)), [[(9, 9)]])
    for each in photograph("a", 3), photograph("b", 2):
        document = edits.add_photograph(document, each)
    settings = replace(document.settings, bands=(0, 2, 5))
    stroke = replace(document.stroke(1), fit=replace(document.stroke(1).fit, settings=settings))
    left = edits.remove_photograph(replace(document, settings=settings).with_strokes([stroke]), 0)
    assert left.settings.bands == left.stroke(1).fit.settings.bands == (0, 2)
    assert left.band_names == ("band 1", "b x", "b x")


def test_a_photograph_is_added_once_and_under_a_name_of_its_own():
    first = photograph("a")
    document = edits.add_photograph(ns.Document(ScanInfo(shape=(9, 9), name="a")), first)
    assert document.photographs[0].info.name == "a (2)"
    with pytest.raises(ns.StrokeError, match="added already"):
        edits.add_photograph(document, first)
    with pytest.raises(ns.StrokeError, match="512 bands"):
        edits.add_photograph(document, photograph("cube", 511))


def test_the_share_of_the_scan_that_the_chosen_bands_cover():
    document = ns.Document(ScanInfo(shape=(80, 120)))
    document = edits.add_photograph(document, photograph("half", shift=40))
    shares = [edits.share_covered(set_settings(document, bands=b)) for b in (None, (0, 1), (1,))]
    assert shares == pytest.approx([1, 1, 0.5], abs=0.03)
