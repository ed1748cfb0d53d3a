"""The panel that ranks the other characters by their likeness to the selected one."""

import shapely
from qtpy.QtCore import QPointF, QSize, Qt
from qtpy.QtGui import QColor, QIcon, QPainter, QPainterPath, QPixmap, QPolygonF
from qtpy.QtWidgets import QListWidget, QListWidgetItem, QWidget

from napari_stroke.gui import actions
from napari_stroke.gui.controls import Button, column, plain_label
from napari_stroke.gui.state import commands
from napari_stroke.gui.state.session import Session
from napari_stroke.model import Character, Document
from napari_stroke.render.distance import most_similar
from napari_stroke.render.outlines import outline
from napari_stroke.render.upright import upright_character

_ICON = 32  # px on the screen
_ID = Qt.ItemDataRole.UserRole


class SimilarPanel(QWidget):
    """A button, and the ranking that it makes. Choosing a row goes to that character."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._ranked = session.document
        self.heading = plain_label("Select a character, and find those of a similar shape.")
        self.ranking = QListWidget()
        self.ranking.setIconSize(QSize(_ICON, _ICON))
        self.ranking.setUniformItemSizes(True)
        self.ranking.setFixedHeight(5 * (_ICON + 4))
        self.ranking.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.ranking.setFocusPolicy(Qt.FocusPolicy.NoFocus)  # keys belong to the canvas
        self.ranking.itemClicked.connect(self._go_to)
        if scroll_bar := self.ranking.verticalScrollBar():
            scroll_bar.valueChanged.connect(self._draw_icons)
        self.ranking.hide()
        find = Button(session, actions.FIND_SIMILAR, self._find)
        column(find, self.heading, self.ranking, within=self)

    def _find(self) -> None:
        document, chosen = self._session.document, commands.selected_character(self._session)
        self._session.jobs.run(
            "Finding similar characters",
            lambda: most_similar(document, chosen.id),
            lambda ranking: self._show(document, chosen, ranking),
        )

    def _show(self, document: Document, chosen: Character, ranked: list[tuple[int, float]]) -> None:
        self._ranked = document
        self.ranking.clear()
        for character_id, distance in ranked:
            item = QListWidgetItem(f"{distance:.2f}   {_name(document.character(character_id))}")
            item.setData(_ID, character_id)
            item.setSizeHint(QSize(_ICON, _ICON + 4))
            self.ranking.addItem(item)
        self.heading.setText(f"Distance from {_name(chosen)}, where 0 is the same shape:")
        self.ranking.show()
        self.ranking.scrollToTop()
        self._draw_icons()
        # The key also works while this panel is folded away.
        nearest = ", ".join(_name(document.character(id_)) for id_, _ in ranked[:3])
        self._session.say(f"Most like {_name(chosen)}: {nearest}.")

    def _draw_icons(self, top: int = 0) -> None:
        """Draw those of the rows on view, since a document may have thousands."""
        for row in range(top, top + 10):
            item = self.ranking.item(row)
            if item and item.icon().isNull():
                character = self._ranked.character(item.data(_ID))
                item.setIcon(_icon(upright_character(character, self._ranked.scan)))

    def _go_to(self, item: QListWidgetItem) -> None:
        if any(character.id == item.data(_ID) for character in self._session.document.characters):
            commands.go_to(self._session, item.data(_ID))
        else:
            self._session.say("That character has been deleted. Find similar ones again.")


def _name(character: Character) -> str:
    # Isolated, or a right-to-left letter would change places with the numbers round it.
    letter = " ".join(character.letter.split())[:20]
    return f"no. {character.id}" + (f" (\u2068{letter}\u2069)" if letter else "")


def _icon(character: Character) -> QIcon:
    area = shapely.union_all([outline(fit.spline) for fit in character.fits])
    path = QPainterPath()
    for ring in shapely.get_rings(shapely.get_parts(area)):
        path.addPolygon(QPolygonF([QPointF(x, y) for y, x in ring.coords]))
    box = path.boundingRect()
    side = 2 * _ICON  # for screens of double density
    widest_pen = 2 * max(fit.spline.control[:, 2].max() for fit in character.fits)
    scale = 0.88 * side / max(box.width(), box.height(), 3 * widest_pen)  # a dot stays a dot
    pixmap = QPixmap(side, side)
    pixmap.fill(QColor("white"))
    painter = QPainter(pixmap)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.translate(side / 2, side / 2)
    painter.scale(scale, scale)
    painter.translate(-box.center())
    painter.fillPath(path, QColor("black"))
    painter.end()
    return QIcon(pixmap)
