"""The questions that stop everything until they are answered."""

from collections.abc import Sequence
from pathlib import Path

from qtpy.QtCore import Qt
from qtpy.QtWidgets import QApplication, QFileDialog, QMessageBox, QWidget

from napari_stroke.io.document.document_file import DOCUMENT_SUFFIX
from napari_stroke.io.scans.scan_file import SCAN_SUFFIXES

_SCANS = " ".join(f"*{suffix}" for suffix in SCAN_SUFFIXES)
_IMAGES = f"Images ({_SCANS});;All files (*)"
_DOCUMENTS = f"*{DOCUMENT_SUFFIX}"


def ask_what_to_open(folder: Path | None) -> list[Path]:
    """A document, a scan, or one file for each band of a scan."""
    kinds = f"Scans, documents and nodes ({_SCANS} {_DOCUMENTS} *.csv);;All files (*)"
    return _ask_files("Open a document, a scan, or all the bands of a scan", folder, kinds)


def ask_for_scan(name: str, folder: Path | None, what: str = "scan") -> list[Path]:
    title = f"The {what} '{name}' was not found. Choose its file, or all its bands"
    return _ask_files(title, folder, _IMAGES)


def ask_for_photograph(folder: Path | None) -> list[Path]:
    return _ask_files("Choose another image of this object, or all its bands", folder, _IMAGES)


def ask_where_to_save(suggestion: Path) -> Path | None:
    title = f"Save {suggestion.name}"
    while True:
        name, _ = QFileDialog.getSaveFileName(
            QApplication.activeWindow(), title, str(suggestion), "Documents (*.json)"
        )
        if not name:
            return None
        stem = name.removesuffix(".json").removesuffix(".strokes")
        suggestion = Path(stem + DOCUMENT_SUFFIX)
        # The dialog has asked about replacing only the name as it was typed.
        if suggestion == Path(name) or not suggestion.exists():
            return suggestion


def confirm(question: str) -> bool:
    buttons = QMessageBox.StandardButton
    box = QMessageBox(QApplication.activeWindow())
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(question)
    box.setStandardButtons(buttons.Yes | buttons.No)
    box.setDefaultButton(buttons.No)
    return bool(box.exec() == buttons.Yes)


def unsaved_work_box(names: Sequence[str], parent: QWidget | None) -> QMessageBox:
    """Asks whether to save the work on these scans. It answers with Save, Discard or Cancel."""
    buttons = QMessageBox.StandardButton
    box = QMessageBox(parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setWindowTitle("Unsaved work")
    listed = "".join(f"\n    {name}" for name in names)
    box.setText(f"There is unsaved work on:\n{listed}\n\nSave it?")
    box.setStandardButtons(buttons.Save | buttons.Discard | buttons.Cancel)
    box.button(buttons.Discard).setText("Don't save")
    box.setDefaultButton(buttons.Save)
    return box


def _ask_files(title: str, folder: Path | None, kinds: str) -> list[Path]:
    parent = QApplication.activeWindow()
    names, _ = QFileDialog.getOpenFileNames(parent, title, str(folder or ""), kinds)
    return [Path(name) for name in names]
