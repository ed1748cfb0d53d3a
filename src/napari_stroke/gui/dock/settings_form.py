"""The advanced settings, as a magicgui form."""

from dataclasses import replace
from typing import Any

from magicgui.widgets import ComboBox, Container, FloatSpinBox
from qtpy.QtCore import QObject
from qtpy.QtWidgets import QLabel

from napari_stroke.errors import StrokeError
from napari_stroke.gui.state.editor import Editor
from napari_stroke.gui.state.workspace import Workspace
from napari_stroke.limits import MAX_RADIUS
from napari_stroke.model import PaperSettings, Settings


def _number(
    label: str, tip: str, high: float, step: float, *, low: float = 0, decimals: int = 1
) -> FloatSpinBox:
    field = FloatSpinBox(label=label, tooltip=tip, value=low, min=low, max=high, step=step)
    field.native.setDecimals(decimals)
    return field


def _unless(unset: str, unit: str, field: FloatSpinBox) -> FloatSpinBox:
    """`field` with a unit, and with 0 reading as `unset`."""
    field.native.setSpecialValueText(unset)
    field.native.setSuffix(f" {unit}")
    return field


class SettingsForm(QObject):
    """Edits the current document's settings or, before Start, those that it will begin with."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.settings = Settings()
        self._pixel_size: float | None = None
        self._showing = False
        self.method = ComboBox(
            label="Method",
            choices=[("adaptive", "adaptive"), ("Sober and Levin's paper", "paper")],
            tooltip="The adaptive method needs no tuning",
        )
        width = _number("Pen width", "The usual width of a stroke", 2 * MAX_RADIUS, 1)
        size = _number("Character size", "Rescales the constants, which suit 350 px", 5000, 10)
        tip = "Above 1 is smoother; below 1 keeps closer to the ink"
        self.adaptive = {
            "pen_width": _unless("measured", "px", width),
            "smoothness": _number("Smoothness", tip, 100, 0.25, low=0.01, decimals=2),
        }
        self.paper: dict[str, Any] = {
            "character_size": _unless("measured", "px", size),
            "c1": _number("Darkness (c1)", "The weight of the greys under the stroke", 1e9, 0.5),
            "c2": _number("Width (c2)", "The weight that favours a wide stroke", 1e9, 100),
            "c3": _number("Straightness (c3)", "The weight against curvature", 1e9, 10),
            "min_radius": _number("Least radius", "In pixels", MAX_RADIUS, 1, low=0.1),
            "max_radius": _number("Greatest radius", "In pixels", MAX_RADIUS, 1, low=0.1),
            "iterations": _number("Iterations", "Steps of the descent", 1000, 1, decimals=0),
        }
        side = _number("Pixel size", "For scale bars and measurements", 1000, 0.005, decimals=5)
        self.pixel_size = _unless("unknown", "mm", side)
        self.label_by = ComboBox(
            label="Label by", choices=["character", "stroke"], tooltip="What the Labels layer holds"
        )
        fitting = [self.method, *self.adaptive.values(), *self.paper.values()]
        self.form = Container(widgets=[*fitting, self.pixel_size, self.label_by])
        self.form.margins = (0, 4, 0, 0)
        self.form.native.layout().setSpacing(2)
        for label in self.form.native.findChildren(QLabel):
            label.setFixedWidth(label.fontMetrics().horizontalAdvance("Straightness (c3) "))
        for field in fitting:
            field.changed.connect(self._on_fitting)
        self.pixel_size.changed.connect(self._on_pixel_size)
        self.label_by.changed.connect(self._on_label_by)
        self.show(self.settings, None)

    def follow(self) -> None:
        """Show the current document's settings."""
        editor = self._workspace.current
        self.pixel_size.enabled = self.label_by.enabled = editor is not None
        if editor:
            document = editor.session.document
            self.label_by.value = editor.session.label_by
            if (document.settings, document.scan.pixel_size) != (self.settings, self._pixel_size):
                self.show(document.settings, document.scan.pixel_size)

    def show(self, settings: Settings, pixel_size: float | None) -> None:
        self.settings, self._pixel_size, self._showing = settings, pixel_size, True
        self.method.value = settings.method
        self.pixel_size.value = min(pixel_size or 0, self.pixel_size.max)
        for method, fields, values in (
            ("adaptive", self.adaptive, settings),
            ("paper", self.paper, settings.paper),
        ):
            for name, field in fields.items():
                field.value = getattr(values, name) or 0
                field.visible = method == settings.method
        self._showing = False

    def _on_fitting(self) -> None:
        if self._showing:
            return
        try:
            paper = {name: field.value for name, field in self.paper.items()}
            paper["iterations"] = round(paper["iterations"])
            size, width = paper.pop("character_size"), self.adaptive["pen_width"].value
            settings = replace(
                self.settings,
                method=self.method.value,
                pen_width=width or None,
                smoothness=self.adaptive["smoothness"].value,
                paper=PaperSettings(character_size=size or None, **paper),
            )
        except StrokeError as error:
            self._workspace.report(error)
            settings = self.settings
        self.show(settings, self._pixel_size)
        if editor := self._workspace.current:
            self._commit(editor, "Change settings", settings=settings)

    def _on_pixel_size(self, size: float) -> None:
        if not self._showing and (editor := self._workspace.current):
            scan = replace(editor.session.document.scan, pixel_size=size or None)
            self._commit(editor, "Set pixel size", scan=scan)

    def _on_label_by(self, by: Any) -> None:
        if editor := self._workspace.current:
            editor.session.label_by = by
            editor.overlays.redraw()

    @staticmethod
    def _commit(editor: Editor, label: str, **changes: Any) -> None:
        editor.session.commit(replace(editor.session.document, **changes), label, gesture=label)
