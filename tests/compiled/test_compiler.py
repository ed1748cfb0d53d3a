"""Scripts with no `__main__` guard, and the process that compiles for them."""

import os
import subprocess
import sys
import time

import locket
import psutil
import pytest

from napari_stroke.compiled import folder

CALLEE = "from napari_stroke.compiled import compiled\n@compiled\ndef inner():\n    return {}\n"
CALLER = """
from napari_stroke.compiled import compiled, interpreted_until_compiled
from toy_callee import inner

@interpreted_until_compiled
def outer(steps):
    total = 0
    for _ in range(steps):
        for _ in range(steps):
            total += inner()
    return total

@compiled
def mistaken():
    return len(1)
"""
SCRIPT = """
import subprocess, sys
from napari_stroke.compiled.folder import cache_folder
from toy_caller import *

def how():
    if "numba" not in sys.modules:
        return "interpreted"
    return "compiled" if outer.dispatcher.stats.cache_misses else "loaded"

def start_instead(code):
    real = subprocess.Popen
    subprocess.Popen = lambda _, **options: real([sys.executable, "-c", code], **options)
"""
ENDLESS = 10**6  # steps, which only compiled code lives through


class Project:
    def __init__(self, path):
        self.path = path
        (path / "toy_caller.py").write_text(CALLER)
        self.set_callee(1)

    def set_callee(self, value):
        (self.path / "toy_callee.py").write_text(CALLEE.format(value))

    def start(self, code):
        (script := self.path / f"script_{abs(hash(code))}.py").write_text(SCRIPT + code)
        variables = {"NUMBA_CACHE_DIR": str(self.path / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
        command = [sys.executable, "-W", "error", script]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        return subprocess.Popen(command, env=os.environ | variables, text=True, **pipes)

    def run(self, code):
        return self.start(code).communicate(timeout=150)[0].strip()

    def files(self, pattern):
        return list((self.path / "cache").rglob(pattern))

    def compilers(self):
        def is_ours(process):
            cache = (process.info["environ"] or {}).get("NUMBA_CACHE_DIR")
            return cache == str(self.path / "cache") and process.info["status"] != "zombie"

        return list(filter(is_ours, psutil.process_iter(["environ", "status"])))

    def wait_for_compilers(self):
        for _ in range(1500):
            if not self.compilers():
                return
            time.sleep(0.1)
        raise TimeoutError


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)


def test_a_short_run_is_interpreted_and_leaves_a_compiler_to_fill_the_cache(project):
    assert project.run("print(outer(2), how())") == "4 interpreted"
    assert project.compilers()
    project.wait_for_compilers()
    assert project.run("print(outer(steps=2), how())") == "4 loaded"
    assert not project.compilers()

    for index in project.files("*.nbi"):
        index.write_bytes(index.read_bytes()[:30])
    assert project.run("print(outer(2), how())") == "4 compiled"

    project.set_callee(2)
    assert project.run(f"print(outer({ENDLESS}), how())") == f"{2 * ENDLESS**2} loaded"


def test_long_runs_share_one_compiler_and_go_over_to_its_code(project):
    lock = project.run("print(cache_folder() / 'lock')")
    with locket.lock_file(lock):  # as a compiler does, which then dies
        assert project.run("subprocess.Popen = None; print(outer(2), how())") == "4 interpreted"
        runs = [project.start(f"print(outer({ENDLESS}), how())  # {k}") for k in range(2)]
    assert {run.communicate(timeout=150)[0].strip() for run in runs} == {f"{ENDLESS**2} loaded"}
    assert len(project.files("*outer*.nbc")) == 1


@pytest.mark.parametrize(
    "mishap",
    [
        "start_instead('raise SystemExit(1)')",
        "start_instead('pass')",
        "sys.executable = '/nowhere/python'",
        "sys.frozen = True; subprocess.Popen = None",
    ],
)
def test_without_a_compiler_the_process_compiles_for_itself(project, mishap):
    assert project.run(f"{mishap}; print(outer({ENDLESS}), how())") == f"{ENDLESS**2} compiled"


def test_without_a_writable_folder_nothing_is_cached(project):
    code = "sys.modules[cache_folder.__module__]._places = list; print(outer(2), how())"
    assert project.run(code) == "4 compiled"
    assert not project.files("*")


def test_a_kernel_that_cannot_be_compiled_shows_numbas_error(project):
    assert "TypingError" in project.run("mistaken()")


def test_the_cache_goes_to_the_first_place_that_can_be_written(tmp_path, monkeypatch):
    (blocked := tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(blocked))
    monkeypatch.setattr(folder, "PACKAGE", blocked)
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "user")
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert folder.cache_folder.__wrapped__().parent == tmp_path / "user"

    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: blocked)
    temporary = folder.cache_folder.__wrapped__()
    assert temporary.is_relative_to(tmp_path)
    if sys.platform != "win32":
        temporary.parent.chmod(0o777)
        assert folder.cache_folder.__wrapped__() is None
