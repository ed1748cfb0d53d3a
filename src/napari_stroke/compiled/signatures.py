"""The types of a call's arguments, told apart as numba does, but without importing it."""

from collections.abc import Hashable
from typing import Any

import numpy as np

Signature = tuple[Hashable, ...]

_SAME = {np.float64: float, np.int64: int, np.bool_: bool}


def signature_of(values: tuple[Any, ...]) -> Signature:
    return tuple([_type_of(value) for value in values])


def examples_of(signature: Signature) -> tuple[Any, ...]:
    """Small arguments that have this signature."""
    return tuple(_example(kind) for kind in signature)


def _type_of(value: Any) -> Hashable:
    if isinstance(value, np.ndarray):
        flags = value.flags
        layout = "C" if flags.c_contiguous else "F" if flags.f_contiguous else "A"
        return np.ndarray, value.dtype, value.ndim, layout, flags.writeable
    if isinstance(value, tuple):
        return type(value), *signature_of(value)
    return _SAME.get(type(value), type(value))


def _example(kind: Any) -> Any:
    if not isinstance(kind, tuple):
        return kind()
    container, *parts = kind
    if container is not np.ndarray:
        items = examples_of(tuple(parts))
        return items if container is tuple else container(*items)
    dtype, dimensions, layout, is_writeable = parts
    array = np.zeros((3,) * dimensions, dtype, "F" if layout == "F" else "C")
    array.flags.writeable = is_writeable
    return array[::2] if layout == "A" else array
