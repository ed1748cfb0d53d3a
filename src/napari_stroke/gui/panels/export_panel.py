"""The panel that exports the document."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from qtpy.QtGui import QShowEvent
from qtpy.QtWidgets import QCheckBox, QComboBox, QFileDialog, QSpinBox, QWidget

from napari_stroke.errors import StrokeError
from napari_stroke.fit.edge import in_shape
from napari_stroke.gui import actions
from napari_stroke.gui.controls import Button, column, plain_label, plain_tip
from napari_stroke.gui.state.opening import usual_path
from napari_stroke.gui.state.session import Session
from napari_stroke.io.document.document_file import DOCUMENT_SUFFIX, read_document
from napari_stroke.io.exports.export import OPTIONS, SUFFIXES, Kind, caveats, export
from napari_stroke.io.file_names import safe_name


class _Choice(NamedTuple):
    title: str
    kind: Kind
    about: str


_CHOICES = (
    _Choice("Facsimile", "facsimile", "Black on white, with inferred stretches in outline."),
    _Choice("Facsimile over the photograph", "overlay", "In blue, so that the ink shows through."),
    _Choice("Facsimile beside the photograph", "side-by-side", "Both at the same size."),
    _Choice("Text", "text", "The lines, with Leiden signs."),
    _Choice("EpiDoc", "epidoc", "An edition whose letters link to the photograph."),
    _Choice("PAGE XML", "page", "Lines, baselines and glyphs, for text recognition."),
    _Choice("Letter chart", "chart", "A row for each letter, a column for each inscription."),
    _Choice("Measurements", "measurements", "Length, width, slant and curvature, for Excel."),
    _Choice("Crops of each character", "crops", "Binary images and photographs, filed by letter."),
    _Choice("Label image", "labels", "Each pixel holds an id. A table gives the letters."),
    _Choice("Mask", "mask", "White on the strokes, black elsewhere."),
    _Choice("Evidence image", "evidence", "0 background, 1 seen, 2 inferred, 3 faint."),
    _Choice("Object", "object", "White on the sherd or fragment, black on the backdrop."),
    _Choice("GeoJSON", "geojson", "Outlines and skeletons, for QuPath and QGIS."),
    _Choice("Nodes", "nodes", "Your clicks, as a table that can be restored again."),
)
_FORMATS = {
    ".png": "PNG image",
    ".svg": "SVG drawing",
    ".pdf": "PDF",
    ".tif": "TIFF image",
    ".ome.tif": "OME-TIFF image",
    ".geojson": "GeoJSON",
    ".csv": "CSV table",
    ".txt": "Text",
    ".xml": "XML",
}


class ExportPanel(QWidget):
    """A choice of export, the few options that it has, and one button."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._folder: Path | None = None
        self._other_documents: list[Path] = []

        self.choice = _combo([(choice.title, choice.kind) for choice in _CHOICES], "What to export")
        self.about = plain_label()
        self.shape = _combo([("As the pen", "pen"), ("As the ink's edge", "ink")], "The shape")
        self.solid = QCheckBox("Draw inferred stretches solid")
        self.scale = QSpinBox()
        self.scale.setRange(1, 10_000)
        self.scale.setSingleStep(50)
        self.scale.setValue(100)
        self.scale.setPrefix("Size: ")
        self.scale.setSuffix(" %")
        self.scale.setToolTip(
            plain_tip("At 100 %, a facsimile as PNG has one pixel for each pixel of the scan.")
        )
        default = "In colour" if session.scan.is_rgb else "Mean of the fitted bands"
        bands = [(name, band) for band, name in enumerate(session.scan.info.band_names)]
        self.band = _combo([(default, None), *bands], "The photograph to show")
        self.by = _combo([("By character", "character"), ("By stroke", "stroke")], "Whose ids")
        self.y_up = _combo([("For QuPath", False), ("For QGIS", True)], "QGIS counts y upwards")
        self.others = Button(session, actions.OTHER_DOCUMENTS, self._choose_others)
        self.caveats = plain_label()
        self.export_button = Button(session, actions.EXPORT, self._ask_and_export)

        options = self.shape, self.band, self.by, self.y_up, self.solid, self.scale, self.others
        column(self.choice, self.about, *options, self.caveats, self.export_button, within=self)
        self.choice.currentIndexChanged.connect(self._preselect_shape)
        self.choice.currentIndexChanged.connect(self._show_options)
        self.shape.currentIndexChanged.connect(self._show_caveats)
        session.changed.connect(self._show_caveats)
        self._preselect_shape()
        self._show_options()

    @property
    def _kind(self) -> Kind:
        return _CHOICES[self.choice.currentIndex()].kind

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        self._show_caveats()

    def _preselect_shape(self) -> None:
        is_drawing = "solid" in OPTIONS.get(self._kind, ())
        self.shape.setCurrentIndex(self.shape.findData("ink" if is_drawing else "pen"))

    def _show_options(self) -> None:
        options = OPTIONS.get(self._kind, ())
        self.about.setText(_CHOICES[self.choice.currentIndex()].about)
        for name in "shape", "solid", "scale", "by", "y_up":
            getattr(self, name).setVisible(name in options)
        self.band.setVisible("band" in options and self._session.scan.band_count > 1)
        self.others.setVisible(self._kind == "chart")
        count = len(self._other_documents)
        self.others.setText(f"Other inscriptions ({count})…" if count else "Other inscriptions…")
        self._show_caveats()

    def _show_caveats(self) -> None:
        if self.isVisible():
            found = (
                []
                if self._kind in ("nodes", "object")
                else caveats(self._session.document, self.shape.currentData(), self._kind)
            )
            self.caveats.setText("\n".join(found))
            self.caveats.setVisible(bool(found))

    def _choose_others(self) -> None:
        names, _ = QFileDialog.getOpenFileNames(
            self,
            "Other inscriptions for the chart (cancel for none)",
            str(self._start_folder()),
            f"Documents (*{DOCUMENT_SUFFIX})",
        )
        # The saved copy of this document would make a second column of it.
        own = self._session.path and self._session.path.resolve()
        self._other_documents = [Path(name) for name in names if Path(name).resolve() != own]
        self._show_options()

    def _start_folder(self) -> Path:
        return self._folder or (self._session.path or usual_path(self._session)).parent

    def _ask_and_export(self) -> None:
        name = safe_name(self._session.document.scan.name)
        path = self._ask_folder(name) if self._kind == "crops" else self._ask_file(name)
        if path:
            self._folder = path.parent
            self._export(path)

    def _ask_folder(self, name: str) -> Path | None:
        chosen = QFileDialog.getExistingDirectory(
            self, "Where to make the folder of crops", str(self._start_folder())
        )
        if not chosen:
            return None
        path, count = Path(chosen, f"{name} crops"), 1
        while path.exists():
            count += 1
            path = Path(chosen, f"{name} crops {count}")
        return path

    def _ask_file(self, name: str) -> Path | None:
        allowed = SUFFIXES[self._kind]
        filters = {f"{_FORMATS[s]} (*{s})": s for s in allowed if s in _FORMATS}
        stem = name if self._kind == "geojson" else f"{name}.{self._kind}"
        suggested = self._start_folder() / (stem + allowed[0])
        chosen, chosen_filter = QFileDialog.getSaveFileName(
            self, "Export", str(suggested), ";;".join(filters)
        )
        if not chosen:
            return None
        suffix = filters.get(chosen_filter, allowed[0])
        if suffix == ".ome.tif" and not chosen.lower().endswith(suffix):
            chosen = chosen.removesuffix(".tif")  # a dialog changes only the last suffix
        if chosen.lower().endswith(allowed):
            return Path(chosen)
        path = Path(chosen + suffix)
        if path.exists():  # the dialog asked about replacing another name than this
            raise StrokeError(f"{path.name} exists. To replace it, choose it by its full name.")
        return path

    def _export(self, path: Path) -> None:
        session, kind = self._session, self._kind
        document, scan = session.document, session.scan
        others = self._other_documents if kind == "chart" else []
        values: dict[str, Any] = {
            "shape": self.shape.currentData(),
            "solid": self.solid.isChecked(),
            "scale": self.scale.value() / 100,
            "band": self.band.currentData(),
            "by": self.by.currentData(),
            "y_up": self.y_up.currentData(),
        }
        options = {name: values[name] for name in OPTIONS.get(kind, ()) if name in values}

        def work() -> None:
            own = in_shape(scan, document, options.get("shape", "pen"))
            documents = [own, *map(read_document, others)]
            export(documents, path, kind, scan=None if others else scan, **options)

        session.say(f"Exporting {path.name}…")
        # Quiet, because Cancel could not stop a file that is being written.
        session.jobs.run(
            f"Exporting {path}", work, lambda _: session.say(f"Exported {path}"), quiet=True
        )


def _combo(items: Sequence[tuple[str, object]], tip: str) -> QComboBox:
    combo = QComboBox()
    for text, value in items:
        combo.addItem(text, value)
    combo.setToolTip(plain_tip(tip))
    combo.setMaxVisibleItems(len(_CHOICES))
    # A long band name must not widen the dock.
    combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return combo
