import io
import json
import re
import zlib
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pypdfium2
import pytest
import resvg_py
from PIL import Image
from scipy import ndimage

from napari_stroke import StrokeError, export, read_document, write_document
from napari_stroke.cli import main
from napari_stroke.io.exports.preview import preview
from napari_stroke.model import Declaration, Fit, Rim
from napari_stroke.model.object_edits import set_found_object
from napari_stroke.model.plate import edits
from napari_stroke.model.text.edits import set_direction
from napari_stroke.render.plate.notes import extent
from napari_stroke.render.plate.page import plate_page, print_size
from tests.drawn import AWKWARD_LETTERS, bar, document_of, inscription

INKSCAPE = "{http://www.inkscape.org/namespaces/inkscape}"
DAMAGE = {
    "crack": [(100, 300), (160, 310), (200, 290)],
    "join": [(100, 120), (300, 125)],
    "lost": [(250, 200), (250, 260), (295, 260), (295, 200)],
    "stain": [(250, 320), (250, 380), (295, 380), (295, 320)],
}


def bare(**info):
    """A sherd of 30 by 20 mm, with a broken stroke, a hairline, and two more strokes."""
    document = document_of(
        [Fit(bar((130, 140), (130, 280), 6), inferred=((4, 8),))],
        [bar((160, 140), (165, 280), 0.3)],
        [bar((195, 140), (195, 270), 6)],
        [bar((230, 140), (230, 280), 6)],
        shape=(600, 800),
        **{"pixel_size": 0.1} | info,
    )
    rim = Rim.from_pieces([[[(100, 100), (100, 400), (300, 400), (300, 100)]]])
    return set_found_object(document, rim)


def full(**style):
    document = bare()
    faint = Declaration("faint", ((230.0, 140.0), (230.0, 280.0)))
    document = document.with_strokes([replace(document.stroke(4), declared=(faint,))])
    damage = [edits.damage_along(document, kind, path) for kind, path in DAMAGE.items()]
    document = edits.declare_ink(edits.add_damage(document, damage), [3], red=True)
    return edits.set_style(document, **{"legend": True, "caption": "O. Test 1"} | style)


def printed(path, per_mm):
    """As another program prints it, as (row, column, 3)."""
    if path.suffix == ".pdf":
        with pypdfium2.PdfDocument(path) as pdf:
            image = pdf[0].render(scale=per_mm * 25.4 / 72).to_pil()
    elif path.suffix == ".svg":
        data = resvg_py.svg_to_bytes(svg_path=str(path), dpi=round(per_mm * 25.4))
        image = Image.open(io.BytesIO(bytes(data)))
    else:
        with Image.open(path) as written:
            zoom = per_mm * 25.4 / written.info["dpi"][0]
            image = written.reduce(1).resize([round(side * zoom) for side in written.size])
    return np.asarray(image.convert("RGB")).astype(int)


def line_widths(path):
    """In millimetres, of what is drawn as a line and not filled."""
    if path.suffix == ".pdf":
        content = zlib.decompress(re.search(rb"stream\n(.*?)endstream", path.read_bytes(), re.S)[1])
        widths = (float(width) for width in re.findall(rb"([\d.]+)\sw\s", content))
        return [width * 25.4 / 72 for width in widths if width]
    root = ElementTree.parse(path).getroot()
    assert root.get("width") == root.get("viewBox").split()[2] + "mm"
    return [float(each.get("stroke-width")) for each in root.iter() if each.get("stroke")]


def layers_of(path):
    root = ElementTree.parse(path).getroot()
    return {g.get(f"{INKSCAPE}label"): g for g in root if g.get(f"{INKSCAPE}groupmode") == "layer"}


@pytest.mark.parametrize(
    ("name", "inferred", "scale"),
    [("a.svg", "outline", 0.5), ("a.pdf", "dotted", 1)],
)
def test_no_line_is_under_a_quarter_of_a_millimetre(tmp_path, name, inferred, scale):
    export(full(inferred=inferred, legend=False), tmp_path / name, scale=scale)
    assert min(line_widths(tmp_path / name)) >= 0.25
    per_mm = 40
    ink = printed(tmp_path / name, per_mm).min(axis=2) < 140
    # All ink lies on discs of 0.25 mm that fit in it, but for the tips of corners.
    centres = ndimage.distance_transform_edt(ink) >= 0.125 * per_mm - 0.5
    assert ndimage.distance_transform_edt(~centres)[ink].max() < 0.35 * per_mm


@pytest.mark.parametrize(("name", "scale"), [("a.png", 1), ("a.svg", 2), ("a.pdf", 2 / 3)])
def test_it_prints_at_the_stated_scale_and_is_cropped_to_the_object(tmp_path, name, scale):
    export(edits.set_style(bare(), print_scale=scale, line_numbers=False), tmp_path / name)
    ink = printed(tmp_path / name, 10).min(axis=2) < 200
    rim, *_, scale_bar = [
        (rows, columns)
        for rows, columns in ndimage.find_objects(ndimage.label(ink)[0])
        if columns.start < 55
    ]
    assert [side.start for side in rim] == pytest.approx([48, 48], abs=2)
    sides = [side.stop - side.start - 3.5 for side in rim]
    assert sides == pytest.approx([200 * scale, 300 * scale], abs=2)
    stated = {1: 20, 2: 10, 2 / 3: 30}[scale]
    assert scale_bar[1].stop - scale_bar[1].start == pytest.approx(10 * stated * scale, abs=2)
    if name == "a.svg":
        assert "1 cm. Scale 2:1" in (tmp_path / name).read_text("utf-8")


def test_the_scale_suits_the_page_and_the_pen():
    assert [print_size(bare(pixel_size=s)).scale for s in (0.1, 0.7, 0.02)] == [1, 0.5, 3]


def test_without_a_pixel_size_it_claims_no_scale(tmp_path, caplog):
    export(bare(pixel_size=None), tmp_path / "a.svg", "plate")
    assert "".join(layers_of(tmp_path / "a.svg")["Scale bar"].itertext()).strip() == "Not to scale"
    assert "no scale bar" in caplog.text


def test_the_svg_has_a_layer_for_each_kind_of_thing(tmp_path):
    export(full(), tmp_path / "a.svg")
    assert list(layers_of(tmp_path / "a.svg")) == [
        *("Lost surface", "Stains", "Cracks", "Joins", "Rim", "Inferred ink", "Faint ink"),
        *("Red ink", "Black ink", "Line numbers", "Scale bar", "Legend", "Caption"),
    ]
    ids = [e.get("id") for e in ElementTree.parse(tmp_path / "a.svg").iter() if e.get("id")]
    assert len(ids) == len(set(ids))


def test_red_prints_red_or_grey_and_the_preview_is_the_print(tmp_path):
    export(full(), tmp_path / "a.pdf")
    page = printed(tmp_path / "a.pdf", 8)
    assert page[8 * 14 + 4, 8 * 21].tolist() == [200, 40, 30]
    shown = preview([full()], "plate", None).content.resize(page.shape[1::-1], Image.BOX)
    assert np.abs(ndimage.gaussian_filter(page - shown, (2, 2, 0))).max() < 50
    export(full(), tmp_path / "a.png", monochrome=True, inferred="grey")
    page = printed(tmp_path / "a.png", 8)
    assert not np.ptp(page, axis=2).any()
    assert [page[8 * 14 + 4, 8 * 21, 0], page[8 * 8, 8 * 21, 0]] == [120, 196]


@pytest.mark.parametrize(("direction", "outermost"), [("ltr", 0), ("ttb", 1), ("rtl", 2)])
def test_numbers_stand_where_the_lines_begin(direction, outermost):
    document = set_direction(edits.set_rotation(inscription(pixel_size=0.2), 10), direction)
    groups = {group.id: group.whole for group in plate_page(document, solid=True).groups}
    numbers = extent(groups.pop("line-numbers"))
    writing = extent(*(path for name, path in groups.items() if name.startswith("character")))
    beyond = [numbers[2] < writing[0], numbers[3] < writing[1], numbers[0] > writing[2]]
    assert np.flatnonzero(beyond).tolist() == [outermost]


def test_a_caption_is_only_text_and_is_never_cut(tmp_path):
    caption = " ".join(AWKWARD_LETTERS).replace("\x00\x1b", "")
    export(bare(), tmp_path / "a.svg", caption=caption)
    (group,) = layers_of(tmp_path / "a.svg")["Caption"]
    assert group[0].text == caption
    assert len(group) > 9


def test_a_document_with_none_of_it_exports_as_before(tmp_path):
    export(bare(pixel_size=None), tmp_path / "a.png")
    export(full(), tmp_path / "b.png", "facsimile")
    with Image.open(tmp_path / "a.png") as plain, Image.open(tmp_path / "b.png") as red:
        assert plain.size == (800, 600)
        assert plain.getpixel((200, 100)) == 255  # on the rim
        assert red.getpixel((200, 195)) == (200, 40, 30)
    write_document(bare(), tmp_path / "a.json")
    assert not {"plate", "rotation"} & set((tmp_path / "a.json").read_text().split('"'))


def test_the_file_keeps_all_of_it_and_the_command_prints_it(tmp_path):
    document = edits.set_rotation(edits.set_red_found(full(print_scale=2 / 3), [1]), 372.5)
    write_document(document, path := tmp_path / "a.strokes.json")
    assert read_document(path) == document
    assert document.scan.rotation == 12.5
    assert main(["export", str(path), str(tmp_path / "a.svg"), "--no-legend"]) == 0
    export(document, tmp_path / "b.svg", "plate", legend=False)
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()

    tree = json.loads(path.read_text())
    tree["plate"]["damage"][0]["kind"] = "stain"
    path.write_text(json.dumps(tree))
    with pytest.raises(StrokeError, match="damaged"):
        read_document(path)


def test_what_cannot_be_printed_or_drawn_is_refused(tmp_path):
    for attempt, cause in [
        (lambda: export(full(), tmp_path / "a.pdf", scale=100), "3.0 m across"),
        (lambda: export(full(), tmp_path / "a.pdf", inferred="hollow"), "'outline'"),
        (lambda: export(full(), tmp_path / "a.tif", caption="x"), "does nothing"),
        (lambda: edits.damage_along(bare(), "crack", [(1, 1), (1, 1)]), "two different"),
        (lambda: edits.damage_along(bare(), "stain", [(1, 1), (9, 9), (5, 5)]), "nothing"),
        (lambda: edits.set_scale(bare(), [(1, 1), (2, 2)], 10), "too close"),
    ]:
        with pytest.raises(StrokeError, match=cause):
            attempt()
    assert not list(tmp_path.iterdir())
