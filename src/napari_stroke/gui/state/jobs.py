"""Background work in thread workers: numbered jobs, whose stale results are dropped."""

import logging
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
from napari.qt.threading import GeneratorWorker
from qtpy.QtCore import QObject, QThreadPool, Signal

from napari_stroke.gui.state.reporter import Reporter
from napari_stroke.gui.waiting import STACK_BYTES, enlarge_stacks


@dataclass
class Job:
    """A running job. `progress` goes from 0 to 1, and is None while it is unknown."""

    label: str
    quiet: bool
    done: Callable[[Any], None]
    stopped: Callable[[Exception | None], None] | None
    warns: bool
    progress: float | None = None
    wanted: bool = True
    warnings: list[str] = field(default_factory=list)


class Jobs(QObject):
    """Runs work off the GUI thread, and calls back on it.

    Errors, and warnings that the work logs, are told through `reporter`.
    """

    changed = Signal()
    _progressed = Signal(int, float)
    _ended = Signal(int, object, object)

    def __init__(self, reporter: Reporter) -> None:
        super().__init__()
        self._reporter = reporter
        self._numbers = count(1)
        self._jobs: dict[int, Job] = {}
        self._workers: list[GeneratorWorker] = []
        self._closed = False
        self._pool = QThreadPool(self)
        self._pool.setMaxThreadCount(8)  # a click must not queue behind long jobs
        self._pool.setStackSize(STACK_BYTES)
        enlarge_stacks()  # for pools that jobs start
        self._progressed.connect(self._on_progress)
        self._ended.connect(self._on_end)

    @property
    def idle(self) -> bool:
        return not self._jobs

    @property
    def shown(self) -> Job | None:
        """The newest job that the progress bar should show."""
        return next((j for j in reversed(self._jobs.values()) if j.wanted and not j.quiet), None)

    def is_running(self, label: str) -> bool:
        return any(job.wanted and job.label == label for job in self._jobs.values())

    def run(
        self,
        label: str,
        work: Callable[[], Any],
        done: Callable[[Any], None],
        *,
        quiet: bool = False,
        warns: bool = True,
        stopped: Callable[[Exception | None], None] | None = None,
    ) -> None:
        """Call `work` in a thread worker, then `done` with its result on the GUI thread.

        Parameters
        ----------
        label : str
            Shown on the progress bar. A running job with the same label is cancelled.
        work : callable
            If it is a generator function, it yields its progress from 0 to 1 and returns its
            result. It can be cancelled at each yield. It must not touch widgets or layers.
        done : callable
            Never called for a job that was cancelled.
        quiet : bool
            Show no progress bar, and ignore the Cancel button.
        warns : bool
            Whether the warnings that the work logs are told.
        stopped : callable, optional
            Called in place of `done`, with the exception or with None after Cancel. By default
            an exception is shown to the user.
        """
        if self._closed:
            return
        for earlier in self._jobs.values():
            if earlier.label == label:
                earlier.wanted = False
        if self._pool.activeThreadCount() == 0:
            self._workers.clear()  # a worker may be freed only after its thread has let go of it
        number = next(self._numbers)
        self._jobs[number] = job = Job(label, quiet, done, stopped, warns)
        worker = GeneratorWorker(self._carry_out, number, job, work)
        worker.setAutoDelete(False)
        self._workers.append(worker)
        self._pool.start(worker)
        self.changed.emit()

    def cancel(self) -> None:
        """Cancel every job that has a progress bar."""
        for job in list(self._jobs.values()):
            if job.wanted and not job.quiet:
                job.wanted = False
                if job.stopped:
                    job.stopped(None)
        self.changed.emit()

    def close(self) -> None:
        """Cancel everything and wait for the threads, so that none outlives the window."""
        if self._closed:
            return
        self._closed = True
        for job in self._jobs.values():
            job.wanted = False
        self._pool.waitForDone()
        self._jobs.clear()
        self._workers.clear()

    def _carry_out(
        self, number: int, job: Job, work: Callable[[], Any]
    ) -> Generator[None, None, None]:
        result = error = None
        try:
            # napari would turn each of NumPy's warnings into a pop-up.
            with np.errstate(all="ignore"), _logging_to(job.warnings):
                result = work()
                if isinstance(result, Generator):
                    steps = result
                    try:
                        while job.wanted:
                            progress = float(next(steps))
                            if not job.quiet:
                                self._progressed.emit(number, progress)
                                yield
                        steps.close()
                    except StopIteration as end:
                        result = end.value
        except Exception as caught:
            error = caught
        self._ended.emit(number, result, error)

    def _on_progress(self, number: int, progress: float) -> None:
        if job := self._jobs.get(number):
            job.progress = progress
            self.changed.emit()

    def _on_end(self, number: int, result: Any, error: Exception | None) -> None:
        job = self._jobs.pop(number, None)
        if job and job.wanted:
            try:
                with self._reporter.adding(job.warnings if job.warns else ()):
                    if error is None:
                        job.done(result)
                    else:
                        (job.stopped or self._reporter.report)(error)
            finally:
                self.changed.emit()
        else:
            self.changed.emit()


class _Collector(logging.Handler):
    """Keeps the warnings of the thread that made it."""

    def __init__(self, warnings: list[str]) -> None:
        super().__init__(logging.WARNING)
        self._warnings, self._thread = warnings, threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread and record.getMessage() not in self._warnings:
            self._warnings.append(record.getMessage())


@contextmanager
def _logging_to(warnings: list[str]) -> Iterator[None]:
    logger, collector = logging.getLogger("napari_stroke"), _Collector(warnings)
    logger.addHandler(collector)
    try:
        yield
    finally:
        logger.removeHandler(collector)
