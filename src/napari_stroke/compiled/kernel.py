"""A function that runs as machine code, and what a call does until that code is ready."""

import inspect
import os
import pickle
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from typing import Any

from napari_stroke.compiled.folder import cache_folder, digest, empty_cache
from napari_stroke.compiled.interpreter import Abandoned, interpret
from napari_stroke.compiled.orders import LOOK_EVERY, Order, rehearsal, turn_to_compile
from napari_stroke.compiled.signatures import Signature, examples_of, signature_of


@dataclass
class Policy:
    """How this process comes by code that it lacks.

    Attributes
    ----------
    compiling_here : int
        While above 0, nothing is interpreted, and no other process is started.
    spared : threading.Thread or None
        A window's thread. It interprets what it may, sooner than load or compile it.
    as_compiler : callable or None
        Set in the compiler's own process, and called before each kernel.
    """

    compiling_here: int = 0
    spared: threading.Thread | None = None
    as_compiler: Callable[[], None] | None = None


policy = Policy()
_counting, _making = threading.Lock(), threading.RLock()


@contextmanager
def compiling_here() -> Iterator[None]:
    """Let calls in all threads wait for compiled code, as one does that is being timed."""
    with _counting:
        policy.compiling_here += 1
    try:
        yield
    finally:
        with _counting:
            policy.compiling_here -= 1


class Kernel:
    """Stands in for numba's dispatcher, which takes a second to import and make ready."""

    def __init__(
        self, function: Callable[..., Any], *, is_inlined: bool = False, may_interpret: bool = False
    ) -> None:
        update_wrapper(self, function)
        self.function, self.may_interpret, self._is_inlined = function, may_interpret, is_inlined
        self._argument_count = function.__code__.co_argcount
        self._loaded: set[Signature] = set()
        self._loading: set[Signature] = set()
        self._orders: dict[Signature, Order] = {}
        self._dispatcher: Any = None
        # Numba watches only the function's own file, and would go on using old code from others.
        self.version = ""
        with suppress(OSError):  # a frozen application has no source
            source = Path(function.__code__.co_filename)
            callees = [k.version for k in function.__globals__.values() if isinstance(k, Kernel)]
            self.version = digest(source.read_bytes(), callees)
            self._changed = source.stat().st_mtime  # older releases of numba go by this

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named or len(arguments) != self._argument_count:
            bound = self._parameters.bind(*arguments, **named)
            bound.apply_defaults()
            arguments = bound.args
        signature = signature_of(arguments)
        if signature not in self._loaded:
            if self.may_interpret and self.version and self._is_out_of_reach(signature):
                with suppress(Abandoned):
                    return interpret(
                        self.function, arguments, lambda: not self._is_out_of_reach(signature)
                    )
            self._obtain(signature)
        return self._dispatcher(*arguments)

    def __reduce__(self) -> str:
        return self.function.__name__

    @property
    def dispatcher(self) -> Any:
        with _making:
            if self._dispatcher is None:
                self._dispatcher = self._new_dispatcher()
        return self._dispatcher

    def load(self, signature: Signature) -> None:
        """Read the code from the cache, or else compile it."""
        dispatcher = self.dispatcher
        with suppress(ValueError, TypeError):  # a list has no example, so the call compiles
            types = tuple(_numba().typeof(example) for example in examples_of(signature))
            try:
                dispatcher.compile(types)
            except (pickle.UnpicklingError, EOFError):  # a file was cut short
                empty_cache()
                dispatcher.compile(types)
        self._loaded.add(signature)

    @cached_property
    def _parameters(self) -> inspect.Signature:
        return inspect.signature(self.function)

    def _order(self, signature: Signature) -> Order:
        if signature not in self._orders:
            names = self.function.__module__, self.function.__name__
            order = Order(*names, signature, f"{self.version} {self._changed}")
            self._orders.setdefault(signature, order)
        return self._orders[signature]

    def _place(self, order: Order, *, is_urgent: bool = False) -> bool:
        """Whether another process will fill it."""
        if policy.compiling_here:
            order.place(is_urgent=True, may_start=False)
            return False
        if self.function.__module__.startswith("napari_stroke.") and not rehearsal().is_done:
            rehearsal().place(may_start=False)
        return order.place(is_urgent=is_urgent)

    def _is_out_of_reach(self, signature: Signature) -> bool:
        """Whether this thread does better to interpret. If so, the code is sent for."""
        order = self._order(signature)
        if threading.current_thread() is not policy.spared:
            may_leave_it = not (policy.compiling_here or policy.as_compiler)
            return may_leave_it and not order.is_done and self._place(order)
        if not order.is_done:
            self._place(order)
        elif signature not in self._loading:
            self._loading.add(signature)
            threading.Thread(target=self.load, args=[signature], daemon=False).start()
        return signature not in self._loaded

    def _obtain(self, signature: Signature) -> None:
        if not self.version:
            return self.load(signature)
        order = self._order(signature)
        if policy.as_compiler:
            policy.as_compiler()
            self.load(signature)
            return order.mark_done()
        while not order.is_done:
            if not self._place(order, is_urgent=True):
                with turn_to_compile() as has_turn:
                    if has_turn:
                        self.load(signature)
                        return order.mark_done()
            time.sleep(LOOK_EVERY)
        return self.load(signature)

    def _new_dispatcher(self) -> Any:
        numba, folder = _numba(), cache_folder()
        self.function.__qualname__ += f"_{self.version}"  # which names its files in the cache
        jit = numba.njit(nogil=True, error_model="numpy", forceinline=self._is_inlined)
        dispatcher = jit(self.function)
        if folder and self.version:
            usual, numba.config.CACHE_DIR = numba.config.CACHE_DIR, os.fspath(folder)
            try:
                with suppress(RuntimeError):  # the folder is no longer writable
                    dispatcher.enable_caching()
            finally:
                numba.config.CACHE_DIR = usual
        return dispatcher


@cache
def _numba() -> Any:
    """Import numba, and teach it that one kernel may call another."""
    import numba.extending

    register: Any = numba.extending.typeof_impl.register
    register(Kernel, lambda kernel, _: numba.typeof(kernel.dispatcher))
    return numba
