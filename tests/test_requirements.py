import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement


@pytest.mark.parametrize(
    ("platform", "machine", "takes_newest"),
    [("darwin", "x86_64", False), ("darwin", "arm64", True), ("linux", "x86_64", True)],
)
def test_intel_macs_get_a_numba_that_has_wheels(platform, machine, takes_newest):
    project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
    system = {"sys_platform": platform, "platform_machine": machine}
    rules = [
        requirement.specifier
        for requirement in map(Requirement, project["project"]["dependencies"])
        if requirement.name == "numba"
        and (not requirement.marker or requirement.marker.evaluate(system))
    ]
    assert all("0.62.1" in rule for rule in rules)
    assert all("0.63.0" in rule for rule in rules) == takes_newest
