"""Restoring many scans, each in one of several processes."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool

from napari_stroke.cli.batch_cases import Case, Outcome
from napari_stroke.cli.console import describe, prepare_console, summary
from napari_stroke.cli.one_scan import Choices, read_inputs
from napari_stroke.cores import usable_cores
from napari_stroke.fit.edge import in_shape
from napari_stroke.io.exports.outputs import write_outputs
from napari_stroke.restoration import restore_strokes

_MOST_PROCESSES = 61  # on Windows


def restore_cases(cases: Sequence[Case], choices: Choices) -> Iterator[Outcome]:
    if len(cases) == 1:
        yield _restore_case(cases[0], choices, workers=None)
        return
    # When a process dies, its pool gives up on every case, and nothing says which was to blame.
    # So the first that is left gets a process to itself, and the others a new pool.
    left = list(cases)
    while left:
        yield from _restore_in_pool(left, choices, min(len(left), usable_cores(), _MOST_PROCESSES))
        if left:
            suspect = [left.pop(0)]
            yield from _restore_in_pool(suspect, choices, 1)
            if suspect:
                yield Outcome(suspect[0].image, "Its process died, perhaps for lack of memory.")


def _restore_in_pool(cases: list[Case], choices: Choices, processes: int) -> Iterator[Outcome]:
    """Restore `cases`, and remove each from the list when it has an outcome."""
    for library in "OMP", "OPENBLAS", "MKL":  # the processes fill the cores already
        os.environ.setdefault(f"{library}_NUM_THREADS", "1")
    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(processes, context, initializer=_prepare_process)
    try:
        futures = {pool.submit(_restore_case, case, choices, 1): case for case in cases}
        for future in as_completed(futures):
            if future.exception() is None:
                cases.remove(futures[future])
                yield future.result()
    except BrokenProcessPool:
        return
    finally:
        pool.shutdown(cancel_futures=True)


def _prepare_process() -> None:
    prepare_console()
    # On Ctrl+C the scans in hand are finished, and the others never begun.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    """A pool's processes would wait for work for ever after the command is killed."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _restore_case(case: Case, choices: Choices, workers: int | None) -> Outcome:
    try:
        scan, document = read_inputs(case.image, case.nodes, choices)
        document = document.with_strokes(restore_strokes(scan, document, workers=workers))
        document = in_shape(scan, document, choices.shape)
        write_outputs(
            document, case.out, [case.nodes], object_too=choices.write_object, shape=choices.shape
        )
    except Exception as error:  # whatever one scan does, the others must go on
        return Outcome(case.image, describe(error))
    return Outcome(case.image, summary(document), failed=False, notes=scan.notes)
