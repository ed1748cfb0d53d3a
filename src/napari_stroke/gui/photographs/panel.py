"""The controls for the other photographs, at the top of the Bands tab."""

from qtpy.QtWidgets import QWidget

from napari_stroke.gui import actions
from napari_stroke.gui.controls import Button, chooser, column, plain_label, row
from napari_stroke.gui.photographs.commands import Registrar
from napari_stroke.gui.state.editor import Editor


class PhotographsPanel(QWidget):
    """Until there is a photograph, it is only the two ways to add one."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, session, album = editor, editor.session, editor.album
        self.registrar = registrar = Registrar(session, album)
        self.on_view = chooser("Which image lies under the strokes")
        self.band = chooser("Which of its bands to show")
        self.verdict, self.notice = plain_label(), plain_label()
        self._flipping = row(self.on_view, Button(session, actions.FLIP, album.flip))
        self._flipping.layout().setStretch(0, 1)
        self._mending = row(
            Button(session, actions.REFINE_PHOTOGRAPH, registrar.register_again),
            Button(session, actions.REMOVE_PHOTOGRAPH, registrar.remove),
        )
        register = Button(session, actions.REGISTER_BANDS, editor.band_register.register)
        self._registering = column(self.notice, register)
        adding = row(
            Button(session, actions.ADD_PHOTOGRAPH, registrar.ask_and_add),
            Button(session, actions.PLACE_PHOTOGRAPH, registrar.place),
        )
        parts = self._flipping, self.band, self.verdict, self._mending
        column(self._registering, adding, *parts, within=self)
        self.on_view.activated.connect(lambda row: album.show(row - 1 if row else None))
        self.band.activated.connect(lambda row: album.show_band(row - 1 if row else None))
        for source in album, registrar, editor.band_register:
            source.changed.connect(self._update)
        self._update()

    def _update(self) -> None:
        album, document = self._editor.album, self._editor.session.document
        photograph, refused = album.photograph, self.registrar.refused
        self.on_view.clear()
        self.on_view.addItem(f"{document.scan.name} (the scan)")
        self.on_view.addItems([each.info.name for each in document.photographs])
        self.on_view.setCurrentIndex(0 if album.on_view is None else album.on_view + 1)
        self._flipping.setVisible(bool(document.photographs))
        names = photograph.info.band_names if photograph else ()
        self.band.clear()
        self.band.addItems(["All its bands", *names])
        self.band.setCurrentIndex(0 if album.band is None else album.band + 1)
        self.band.setVisible(len(names) > 1)
        verdict = photograph.registration.verdict if photograph else ""
        verdict = "Its file cannot be opened, so the scan is shown." if album.is_lost else verdict
        self.verdict.setText(f"'{refused.name}' is not added yet." if refused else verdict)
        self.verdict.setVisible(bool(self.verdict.text()))
        self._mending.setVisible(photograph is not None)
        self.notice.setText(self._editor.band_register.notice)
        self._registering.setVisible(bool(self.notice.text()))
