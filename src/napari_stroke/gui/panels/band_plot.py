"""A small bar plot of the bands' Potential Contrast."""

from collections.abc import Sequence
from typing import Any

from qtpy.QtCore import QRectF, Qt, Signal
from qtpy.QtGui import QColor, QPainter
from qtpy.QtWidgets import QWidget

from napari_stroke.gui.canvas.layers.layer_view import INFERRED_COLOUR, SEEN_COLOUR
from napari_stroke.gui.controls import plain_tip
from napari_stroke.ink.band_ranking import BandRank

_BAR, _BEST = QColor(SEEN_COLOUR), QColor(INFERRED_COLOUR)


class BandPlot(QWidget):
    """A bar for each band, in the scan's order, from 0 to 1. A click on one chooses that band."""

    chosen = Signal(int)

    def __init__(self) -> None:
        super().__init__()
        self.ranking: Sequence[BandRank] = ()
        self.setFixedHeight(96)
        self.setMouseTracking(True)
        self.setCursor(Qt.CursorShape.PointingHandCursor)

    def show_ranking(self, ranking: Sequence[BandRank]) -> None:
        self.ranking = ranking
        self.update()

    def paintEvent(self, event: Any) -> None:
        if not self.ranking:
            return
        painter = QPainter(self)
        painter.setPen(self.palette().windowText().color())
        metrics = painter.fontMetrics()
        line, slot = metrics.height(), self.width() / len(self.ranking)
        floor = self.height() - line
        widest = max(metrics.horizontalAdvance(_label(rank)) for rank in self.ranking)
        every = 1 + int((widest + 4) // slot)
        for rank in self.ranking:
            left, height = rank.band * slot, max(rank.contrast * (floor - line), 1)
            is_best = rank is self.ranking[0]
            bar = QRectF(left + 0.12 * slot, floor - height, 0.76 * slot, height)
            painter.fillRect(bar, _BEST if is_best else _BAR)
            if is_best or metrics.horizontalAdvance("0.00") + 4 < slot:
                self._write(painter, f"{rank.contrast:.2f}", bar.center().x(), bar.top() - line)
            if rank.band % every == 0:
                self._write(painter, _label(rank), bar.center().x(), floor)
        painter.end()

    def mouseMoveEvent(self, event: Any) -> None:
        if rank := self._rank_at(event):
            self.setToolTip(plain_tip(f"{rank.name}: {rank.contrast:.2f}. Click to show it."))

    def mousePressEvent(self, event: Any) -> None:
        if rank := self._rank_at(event):
            self.chosen.emit(rank.band)

    def _rank_at(self, event: Any) -> BandRank | None:
        band = int(event.position().x() / self.width() * len(self.ranking))
        return next((rank for rank in self.ranking if rank.band == band), None)

    def _write(self, painter: QPainter, text: str, middle: float, top: float) -> None:
        metrics = painter.fontMetrics()
        width = metrics.horizontalAdvance(text)
        left = min(max(middle - width / 2, 0), self.width() - width)
        painter.drawText(round(left), round(top + metrics.ascent()), text)


def _label(rank: BandRank) -> str:
    if rank.wavelength:
        return f"{rank.wavelength:g}"
    return rank.name if len(rank.name) <= 5 else str(rank.band + 1)
