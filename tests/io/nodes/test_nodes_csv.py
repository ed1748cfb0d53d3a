"""A node table gives the same strokes in every form, or a message that names the row."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from napari_stroke import StrokeError
from napari_stroke.io.nodes import node_rows, nodes_csv
from napari_stroke.io.nodes.node_rows import characters_from_points
from napari_stroke.io.nodes.nodes_csv import read_nodes, write_nodes
from napari_stroke.model import Character, Document, Node, ScanInfo, Stroke

ROWS = [
    (10.5, 1020.25, 1, 1, "א"),
    (30.0, 40.75, 1, 1, "א"),
    (50.5, 60.0, 2, 1, "א"),
    (70.25, 80.5, 3, 2, "ב"),
    (90.5, 15.5, 3, 2, "ב"),
]
EXPECTED = [
    Character(
        1,
        (Stroke(1, (Node(10.5, 1020.25), Node(30, 40.75))), Stroke(2, (Node(50.5, 60),))),
        "א",
    ),
    Character(2, (Stroke(3, (Node(70.25, 80.5), Node(90.5, 15.5))),), "ב"),
]


def table(header, pattern):
    lines = [
        pattern.format(i=i, y=y, x=x, s=s, c=c, t=t, s0=s - 1, c0=c - 1, again=(s - 1) % 2 + 1)
        for i, (y, x, s, c, t) in enumerate(ROWS)
    ]
    return "\n".join([header, *lines]) + "\n"


HEADER = "index,axis-0,axis-1,stroke,character,letter"
CLEAN = table(HEADER, "{i},{y},{x},{s},{c},{t}")
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
LINES = CLEAN.splitlines()
FORMS = {
    "clean": CLEAN,
    "band axis": table(HEADER.replace("axis-1", "axis-1,axis-2"), "{i},{i}.0,{y},{x},{s},{c},{t}"),
    "band axis last": table(HEADER.replace("axis-1", "axis-1,axis-2"), "{i},{y},{x},3,{s},{c},{t}"),
    "x and y": table("x,y,stroke,character,letter", "{x},{y},{s},{c},{t}"),
    "y and x with units": table("Y (px),X [pixels],stroke,char,letter", "{y},{x},{s},{c},{t}"),
    "column and row": table("letter,col,row,stroke,character", "{t},{x},{y},{s},{c}"),
    "ImageJ": table(" ,Area,X,Y,XM,YM,Counter,character,letter", "{i},0,{x},{y},1,2,{s0},{c},{t}"),
    "other case": CLEAN.replace(HEADER, "Index, AXIS-0 ,Axis 1,Stroke ID,Character_No,LETTER"),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 with no mark": CLEAN.encode("utf-16-be"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows lines": CLEAN.replace("\n", "\r\n"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "quoted decimal commas": "\n".join(
        ",".join(f'"{cell}"' for cell in line.split(";")) for line in GERMAN.splitlines()
    ),
    "thousands": GERMAN.replace("1020,25", "1.020,25"),
    "thousands with a space": GERMAN.replace("1020,25", "1\u00a0020,25"),
    "spaces": CLEAN.replace(",", "  "),
    "separator line": "sep=;\n" + GERMAN,
    "title": 'Arad 24; the "obverse", 2025\n,,,,,\n' + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,,,,\n\n"),
    "empty columns": CLEAN.replace("\n", ",,\n"),
    "ids as floats": table(HEADER, "{i}.0,{y},{x},{s}.0,{c}.00,{t}"),
    "ids as names": table(HEADER, "{i},{y},{x},stem {s},sign {c},{t}"),
    "ids from 0": table(HEADER, "{i},{y},{x},{s0},{c0},{t}"),
    "strokes that restart": table(HEADER, "{i},{y},{x},{again},{c},{t}"),
    "sorted by a spreadsheet": "\n".join([HEADER, *LINES[:0:-1]]),
    "letter given once": CLEAN.replace("40.75,1,1,א", "40.75,1,1,"),
    "empty radius": table(HEADER + ",radius", "{i},{y},{x},{s},{c},{t},nan"),
}


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("nodes") / "nodes.csv"

    def read(content, **options):
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_nodes(path, **options)

    return read


@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_same_characters(form, read):
    assert read(FORMS[form]) == EXPECTED


def test_a_code_page_matters_only_for_letters(read):
    assert read(CLEAN.encode("cp1255"), encoding="cp1255") == EXPECTED
    assert read(CLEAN.encode("utf-16"), encoding="cp1255") == EXPECTED
    with pytest.raises(StrokeError, match=r"row 2 .* א \(cp1255\)"):
        read(CLEAN.encode("cp1255"))
    titled = "Stèle\n" + table("x;y;stroke;character", "{x};{y};trait n°{s};{c}")
    assert read(titled.encode("cp1252")) == [replace(c, letter="") for c in EXPECTED]


def test_an_accent_is_the_same_letter_however_it_is_stored(read):
    assert read("x,y,letter\n1,2,s\u030c\n3,4,\u0161")[0].letter == "\u0161"


def test_missing_columns_have_defaults(read):
    (whole,) = read(table("x,y", "{x},{y}"))
    assert [len(stroke.nodes) for stroke in whole.strokes] == [5]
    assert [c.id for c in read(table("x,y,stroke", "{x},{y},{s}0"))] == [10, 20, 30]
    assert [len(c.strokes) for c in read(table("x,y,character", "{x},{y},{c}"))] == [1, 1]


def test_a_node_added_later_joins_its_stroke(read):
    assert read(CLEAN + "5,1,2,1,1,א")[0].strokes[0].nodes[2] == Node(1, 2)


def test_paths_saved_from_a_shapes_layer_are_strokes(read):
    text = "index,shape-type,vertex-index,axis-0,axis-1\n0,path,0,1,2\n0,path,1,3,4\n1,path,0,5,6"
    assert [c.strokes[0].points.tolist() for c in read(text)] == [[[1, 2], [3, 4]], [[5, 6]]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x;y\n1,234;5,5", 1.234),
        ("x;y\n1.234;5,5", 1234),
        ('x,y\n"1,234",5.5', 1234),
        ("x,y\n1.234,5", 1.234),
        ("x\ty\n1.234\t5.000", 1.234),
        ("x;y\n1,234;567,890", 1.234),
    ],
)
def test_other_numbers_tell_decimals_from_thousands(text, expected, read):
    assert read(text)[0].strokes[0].nodes[0].column == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        (HEADER, "no nodes"),
        ("1,2\n3,4", "No row names the coordinates"),
        (b"PK\x03\x04", "workbook"),
        ("x;y\n900;20\n1.234;30", "x of row 3 is 1.234, where"),
        ("x,y\n1,5,2,5", "Row 2 has 4 cells"),
        ("1,2\nx,y\n3,4", "Row 1 holds a node above the header"),
        ("x,y,\n1,2,5", "Row 2 has 3 cells"),
        ("x,y\n\n1,", "y of row 3 is empty"),
        ("x,y\n1,nan", "y of row 2 is 'nan'"),
        ("x,y\n1,1e999", "y of row 2"),
        ("x;y\n01. Mai;2", "x of row 2 is '01. Mai', not a number"),
        ("x (mm),y (mm)\n1,2", "in mm"),
        ("x,y,X\n1,2,3", "two columns"),
        ("x,y,row,column\n1,2,1,2", "row 2, x and y differ"),
        ("x,y,stroke\n1,2,1\n3,4", "stroke of row 3 is empty"),
        ("x,y,letter\n1,2,a\n3,4,b", "letter of row 3 is 'b', but row 2"),
        ("x,y,radius\n1,2,-1", "radius of row 2"),
        ("x,y,pinned\n1,2,perhaps", "pinned of row 2"),
        ('x,y,letter\n1,2,"a\n3,4,a\n', "Row 2 opens a quote"),
        (" ,Label,X,Y\n1,a,1,2\n2,Mean,1,2", "Row 3 is a summary"),
        (CLEAN + "Total,251.75,1217,10,7,", "Row 7 is a summary"),
    ],
)
def test_what_is_ambiguous_or_wrong_is_named(content, message, read):
    with pytest.raises(StrokeError, match=f"^nodes.csv: .*{message}"):
        read(content)


def test_files_past_the_limits_are_refused(read, monkeypatch):
    monkeypatch.setattr(node_rows, "MAX_NODES", 4)
    with pytest.raises(StrokeError, match="more than 4 nodes"):
        read(CLEAN)
    monkeypatch.setattr(nodes_csv, "MAX_NODE_FILE_BYTES", 10)
    with pytest.raises(StrokeError, match="larger than the limit"):
        read(CLEAN)


AWKWARD = [
    "s\u030c",
    "1/2",
    "007",
    "=",
    "'",
    "'=",
    "''",
    "'a",
    "+1",
    "@",
    " ",
    "nan",
    "a,b",
    '"',
    "a\nb",
    "a,\nb",
    "𐤀",
]


@pytest.mark.parametrize("letter", AWKWARD)
def test_written_nodes_read_back_unchanged(letter, tmp_path):
    nodes = (Node(1.234, 1 / 3, 2.5, pinned=True), Node(-0.25, 1e-7, proposed=True, settled=True))
    kept = [Character(7, (Stroke(9, nodes), Stroke(4, nodes[:1])), letter, "accepted"), *EXPECTED]
    rejected = Character(8, (Stroke(5, nodes),), status="rejected")
    write_nodes(Document(ScanInfo(shape=(9, 9)), (*kept, rejected)), tmp_path / "a.csv")
    assert read_nodes(tmp_path / "a.csv") == kept
    assert pd.read_csv(tmp_path / "a.csv", keep_default_na=False).letter[0][0] not in "=+-@"


def test_points_are_grouped_as_a_file_is():
    points = np.array([(4, y, x) for y, x, *_ in ROWS])
    features = pd.DataFrame([row[2:] for row in ROWS], columns=["Stroke", "character", "letter"])
    features = features.astype({"Stroke": float}).assign(radius=np.nan, note="x")
    assert characters_from_points(points, features) == EXPECTED
    assert len(characters_from_points(points)[0].strokes[0].nodes) == 5
    with pytest.raises(StrokeError, match="no nodes"):
        characters_from_points(np.empty((0, 2)))


PIECES = st.sampled_from(
    [*',;\t\n\r" .-\x00', "1", "1e9", "9" * 5000, "x", "axis-2", "²", "٣", "א"]
)


@settings(max_examples=300)
@given(
    form=st.sampled_from(list(FORMS)),
    edits=st.lists(
        st.tuples(
            st.integers(0, 250), st.integers(0, 4), PIECES.map(str.encode) | st.binary(max_size=3)
        ),
        max_size=4,
    ),
)
def test_any_damage_gives_nodes_or_our_own_one_line_error(form, edits, read):
    content = bytearray(FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode())
    for place, length, piece in edits:
        content[place : place + length] = piece
    try:
        outcome = read(bytes(content))
    except StrokeError as error:
        outcome = str(error)
    if isinstance(outcome, str):
        assert len(outcome.splitlines()) == 1
        assert len(outcome) < 400
    else:
        assert all(np.isfinite(s.points).all() for c in outcome for s in c.strokes)


def test_whole_numbers_that_may_have_their_bands_last_are_refused(read):
    header = b"index,axis-0,axis-1,axis-2\n"
    with pytest.raises(StrokeError, match="Row 3 has 40 in axis-0"):
        read(header + b"0,20,10,2\n1,40,30,2")
    (character,) = read(header + b"0,2,20,10\n1,2,40,30")
    assert character.strokes[0].points.tolist() == [[20, 10], [40, 30]]
