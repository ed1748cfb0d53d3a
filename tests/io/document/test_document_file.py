"""The document file keeps everything, finds its scan, and refuses what it cannot trust."""

import json
import shutil
from dataclasses import fields, replace
from pathlib import Path

import numpy as np
import pytest
import tifffile
from hypothesis import given, settings
from hypothesis import strategies as st

from napari_stroke import StrokeError
from napari_stroke.io.document import document_file
from napari_stroke.io.document.document_file import read_document, write_document
from napari_stroke.io.document.scan_reference import ScanMovedError, has_changed, open_scan
from napari_stroke.io.scans.scan_file import read_scan
from napari_stroke.model import (
    Area,
    Character,
    Correction,
    Declaration,
    Document,
    Fit,
    Node,
    ObjectInfo,
    PaperSettings,
    Rim,
    ScanInfo,
    Settings,
    Spline,
    Stroke,
    Window,
)
from napari_stroke.model.photographs import Photograph, RegisteredBands, Registration
from napari_stroke.model.photographs.warp import Warp
from napari_stroke.model.plate import Damage, Plate, PlateStyle
from napari_stroke.model.text.edits import set_uncertain
from napari_stroke.model.text.info import Insert, SetLine, TextInfo

# Released files must open for ever: never write this one again.
VERSION_1 = Path(__file__).with_name("version-1.strokes.json")
VERSION_2 = Path(__file__).with_name("version-2.strokes.json")

PAPER = PaperSettings(
    character_size=90, c1=1, c2=900, c3=7, min_radius=2, max_radius=20, iterations=5
)
SETTINGS = Settings(
    method="paper", bands=(1,), pen_width=6.5, smoothness=2, trace=True, paper=PAPER
)
NODE = Node(10.25, 1 / 3, 2.5, pinned=True, proposed=True, settled=True)
FIT = Fit(
    Spline([[5, 0, 2], [10, 10, 3], [20, 25, 3.5], [22, 40, 1 / 3], [30, 50, 2]]),
    ((0.5, 1.25),),
    ("little ink", "radius at a limit"),
    SETTINGS,
)
DOT = Fit(Spline([[30, 8, 3]] * 4))
SCAN = ScanInfo(
    shape=(40, 60),
    band_names=("450 nm", "940 nm"),
    name="חרס",
    fingerprint="files:00",
    pixel_size=0.05,
    orientation=6,
)
IN_VERSION_1 = Document(
    SCAN,
    (
        Character(
            3, (Stroke(7, (NODE, Node(22, 40)), FIT), Stroke(2, (Node(-5, 9),))), '𐤀"<', "accepted"
        ),
        Character(1, (Stroke(4, (Node(30, 8),), DOT),)),
        Character(5, (Stroke(5, (Node(30, 8),), DOT),), status="rejected"),
    ),
    SETTINGS,
    next_character_id=9,
    next_stroke_id=12,
)
SHERD = Rim.from_pieces(
    [
        [[(2, 2), (2, 50), (38.5, 30.25)], [(10, 20), (10, 30), (15, 25)]],
        [[(30, 2), (38, 2), (38, 9)]],
    ]
)
PATCH = Rim.from_pieces([[[(0, 0), (0, 20), (20, 20), (20, 0)]]])
OBJECT = ObjectInfo(True, SHERD, True, (Correction(SHERD, True), Correction(PATCH, False)))
MENDED = replace(
    IN_VERSION_1.stroke(7),
    fit=replace(FIT, edge=Area.from_pieces([[[(8, 8), (13.37, 9), (25, 41), (21, 40)]]])),
    declared=(Declaration("faint", ((11.5, 12.0), (19.0, 25.25))),),
    brushed=Area.from_pieces([[[(5, 9), (9, 9), (9, 12)]]]),
    erased=Area.from_pieces([[[(20, 30), (25, 30), (25, 33)]]]),
)
IN_VERSION_2 = replace(IN_VERSION_1, object=OBJECT).with_strokes([MENDED])
INSERT = Insert("[א]", 3, "after", (16.0, 20.0))
TEXT = TextInfo("rtl", True, (SetLine((3, 1), "rtl"),), (1, 3), (INSERT,))
IN_VERSION_2 = set_uncertain(replace(IN_VERSION_2, text=TEXT), [3], True)
STYLE = PlateStyle(
    caption="<ערד>",
    legend=True,
    line_numbers=False,
    inferred="grey",
    monochrome=True,
    print_scale=2,
)
PLATE = Plate(
    damage=(Damage("join", ((2.0, 9.5), (30.0, 25.0))), Damage("stain", area=MENDED.brushed)),
    red_found=frozenset({1, 3}),
    red_declared=frozenset({5}),
    black_declared=frozenset({1}),
    style=STYLE,
)
IN_VERSION_2 = replace(IN_VERSION_2, plate=PLATE, scan=replace(SCAN, rotation=-12.5))
WARP = Warp(
    [[0, 2, 5], [-2, 0.125, 90], [0.001, 0, 1]],
    np.arange(12).reshape(2, 3, 2) / 4,
    Window(2, 2, 38, 50),
)
INFRARED = Photograph(
    ScanInfo(shape=(130, 95), name="infrared", fingerprint="files:01"),
    Registration(WARP, 0.5, 0.75),
    ((1, 2, 9.5, 88), (30, 40, 85, 35.25)),
)
SHIFTED = RegisteredBands((0,), Registration(Warp([[1, 0, 3], [0, 1, -2], [0, 0, 1]])))
IN_VERSION_2 = replace(IN_VERSION_2, photographs=(INFRARED,), registered_bands=(SHIFTED,))
DOCUMENT = IN_VERSION_2


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("document") / "a.strokes.json"


def test_the_example_sets_every_field_of_the_model():
    """So that a field added to the model cannot be left out of the file unnoticed."""
    character = DOCUMENT.characters[0]
    scan = replace(DOCUMENT.scan, paths=("tested below",))
    stroke = character.strokes[0]
    parts = SETTINGS, PAPER, OBJECT, TEXT, PLATE, STYLE, INFRARED, INFRARED.registration
    for value in DOCUMENT, scan, character, stroke, NODE, stroke.fit, *parts:
        for field in fields(value):
            assert getattr(value, field.name) != field.default, field.name


def test_a_document_comes_back_equal_with_the_same_masks(tmp_path):
    write_document(DOCUMENT, tmp_path / "a.json")
    loaded = read_document(tmp_path / "a.json")
    assert loaded == DOCUMENT
    np.testing.assert_array_equal(loaded.labels("stroke"), DOCUMENT.labels("stroke"))
    assert '"name": "חרס"' in (tmp_path / "a.json").read_text("utf-8")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_version_1_still_opens(encoding, path):
    path.write_text(VERSION_1.read_text("utf-8"), encoding)
    assert read_document(path) == IN_VERSION_1


def test_a_file_of_version_1_has_no_object_yet_and_is_saved_as_version_2(tmp_path):
    path = Path(shutil.copy(VERSION_1, tmp_path))
    document = read_document(path)
    assert not document.object.searched
    write_document(document, path)
    older = json.loads(VERSION_1.read_text("utf-8"))
    assert json.loads(path.read_text("utf-8")) == older | {"version": 2}


def test_a_file_of_version_2_still_opens():
    assert read_document(VERSION_2) == IN_VERSION_2


def test_a_command_replaces_its_result_of_version_1_but_not_a_corrected_rim(tmp_path):
    path, other = tmp_path / "a.json", Document(SCAN)
    older = json.loads(VERSION_1.read_text("utf-8"))
    path.write_text(json.dumps(older | {"unedited": "9ed1f26e24d9ef181245029c787fe94c"}), "utf-8")
    document_file.check_holds_no_edits(path, other)

    document_file.write_unedited(IN_VERSION_1, path)
    tree = json.loads(path.read_text("utf-8"))
    path.write_text(json.dumps(tree | {"object": {"dropped": True}}), "utf-8")
    with pytest.raises(StrokeError, match="has been edited"):
        document_file.check_holds_no_edits(path, other)


def saved_with_scan(folder):
    (folder / "scans").mkdir(parents=True)
    tifffile.imwrite(folder / "scans" / "a.tif", np.arange(2400, dtype=np.uint16).reshape(40, 60))
    info = read_scan(folder / "scans" / "a.tif", pixel_size=0.2).info
    write_document(Document(info), folder / "out" / "a.strokes.json")
    return info


def test_the_scan_is_found_after_a_move(tmp_path):
    info = saved_with_scan(tmp_path / "old")
    alone = shutil.copy(tmp_path / "old/out/a.strokes.json", tmp_path)
    assert open_scan(read_document(alone)).info == info

    (tmp_path / "old").rename(tmp_path / "new")
    document = read_document(tmp_path / "new/out/a.strokes.json")
    assert document.scan.paths == (str(tmp_path / "new/scans/a.tif"),)
    assert not has_changed(document, open_scan(document))

    with pytest.raises(ScanMovedError, match="no longer at"):
        open_scan(read_document(alone))
    assert open_scan(read_document(alone), tmp_path / "new/scans/a.tif").info.pixel_size == 0.2
    shutil.copy(tmp_path / "new/scans/a.tif", tmp_path)
    assert open_scan(read_document(alone)).info.paths == (str(tmp_path / "a.tif"),)


def test_one_changed_pixel_is_noticed_and_another_size_refused(tmp_path):
    document = Document(saved_with_scan(tmp_path))
    pixels = tifffile.imread(tmp_path / "scans/a.tif")
    pixels[3, 5] += 1
    tifffile.imwrite(tmp_path / "scans/a.tif", pixels)
    assert has_changed(document, open_scan(document))
    tifffile.imwrite(tmp_path / "scans/a.tif", pixels.T)
    with pytest.raises(StrokeError, match="40 rows by 60 columns, but 'a' has 60 by 40"):
        open_scan(document)


def changed(place, value):
    tree = branch = json.loads(VERSION_2.read_text("utf-8"))
    *parents, last = (int(key) if key.isdigit() else key for key in place.split("/"))
    for key in parents:
        branch = branch[key]
    branch[last] = value
    return json.dumps(tree)


STROKE = "characters/0/strokes/0"
BAD = {
    "cut short": (VERSION_1.read_text("utf-8")[:700], "damaged"),
    "nested without end": ('{"a":' + "[" * 100_000, "damaged"),
    "a field twice": ('{"format": "napari-stroke", "format": "napari-stroke"}', "twice"),
    "other JSON": ('{"type": "FeatureCollection"}', "not a napari-stroke document"),
    "a table": ("x,y\n1,2", "not a napari-stroke document"),
    "newer": (changed("version", 3), "newer napari-stroke"),
    "unknown field": (changed("characters/0/note", "mine"), "characters/0/note"),
    "same id": (changed(f"{STROKE}/id", 2), "two strokes have the same id"),
    "NaN": (changed(f"{STROKE}/nodes/0/row", float("nan")), "nodes/0/row"),
    "no such settings": (changed(f"{STROKE}/fit/settings", 2), "settings of stroke 7"),
    "absurd setting": (changed("settings/smoothness", -1), "smoothness"),
    "no such band": (changed("settings/bands", [3]), "band"),
    "a flat mapping": (changed("photographs/0/matrix/1", [0, 0, 0]), "flattens"),
    "ragged shifts": (changed("photographs/0/shifts/0", [[0, 0], [0, 0]]), "no lattice"),
    "no such band to register": (changed("registered_bands/0/bands", [2]), "registered"),
    "absurd stretch": (changed(f"{STROKE}/fit/inferred", [[1, 9]]), "inferred"),
    "absurd radius": (changed(f"{STROKE}/fit/control/1/2", 1e8), "stroke 7 is far too large"),
    "absurd position": (changed(f"{STROKE}/fit/control/1/0", 1e8), "stroke 7 is far too large"),
    "absurd zigzag": (
        changed(f"{STROKE}/fit/control", [[0, 0, 1], [3000, 3000, 1]] * 500),
        "stroke 7 is far too large",
    ),
    "a rim of two points": (changed("object/found/0/0", [[0, 0], [5, 5]]), "object/found"),
    "a rim that crosses itself": (
        changed("object/found/0/0", [[0, 0], [9, 9], [0, 9], [9, 0]]),
        "rim crosses itself",
    ),
    "absurd scan": (changed("scan/shape", [10**6, 10**6]), "limit"),
}


@pytest.mark.parametrize("fault", BAD)
def test_a_bad_file_is_refused_and_not_overwritten(fault, path):
    text, message = BAD[fault]
    path.write_text(text, "utf-8")
    with pytest.raises(StrokeError, match=f"^a.strokes.json .*{message}"):
        read_document(path)
    with pytest.raises(StrokeError, match="not overwritten"):
        write_document(DOCUMENT, path)
    assert path.read_text("utf-8") == text


def test_what_could_not_be_loaded_is_not_saved(tmp_path):
    write_document(DOCUMENT, tmp_path / "a.json")
    broken = DOCUMENT.with_strokes([Stroke(2, (Node(float("nan"), 1),))])
    with pytest.raises(StrokeError, match="not saved"):
        write_document(broken, tmp_path / "a.json")
    assert read_document(tmp_path / "a.json") == DOCUMENT


def test_a_file_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(document_file, "MAX_DOCUMENT_BYTES", 100)
    with pytest.raises(StrokeError, match="larger than the limit"):
        read_document(VERSION_1)


def places(branch, prefix=""):
    for key in branch if isinstance(branch, dict) else range(len(branch)):
        yield f"{prefix}{key}"
        if isinstance(branch[key], dict | list):
            yield from places(branch[key], f"{prefix}{key}/")


LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3)
VALUES = LEAVES | st.lists(LEAVES, max_size=3) | st.sampled_from([{}, 10**400, "\ud800", "\0"])


@settings(max_examples=150)
@given(place=st.sampled_from(list(places(json.loads(VERSION_2.read_text("utf-8"))))), value=VALUES)
def test_any_value_anywhere_gives_a_document_or_our_own_error(place, value, path):
    path.write_text(changed(place, value), "utf-8")
    try:
        document = read_document(path)
    except StrokeError:
        return
    assert document.labels(window=(0, 0, 40, 60)).shape == (40, 60)
    write_document(document, path)
    assert read_document(path) == document
