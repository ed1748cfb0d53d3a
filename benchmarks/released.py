"""The released commit as a peer: unpacked into a temporary folder, and run in its own process.

Give `run_python` the folder from `unpacked`, and then `CHECKOUT` to run the same on today's code.
"""

import io
import os
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

COMMIT = "31dabe5"
CHECKOUT = Path(__file__).resolve().parents[1]


@contextmanager
def unpacked() -> Iterator[Path]:
    """The root of the released tree. Nothing in it is compiled yet, to bytecode or by numba."""
    command = ["git", "archive", "--format=zip", COMMIT, "src", "tests", "benchmarks"]
    try:
        archive = subprocess.run(command, cwd=CHECKOUT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        sys.exit(f"This table needs git, and a clone whose history holds commit {COMMIT}.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        yield Path(folder)


def environment(root: Path, **variables: str) -> dict[str, str]:
    """One in which `napari_stroke` and `tests` are those of this tree, whatever is installed."""
    path = os.pathsep.join([str(root / "src"), str(root)])
    return {**os.environ, "PYTHONPATH": path, "PYTHONUTF8": "1", **variables}


def run_python(root: Path, *arguments: str | Path, **variables: str) -> str:
    """What Python prints when it is run on this tree, with these variables in its environment."""
    command = [sys.executable, *map(str, arguments)]
    options = {"cwd": root, "env": environment(root, **variables), "encoding": "utf-8"}
    return subprocess.run(command, stdout=subprocess.PIPE, check=True, **options).stdout
