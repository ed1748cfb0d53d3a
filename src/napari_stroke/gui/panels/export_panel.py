"""The panel that exports the document."""

from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from qtpy.QtCore import QSignalBlocker
from qtpy.QtGui import QShowEvent
from qtpy.QtWidgets import QCheckBox, QFileDialog, QSpinBox, QWidget

from napari_stroke.errors import StrokeError
from napari_stroke.fit.edge import in_shape
from napari_stroke.gui import actions
from napari_stroke.gui.controls import Button, chooser, column, plain_label, plain_tip, row
from napari_stroke.gui.panels.export_preview import ExportPreview
from napari_stroke.gui.plate.style_form import StyleForm
from napari_stroke.gui.state.opening import usual_path
from napari_stroke.gui.state.session import Session
from napari_stroke.io.document.document_file import DOCUMENT_SUFFIX, read_document
from napari_stroke.io.exports.caveats import caveats
from napari_stroke.io.exports.export import export
from napari_stroke.io.exports.kinds import OPTIONS, SUFFIXES, Kind
from napari_stroke.io.exports.preview import Preview, has_preview, preview
from napari_stroke.io.file_names import safe_name
from napari_stroke.model import Document
from napari_stroke.scan.band_names import RGB_NAMES


class _Choice(NamedTuple):
    title: str
    kind: Kind
    about: str


_CHOICES = (
    _Choice("Plate", "plate", ""),
    _Choice("Facsimile alone", "facsimile", "The writing, on a page the size of the photograph."),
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
    """A choice of export, its preview, the few options that it has, and one button."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._folder: Path | None = None
        self._other_documents: list[Path] = []

        self.choice = chooser(
            "What to export", [(choice.title, choice.kind) for choice in _CHOICES]
        )
        self.about = plain_label()
        self.preview = ExportPreview(session, self._prepare_preview)
        self.plate_style = StyleForm(session)
        self.shape = chooser("The shape", [("As the pen", "pen"), ("As the ink's edge", "ink")])
        self.solid = QCheckBox("All solid", toolTip=plain_tip("Faint and inferred stretches too"))
        self.scale = QSpinBox()
        self.scale.setRange(1, 10_000)
        self.scale.setSingleStep(50)
        self.scale.setValue(100)
        self.scale.setPrefix("Size: ")
        self.scale.setSuffix(" %")
        self.scale.setToolTip(
            plain_tip("At 100 %, a facsimile as PNG has one pixel for each pixel of the scan.")
        )
        self.photograph, self.band = chooser("The image to show"), chooser("Its band to show")
        self._list_photographs()
        self.by = chooser("Whose ids", [("By character", "character"), ("By stroke", "stroke")])
        self.y_up = chooser("QGIS counts y upwards", [("For QuPath", False), ("For QGIS", True)])
        self.others = Button(session, actions.OTHER_DOCUMENTS, self._choose_others)
        self.caveats = plain_label()
        self.export_button = Button(session, actions.EXPORT, self._ask_and_export)

        options = (
            self.photograph,
            self.band,
            self.by,
            self.y_up,
            row(self.shape, self.solid),
            self.scale,
            self.others,
        )
        top = row(self.choice, self.export_button)
        top.layout().setStretch(0, 1)
        parts = top, self.about, self.caveats, self.preview, self.plate_style, *options
        layout = column(*parts, within=self).layout()
        layout.setStretchFactor(self.preview, 100)
        layout.addStretch(1)
        self._previewed = session.document
        self.choice.currentIndexChanged.connect(self._on_choice)
        self.photograph.currentIndexChanged.connect(self._list_bands)
        for box in self.shape, self.band, self.photograph:
            box.currentIndexChanged.connect(self._show_options)
        self.solid.toggled.connect(self._show_options)
        self.scale.valueChanged.connect(self._show_options)
        session.changed.connect(self._on_change)
        self._on_choice()

    @property
    def _kind(self) -> Kind:
        return _CHOICES[self.choice.currentIndex()].kind

    def showEvent(self, event: QShowEvent | None) -> None:
        super().showEvent(event)
        self._show_caveats()

    @property
    def _options(self) -> dict[str, Any]:
        """Those that this kind takes. How a plate is printed is in the document."""
        values: dict[str, Any] = {
            "shape": self.shape.currentData(),
            "solid": self.solid.isChecked(),
            "scale": self.scale.value() / 100,
            "band": self.band.currentData(),
            "photograph": self.photograph.currentData(),
            "by": self.by.currentData(),
            "y_up": self.y_up.currentData(),
        }
        if self._kind == "plate" and self._session.document.scan.pixel_size:
            del values["scale"]
        return {name: values[name] for name in OPTIONS.get(self._kind, ()) if name in values}

    def _on_choice(self) -> None:
        is_drawing = "solid" in OPTIONS.get(self._kind, ())
        self.shape.setCurrentIndex(self.shape.findData("ink" if is_drawing else "pen"))
        self._show_options()

    def _on_change(self) -> None:
        if self._session.document is not self._previewed:
            before, self._previewed = self._previewed, self._session.document
            if before.photographs is not self._previewed.photographs:
                self._list_photographs()
            self._show_options()

    def _list_photographs(self) -> None:
        document, chosen = self._session.document, self.photograph.currentData()
        with QSignalBlocker(self.photograph):
            self.photograph.clear()
            self.photograph.addItem(f"{document.scan.name} (the scan)", None)
            for name in (each.info.name for each in document.photographs):
                self.photograph.addItem(name, name)
            self.photograph.setCurrentIndex(max(self.photograph.findData(chosen), 0))
        self._list_bands()

    def _list_bands(self) -> None:
        document, index = self._session.document, self.photograph.currentIndex()
        names = (document.photographs[index - 1].info if index else document.scan).band_names
        usual = "Mean of its bands" if index else "Mean of the fitted bands"
        with QSignalBlocker(self.band):
            self.band.clear()
            self.band.addItem("In colour" if names == RGB_NAMES else usual, None)
            for band, name in enumerate(names):
                self.band.addItem(name, band)

    def _show_options(self) -> None:
        options, about = self._options, _CHOICES[self.choice.currentIndex()].about
        self.about.setText(about)
        self.about.setVisible(bool(about))
        self.plate_style.setVisible(self._kind == "plate")
        self.preview.setVisible(has_preview(self._kind))
        self.preview.refresh()
        for name in "shape", "solid", "scale", "by", "y_up":
            getattr(self, name).setVisible(name in options)
        self.band.setVisible("band" in options and self.band.count() > 2)
        self.photograph.setVisible("photograph" in options and self.photograph.count() > 1)
        self.others.setVisible(self._kind == "chart")
        count = len(self._other_documents)
        self.others.setText(f"Other inscriptions ({count})…" if count else "Other inscriptions…")
        self._show_caveats()

    def _show_caveats(self) -> None:
        if self.isVisible():
            document, shape = self._session.document, self._options.get("shape", "pen")
            found = (
                [] if self._kind in ("nodes", "object") else caveats(document, shape, self._kind)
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
        allowed = SUFFIXES[self._kind][:: -1 if self._kind == "plate" else 1]  # PDF, for print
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

    def _sources(self) -> Callable[[], tuple[list[Document], Any]]:
        """What a thread calls for the documents and the scan, as they are now."""
        document, scan = self._session.document, self._session.scan
        others = self._other_documents if self._kind == "chart" else []
        shape = self._options.get("shape", "pen")
        return lambda: (
            [in_shape(scan, document, shape), *map(read_document, others)],
            None if others else scan,
        )

    def _prepare_preview(self) -> Callable[[], Preview] | None:
        kind, options, sources = self._kind, self._options, self._sources()

        def work() -> Preview:
            documents, scan = sources()
            return preview(documents, kind, scan, **options)

        return work if has_preview(kind) else None

    def _export(self, path: Path) -> None:
        session, kind, options, sources = self._session, self._kind, self._options, self._sources()

        def work() -> None:
            documents, scan = sources()
            export(documents, path, kind, scan=scan, **options)

        session.say(f"Exporting {path.name}…")
        # Quiet, because Cancel could not stop a file that is being written.
        session.jobs.run(
            f"Exporting {path}", work, lambda _: session.say(f"Exported {path}"), quiet=True
        )
