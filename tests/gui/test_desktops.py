"""Other systems, keyboard layouts and locales, each simulated."""

import ctypes
import locale
import sys
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import numpy as np
import pytest
from qtpy.QtCore import QEvent, QLocale, Qt
from qtpy.QtGui import QKeyEvent
from qtpy.QtTest import QTest
from qtpy.QtWidgets import QAbstractSpinBox, QApplication, QListView

import napari_stroke as ns
from napari_stroke.gui import dialogs, keyboard
from napari_stroke.gui.controls import reveal
from napari_stroke.gui.plugin import node_reader
from napari_stroke.gui.state.jobs import Jobs
from napari_stroke.gui.state.reporter import Reporter
from napari_stroke.io.nodes.node_rows import characters_from_points
from tests.gui.hands import BAR, CONTROL, PLAIN, SHIFT

# Each key's PC scan code and macOS key code, then what the Hebrew and Greek layouts give there.
PLACES = {
    "Q": (16, 12, "/", ";"),
    "W": (17, 13, "'", "ς"),
    "U": (22, 32, "ו", "Θ"),
    "S": (31, 1, "ד", "Σ"),
    "G": (34, 5, "ע", "Γ"),
    "H": (35, 4, "י", "Η"),
    "J": (36, 38, "ח", "Ξ"),
    "K": (37, 40, "ל", "Κ"),
    ";": (39, 41, "ף", Qt.Key.Key_Dead_Acute),
    "N": (49, 45, "מ", "Ν"),
    "M": (50, 46, "צ", "Μ"),
    ",": (51, 43, "ת", ","),
    ".": (52, 47, "ץ", "."),
}


def key_event(platform, place, sign, modifiers=PLAIN):
    scan_code, mac_code = PLACES[place][:2]
    codes = {"win32": (scan_code, 0), "linux": (scan_code + 8, 0), "darwin": (0, mac_code)}
    key = ord(sign) if isinstance(sign, str) else sign
    return QKeyEvent(QEvent.Type.KeyPress, key, modifiers, *codes[platform], 0)


@pytest.fixture(params=["win32", "darwin", "linux"])
def platform(request, monkeypatch):
    monkeypatch.setattr(keyboard, "sys", SimpleNamespace(platform=request.param))
    return request.param


def test_hebrew_and_greek_keys_go_by_place_and_latin_ones_by_letter(platform, qapp):
    def name(*key):
        return keyboard.key_name(key_event(platform, *key))

    for place, (_, _, hebrew, greek) in PLACES.items():
        assert name(place, hebrew) == name(place, greek) == place
    assert (name("S", "ד", CONTROL), name("G", "Γ", SHIFT)) == ("Ctrl+S", "Shift+G")
    azerty, dvorak, german = (name("Q", "A"), name("M", ",")), name("W", ","), name(",", ";", SHIFT)
    assert (azerty, dvorak, german) == (("A", ","), ",", ";")


def test_a_hebrew_keyboard_undoes_and_still_types_hebrew(platform, started):
    started.click(*BAR[:2])
    QApplication.sendEvent(started.canvas, key_event(platform, "U", "ו"))
    assert len(started.session.stroke.nodes) == 1
    QApplication.sendEvent(started.canvas, key_event(platform, ";", "ף"))
    field = started.controls.characters.letter
    assert field.hasFocus()
    QApplication.sendEvent(field, QKeyEvent(QEvent.Type.KeyPress, ord("ו"), PLAIN, 22, 32, 0, "ו"))
    assert started.session.character.letter == "ו"
    field.clearFocus()


def test_cmd_undoes_on_macos_and_its_control_key_does_not(started, monkeypatch):
    """Qt reports Cmd there as Control, and the key marked Control as Meta."""
    monkeypatch.setattr(keyboard, "sys", SimpleNamespace(platform="darwin"))
    started.click(*BAR[:2])
    for modifier, left in (Qt.KeyboardModifier.MetaModifier, 2), (CONTROL, 1):
        event = QKeyEvent(QEvent.Type.KeyPress, Qt.Key.Key_Z, modifier, 0, 6, 0)
        QApplication.sendEvent(started.canvas, event)
        assert len(started.session.stroke.nodes) == left


def test_save_and_redo_are_ours_wherever_the_focus_is(hands, tmp_path, monkeypatch):
    asked = []
    path = tmp_path / "a.strokes.json"
    monkeypatch.setattr(dialogs, "ask_where_to_save", lambda _: asked.append(1) or path)
    hands.start()
    hands.viewer.add_labels(np.zeros((9, 9), int))
    hands.push("Continue")
    hands.click(BAR[0])
    hands.viewer.layers.selection.active = hands.viewer.layers["Labels"]
    layer_list = next(v for v in hands.window.findChildren(QListView) if v.isVisible())
    width = hands.dock.settings.adaptive["pen_width"].native
    reveal(width)
    for focus in hands.canvas, layer_list, hands.controls.characters.letter, width:
        hands.session.undo()
        focus.setFocus()
        hands.press("Ctrl+Y")
        assert (len(hands.document.strokes), hands.viewer.dims.ndisplay) == (1, 2)
        focus.setFocus()
        hands.press("Ctrl+S")
        assert not hands.session.unsaved
    width.setFocus()
    width.selectAll()
    hands.press("8", "Ctrl+Shift+S")
    assert (len(asked), ns.read_document(path).settings.pen_width) == (2, 8)
    hands.push("Advanced settings")


def test_enter_in_a_number_field_does_not_end_the_stroke(started):
    started.click(BAR[0])
    field = started.dock.settings.pixel_size.native
    reveal(field)
    field.setFocus()
    field.selectAll()
    started.press("0", ",", "0", "5", "Return")
    assert (started.document.scan.pixel_size, started.session.stroke.id) == (0.05, 1)
    started.press("Return")
    assert started.session.stroke is None
    started.push("Advanced settings")


@pytest.mark.parametrize("desktop", ["de_DE", "en_US", "fr_CH"])
def test_every_number_field_takes_both_decimal_marks(started, desktop):
    fields = started.dock.findChildren(QAbstractSpinBox)
    assert len(fields) > 10
    for field in fields:
        before, usual = field.value(), field.locale()
        is_whole = isinstance(before, int) or field.decimals() == 0
        field.setLocale(QLocale(desktop))
        field.blockSignals(True)
        was_enabled = field.isEnabled()
        field.setEnabled(True)
        for text, number in ("2.5", 2.5), ("3,5", 3.5):
            field.selectAll()
            QTest.keyClicks(field, text + "\r")
            assert field.value() == (before if is_whole else number)
        field.setValue(before)
        field.setEnabled(was_enabled)
        field.blockSignals(False)
        field.setLocale(usual)


@pytest.mark.skipif(sys.platform != "linux", reason="sets glibc's default size of a stack")
def test_jobs_and_their_pools_have_large_stacks_where_the_default_is_small(qtbot):
    libc = ctypes.CDLL(None)
    libc.pthread_self.restype = ctypes.c_void_p
    usual, small = (ctypes.create_string_buffer(128) for _ in range(2))

    def stack_bytes():
        attributes, size = ctypes.create_string_buffer(128), ctypes.c_size_t()
        libc.pthread_getattr_np(ctypes.c_void_p(libc.pthread_self()), attributes)
        libc.pthread_attr_getstacksize(attributes, ctypes.byref(size))
        return size.value

    def work():
        with ThreadPoolExecutor(1) as pool:
            return stack_bytes(), pool.submit(stack_bytes).result()

    libc.pthread_getattr_default_np(usual)
    libc.pthread_attr_init(small)
    libc.pthread_attr_setstacksize(small, ctypes.c_size_t(512 * 1024))
    assert libc.pthread_setattr_default_np(small) == 0
    try:
        jobs, sizes = Jobs(Reporter()), []
        jobs.run("Measuring", work, sizes.extend)
        qtbot.waitUntil(lambda: jobs.idle)
        jobs.close()
    finally:
        libc.pthread_setattr_default_np(usual)
    assert min(sizes) >= 8 * 2**20


def test_a_node_file_opens_whole_in_any_code_page(viewer, tmp_path, monkeypatch):
    path, told = tmp_path / "nodes.csv", []
    monkeypatch.setattr(locale, "getencoding", lambda: "cp1255")
    monkeypatch.setattr(node_reader, "show_warning", told.append)
    table = "axis-0,axis-1,stroke,letter,radius,pinned\n1,2,4,א,,0\n3,4,4,א,2.5,1\n5,6,7,'=ב,,0\n"
    path.write_text(table, "utf-8")
    expected = ns.read_nodes(path)
    for encoding in "utf-8", "utf-8-sig", "utf-16", "cp1255":
        path.write_text(table, encoding)
        (layer,) = viewer.open(path, plugin="napari-stroke")
        assert characters_from_points(layer.data, layer.features) == expected
        assert len(told) == (encoding == "cp1255")
    monkeypatch.setattr(locale, "getencoding", lambda: "UTF-8")
    with pytest.raises(ns.StrokeError, match="code page"):
        node_reader.node_file_layer(path)


@pytest.mark.parametrize(
    "table",
    [
        "name,price\nsherd,3\n",
        "x,y,area\n1,2,3\n",
        "index,axis-0,axis-1,cell\n0,1,2,3\n",
        "index,shape-type,vertex-index,axis-0,axis-1,stroke\n0,path,0,1,2,1\n",
        "character,letter,length\n1,a,3\n",
        "",
    ],
)
def test_other_tables_are_left_to_other_readers(tmp_path, table):
    (tmp_path / "a.csv").write_text(table)
    assert node_reader.get_reader(str(tmp_path / "a.csv")) is None
