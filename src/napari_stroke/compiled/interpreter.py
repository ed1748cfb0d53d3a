"""Running a kernel as plain Python, with the result that its compiled code would give.

Powers and `math.hypot` are worked out as numba does. Where only Python raises an error, as for a
division by zero or an integer that overflows, the call is left to the compiled code.

One difference is left to the kernel: with a Python number, NumPy keeps a float32 while numba widens
it. So a kernel reads such a value with `float()` before it does arithmetic with a float64.
"""

import ast
import inspect
import math
import threading
from collections.abc import Callable
from functools import cache
from types import SimpleNamespace
from typing import Any

import numpy as np

_STEPS_BETWEEN_LOOKS = 5_000
_MATH = SimpleNamespace(**{**vars(math), "hypot": lambda y, x: float(np.hypot(y, x))})

_call = threading.local()


class Abandoned(Exception):
    """The call has no result, and is for the compiled code to make."""


def interpret(
    function: Callable[..., Any], arguments: tuple[Any, ...], until: Callable[[], bool]
) -> Any:
    """Call a kernel's own function, and give up as soon as `until` returns True."""
    _call.until, _call.steps = until, 0
    try:
        with np.errstate(all="ignore", over="raise"):
            return _as_returned(_rewritten(function)(*arguments))
    except (ArithmeticError, ValueError, IndexError, OSError) as error:
        raise Abandoned from error


@cache
def _rewritten(function: Callable[..., Any]) -> Callable[..., Any]:
    """A copy that calls its callees' copies, takes powers as numba does, and can be stopped."""
    from napari_stroke.compiled.kernel import Kernel

    lines, first = inspect.getsourcelines(function)
    tree = ast.increment_lineno(_Rewriter().visit(ast.parse("".join(lines))), first - 1)
    names: dict[str, Any] = dict(function.__globals__, range=_range, math=_MATH, _power=_power)
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and isinstance(callee := names.get(node.id), Kernel):
            names[node.id] = _rewritten(callee.function)
    exec(compile(ast.fix_missing_locations(tree), function.__code__.co_filename, "exec"), names)
    return names[function.__name__]


class _Rewriter(ast.NodeTransformer):
    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.decorator_list = []
        return self.generic_visit(node)

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if not isinstance(node.op, ast.Pow):
            return node
        return ast.Call(ast.Name("_power", ast.Load()), [node.left, node.right], [])


def _power(base: Any, exponent: Any) -> Any:
    """Numba takes a whole power by squaring, which rounds otherwise than C's `pow`."""
    if not isinstance(exponent, int):
        return math.pow(base, exponent)
    if exponent == 2:
        return base * base
    result, left = 1, abs(exponent)
    while left:
        if left & 1:
            result = result * base
        base, left = base * base, left >> 1
    return result if exponent >= 0 else 1 / result


def _range(*bounds: int) -> range:
    steps = range(*bounds)
    _call.steps += len(steps)
    if _call.steps > _STEPS_BETWEEN_LOOKS:
        _call.steps = 0
        if _call.until():
            raise Abandoned
    return steps


def _as_returned(value: Any) -> Any:
    """Compiled code returns Python's numbers, and never NumPy's."""
    if isinstance(value, tuple):
        return getattr(type(value), "_make", tuple)([_as_returned(item) for item in value])
    return value.item() if isinstance(value, np.generic) else value
