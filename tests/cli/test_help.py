import subprocess
import sys

from napari_stroke.cli.export import KINDS
from napari_stroke.io.exports.kinds import SUFFIXES

EVERY_HELP = """
import sys
from napari_stroke.cli import app, main
assert main(["--help"]) == 0
for command in app.registered_commands:
    assert main([command.name, "--help"]) == 0
print(*sys.modules, file=sys.stderr)
"""


def test_help_imports_no_numerical_library():
    run = subprocess.run([sys.executable, "-c", EVERY_HELP], capture_output=True, check=True)
    imported = set(run.stderr.decode().split())
    assert "typer" in imported
    assert not imported & {"numpy", "scipy", "numba", "shapely", "napari"}


def test_the_help_lists_every_kind_of_export():
    assert KINDS.split(", ") == list(SUFFIXES)
