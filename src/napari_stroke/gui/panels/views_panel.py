"""The chooser of the views that bring out faint ink, and need no strokes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from napari.layers import Image
from qtpy.QtCore import QSignalBlocker, Qt
from qtpy.QtWidgets import QCheckBox, QLabel, QPushButton, QSpinBox, QWidget

from napari_stroke.gui.canvas.band_view import (
    MIXING,
    LayerData,
    LayerWork,
    lay_over_scan,
    remove_quietly,
    view_layer_data,
)
from napari_stroke.gui.controls import chooser, column, plain_tip, row
from napari_stroke.gui.state.session import Session
from napari_stroke.ink import views
from napari_stroke.progress import stage
from napari_stroke.scan.scan import Scan

PLAIN, LOCAL, STRETCH = "Off", "Local contrast", "Decorrelation stretch"
COMPONENTS, FALSE_COLOUR = "Principal components", "False colour"
_TIPS = {
    PLAIN: "Take the view away",
    LOCAL: "Even out the ground, and darken what is darker than it",
    STRETCH: "Draw slight differences of colour far apart",
    COMPONENTS: "Step through the patterns in the bands. Ink and stains often part in the second",
    FALSE_COLOUR: "Show any three bands as red, green and blue",
}


class ViewsPanel(QWidget):
    """Lays a view over the scan. The chooser names the one that is shown, or on its way."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._layer: Image | None = None
        self._shown = PLAIN, 1  # the kind and the component in that layer
        self._is_awaited = False  # a view has been chosen, and has not come yet
        self._basis = self._present_basis()
        self._names: tuple[str, ...] = ()
        self.kind = chooser("See faint ink, without strokes. This never changes the fit")
        for index, (name, tip) in enumerate(_TIPS.items()):
            self.kind.addItem(name)
            self.kind.setItemData(index, plain_tip(tip), Qt.ItemDataRole.ToolTipRole)
        self.component = QSpinBox()
        self.colours = [chooser(f"The band to show as {c}") for c in ("red", "green", "blue")]
        self.in_view = QCheckBox("Only the region in view")
        self.in_view.setToolTip(plain_tip("Stretch for what the canvas shows, not all the object"))
        self.again = QPushButton("Update")
        self.again.setToolTip(plain_tip("Make the view again, for the region that is in view now"))
        top = row(QLabel("Faint ink:"), self.kind)
        top.layout().setStretchFactor(self.kind, 1)
        self._colour_row, self._region_row = row(*self.colours), row(self.in_view, self.again)
        self._component_row = row(QLabel("Component:"), self.component)
        column(top, self._component_row, self._colour_row, self._region_row, within=self)
        for box in self.kind, *self.colours:
            box.activated.connect(self._choose)
        for button in self.in_view, self.again:
            button.setFocusPolicy(Qt.FocusPolicy.NoFocus)
            button.clicked.connect(self._choose)
        self.component.setMinimum(1)
        self.component.valueChanged.connect(self._choose)
        session.viewer.layers.events.removed.connect(self._on_removed)
        session.jobs.changed.connect(self._on_jobs)
        session.changed.connect(self._follow_session)
        self._offer_bands()
        self._show_controls()

    def _present_basis(self) -> tuple[tuple[int, ...], object]:
        """The ticked bands and the rim."""
        document = self._session.document
        return document.settings.bands or self._session.scan.default_bands, document.rim

    def _follow_session(self) -> None:
        before, self._basis = self._basis, self._present_basis()
        if before != self._basis or self._names != self._session.scan.info.band_names:
            self._offer_bands()
            if self.kind.currentText() != PLAIN:
                self._choose()

    def _offer_bands(self) -> None:
        scan, ticked = self._session.scan, self._basis[0]
        with QSignalBlocker(self.component):
            self.component.setMaximum(len(ticked))
        self._names = scan.info.band_names
        is_in_use = self.kind.currentText() == FALSE_COLOUR
        for box, usual in zip(self.colours, views.usual_colours(scan, ticked), strict=True):
            chosen = box.currentIndex()
            box.clear()
            box.addItems(self._names)
            box.view().setMinimumWidth(box.view().sizeHintForColumn(0) + 24)
            box.setCurrentIndex(chosen if is_in_use and chosen < len(self._names) else usual)

    def _choose(self, *_: object) -> None:
        session = self._session
        self._is_awaited = self.kind.currentText() != PLAIN
        self._show_controls()
        if self._is_awaited:
            session.when_ready(self._make) if self._waits_for_object() else self._make()
            return
        if session.jobs.is_running(MIXING):
            session.jobs.run(MIXING, lambda: None, lambda _: None, quiet=True)  # cancels it
        if session.band_view in session.viewer.layers:
            remove_quietly(session.viewer, session.band_view)
            session.say("Showing the scan as it is.")
        session.band_view = self._layer = None

    def _waits_for_object(self) -> bool:
        """The search of a huge scan takes minutes, which a region in view need not wait out."""
        search = self._session.search
        return search == "quick" or (search == "slow" and not self.in_view.isChecked())

    def _make(self) -> None:
        session, kind, number = self._session, self.kind.currentText(), self.component.value()
        if kind == PLAIN:
            return
        scan, rim, bands = session.scan, session.document.rim, list(self._present_basis()[0])
        window = session.camera.window_on_view() if self.in_view.isChecked() else None
        what = f"component {number}" if kind == COMPONENTS else kind.lower()
        make: Callable[[views.Survey], Scan] = views.local_contrast
        if kind == STRETCH:
            make = views.decorrelation_stretch
        elif kind == COMPONENTS:
            make = partial(views.principal_component, number=number - 1)
        elif kind == FALSE_COLOUR:
            bands = [box.currentIndex() for box in self.colours]
            make = partial(views.false_colour, bands=bands)

        def work() -> LayerWork:
            surveyed = yield from stage(views.survey(scan, bands, rim, window), 0, 0.4)
            return (yield from stage(view_layer_data(make(surveyed), what, (0, 1)), 0.4, 1))

        def done(layer_data: LayerData) -> None:
            lay_over_scan(session, layer_data)
            self._layer, self._shown = session.band_view, (kind, number)
            if self._layer is not None:
                self._layer.events.visible.connect(self._name_what_is_shown)

        session.jobs.run(MIXING, work, done)

    def _on_jobs(self) -> None:
        """The view has come, or failed, or been cancelled."""
        is_on_its_way = self._waits_for_object() or self._session.jobs.is_running(MIXING)
        if self._is_awaited and not is_on_its_way:
            self._is_awaited = False
            self._name_what_is_shown()

    def _on_removed(self, event: Any) -> None:
        if event.value is self._layer:
            self._name_what_is_shown()

    def _name_what_is_shown(self, _event: Any = None) -> None:
        if self._is_awaited:
            return
        if self._layer not in self._session.viewer.layers:
            self._layer = None
        is_shown = self._layer is not None and self._layer.visible
        self.kind.setCurrentText(self._shown[0] if is_shown else PLAIN)
        with QSignalBlocker(self.component):
            self.component.setValue(self._shown[1])
        self._show_controls()

    def _show_controls(self) -> None:
        kind = self.kind.currentText()
        self._component_row.setVisible(kind == COMPONENTS)
        self._colour_row.setVisible(kind == FALSE_COLOUR)
        self.again.setVisible(self.in_view.isChecked() and kind != PLAIN)
