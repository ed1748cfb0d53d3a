"""Asking another process for compiled code, through files in the cache folder.

NAME.order asks for it, and NAME.done says that there is no more to wait for. Only the holder of the
folder's lock compiles, because numba's index of a function does not survive two writers. The
system frees that lock however its holder ends.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path

import locket

from napari_stroke.compiled.folder import PACKAGE, cache_folder, digest
from napari_stroke.compiled.signatures import Signature

LOOK_EVERY = 0.05  # s
_MOST_STARTS = 3  # for one order; more means that the compiler ends without doing it
_PATIENCE = 180.0  # s, after which the lock's holder is taken to hang


class Order:
    """That a module's kernel be compiled for a signature, or with None that a function be run."""

    def __init__(self, module: str, name: str, signature: Signature | None, version: str) -> None:
        self._content = module, name, signature
        self._stem = f"{name}-{digest(self._content, version)}"
        self._first_placed: float | None = None
        self._looked = -LOOK_EVERY
        self._starts = 0

    @property
    def is_done(self) -> bool:
        """Also if there is no cache folder, or if waiting has gone on for too long."""
        if self._first_placed and time.monotonic() - self._first_placed > _PATIENCE:
            return True
        folder = cache_folder()
        return folder is None or os.path.exists(folder / f"{self._stem}.done")  # noqa: PTH110

    def place(self, *, is_urgent: bool = False, may_start: bool = True) -> bool:
        """See that a compiler is at work on it, and return False if none can be."""
        with _placing:
            now = time.monotonic()
            self._first_placed = self._first_placed or now
            if now - self._looked >= LOOK_EVERY:
                self._looked = now
                try:
                    self._write(".urgent" if is_urgent else ".order")
                    if may_start and _compiler.start_unless_running():
                        self._starts += 1
                        _compiler.has_failed |= self._starts > _MOST_STARTS
                except OSError:
                    _compiler.has_failed = True
            return not _compiler.has_failed

    def mark_done(self) -> None:
        if folder := cache_folder():
            with suppress(OSError):
                mark_done(folder / self._stem)

    def _write(self, suffix: str) -> None:
        if (folder := cache_folder()) and not (path := folder / (self._stem + suffix)).exists():
            folder.mkdir(exist_ok=True)
            draft = path.with_suffix(f".{os.getpid()}")
            draft.write_bytes(pickle.dumps(self._content))
            try:
                draft.replace(path)
            except PermissionError:  # on Windows, while the same order of another is being read
                draft.unlink()


def mark_done(path: Path) -> None:
    path.with_suffix(".done").touch()
    for suffix in ".order", ".urgent":
        with suppress(PermissionError):  # on Windows, while it is being written again
            path.with_suffix(suffix).unlink(missing_ok=True)


@cache
def rehearsal() -> Order:
    """The order for every kernel, with the signatures that ordinary work needs."""
    version = digest([(path, path.stat().st_mtime) for path in sorted(PACKAGE.rglob("*.py"))])
    return Order("napari_stroke.restoration", "warm_up", None, version)


@contextmanager
def turn_to_compile(timeout: float = 0) -> Iterator[bool]:
    """Hold the lock, if it can be had in time. Where nothing can be locked, go on without."""
    with ExitStack() as stack:
        has_turn = True
        try:
            if folder := cache_folder():
                stack.enter_context(locket.lock_file(folder / "lock", timeout=timeout))
        except locket.LockError:
            has_turn = False
        except OSError:
            _compiler.has_failed = True
        yield has_turn


class _Compiler:
    """The other process. It outlives this one if need be, so that the next run finds the cache."""

    def __init__(self) -> None:
        self.has_failed = False
        self._watcher: threading.Thread | None = None

    def start_unless_running(self) -> bool:
        self.has_failed |= not can_start_python()
        if self._watcher and self._watcher.is_alive():
            return False
        with turn_to_compile() as is_free:
            if self.has_failed or not is_free:
                return False
        process = start_python("-m", "napari_stroke.compiled", NUMBA_CACHE_DIR=_parent_of_cache())
        self._watcher = threading.Thread(target=self._watch, args=[process], daemon=True)
        self._watcher.start()
        return True

    def _watch(self, process: "subprocess.Popen[bytes]") -> None:
        if process.wait():
            self.has_failed = True


def can_start_python() -> bool:
    """A frozen application, or one that embeds Python, would start itself again."""
    return not hasattr(sys, "frozen") and Path(sys.executable or "").name.lower().startswith(
        "python"
    )


def start_python(*arguments: str, **variables: str) -> "subprocess.Popen[bytes]":
    """Silent and detached. Not by `multiprocessing`, which would run the user's script again."""
    path = os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path)
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    return subprocess.Popen(
        [sys.executable, "-P", *arguments],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,  # or whoever reads our output would wait for its end too
        stderr=subprocess.DEVNULL,
        cwd=PACKAGE.anchor,  # Windows cannot remove the folder that a process is in
        env=os.environ | {"PYTHONPATH": path} | variables,
        creationflags=flags,
        start_new_session=True,
    )


def _parent_of_cache() -> str:
    folder = cache_folder()
    return str(folder.parent) if folder else ""


_compiler = _Compiler()
_placing = threading.Lock()
