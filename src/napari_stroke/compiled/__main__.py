"""The compiler's process. It fills the orders in the cache folder, and ends when none is left."""

import faulthandler
import pickle
import threading
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from napari_stroke.compiled import kernel
from napari_stroke.compiled.folder import cache_folder
from napari_stroke.compiled.orders import mark_done, turn_to_compile

_LIFETIME = 900  # s; nobody is left to end it if it hangs

_filling = threading.RLock()


def fill_orders(folder: Path, *, only_urgent: bool = False) -> None:
    """The rehearsal comes before the ordinary orders, since it begins with what is missed most."""
    with _filling:
        patterns = ["*.urgent"] if only_urgent else ["*.urgent", "warm_up-*.order", "*.order"]
        tried: set[Path] = set()
        while path := next((p for k in patterns for p in folder.glob(k) if p not in tried), None):
            tried.add(path)
            # Whoever gave an order that fails will then compile it, and see the error.
            with suppress(Exception):
                _fill(path)
            mark_done(path)


def _fill(path: Path) -> None:
    module, name, signature = pickle.loads(path.read_bytes())
    function = getattr(import_module(module), name)
    if signature is None:
        _filling.release()  # it may compile in threads of its own
        try:
            function()
        finally:
            _filling.acquire()
    else:
        function.load(signature)


def main() -> None:
    faulthandler.dump_traceback_later(_LIFETIME, exit=True)
    # Others take the lock for a moment, to see whether a compiler is running.
    with turn_to_compile(timeout=0.5) as has_turn:
        if has_turn and (folder := cache_folder()):
            kernel.policy.as_compiler = lambda: fill_orders(folder, only_urgent=True)
            fill_orders(folder)


if __name__ == "__main__":
    main()
