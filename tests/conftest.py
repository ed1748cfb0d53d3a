import os
from pathlib import Path

import pytest
from hypothesis import settings

from napari_stroke.compiled.kernel import policy

settings.register_profile("quick", max_examples=25, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")
policy.compiling_here += 1


@pytest.fixture(scope="session")
def shared():
    """The folder of real documents, which may not be redistributed; see docs/benchmarks.md."""
    if not (name := os.environ.get("NAPARI_STROKE_DATA")):
        pytest.skip("NAPARI_STROKE_DATA does not name a folder of real documents")
    if not Path(name).is_dir():
        pytest.fail(f"NAPARI_STROKE_DATA names {name}, which is not a folder.", pytrace=False)
    return Path(name).resolve()


@pytest.fixture(autouse=True)
def _compiled_code_only():
    """Tests are of the compiled code, whatever is in the cache and whichever window was open."""
    policy.spared = None
