"""Long work as a generator that yields its progress, from 0 to 1, and returns its result."""

from collections.abc import Callable, Generator
from typing import TypeVar

Result = TypeVar("Result")


def stage(
    steps: Generator[float, None, Result], start: float, stop: float
) -> Generator[float, None, Result]:
    """Run `steps` as the part of the progress from `start` to `stop`."""
    try:
        while True:
            yield start + (stop - start) * next(steps)
    except StopIteration as finished:
        return finished.value
    finally:
        steps.close()


def finish(
    steps: Generator[float, None, Result], progress: Callable[[float], None] = lambda share: None
) -> Result:
    """Run `steps` to the end, telling `progress` how far they are."""
    try:
        while True:
            progress(next(steps))
    except StopIteration as finished:
        return finished.value
    finally:
        steps.close()
