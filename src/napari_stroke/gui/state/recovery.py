"""Autosave, and finding what a crash or an unsaved close left behind.

Unsaved work goes to a folder of its own in the user's data folder, never over their file. A lock
file tells the work of a running program from work that was abandoned.

Writing thousands of strokes would hold up the next click. So the folder has a whole document,
``whole-N``, and beside it ``changes-N`` with only the characters changed or added since.
"""

import os
import secrets
import shutil
import threading
import time
from contextlib import suppress
from dataclasses import replace
from datetime import datetime
from itertools import count, zip_longest
from pathlib import Path
from typing import NamedTuple

import platformdirs
from qtpy.QtCore import QLockFile, QObject, QTimer

from napari_stroke.errors import StrokeError
from napari_stroke.gui.state.session import Session
from napari_stroke.io.atomic import atomic_write
from napari_stroke.io.document.document_file import DOCUMENT_SUFFIX, read_document, write_document
from napari_stroke.model import Document

PAUSE = 1.0  # s without an edit, after which the work is written
LONGEST_WAIT = 5.0  # s, when the edits never pause
_MOST_CHANGES = 50  # characters, past which the whole document is written again
_NAME, _PATH, _LOCK = "name.txt", "path.txt", "lock"


def recovery_folder() -> Path:
    return platformdirs.user_data_path("napari-stroke", appauthor=False) / "recovery"


class Abandoned(NamedTuple):
    """Unsaved work that no running program holds."""

    folder: Path
    name: str  # the scan's
    path: Path | None  # where the user last saved it
    time: datetime

    def read(self) -> Document:
        *_, file = sorted(self.folder.glob("whole-*"))
        whole, changes_file = read_document(file), _changes_to(file)
        if not changes_file.exists():
            return whole
        changes = read_document(changes_file)
        characters = {c.id: c for c in (*whole.characters, *changes.characters)}
        return replace(changes, characters=tuple(characters.values()))

    def discard(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def abandoned_work() -> list[Abandoned]:
    """The newest comes first."""
    found = []
    for folder in {file.parent for file in recovery_folder().glob("*/whole-*")}:
        lock = _lock(folder)
        if lock.tryLock(0):
            lock.unlock()
            with suppress(OSError, ValueError):  # another window has just taken it
                path, name = _read_note(folder / _PATH), _read_note(folder / _NAME)
                written = max(file.stat().st_mtime for file in folder.glob("*.json"))
                when = datetime.fromtimestamp(written)
                found.append(Abandoned(folder, name, Path(path) if path else None, when))
    return sorted(found, key=lambda work: work.time, reverse=True)


class Autosave(QObject):
    """Keeps a copy of a session's unsaved work, written in the background."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._folder = recovery_folder() / f"{os.getpid()}-{secrets.token_hex(4)}"
        self._lock = _lock(self._folder)
        self._writing = threading.Lock()
        self._seen = session.document
        self._written: Document | None = None
        self._whole: tuple[Path, Document] | None = None
        self._saved: tuple[bytes, Document] | None = None
        self._numbers = count(1)
        self._deadline = 0.0
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._start)
        session.changed.connect(self._on_change)
        session.saved.connect(self._discard)

    def adopt(self, work: Abandoned) -> None:
        """Drop the old copy of recovered work, once a new one is safely written."""
        self._write()
        work.discard()

    def close(self) -> None:
        """Write what is unsaved, and leave it to be recovered."""
        self._timer.stop()
        self._session.changed.disconnect(self._on_change)
        try:
            self._write()
        finally:
            self._lock.unlock()

    def _on_change(self) -> None:
        if self._session.unsaved and self._session.document is not self._seen:
            self._seen = self._session.document
            if not self._timer.isActive():
                self._deadline = time.monotonic() + LONGEST_WAIT
            self._timer.start(round(1000 * max(0, min(PAUSE, self._deadline - time.monotonic()))))

    def _start(self) -> None:
        self._session.jobs.run("Autosave", self._write, lambda _: None, quiet=True)

    def _write(self) -> None:
        with self._writing:
            session = self._session
            document = session.document  # read in turn, so that a late write is never an old one
            if not session.unsaved or document is self._written:
                return
            if not document.characters and self._written is None:  # nothing to lose yet
                return
            try:
                self._store(document)
            except StrokeError as error:
                raise StrokeError(f"Autosave failed, so press Save soon. {error}") from error
            self._written = document

    def _store(self, document: Document) -> None:
        if self._whole and self._whole[0].exists():
            file, before = self._whole
            pairs = zip_longest(document.characters, before.characters)
            changes = [(new, old) for new, old in pairs if new is not old]
            is_in_order = all(new and (old is None or new.id == old.id) for new, old in changes)
            if is_in_order and len(changes) <= _MOST_CHANGES:
                changed = replace(document, characters=tuple(new for new, _ in changes))
                write_document(changed, _changes_to(file))
                return
        for name, note in (_NAME, document.scan.name), (_PATH, str(self._session.path or "")):
            with atomic_write(self._folder / name) as partial:
                partial.write_text(note, "utf-8", "surrogateescape")
        self._lock.tryLock(0)
        older = list(self._folder.glob("*.json"))
        file = self._folder / f"whole-{next(self._numbers):06}{DOCUMENT_SUFFIX}"
        saved, self._saved = self._saved, None
        if saved:  # a copy of the user's file is much quicker to make
            with atomic_write(file) as partial:
                partial.write_bytes(saved[0])
            self._whole = file, saved[1]
            self._store(document)
        else:
            write_document(document, file)
            self._whole = file, document
        for path in older:
            with suppress(OSError):  # the highest number counts, so one left behind does no harm
                path.unlink()

    def _discard(self) -> None:
        with self._writing:
            self._written = self._whole = self._saved = None
            with suppress(OSError):
                if path := self._session.path:
                    self._saved = path.read_bytes(), self._session.document
            self._lock.unlock()
            shutil.rmtree(self._folder, ignore_errors=True)


def _changes_to(whole: Path) -> Path:
    return whole.with_name(whole.name.replace("whole", "changes"))


def _lock(folder: Path) -> QLockFile:
    lock = QLockFile(str(folder / _LOCK))
    lock.setStaleLockTime(0)  # stale only when its process has ended, however old it is
    return lock


def _read_note(path: Path) -> str:
    return path.read_text("utf-8", "surrogateescape") if path.is_file() else ""
