import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
from PIL import Image, ImageOps
from scipy import ndimage

from napari_stroke import StrokeError, read_nodes, read_scan, restore
from napari_stroke.io.exports.export import export
from napari_stroke.model import Fit, Settings
from napari_stroke.samples import make_ostracon
from tests.drawn import awkward_inscription, bar, document_of, inscription, rendered, ring
from tests.synthetic import iou

FORMATS = ["a.png", "a.svg", "a.pdf"]


def groups(path):
    return {g.get("id"): g for g in ElementTree.parse(path).getroot().findall("{*}g")}


def blobs(ink):
    """The (height, width) of each patch of ink."""
    boxes = ndimage.find_objects(ndimage.label(ink)[0])
    return [tuple(side.stop - side.start for side in box) for box in boxes]


@pytest.mark.parametrize("name", FORMATS)
def test_the_solid_facsimile_matches_the_mask(tmp_path, name):
    document = make_ostracon(text="אבטעקש").truth
    document = replace(document, scan=replace(document.scan, pixel_size=None))
    export(document, tmp_path / name, solid=True)
    mask = document.labels()
    assert iou(rendered(tmp_path / name, mask.shape[1]) < 128, mask) > 0.98


def test_the_solid_svg_matches_the_mask_on_a_clay_sheet(tmp_path, shared):
    nodes = min((shared / "bench/cases/clay").glob("*.csv"))
    document = restore(read_scan(nodes.with_suffix(".png")), read_nodes(nodes))
    export(document, tmp_path / "a.svg", solid=True)
    assert iou(rendered(tmp_path / "a.svg") < 128, document.labels()) >= 0.97


@pytest.mark.parametrize("name", FORMATS)
def test_seen_is_solid_inferred_is_hollow_and_loops_keep_their_holes(tmp_path, name):
    export(inscription(), tmp_path / name, scale=4)
    pixels = rendered(tmp_path / name, 800)
    assert pixels.shape == (480, 800)
    assert ((pixels > 20) & (pixels < 235)).any()  # smooth edges
    centres = pixels[2::4, 2::4]
    assert (centres[25:36, 60] == 0).all()
    assert (centres[27:34, 85] == 255).all()
    assert (pixels[[4 * 25, 4 * 36], 4 * 85] == 0).all()
    assert (centres[40, 155], centres[40, 130], centres[80, 100]) == (255, 0, 0)
    assert (centres[95:] == 255).all()  # the rejected character


def test_no_line_crosses_a_junction_of_inferred_strokes(tmp_path):
    ends = [((60, 20), (60, 100), 8), ((20, 60), (100, 60), 8), ((60, 50), (60, 70), 3)]
    lost = [Fit(bar(*stroke), ((0, 10),)) for stroke in ends]
    export(document_of(lost[:2]), tmp_path / "a.png")
    pixels = rendered(tmp_path / "a.png")
    assert (pixels[60, 20:100] == 255).all()
    assert (pixels[20:100, 60] == 255).all()
    export(document_of(lost), tmp_path / "a.svg")
    assert all(path.get("d") for path in groups(tmp_path / "a.svg")["character-1"][1:])


def test_the_svg_has_a_named_group_for_each_character_and_a_curved_path_for_each_stroke(tmp_path):
    export(inscription(), tmp_path / "a.svg")
    found = groups(tmp_path / "a.svg")
    paths = {name: group.findall("{*}path") for name, group in found.items()}
    assert {name: [path.get("id") for path in them] for name, them in paths.items()} == {
        "character-1": ["stroke-1", "stroke-2"],
        "character-2": ["stroke-3"],
        "character-3": ["stroke-4"],
    }
    assert found["character-1"].get("{http://www.inkscape.org/namespaces/inkscape}label") == "1 ת"
    assert re.fullmatch("(MC{3,12}Z){2}", re.sub("[^A-Z]", "", paths["character-2"][0].get("d")))


@pytest.mark.parametrize("name", FORMATS)
def test_the_scale_bar_has_the_length_that_it_states(tmp_path, name):
    export(inscription(pixel_size=0.25), tmp_path / name, scale=4)
    strip = rendered(tmp_path / name, 800)[480:] < 128
    assert max(width for _, width in blobs(strip)) == pytest.approx(4 * 10 / 0.25, abs=1)
    if name == "a.svg":
        assert groups(tmp_path / name)["scale-bar"].findtext("{*}title") == "1 cm"
        assert ElementTree.parse(tmp_path / name).getroot().get("width") == "200mm"
    if name == "a.pdf":
        with pypdfium2.PdfDocument(tmp_path / name) as pdf:
            assert pdf[0].get_width() == pytest.approx(200 / 25.4 * 72)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_drawing_and_photograph_are_upright_as_pillow_turns_them(tmp_path, orientation):
    document = inscription(orientation=orientation)
    photograph = Image.fromarray(np.where(document.labels(), 30, 220).astype(np.uint8))
    stored = np.asarray(photograph)
    photograph.getexif()[274] = orientation
    upright = np.asarray(ImageOps.exif_transpose(photograph))
    export(document, tmp_path / "a.png", "side-by-side", scan=stored, solid=True)
    pixels, width = rendered(tmp_path / "a.png"), upright.shape[1]
    np.testing.assert_array_equal(pixels[:, :width], upright)
    assert iou(pixels[:, -width:] < 128, upright < 128) > 0.95


@pytest.mark.parametrize("name", FORMATS)
def test_the_overlay_lies_on_the_chosen_band(tmp_path, name):
    bands = np.full((2, 120, 200), 100, np.uint8)
    bands[1, :60] = 200
    export(inscription(), tmp_path / name, "overlay", scan=bands, band=1, solid=True)
    pixels = rendered(tmp_path / name, 200, "RGB").astype(int)
    np.testing.assert_allclose(pixels[[3, 110], 100], [[200] * 3, [100] * 3], atol=2)
    assert iou(pixels[..., 2] - pixels[..., 0] > 90, inscription().labels()) > 0.9
    np.testing.assert_allclose(pixels[30, 37], pixels[30, 60], atol=2)  # no darker at a crossing


def test_the_default_photograph_is_in_colour_or_the_mean_of_the_fitted_bands(tmp_path):
    colour = np.full((120, 200, 3), (200, 150, 90), np.uint8)
    export(inscription(), tmp_path / "a.png", "overlay", scan=colour, scale=0.5)
    assert rendered(tmp_path / "a.png", mode="RGB")[55, 50].tolist() == [200, 150, 90]
    document = replace(inscription(), settings=Settings(bands=(1, 2)))
    export(document, tmp_path / "a.png", "overlay", scan=np.moveaxis(colour, 2, 0))
    assert rendered(tmp_path / "a.png")[110, 100] == 120


def test_a_float_photograph_is_stretched_and_missing_data_is_white(tmp_path):
    scan = np.where(inscription().labels(), -3.0, 0.5)
    scan[:, :3] = np.nan
    export(inscription(), tmp_path / "a.png", "side-by-side", scan=scan)
    expected = np.where(scan == -3, 0, 255)
    np.testing.assert_array_equal(rendered(tmp_path / "a.png")[:, :200], expected)


def test_a_stroke_over_the_edge_does_not_spill_onto_the_photograph_or_the_scale_bar(tmp_path):
    document = document_of([bar((60, 0), (119, 0), 20)], pixel_size=1.0)
    export(document, tmp_path / "a.png", "side-by-side", scan=np.full((120, 200), 200, np.uint8))
    pixels = rendered(tmp_path / "a.png")
    assert (pixels[:120, :200] == 200).all()
    assert (pixels[121:, 200:] == 255).all()
    assert pixels[100, 210] == 0


def test_too_large_a_png_is_refused(tmp_path):
    with pytest.raises(StrokeError, match="smaller scale"):
        export(inscription(shape=(10_000, 10_000)), tmp_path / "a.png", scale=10)


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize(("pixel_size", "ratio"), [(0.05, 1), (None, 2)])
def test_the_chart_has_a_common_scale(tmp_path, name, pixel_size, ratio):
    coarse = document_of([ring((50, 50), 20, 3)], letters="o", pixel_size=0.1)
    fine = document_of([ring((50, 50), 40, 6)], letters="o", pixel_size=pixel_size)
    export([coarse, fine], tmp_path / name, "chart")
    found = blobs(rendered(tmp_path / name, 1000) < 100)
    small, large = sorted(w for h, w in found if h > 50 and abs(h - w) < 3)
    assert large / small == pytest.approx(ratio, rel=0.04)


def test_the_chart_has_a_row_for_each_letter_and_a_column_for_each_inscription(tmp_path):
    letters = ["ב", "", "ך", "א", "כ", "ά", "α\u0301"]
    first = document_of(*[[ring((50, 50), 20)]] * 7, letters=letters)
    second = document_of(*[[ring((50, 50), 20)]] * 30, letters="א" * 30)
    export([first, second, document_of()], tmp_path / "a.svg", "chart")
    places = {
        name: [float(n) for n in re.findall(r"[\d.]+", group.find("{*}path").get("d"))[:2]]
        for name, group in groups(tmp_path / "a.svg").items()
    }
    x, y = np.array([places[f"inscription-1-character-{n}"] for n in range(1, 8)]).T
    assert np.argsort(y, kind="stable").tolist() == [5, 6, 3, 0, 4, 2, 1]
    assert y[5] == y[6]
    others = np.array([places[f"inscription-2-character-{n}"] for n in range(1, 31)])
    assert len(np.unique(others, axis=0)) == 30
    assert others[:, 0].min() > x.max()
    assert y[5] < others[:, 1].min() < others[:, 1].max() < y[0]


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("kind", ["facsimile", "chart"])
def test_any_letter_can_be_drawn(tmp_path, name, kind):
    document = awkward_inscription()
    export(document, tmp_path / name, kind)
    assert len(blobs(rendered(tmp_path / name, 600) < 128)) >= len(document.characters)
    if name == "a.svg":
        titles = [group.findtext("{*}title") for group in groups(tmp_path / name).values()]
        assert "7 <b>&\"'" in titles
