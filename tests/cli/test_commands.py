"""The restore, batch, bands and view commands, as a user calls them."""

import json
import os
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import tifffile

import napari_stroke as ns
from napari_stroke.cli import main
from napari_stroke.cli.batch_cases import Case, find_cases
from napari_stroke.cli.batch_pool import restore_cases
from napari_stroke.cli.one_scan import Choices
from napari_stroke.io.document.document_file import read_document, write_document
from napari_stroke.io.nodes.nodes_csv import read_nodes, write_nodes
from napari_stroke.io.scans.scan_file import read_scan
from napari_stroke.samples import make_ostracon
from tests.drawn import inscription


@pytest.fixture(scope="module")
def sample():
    return make_ostracon(text="אב", pen_radius=3)


@pytest.fixture
def folder(sample, tmp_path, monkeypatch):
    """The working folder, with חרס.tif and חרס.csv in it."""
    monkeypatch.chdir(tmp_path)
    metadata = {"axes": "CYX", "Labels": sample.info.band_names}
    tifffile.imwrite("חרס.tif", sample.bands, imagej=True, metadata=metadata)
    write_nodes(ns.Document(sample.info, tuple(sample.characters)), "חרס.csv")
    return tmp_path


RESTORE = ["restore", "חרס.tif", "חרס.csv", "--out", "out"]


def error_line(capsys):
    (line,) = capsys.readouterr().err.splitlines()
    return line


@pytest.mark.parametrize("method", ["adaptive", "paper"])
def test_restore_gives_the_pixels_that_python_gives(method, folder):
    assert main([*RESTORE, "--method", method]) == 0
    expected = ns.restore(read_scan("חרס.tif"), read_nodes("חרס.csv"), method)
    assert expected.labels().any()
    assert read_document("out/חרס.strokes.json") == expected
    np.testing.assert_array_equal(tifffile.imread("out/חרס.labels.tif"), expected.labels())
    np.testing.assert_array_equal(tifffile.imread("out/חרס.evidence.tif"), expected.evidence())


def test_the_document_records_the_options(folder):
    assert main([*RESTORE, "--trace", "--bands", "940 NM, 1-2", "--pixel-size", "0.04"]) == 0
    document = read_document("out/חרס.strokes.json")
    used = document.strokes[0].fit.settings
    assert (used.bands, used.trace, document.scan.pixel_size) == ((0, 1, 4), True, 0.04)


def test_a_rerun_replaces_results_but_never_edits(folder, capsys):
    saved = folder / "out" / "חרס.strokes.json"
    assert main(RESTORE) == main([*RESTORE, "--method", "paper"]) == 0
    document = read_document(saved)
    assert document.settings.method == "paper"

    write_document(document, saved)  # saved again, with no edit
    assert main([*RESTORE, "--method", "paper"]) == 0

    by_hand = json.loads(saved.read_bytes())
    by_hand["characters"][0]["letter"] = "ק"
    first, *others = document.characters
    write_document(replace(document, characters=(replace(first, letter="ק"), *others)), saved)
    lettered = saved.read_bytes()
    write_document(replace(document, scan=replace(document.scan, pixel_size=0.3)), saved)
    labels = (folder / "out" / "חרס.labels.tif").read_bytes()
    newer = json.dumps(by_hand | {"version": 2}).encode()
    for content in lettered, saved.read_bytes(), json.dumps(by_hand).encode(), newer, newer[:99]:
        saved.write_bytes(content)
        assert main([*RESTORE, "--method", "paper"]) == 1
        assert "Rename it" in error_line(capsys)
        assert saved.read_bytes() == content
    assert (folder / "out" / "חרס.labels.tif").read_bytes() == labels


def test_results_never_replace_the_nodes_or_another_scan(folder, capsys):
    shutil.copy("חרס.csv", "חרס.labels.tif")
    assert main(["restore", "חרס.tif", "חרס.labels.tif", "--out", "."]) == 1
    assert "would replace" in error_line(capsys)
    shutil.copy("חרס.tif", "חרס.labels.tif")
    assert main([*RESTORE[:-1], "."]) == 1
    assert (folder / "חרס.labels.tif").read_bytes() == (folder / "חרס.tif").read_bytes()


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["restore", "gone\n.tif", "חרס.csv", "--out", "out"], 1, "There is no file"),
        (["restore", "חרס.csv", "חרס.tif", "--out", "out"], 1, "not an image"),
        (["restore", "חרס.tif", "חרס.tif", "--out", "out"], 1, "חרס.tif: "),
        ([*RESTORE[:-1], "חרס.csv"], 1, "חרס.csv is not a folder"),
        ([*RESTORE, "--pixel-size", "1e-12"], 1, "The pixel size is"),
        ([*RESTORE, "--trase"], 2, ". See 'napari-stroke restore --help'"),
        ([*RESTORE, "--bands", "2-9"], 1, "from 1 to 5"),
        ([*RESTORE, "--encoding", "klingon"], 1, "no encoding"),
        ([*RESTORE, "--method", "magic"], 2, "'adaptive', 'paper'"),
        (RESTORE[:-2], 2, "--out"),
        (["batch", "חרס.tif", "--out", "out"], 1, "not a folder"),
        (["view", "gone.tif"], 1, "There is no file"),
    ],
)
def test_an_error_is_one_line(words, status, message, folder, capsys):
    (folder / "חרס.csv").write_text("x,y\n20,20\n30,30")
    assert main(words) == status
    assert message in error_line(capsys)


@pytest.mark.skipif(sys.platform != "linux", reason="other systems always have a display")
def test_view_without_a_display_says_so(monkeypatch, capsys):
    for name in "DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM":
        monkeypatch.delenv(name, raising=False)
    assert main(["view"]) == 1
    assert "no display" in error_line(capsys)


def test_bands_prints_the_ranking(folder, capsys):
    assert main(["bands", "חרס.tif", "חרס.csv"]) == 0
    rows = [line.split(maxsplit=3) for line in capsys.readouterr().out.splitlines()[1:]]
    contrast = {name: float(value) for _, _, value, name in rows}
    assert len(contrast) == 5
    assert list(contrast.values()) == sorted(contrast.values(), reverse=True)
    assert contrast["750 nm"] > contrast["940 nm"]


def test_batch_mirrors_folders_goes_on_past_bad_files_and_imports_no_qt(folder, sample):
    (folder / "deep" / "cube").mkdir(parents=True)
    for number, band in enumerate(sample.bands):
        tifffile.imwrite(folder / "deep" / "cube" / f"{number}.tif", band)
    shutil.copy("חרס.csv", "deep/cube.CSV")
    shutil.copy("חרס.csv", "cut.csv")
    (folder / "cut.TIF").write_bytes((folder / "חרס.tif").read_bytes()[:2000])
    shutil.copy("חרס.tif", "חרס.png")
    shutil.copy("חרס.tif", "no nodes.tif")
    script = (
        "import sys; from napari_stroke.cli import main; status = main(sys.argv[1:]);"
        "main(['restore', 'deep/cube', 'cut.csv', '--out', 'alone']);"
        "assert not {'napari', 'qtpy', 'PyQt6', 'PySide6'} & set(sys.modules); sys.exit(status)"
    )
    command = [sys.executable, "-c", script, "batch", ".", "--out", "out"]
    western = os.environ | {"PYTHONIOENCODING": "cp1252"}
    run = subprocess.run(command, capture_output=True, encoding="cp1252", env=western, check=False)
    assert run.returncode == 1
    assert "Restored 2 of 4 scans" in run.stdout
    cut, clash = run.stderr.splitlines()
    assert cut.startswith("Failed: cut.TIF: cut.TIF is cut short")
    assert "would replace" in clash
    expected = tifffile.imread("alone/cube.labels.tif")
    for name in "out/חרס.labels.tif", "out/deep/cube.labels.tif":
        np.testing.assert_array_equal(tifffile.imread(name), expected)


def test_batch_never_takes_an_export_for_the_scan(folder):
    (folder / "חרס.tif").rename("חרס.jpg")
    for name in "חרס.tif", "חרס.png":
        ns.export(inscription(), name)
    case = Case(folder / "חרס.jpg", folder / "חרס.csv", folder)
    assert find_cases(folder, folder) == ([case], [], [])


def test_batch_keeps_apart_results_whose_names_differ_only_in_case(tmp_path):
    for name in "A.tif", "a.png", "a.csv":
        (tmp_path / name).touch()
    (case,), (clash,), _ = find_cases(tmp_path, tmp_path)
    assert (case.image.name, clash.path.name) == ("A.tif", "a.png")


def test_batch_names_the_nodes_that_have_no_scan(folder, capsys):
    shutil.copy("חרס.csv", "other.csv.csv")  # as Windows makes it while it hides suffixes
    ns.export(inscription(), "measurements.csv")
    assert main(["batch", ".", "--out", "out"]) == 0
    passed = [line for line in capsys.readouterr().out.splitlines() if "Passed over" in line]
    assert passed == ["Passed over other.csv.csv: no scan has the same name."]


def test_batch_with_nothing_to_do_is_an_error(tmp_path, capsys):
    assert main(["batch", str(tmp_path), "--out", str(tmp_path / "out")]) == 1
    assert "NAME.csv" in error_line(capsys)


class Fatal:
    """A path that ends the process that receives it, as running out of memory would."""

    def __reduce__(self):
        return os._exit, (1,)


def test_batch_survives_the_death_of_a_process(folder):
    good = Case(folder / "חרס.tif", folder / "חרס.csv", folder / "out")
    outcomes = list(restore_cases([good._replace(image=Fatal()), good], Choices()))
    assert sorted(outcome.failed for outcome in outcomes) == [False, True]
    assert (folder / "out" / "חרס.labels.tif").is_file()
