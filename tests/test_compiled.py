import importlib
import sys

import numba.core.caching
import pytest

CALLEE = "from napari_stroke.compiled import compiled\n@compiled\ndef inner():\n    return {}\n"
CALLER = (
    "from napari_stroke.compiled import compiled\nfrom kernel_callee import inner\n"
    "@compiled\ndef outer():\n    return inner()\n"
)


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "kernel_caller.py").write_text(CALLER)

    def load(value):
        (tmp_path / "kernel_callee.py").write_text(CALLEE.format(value))
        importlib.invalidate_caches()
        outer = importlib.import_module("kernel_caller").outer
        result = outer()
        del sys.modules["kernel_caller"], sys.modules["kernel_callee"]
        return result, sum(outer.stats.cache_hits.values())

    return load


def test_code_is_cached_until_a_file_that_it_calls_changes(load):
    assert [load(1), load(1), load(2)] == [(1, 0), (1, 1), (2, 0)]


def test_a_read_only_install_compiles_without_a_cache(load, monkeypatch):
    def refuse(locator):
        raise PermissionError

    monkeypatch.setattr(numba.core.caching._CacheLocator, "ensure_cache_path", refuse)
    assert [load(1), load(1)] == [(1, 0), (1, 0)]
