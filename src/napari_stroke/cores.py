"""Sharing work among the processor's cores, in threads."""

import contextvars
import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4  # each holds a part of a scan

_busy: set[int] = set()  # the threads that are at work on an item
_limits: list[Any] = []
_limiting = threading.Lock()


def usable_cores() -> int:
    """The cores that this process may run on, which in a container can be far fewer than all."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def free_cores() -> int:
    """How many threads `in_threads` would use now. Work that is shared already gets idle cores."""
    others = len(_busy) - 1 if threading.get_ident() in _busy else 0
    return max(min(usable_cores(), _MOST_THREADS) - others, 1)


def in_threads(
    work: Callable[[Item], Result], items: Iterable[Item]
) -> Generator[Result, None, None]:
    """As `map`, on several cores. Closing the generator cancels what is left."""
    items = list(items)
    if (threads := min(free_cores(), len(items))) < 2:
        yield from map(work, items)
        return
    context = contextvars.copy_context()  # which holds NumPy's `errstate`

    def run(item: Item) -> Result:
        _busy.add(threading.get_ident())
        try:
            return context.copy().run(work, item)
        finally:
            _busy.discard(threading.get_ident())

    waiting = _busy & {threading.get_ident()}
    _busy.difference_update(waiting)
    pool = ThreadPoolExecutor(threads)
    try:
        # Few are queued at a time, since Python works off the queue before it exits.
        queued: deque[Future[Result]] = deque()
        for item in items:
            queued.append(pool.submit(run, item))
            if len(queued) > 4 * threads:
                yield queued.popleft().result()
        while queued:
            yield queued.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)
        _busy.update(waiting)


@contextmanager
def meanwhile(task: Callable[[], object]) -> Iterator[None]:
    """Let another core fill a cache. If that fails, so will whoever next needs the result."""
    with ThreadPoolExecutor(1) as pool:
        if usable_cores() > 1:
            pool.submit(contextvars.copy_context().run, task)
        yield


@contextmanager
def linear_algebra_on_one_core() -> Iterator[None]:
    """Its own threads spin after each small product, and would take the cores from ours."""
    with _limiting:
        _limits.append(_libraries().limit(limits=1, user_api="blas"))
    try:
        yield
    finally:
        with _limiting:  # whoever leaves last restores what the first one found
            _limits.pop().restore_original_limits()


@cache
def _libraries() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def together(*tasks: Callable[[], Any]) -> list[Any]:
    """The results of tasks that do not depend on one another."""
    return list(in_threads(lambda task: task(), tasks))
