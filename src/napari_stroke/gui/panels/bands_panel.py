"""The panel that ranks a scan's bands, mixes them and chooses those to fit."""

from collections.abc import Callable
from functools import partial
from typing import Any

from qtpy.QtCore import QSignalBlocker, Qt
from qtpy.QtWidgets import QListWidget, QListWidgetItem, QWidget

from napari_stroke.gui import actions
from napari_stroke.gui.canvas.band_view import MIXING, LayerWork, lay_over_scan, view_layer_data
from napari_stroke.gui.canvas.scan_display import contrast_limits
from napari_stroke.gui.canvas.scan_layers import show_band
from napari_stroke.gui.controls import Button, column, plain_label, plain_tip, row
from napari_stroke.gui.panels.band_plot import BandPlot
from napari_stroke.gui.panels.views_panel import ViewsPanel
from napari_stroke.gui.state.session import Session
from napari_stroke.ink.band_ranking import BandRank, enhanced, rank_bands, sample_ink, single_band
from napari_stroke.model import edits
from napari_stroke.model.photographs.edits import share_covered
from napari_stroke.scan.scan import Scan

_ENHANCED_LIMITS = (-0.4, 1.5)  # ink is 0 and ground 1
_ROWS_SHOWN = 8
_NEARLY_ALL = 0.97


class BandsPanel(QWidget):
    """Ranks the bands by the strokes so far, shows the best or their mix, and restricts the fit."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.plot = BandPlot()
        self.views = ViewsPanel(session)
        self.notes, self.caption = plain_label(), plain_label()
        self.choices = _band_list()
        self._tools = column(
            row(
                Button(session, actions.RANK_BANDS, lambda: self._rank_then(lambda best: None)),
                Button(session, actions.GO_TO_BEST, lambda: self._rank_then(self.go_to)),
                Button(session, actions.ENHANCE, self.enhance),
            ),
            plain_label("Fit new strokes on these bands:"),
            self.choices,
        )
        column(self.notes, self.views, self.caption, self.plot, self._tools, within=self)
        self._list_bands()
        self.plot.chosen.connect(self.go_to)
        self.choices.itemChanged.connect(self._restrict)
        self._slider = session.viewer.dims.point[:-2]
        session.viewer.dims.events.point.connect(self._follow_slider)
        session.changed.connect(self._show_choice)
        self._show_choice()

    def go_to(self, band: int) -> None:
        """Show one band. That does not change which are fitted."""
        session, scan = self._session, self._session.scan
        name = scan.info.band_names[band]
        own = session.own_scan
        if band < own.band_count and show_band(session.viewer, session.image_layers, own, band):
            if session.band_view is not None:
                session.band_view.visible = False
            session.say(f"Showing {name}.")
        else:  # one colour of a photograph
            self._show_view(lambda: _one_band(scan, band))

    def enhance(self) -> None:
        scan, document = self._session.scan, self._session.document

        def mix() -> LayerWork:
            mixed = enhanced(scan, sample_ink(scan, document), document.settings.bands)
            return view_layer_data(mixed, "enhanced", _ENHANCED_LIMITS)

        self._show_view(mix)

    def _rank_then(self, use_best: Callable[[int], None]) -> None:
        scan, document = self._session.scan, self._session.document

        def done(ranking: list[BandRank]) -> None:
            if scan.band_count != self._session.scan.band_count:
                return
            self.plot.show_ranking(ranking)
            self.plot.show()
            self.caption.setText(f"Potential Contrast is highest in {_shortened(ranking[0].name)}.")
            use_best(ranking[0].band)

        self._session.jobs.run(
            "Ranking bands", lambda: rank_bands(scan, sample_ink(scan, document)), done
        )

    def _show_view(self, work: Callable[[], LayerWork]) -> None:
        self._session.jobs.run(MIXING, work, partial(lay_over_scan, self._session))

    def _follow_slider(self, _event: Any) -> None:
        """Uncover the scan when the user moves to another band."""
        before, self._slider = self._slider, self._session.viewer.dims.point[:-2]
        if self._session.band_view is not None and before != self._slider:
            self._session.band_view.visible = False

    def _list_bands(self) -> None:
        """Start afresh on the session's scan, which gains and loses bands with its photographs."""
        scan = self._scan = self._session.scan
        choices = self.choices
        with QSignalBlocker(choices):
            choices.clear()
            for name in scan.info.band_names:
                QListWidgetItem(name, choices).setToolTip(plain_tip(name))
        choices.setFixedHeight(choices.sizeHintForRow(0) * min(choices.count(), _ROWS_SHOWN) + 8)
        self.notes.setText("\n".join(scan.notes))
        self.notes.setVisible(bool(scan.notes))
        self.plot.hide()
        self._tools.setVisible(scan.band_count > 1)
        if scan.band_count > 1:
            self.caption.setText("Restore a stroke or two, then rank the bands.")
        else:
            self.caption.setText("This scan has only one band.")

    def _items(self) -> list[QListWidgetItem]:
        return [item for band in range(self.choices.count()) if (item := self.choices.item(band))]

    def _show_choice(self) -> None:
        if self._scan is not self._session.scan:
            self._list_bands()
        bands = self._session.document.settings.bands or self._session.scan.default_bands
        with QSignalBlocker(self.choices):
            for band, item in enumerate(self._items()):
                is_fitted = band in bands
                item.setCheckState(Qt.CheckState.Checked if is_fitted else Qt.CheckState.Unchecked)

    def _restrict(self) -> None:
        session = self._session
        ticks = [item.checkState() == Qt.CheckState.Checked for item in self._items()]
        if not any(ticks):
            session.say("The fit needs at least one band. Tick another first.", problem=True)
            self._show_choice()
            return
        ticked = tuple(band for band, tick in enumerate(ticks) if tick)
        bands = None if ticked == session.scan.default_bands else ticked
        session.commit(edits.set_settings(session.document, bands=bands), "Choose bands")
        if (share := share_covered(session.document)) < _NEARLY_ALL:
            session.say(
                f"These bands cover {share:.0%} of the object, and no ink is seen on the rest. "
                "Tick one of the scan's too.",
                problem=True,
            )


def _band_list() -> QListWidget:
    choices = QListWidget()
    choices.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    choices.setSelectionMode(QListWidget.SelectionMode.NoSelection)
    choices.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    choices.setTextElideMode(Qt.TextElideMode.ElideLeft)  # file names differ at their ends
    return choices


def _one_band(scan: Scan, band: int) -> LayerWork:
    view = single_band(scan, band)
    return view_layer_data(view, scan.info.band_names[band], contrast_limits(view, [0]))


def _shortened(name: str) -> str:
    """`name`, short enough not to widen the panel."""
    return name if len(name) <= 28 else "…" + name[-27:]
