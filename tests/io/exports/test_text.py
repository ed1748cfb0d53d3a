import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
import shapely
from lxml import etree

import napari_stroke as ns
from napari_stroke.cli import main
from napari_stroke.model.text import edits
from napari_stroke.render.lines import lines_of
from tests.drawn import AWKWARD_LETTERS, awkward_inscription, bar, document_of, inscription
from tests.written import rows_of, typed

LINES = ["κα]ὶ τ\u0323[ο?]ῦ [...].[c.5] ε-", "⟦α⟧(ὐτός) vac. ⟨ο⟩β[- - -]{γ}[δ"]


def edition():
    document = typed(rows_of(5, 3), *LINES)
    return edits.set_lost_lines(document, lines_of(document)[1], "below", ["[- - -]"])


DOCUMENTS = {
    "edition": edition,
    "awkward": awkward_inscription,
    "turned": lambda: inscription(orientation=6, paths=("a b/%ערד#.tif",)),
    "no letters": lambda: rows_of(3, 2),
    "not restored": lambda: document_of([None]),
    "off the scan": lambda: document_of([bar((-40, -40), (-20, -30))]),
    "empty": document_of,
    "version 1": lambda: ns.read_document(
        Path(__file__).parents[1] / "document/version-1.strokes.json"
    ),
}


def exported(document, folder, kind, **options):
    ns.export(document, folder / "out.xml", kind, **options)
    return etree.parse(folder / "out.xml")


def polygon(points):
    return shapely.Polygon([pair.split(",") for pair in points.split()])


@pytest.fixture(scope="module")
def schemas(shared):
    return {
        "page": etree.XMLSchema(etree.parse(shared / "schemas/page2019.xsd")),
        "epidoc": etree.RelaxNG(etree.parse(shared / "schemas/epidoc98.rng")),
    }


@pytest.mark.parametrize("name", DOCUMENTS)
def test_both_kinds_of_xml_are_valid(name, schemas, tmp_path):
    for kind, schema in schemas.items():
        for direction in None, "ttb":
            schema.assertValid(exported(DOCUMENTS[name](), tmp_path, kind, direction=direction))


def test_text_has_the_lines_with_their_leiden_signs(tmp_path):
    ns.export(edition(), tmp_path / "a.txt")
    assert (tmp_path / "a.txt").read_text("utf-8").splitlines() == [*LINES, "[- - -]"]


def test_epidoc_says_what_the_leiden_signs_do(tmp_path):
    block = exported(edition(), tmp_path, "epidoc").find(".//{*}ab")
    etree.strip_tags(block, "{*}seg")
    etree.strip_attributes(block, "facs", "unit")
    lost = '<gap extent="unknown" reason="lost"/>'
    assert etree.tostring(block, encoding="unicode").splitlines()[1:4] == [
        f'<lb n="1"/>{lost}<supplied reason="lost">κα</supplied>ὶ <unclear>τ</unclear>'
        '<supplied reason="lost" cert="low">ο</supplied>ῦ <gap quantity="3" reason="lost"/>'
        '<gap reason="illegible" quantity="1"/><gap quantity="5" reason="lost" precision="low"/> ε',
        '<lb n="2" break="no"/><del rend="erasure">α</del><expan><ex>ὐτός</ex></expan> '
        f'<space extent="unknown"/> <supplied reason="omitted">ο</supplied>β{lost}'
        f'<surplus>γ</surplus><supplied reason="lost">δ</supplied>{lost}',
        f'<lb n="3"/>{lost}',
    ]


def test_the_share_seen_sets_damage_and_never_an_underdot(tmp_path):
    document = inscription()
    first = document.strokes[0]
    document = document.with_strokes([replace(first, fit=replace(first.fit, inferred=((0, 9),)))])
    tree = exported(document, tmp_path, "epidoc")
    assert [seg.text for seg in tree.iterfind(".//{*}damage/{*}seg")] == ["ת"]
    assert tree.find(".//{*}unclear") is None
    ns.export(document, tmp_path / "a.txt")
    assert "\u0323" not in (tmp_path / "a.txt").read_text("utf-8")


@pytest.mark.parametrize("orientation", [1, 6])
def test_zones_hold_their_ink_on_the_photograph_as_it_is_stored(orientation, tmp_path):
    document = inscription(orientation=orientation)
    tei, page = (exported(document, tmp_path, kind) for kind in ("epidoc", "page"))
    assert page.find("{*}Page").get("imageWidth") == tei.find(".//{*}surface").get("lrx") == "200"
    assert len(page.findall(".//{*}Glyph")) == len(tei.findall(".//{*}seg")) == 3
    for character in document.kept:
        ink = shapely.multipoints(np.argwhere(document.labels() == character.id)[:, ::-1] + 0.5)
        link = tei.xpath("//*[text()=$letter]/@facs", letter=character.letter)[0]
        glyph = page.find(f".//*[@id='character-{character.id}']")
        for points in tei.xpath("//*[@xml:id=$id]/@points", id=link[1:])[0], glyph[0].get("points"):
            assert polygon(points).covers(ink)
            assert polygon(points).hausdorff_distance(ink.convex_hull) < 4
        for holder in list(glyph.iterancestors())[:3]:
            assert polygon(holder[0].get("points")).covers(polygon(glyph[0].get("points")))


def test_page_has_words_and_keeps_restored_text_out_of_what_is_read(tmp_path):
    line = exported(typed(rows_of(3), "[א]בג\u0323 ד"), tmp_path, "page").find(".//{*}TextLine")
    assert line.get("readingDirection") == "right-to-left"
    assert [[g.get("id")[-1] for g in w.iter("{*}Glyph")] for w in line.iter("{*}Word")] == [
        ["3", "2"],
        ["1"],
    ]
    assert [e[0].text for e in line.findall("{*}TextEquiv")] == ["בג ד", "[א]בג\u0323 ד"]


def test_letters_stay_text(tmp_path):
    letters = [*filter(None, AWKWARD_LETTERS), "[a]", "]]>", "\ud800"]
    document = rows_of(len(letters), letters=letters, shape=(60, 600))
    expected = [letter.translate({0: 0xFFFD, 27: 0xFFFD, 0xD800: 0xFFFD}) for letter in letters]
    tei, page = (exported(document, tmp_path, k, direction="ltr") for k in ("epidoc", "page"))
    assert [seg.text for seg in tei.iter("{*}seg")] == expected
    assert [glyph.findtext(".//{*}Unicode") for glyph in page.iter("{*}Glyph")] == expected
    ns.export(document, tmp_path / "a.txt")
    (row,) = (tmp_path / "a.txt").read_text("utf-8").splitlines()
    assert '"[a]"' in row
    assert "\u202e" not in row


def test_the_command_line_takes_a_direction(tmp_path, capsys):
    source, target = tmp_path / "a.strokes.json", tmp_path / "a.txt"
    ns.write_document(rows_of(2, 2, letters="abcd"), source)
    for direction, rows in ("rtl", ["ba", "dc"]), ("ttb", ["bd", "ac"]):
        assert not main(["export", str(source), str(target), "--as=text", "--direction", direction])
        assert target.read_text("utf-8").split() == rows
    assert main(["export", str(source), str(tmp_path / "a.svg"), "--direction", "rtl"]) == 1
    assert "does nothing for the facsimile" in capsys.readouterr().err


def test_qupath_can_tell_inferred_from_seen(tmp_path):
    ns.export(inscription(), tmp_path / "a.geojson")
    features = json.loads((tmp_path / "a.geojson").read_text("utf-8"))["features"]
    outline, _, inferred = (feature["properties"] for feature in features[:3])
    assert inferred["classification"] == {"name": "Inferred", "color": [230, 159, 0]}
    assert outline["classification"]["color"] != inferred["classification"]["color"]
    assert outline["measurements"]["share_seen"] == outline["share_seen"] == 0.7
    assert all(isinstance(value, float) for value in outline["measurements"].values())
    assert outline["metadata"].items() >= {"letter": "ת", "character": "1", "stroke": "1"}.items()
