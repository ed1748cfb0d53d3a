import doctest
import inspect
import shutil
from pathlib import Path

import pytest

import napari_stroke as ns

FUNCTIONS = [name for name in ns.__all__ if inspect.isfunction(getattr(ns, name))]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_public_function_has_an_example_that_runs(name, tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[1] / "sample_images", tmp_path / "sample_images")
    monkeypatch.chdir(tmp_path)
    (example,) = doctest.DocTestFinder().find(getattr(ns, name), name, globs={})
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example)
    assert attempted
    assert not failed
