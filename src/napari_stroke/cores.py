"""Sharing work among the processor's cores, in threads."""

import contextvars
import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_THREADS = 4  # each holds a part of a scan

_is_shared = contextvars.ContextVar("is_shared", default=False)


def usable_cores() -> int:
    """The cores that this process may run on, which in a container can be far fewer than all."""
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


def free_cores() -> int:
    """How many threads `in_threads` would use here: one, within work that is shared already."""
    return 1 if _is_shared.get() else min(usable_cores(), _MOST_THREADS)


def in_threads(
    work: Callable[[Item], Result], items: Iterable[Item]
) -> Generator[Result, None, None]:
    """As `map`, on several cores. Closing the generator cancels what is left."""
    items = list(items)
    if (threads := min(free_cores(), len(items))) < 2:
        yield from map(work, items)
        return
    context = contextvars.copy_context()  # which holds NumPy's `errstate` too
    context.run(_is_shared.set, True)
    pool = ThreadPoolExecutor(threads)
    try:
        yield from pool.map(lambda item: context.copy().run(work, item), items)
    finally:
        pool.shutdown(cancel_futures=True)


def together(*tasks: Callable[[], Any]) -> list[Any]:
    """The results of tasks that do not depend on one another."""
    return list(in_threads(lambda task: task(), tasks))
