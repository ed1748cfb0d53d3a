import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("quick", max_examples=25, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def shared():
    """The folder of real documents, which may not be redistributed; see docs/benchmarks.md."""
    if not (name := os.environ.get("NAPARI_STROKE_DATA")):
        pytest.skip("NAPARI_STROKE_DATA does not name a folder of real documents")
    if not Path(name).is_dir():
        pytest.fail(f"NAPARI_STROKE_DATA names {name}, which is not a folder.", pytrace=False)
    return Path(name).resolve()
