import ast
import pickle
from importlib import import_module
from pathlib import Path

import pytest

import napari_stroke as ns


def test_type_checkers_see_the_names_that_are_imported_on_first_use():
    tree = ast.parse(Path(ns.__file__).read_text("utf-8"))
    declared = {
        alias.name: getattr(import_module(node.module), alias.name)
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and node.module.startswith("napari_stroke")
        for alias in node.names
    }
    assert declared == {name: getattr(ns, name) for name in ns.__all__}


def test_every_name_is_listed_and_can_be_pickled():
    assert set(ns.__all__) <= set(dir(ns))
    for name in ns.__all__:
        assert pickle.loads(pickle.dumps(getattr(ns, name))) is getattr(ns, name)


def test_an_unknown_name_is_refused():
    with pytest.raises(AttributeError, match="restor"):
        _ = ns.restor
