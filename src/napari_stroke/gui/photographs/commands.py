"""Adding, registering, placing, finding and removing photographs."""

from collections.abc import Generator, Sequence
from dataclasses import replace
from pathlib import Path

from qtpy.QtCore import QObject, Signal

from napari_stroke.alignment.bands import out_of_register
from napari_stroke.alignment.registration import UnrecognisedError, register
from napari_stroke.errors import StrokeError
from napari_stroke.gui import dialogs
from napari_stroke.gui.canvas.band_view import LayerData
from napari_stroke.gui.photographs.album import Album
from napari_stroke.gui.photographs.pictures import as_it_is
from napari_stroke.gui.photographs.placing import PlacingTool
from napari_stroke.gui.state.session import Session
from napari_stroke.io.document.photographs import open_photograph
from napari_stroke.io.document.scan_reference import has_changed
from napari_stroke.io.scans.scan_file import read_scan
from napari_stroke.model import Document, ScanInfo
from napari_stroke.model.photographs import Photograph, Registration, edits
from napari_stroke.progress import stage
from napari_stroke.scan.scan import Scan

PLACING = "Place by points…"


def needs_photographs(session: Session) -> None:
    if not session.document.photographs:
        raise StrokeError("There is no other photograph. Add one in the Bands tab.")


class Registrar(QObject):
    """Does each in the background, as one undo step.

    Attributes
    ----------
    refused : ScanInfo or None
        The image that was last not recognised, which the user may want to place by points.
    """

    changed = Signal()

    def __init__(self, session: Session, album: Album) -> None:
        super().__init__()
        self._session, self._album = session, album
        self.refused: ScanInfo | None = None
        album.missed.connect(self._ask_where)
        album.changed.connect(self._forget_refused)

    def ask_and_add(self) -> None:
        if paths := self._ask():
            self.add(paths)

    def add(self, paths: Sequence[Path]) -> None:
        session, document = self._session, self._session.document
        scan = session.own_scan

        def work() -> Generator[float, None, tuple[Scan, Registration | None, str | None]]:
            image = read_scan(paths)
            edits.check_addable(document, image.info)
            astray = yield from stage(out_of_register(image, Document(image.info)), 0, 0.1)
            if astray and len(paths) > 1:
                raise StrokeError(f"{astray} Add these files one at a time.")
            try:
                return image, (yield from stage(register(scan, document, image), 0.1, 1)), astray
            except UnrecognisedError:
                return image, None, astray

        def done(result: tuple[Scan, Registration | None, str | None]) -> None:
            image, registration, astray = result
            if registration is None:
                self._album.show(None)
                self.refused = image.info
                self.changed.emit()
                session.say(
                    f"'{image.info.name}' was not recognised as the same object. If it does show "
                    f"it, as an old drawing may, press {PLACING}",
                    problem=True,
                )
                return
            with session.reporting():
                added = edits.add_photograph(session.document, Photograph(image.info, registration))
                session.commit(added, "Add a photograph")
                self._album.show(len(added.photographs) - 1)
                last = f"{astray} Leave those unticked." if astray else "F flips to the scan."
                session.say(
                    " ".join([registration.verdict, last, *image.notes]), problem=bool(astray)
                )

        session.jobs.run(f"Registering {paths[0].name[-20:]}", work, done)

    def register_again(self) -> None:
        """From where the photograph lies, which clicked pairs may have brought near enough."""
        session, document, old = self._session, self._session.document, self._chosen()
        scan = session.own_scan

        def done(registration: Registration) -> None:
            refined = edits.change_photograph(session.document, old, registration=registration)
            session.commit(refined, "Refine")
            session.say(registration.verdict)

        def stopped(error: Exception | None) -> None:
            if isinstance(error, UnrecognisedError):
                session.say("The two are too unlike to refine. It lies as before.", problem=True)
            elif error:
                session.report(error)

        session.jobs.run(
            "Refining",
            lambda: register(scan, document, open_photograph(old.info), old.registration.warp),
            done,
            stopped=stopped,
        )

    def place(self) -> None:
        """Place the image that was refused, or the photograph on view, or else one to be chosen."""
        session, document, on_view = self._session, self._session.document, self._album.photograph
        if isinstance(session.tool, PlacingTool):
            session.use(None)
            return
        known = self.refused or (on_view and on_view.info)
        if not (paths := [] if known else self._ask()) and not known:
            return

        def work() -> Generator[float, None, tuple[ScanInfo, LayerData]]:
            image = open_photograph(known) if known else read_scan(paths)
            if edits.index_of(document, info := known or image.info) is None:
                edits.check_addable(document, info)
            return info, (yield from as_it_is(image))

        def done(result: tuple[ScanInfo, LayerData]) -> None:
            tool = PlacingTool(session, self._album, *result)
            tool.name = PLACING
            session.use(tool)

        session.jobs.run("Opening the image", work, done)

    def remove(self) -> None:
        document, photograph = self._session.document, self._chosen()
        index = document.photographs.index(photograph)
        self._session.commit(edits.remove_photograph(document, index), "Remove the photograph")
        self._session.say(f"Removed '{photograph.info.name}'. Its file is untouched.")

    def _chosen(self) -> Photograph:
        if self._album.photograph is None:
            raise StrokeError("The scan is on view. Flip to the photograph first.")
        return self._album.photograph

    def _ask(self) -> list[Path]:
        return dialogs.ask_for_photograph(self._folder())

    def _folder(self) -> Path | None:
        files = [self._session.path, *self._session.document.scan.paths]
        return next((Path(file).parent for file in files if file), None)

    def _ask_where(self, index: int) -> None:
        session, old = self._session, self._session.document.photographs[index]
        if not (paths := dialogs.ask_for_scan(old.info.name, self._folder(), "photograph")):
            return

        def done(image: Scan) -> None:
            if has_changed(Document(old.info), image):
                message = f"That is not the file that was added as '{old.info.name}'."
                session.say(f"{message} To use it, add it as a photograph.", problem=True)
                return
            info = replace(old.info, paths=image.info.paths)
            found = edits.change_photograph(session.document, old, info=info)
            session.commit(found, "Find the photograph")
            self._album.show(self._album.on_view)  # it may be back at its old place

        session.jobs.run("Opening the image", lambda: read_scan(paths), done)

    def _forget_refused(self) -> None:
        if self.refused:
            self.refused = None
            self.changed.emit()
