"""Which scans and node files belong together."""

from unicodedata import normalize

import pytest
import tifffile

import napari_stroke as ns
from napari_stroke.cli import main
from napari_stroke.cli.batch_cases import find_cases
from napari_stroke.io.document.scan_reference import open_scan
from tests.io.scans.sherd import BANDS, TRACING

NODES = "row,column\n60,35\n60,265\n"
COMPOSED, APART = (normalize(form, "Éléphantine") for form in ("NFC", "NFD"))


def lay_out(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)


@pytest.mark.parametrize(
    ("files", "scan"),
    [
        ({"a/1.tif": "", "a/exposures.csv": "file,seconds\n1.tif,2"}, "a"),
        ({"a/1.tif": "", "a/1.csv": "lamp,seconds\n1,2", "a/stage.csv": "x,y\n1,2"}, "a"),
        ({"a.hdr": "ENVI", "a.raw": "", "a.png": ""}, "a.hdr"),
        ({"a.CR2": "", "a.jpg": "", "a.psd": ""}, "a.jpg"),
        ({"a.psd": ""}, "a.psd"),  # which then fails
    ],
)
def test_the_scan_of_a_node_file(files, scan, tmp_path):
    lay_out(tmp_path, files | {"a.csv": NODES})
    (case,), failures, orphans = find_cases(tmp_path, tmp_path)
    assert (case.image, failures, orphans) == (tmp_path / scan, [], [])


def test_nodes_beside_a_folder_that_is_no_scan_are_a_failure(tmp_path, capsys):
    lay_out(tmp_path, {"a.csv": NODES, "a/notes.txt": ""})
    assert main(["batch", str(tmp_path), "--out", str(tmp_path / "out")]) == 1
    assert "a.csv is not used" in capsys.readouterr().err


def test_accents_match_however_they_are_composed(tmp_path):
    tifffile.imwrite(tmp_path / f"{APART}.tif", BANDS[0])
    (tmp_path / f"{COMPOSED}.csv").write_text(NODES)
    assert len(find_cases(tmp_path, tmp_path)[0]) == 1
    assert ns.read_nodes(tmp_path / f"{APART}.csv")
    scan = ns.read_scan(tmp_path / f"{COMPOSED}.tif")
    ns.write_document(ns.Document(scan.info), tmp_path / "a.strokes.json")
    (tmp_path / f"{APART}.tif").rename(tmp_path / f"{COMPOSED}.tif")
    assert open_scan(ns.read_document(tmp_path / "a.strokes.json")).shape == scan.shape


def test_the_commands_say_what_is_left_out(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    tifffile.imwrite("a.tif", [BANDS[0], TRACING])
    (tmp_path / "a.csv").write_text(NODES)
    for words in ["restore", "a.tif", "a.csv"], ["batch", "."], ["suggest", "a.tif"]:
        assert main([*words, "--out", f".{words[0]}"]) == 0
        assert "".join(capsys.readouterr()).count("'band 2' looks like a label image") == 1
