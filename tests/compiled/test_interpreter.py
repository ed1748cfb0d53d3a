import math
from typing import NamedTuple

import numba
import numpy as np
import pytest

from napari_stroke.compiled.interpreter import Abandoned, interpret
from napari_stroke.compiled.signatures import examples_of, signature_of


class Pair(NamedTuple):
    values: np.ndarray
    count: int


def powers(x, y):
    return x**2, x**3, x**-2, y**5, x**1.15, math.hypot(x, y)


def ratio(a, b):
    return a / b


def root(a, b):
    return math.sqrt(a - b)


def product(a, b):
    return a * b


def endless(count):
    while True:
        for _ in range(count):
            pass


def test_powers_are_rounded_as_numba_rounds_them():
    compiled = numba.njit(powers)
    for x, y in np.random.default_rng(0).uniform(0.1, 9, (3000, 2)).tolist():
        assert interpret(powers, (x, y), lambda: False) == compiled(x, y)


@pytest.mark.parametrize(
    ("function", "arguments"),
    [(ratio, (1.0, 0.0)), (root, (1.0, 2.0)), (product, (np.uint8(200), np.uint8(2)))],
)
def test_what_only_python_stumbles_over_is_left_to_the_compiled_code(function, arguments):
    with pytest.raises(Abandoned):
        interpret(function, arguments, lambda: False)


def test_numpy_warns_of_nothing_and_its_numbers_become_pythons():
    result = interpret(ratio, (np.float64(1), 0.0), lambda: False)
    assert (type(result), result) == (float, math.inf)


def test_a_long_call_is_given_up_when_the_code_is_ready():
    answers = iter([False, False, True])
    with pytest.raises(Abandoned):
        interpret(endless, (3,), lambda: next(answers))


def test_signatures_differ_just_where_numbas_types_do():
    grid = np.zeros((4, 5))
    values = [
        *(grid, grid.T, grid[:, :2], grid[:1], grid[0], grid[:, 0], grid.astype("f4")),
        *(np.broadcast_to(grid, grid.shape), Pair(grid, 1), Pair(grid, 1.0), (grid, 1)),
        *(1, np.int64(1), np.int32(1), 1.0, np.float64(1), np.float32(1), True, None),
    ]
    pairs = {(signature_of((value,)), numba.typeof(value)) for value in values}
    assert len(pairs) == len(dict(pairs)) == len({kind for _, kind in pairs})
    for signature, kind in pairs:
        assert numba.typeof(*examples_of(signature)) == kind
