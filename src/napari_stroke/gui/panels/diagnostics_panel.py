"""How the fit of the stroke in hand went: its energy terms, its radius and each iteration."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from napari.utils.theme import get_theme
from qtpy.QtCore import QSignalBlocker, Qt
from qtpy.QtWidgets import QSlider, QWidget

from napari_stroke.fit import FitHistory, fit_history
from napari_stroke.gui.canvas.layers.layer_view import INFERRED_COLOUR, SEEN_COLOUR
from napari_stroke.gui.controls import column, plain_label
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Fit, Stroke

_COLOURS = (SEEN_COLOUR, INFERRED_COLOUR, "#009e73", "#cc79a7", "#999999")
_DASHES = ("-", "--", "-.", ":", "-")


class DiagnosticsPanel(QWidget):
    """Fits the stroke once more, aside, while it is on view. The document is never changed."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._stroke: Stroke | None = None
        self.steps: FitHistory | None = None
        self.figure: Any = None
        self._caption = plain_label()
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.slider.valueChanged.connect(self._show_iteration)
        column(self._caption, self.slider, within=self)
        session.changed.connect(self._update)
        session.viewer.events.theme.connect(self._plot)

    def showEvent(self, _event: Any) -> None:
        if self.figure is None:
            from matplotlib.backends.backend_qtagg import FigureCanvasQTAgg
            from matplotlib.figure import Figure

            self.figure = Figure(figsize=(3, 2), layout="constrained")
            canvas = FigureCanvasQTAgg(self.figure)
            canvas.setFixedHeight(200)
            self.layout().addWidget(canvas)
        self._update()

    def hideEvent(self, _event: Any) -> None:
        self.slider.setValue(self.slider.maximum())

    def _update(self) -> None:
        session, stroke = self._session, self._session.stroke
        if not self.isVisible() or (stroke and stroke is self._stroke):
            return
        self._stroke, self.steps = stroke, None
        self.slider.setEnabled(False)
        self._caption.setText("Fitting…" if stroke else "Click a stroke to see how it was fitted.")
        if stroke is None:
            self._plot()
        elif stroke.fit:
            scan, document = session.scan, replace(session.document, settings=stroke.fit.settings)
            session.jobs.run(
                "Diagnostics",
                lambda: fit_history(scan, document, stroke.id),
                partial(self._receive, stroke),
                quiet=True,
            )

    def _receive(self, stroke: Stroke, steps: FitHistory) -> None:
        if stroke is self._stroke:
            self.steps = steps
            with QSignalBlocker(self.slider):
                self.slider.setRange(0, len(steps.splines) - 1)
                self.slider.setValue(self.slider.maximum())
            self.slider.setEnabled(True)
            self._show_iteration(self.slider.value())

    def _show_iteration(self, number: int) -> None:
        if self.steps and self._stroke:
            last = self.slider.maximum()
            self._caption.setText(f"Iteration {number} of {last}")
            earlier = replace(self._stroke, fit=Fit(self.steps.splines[number]))
            self._session.previewed.emit(earlier if number < last else None)
            self._plot()

    def _plot(self, _event: Any = None) -> None:
        if self.figure is None:
            return
        theme = get_theme(self._session.viewer.theme)
        ground, ink = theme.background.as_hex(), theme.text.as_hex()
        self.figure.clear()
        self.figure.set_facecolor(ground)
        if self.steps and self._stroke and (fit := self._stroke.fit):
            number = self.slider.value()
            energy, radius = self.figure.subplots(2)
            energy.set_prop_cycle(color=_COLOURS, linestyle=_DASHES)
            for name, values in self.steps.energies.items():
                energy.plot(values, label=name, linewidth=1.2)
            energy.locator_params("x", integer=True)
            energy.axvline(number, color=ink, linewidth=0.6)
            energy.legend(fontsize=7, frameon=False, labelcolor=ink, loc=(1.02, 0))
            spline = self.steps.splines[number] if number < self.slider.maximum() else fit.spline
            t = np.linspace(0, spline.spans, 200)
            radius.plot(spline.length_to(t), spline.radius(t), color=SEEN_COLOUR)
            radius.set_ylim(0, 1.2 * max(spline.radius(t).max(), 1))
            for stretch in fit.inferred if spline is fit.spline else ():
                radius.axvspan(*spline.length_to(stretch), color=INFERRED_COLOUR, alpha=0.4)
            for axes, x, y in (
                (energy, "iteration", "energy"),
                (radius, "length (px)", "radius (px)"),
            ):
                axes.set_facecolor(ground)
                axes.set_xlabel(x, color=ink, fontsize=7, labelpad=0)
                axes.set_ylabel(y, color=ink, fontsize=7)
                axes.tick_params(colors=ink, labelsize=7, length=2, pad=1)
                axes.spines[["top", "right"]].set_visible(False)
                axes.spines[:].set_color(ink)
        self.figure.canvas.draw()
